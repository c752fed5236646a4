#include "estimator/fit/jitter_lookup.h"

#include "estimator/fit/tally.h"
#include "tables/lookup.h"

// These numbers are judgements.
// Loss this heavy is overload, if the jitter is at least half that of a link this busy.
static const double OVERLOAD_LOSS_SHARE = 0.03;
static const double BUSY_UTILIZATION = 0.7;
// Jitter this far above a table's highest is no queue of that table's.
static const double BEYOND_TABLE = 1.5;
// How far the ratio of root mean square to mean strays from a table's, in its logarithm.
static const double SHAPE_DEVIATION = 0.1;
static const double LAG_RATIO_DEVIATION = 0.1;  // and how far the lag ratio does
static const double MOST_ERROR_COST = 3;        // in log-likelihood, so that no table is ruled out
static const double LAG_RATIO_TOLERANCE = 0.18; // beyond it, the queue is not the table's
static const double TAIL_SHARE = 0.05;          // either side of a 90% interval
static const double UTILIZATION_MARGIN = 0.05;  // for traffic that lies between the tables

struct lookup {
    double utilization;
    double shape_error; // in the logarithm of the root mean square; 0 if that is unknown
    double lag_ratio;   // of the table's queue at that utilization
    bool beyond_table;
};

// In bytes of work on the link.
struct scaled_jitter {
    double mean_bytes;
    double rms_bytes;
    double gap_bytes;
    double lag_ratio;
};

static double between(double from, double to, double along) {
    return from + along * (to - from);
}

static struct lookup lookup_between(const struct table_row *from, const struct table_row *to,
                                    double along, struct scaled_jitter jitter) {
    double rms_bytes = between(table_jitter_rms_bytes(from, jitter.gap_bytes),
                               table_jitter_rms_bytes(to, jitter.gap_bytes), along);
    double far_bytes = between(from->jitter_mean_bytes[TABLE_GAP_POINTS - 1],
                               to->jitter_mean_bytes[TABLE_GAP_POINTS - 1], along);
    return (struct lookup){
        .utilization = between(from->utilization, to->utilization, along),
        .shape_error =
            jitter.rms_bytes > 0 && rms_bytes > 0 ? fabs(log(jitter.rms_bytes / rms_bytes)) : 0,
        .lag_ratio = far_bytes > 0 ? jitter.mean_bytes / far_bytes : 1,
    };
}

static struct lookup look_up(const struct table *table, struct scaled_jitter jitter) {
    struct lookup best = {.shape_error = INFINITY};
    const struct table_row *highest = table->rows;
    double from_bytes = table_jitter_mean_bytes(table->rows, jitter.gap_bytes);
    double highest_bytes = from_bytes;
    for (const struct table_row *to = table->rows + 1; to < table->rows + table->row_count; to++) {
        double to_bytes = table_jitter_mean_bytes(to, jitter.gap_bytes);
        if (to_bytes > highest_bytes) {
            highest_bytes = to_bytes;
            highest = to;
        }
        double along = (jitter.mean_bytes - from_bytes) / (to_bytes - from_bytes);
        from_bytes = to_bytes;
        if (!(along >= 0 && along <= 1))
            continue;
        // Past overload the curve falls again, and the variance tells the two sides apart.
        struct lookup lookup = lookup_between(to - 1, to, along, jitter);
        best = lookup.shape_error < best.shape_error ? lookup : best;
    }
    if (isfinite(best.shape_error))
        return best;
    if (jitter.mean_bytes <= highest_bytes)
        return (struct lookup){.lag_ratio = 1};
    best = lookup_between(highest, highest, 0, jitter);
    best.shape_error += log(jitter.mean_bytes / highest_bytes);
    best.beyond_table = jitter.mean_bytes > BEYOND_TABLE * highest_bytes;
    return best;
}

// An error of NAN is unknown, and costs nothing.
static double error_cost(double error, double deviation) {
    return isnan(error) ? 0 : fmin(error * error / (2 * deviation * deviation), MOST_ERROR_COST);
}

// The first table has half the prior weight, and the others share the rest.
static void set_interval(struct estimate *estimate, const struct table *tables, size_t table_count,
                         struct scaled_jitter jitter) {
    static const double queue_shares[] = {1, 0.85, 0.6}; // of the jitter; the sender makes the rest
    struct tally tally = {0};
    for (size_t i = 0; i < table_count; i++) {
        for (size_t j = 0; j < sizeof queue_shares / sizeof *queue_shares; j++) {
            struct scaled_jitter part = jitter;
            part.mean_bytes *= queue_shares[j];
            part.rms_bytes *= queue_shares[j];
            struct lookup lookup = look_up(&tables[i], part);
            double weight =
                exp(-error_cost(lookup.shape_error, SHAPE_DEVIATION) -
                    error_cost(lookup.lag_ratio - jitter.lag_ratio, LAG_RATIO_DEVIATION));
            tally_add(&tally, lookup.utilization, i ? weight / (double)(table_count - 1) : weight);
        }
    }
    estimate->low = fmax(0, fmin(estimate->utilization, tally_quantile(&tally, TAIL_SHARE)) -
                                UTILIZATION_MARGIN);
    estimate->high = fmin(1, fmax(estimate->utilization, tally_quantile(&tally, 1 - TAIL_SHARE)) +
                                 UTILIZATION_MARGIN);
}

// A queue remembers its length for a known time. Delays that forget sooner are partly noise, and
// delays that remember longer come from traffic that the table does not describe.
static void check_memory(struct estimate *estimate, double measured, double expected) {
    if (fabs(measured - expected) > LAG_RATIO_TOLERANCE)
        estimate->low = 0;
    if (measured < expected - LAG_RATIO_TOLERANCE)
        estimate->high = 1;
}

struct estimate jitter_lookup(const struct table *tables, size_t table_count,
                              const struct jitter_figures *figures, double link_bps) {
    if (isnan(link_bps))
        return estimate_unknown(LOAD_METHOD_JITTER, UNKNOWN_CAUSE_NO_LINK_RATE);
    if (!(figures->mean_s >= 0 && figures->gap_s > 0))
        return estimate_unknown(LOAD_METHOD_JITTER, UNKNOWN_CAUSE_FEW_SAMPLES);
    double bytes_per_s = link_bps / 8;
    struct scaled_jitter jitter = {figures->mean_s * bytes_per_s, figures->rms_s * bytes_per_s,
                                   figures->gap_s * bytes_per_s, figures->lag_ratio};

    struct table_row busy;
    table_row_at_utilization(tables, BUSY_UTILIZATION, &busy);
    if (figures->loss_share >= OVERLOAD_LOSS_SHARE &&
        2 * jitter.mean_bytes >= table_jitter_mean_bytes(&busy, jitter.gap_bytes))
        return (struct estimate){1, BUSY_UTILIZATION, 1, LOAD_METHOD_JITTER, UNKNOWN_CAUSE_NONE};

    struct lookup lookup = look_up(tables, jitter);
    if (lookup.beyond_table)
        return estimate_unknown(LOAD_METHOD_JITTER, UNKNOWN_CAUSE_NO_FIT);
    struct estimate estimate = {.utilization = lookup.utilization, .method = LOAD_METHOD_JITTER};
    set_interval(&estimate, tables, table_count, jitter);
    check_memory(&estimate, jitter.lag_ratio, lookup.lag_ratio);
    return estimate;
}
