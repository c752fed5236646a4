#include "estimator/path/recent_quality.h"

#include "estimator/sender/wait_statistics.h"

static const double LOSS_MEMORY_S = 15;         // a judgement: a window and a half
static const double LEAST_WINDOW_PACKETS = 200; // fewer cannot show one in a hundred

static void push(double values[RECENT_WINDOWS], double value) {
    memmove(values + 1, values, (RECENT_WINDOWS - 1) * sizeof *values);
    values[0] = value;
}

void recent_quality_add(struct recent_quality *quality, const struct span *window) {
    double kept_share = exp(-window->duration_s / LOSS_MEMORY_S);
    quality->sent_packets = kept_share * quality->sent_packets + window->sent_packets;
    quality->lost_packets = kept_share * quality->lost_packets + window->lost_packets;
    span_add(&quality->gathering, window);
    if (quality->gathering.sent_packets < LEAST_WINDOW_PACKETS)
        return;
    push(quality->loss_shares, span_loss_share(&quality->gathering));
    double delay_s = waits_quantile_s(&quality->gathering.waits, QUEUEING_PERCENTILE_SHARE);
    push(quality->delays_s, isnan(delay_s) ? INFINITY : delay_s);
    quality->windows += quality->windows < RECENT_WINDOWS;
    quality->gathering = (struct span){0};
}

// The packets that are still being gathered count too: they may be the start of trouble.
static double at_most_lately(const struct recent_quality *quality, double long_run,
                             const double values[RECENT_WINDOWS], double gathering) {
    if (quality->windows < RECENT_WINDOWS)
        return long_run;
    double worst = gathering;
    for (size_t i = 0; i < RECENT_WINDOWS; i++)
        worst = fmax(worst, values[i]);
    return fmin(long_run, worst);
}

double recent_quality_loss_share(const struct recent_quality *quality) {
    if (!(quality->sent_packets > 0))
        return NAN;
    return at_most_lately(quality, fmax(0, quality->lost_packets) / quality->sent_packets,
                          quality->loss_shares, span_loss_share(&quality->gathering));
}

double recent_quality_delay_s(const struct recent_quality *quality,
                              const struct wait_counts *pool) {
    return at_most_lately(quality, waits_quantile_s(pool, QUEUEING_PERCENTILE_SHARE),
                          quality->delays_s,
                          waits_quantile_s(&quality->gathering.waits, QUEUEING_PERCENTILE_SHARE));
}
