#include "estimator/bottleneck/table_laws.h"

#include "base/array.h"

// A queue is not stable at a utilization of 1, so the last step stands for this one.
static const float FULLEST_UTILIZATION = 0.99F;

// Judgements of the priors, beside Poisson data with full-size packets in it.
static const double BURSTS_PRIOR = 0.5;
static const double SHORT_PACKETS_PRIOR = 0.15;
static const double CALLS_PRIOR = 0.05;
static const struct {
    const char *name;
    double prior;
} RARER_MIXES[] = {{"bulk", 0.6}, {"converged", 0.05}};

static const double FARTHEST_RATE_RATIO = 2.4; // tables of calls lie five times apart in rate

// At an unknown rate these stand for the rest, which are much like one of them at another rate.
static const char *const USUAL_TABLES[] = {"imix",        "large",        "small",
                                           "imix-batch3", "large-batch3", "large-batch10"};

void table_row_places(const struct table *table, struct row_place places[LOAD_STEPS]) {
    const struct table_row *row = table->rows;
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        float utilization = fminf((float)load_step_utilization(step), FULLEST_UTILIZATION);
        while (row + 2 < table->rows + table->row_count && row[1].utilization < utilization)
            row++;
        float rise = row[1].utilization - row->utilization;
        float part = rise > 0 ? (utilization - row->utilization) / rise : 0;
        places[step] = (struct row_place){row, part < 0 ? 0 : part < 1 ? part : 1};
    }
}

// Where some work falls among the tables' wait points. It is the same for every row.
struct wait_place {
    size_t point;
    float part; // of the way to the next point; below 0 before the first point
};

static struct wait_place wait_place_of(double bytes) {
    double first_bytes = table_wait_point_bytes(0);
    if (bytes < first_bytes)
        return (struct wait_place){0, (float)(bytes / first_bytes - 1)};
    double position =
        fmin(TABLE_WAIT_POINTS_PER_OCTAVE * log2(bytes / first_bytes), TABLE_WAIT_POINTS - 1);
    size_t point = (size_t)fmin(position, TABLE_WAIT_POINTS - 2);
    return (struct wait_place){point, (float)(position - (double)point)};
}

static float tail_at(const struct table_row *row, struct wait_place place) {
    const float *tail = row->wait_tail + place.point;
    return tail[0] + place.part * (place.part < 0 ? tail[0] - row->utilization : tail[1] - tail[0]);
}

void table_add_cumulative(const struct row_place places[LOAD_STEPS], double bytes, double weight,
                          float share[LOAD_STEPS]) {
    if (bytes < 0)
        return;
    struct wait_place place = wait_place_of(bytes);
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        float lower = tail_at(places[step].row, place);
        float upper = tail_at(places[step].row + 1, place);
        share[step] += (float)weight * (1 - lower - places[step].part * (upper - lower));
    }
}

// By the renewal theorem.
double mix_residual_share(const struct packet_mix *mix, double bytes) {
    double within = 0;
    double all = 0;
    for (size_t i = 0; i < mix->count; i++) {
        within += mix->weight[i] * fmax(0, fmin(bytes, mix->bytes[i]));
        all += mix->weight[i] * mix->bytes[i];
    }
    return within / all;
}

double mix_residual_mean_bytes(const struct packet_mix *mix) {
    double squares = 0;
    double all = 0;
    for (size_t i = 0; i < mix->count; i++) {
        squares += mix->weight[i] * mix->bytes[i] * mix->bytes[i];
        all += mix->weight[i] * mix->bytes[i];
    }
    return squares / all / 2;
}

void wait_laws_append(struct wait_laws *laws, struct wait_law law) {
    if (laws->count < MOST_WAIT_LAWS)
        laws->laws[laws->count++] = law;
}

static double traffic_prior(const struct table *table) {
    if (table->solver == TABLE_SOLVER_MMDP)
        return CALLS_PRIOR;
    double prior = 1;
    for (size_t i = 0; i < COUNT_OF(RARER_MIXES); i++) {
        if (strncmp(table->name, RARER_MIXES[i].name, strlen(RARER_MIXES[i].name)) == 0)
            prior = RARER_MIXES[i].prior;
    }
    return prior * (table->mean_batch_packets > 1 ? BURSTS_PRIOR : 1) *
           (table->largest_packet_bytes < LONG_PACKET_BYTES ? SHORT_PACKETS_PRIOR : 1);
}

static bool is_usual(const struct table *table) {
    for (size_t i = 0; i < COUNT_OF(USUAL_TABLES); i++) {
        if (strcmp(table->name, USUAL_TABLES[i]) == 0)
            return true;
    }
    return false;
}

void table_laws_list(struct table_list tables, bool has_memory, struct wait_laws *laws) {
    double total = 0;
    for (size_t i = 0; i < tables.count; i++)
        total += traffic_prior(&tables.tables[i]);
    for (const struct table *table = tables.tables; table < tables.tables + tables.count; table++) {
        bool is_chosen = tables.count == 1;
        // A table that was solved for one rate serves near it. One that the user chose always does.
        double link_bps = is_chosen ? 0 : table->link_bps;
        wait_laws_append(laws, (struct wait_law){.table = table,
                                                 .prior = traffic_prior(table) / total,
                                                 .least_bps = link_bps / FARTHEST_RATE_RATIO,
                                                 .most_bps = link_bps * FARTHEST_RATE_RATIO,
                                                 .is_usual = is_chosen || is_usual(table),
                                                 .has_memory = has_memory});
    }
}

const struct table *table_list_find(struct table_list tables, const char *name) {
    for (size_t i = 0; i < tables.count; i++) {
        if (strcmp(tables.tables[i].name, name) == 0)
            return &tables.tables[i];
    }
    return tables.tables;
}
