// A Wi-Fi hop before the bottleneck. A packet that finds the air busy waits for the frame and a
// backoff, whatever the wired link's rate. On a slow link that is one more faster hop. On a fast
// one it is as long as the link's own waits, and the interval covers both readings.
#include "estimator/bottleneck/forecast.h"
#include "estimator/bottleneck/two_hops.h"

#include "base/array.h"

// A full frame at 54 Mbit/s with its acknowledgement, halved, and 802.11's mean first backoff
// twice.
static const double MEAN_ACCESS_S = 300e-6;
// Of the wired link, an octave each. On a slower one, two_hops.c has such waits already.
static const double RATES_BPS[] = {10e6, 20e6, 40e6, 80e6};
static const double UNANNOUNCED_PRIOR = 0.05;

static double prior(const struct bottleneck *link) {
    return link->burst_bytes > 0 || link->priority_bps > 0 ? 0 : UNANNOUNCED_PRIOR;
}

static void list_laws(struct table_list tables, struct wait_laws *laws) {
    for (size_t i = 0; i < COUNT_OF(RATES_BPS); i++) {
        struct wait_law like = {
            .prior = 1, .least_bps = RATES_BPS[i] / M_SQRT2, .most_bps = RATES_BPS[i] * M_SQRT2};
        two_hops_list_laws(tables, MEAN_ACCESS_S * RATES_BPS[i] / 8, like, laws);
    }
}

static void cumulative(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]) {
    two_hops_add_cumulative(on, bytes, INFINITY, share);
}

const struct bottleneck_kind bottleneck_wifi = {prior, list_laws, cumulative,
                                                forecast_shared_queue};
