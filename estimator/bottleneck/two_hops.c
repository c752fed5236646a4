// The bottleneck, and a faster hop with a lighter load of its own. The wait is the sum of the two.
// The load that is read is the slower hop's.
#include "estimator/bottleneck/two_hops.h"

#include "estimator/bottleneck/forecast.h"
#include "estimator/bottleneck/table_laws.h"

#include "base/array.h"

enum {
    HOP_MEAN_BYTES, // of the bottleneck's time, for a packet that waits there
    HOP_LOAD,
};

enum {
    PIECES = 4 // of the other hop's wait, each about one mean long
};

// From a hop 25 times as fast with Poisson traffic, to one 4 times as fast with bursts. The priors
// and the loads are judgements.
static const struct {
    double mean_bytes;
    double prior;
} HOPS[] = {{40, 0.3}, {80, 0.3}, {160, 0.25}, {320, 0.12}, {640, 0.03}};
static const double HOP_LOADS[] = {0.2, 0.4};
static const char *const TABLES[] = {"imix", "large", "imix-batch3", "large-batch10"};
static const double REACH_MEANS = 4; // beyond which lie 2% of the hop's waits
// A hop that is far busier than the link is the bottleneck itself.
static const double MOST_LOAD_RATIO = 1.5;
static const double UNANNOUNCED_PRIOR = 0.15;

void two_hops_list_laws(struct table_list tables, double hop_mean_bytes, struct wait_law like,
                        struct wait_laws *laws) {
    // Beside one table alone, the other hop would stand in for any traffic that the table misses,
    // and leave the bottleneck nearly idle.
    if (tables.count == 1)
        return;
    size_t table_count = COUNT_OF(TABLES);
    size_t count = table_count * COUNT_OF(HOP_LOADS);
    like.prior /= (double)count;
    like.has_memory = true;
    like.parameters[HOP_MEAN_BYTES] = hop_mean_bytes;
    for (size_t i = 0; i < count; i++) {
        like.table = table_list_find(tables, TABLES[i % table_count]);
        like.parameters[HOP_LOAD] = HOP_LOADS[i / table_count];
        wait_laws_append(laws, like);
    }
}

// The other hop's wait is taken to be exponential, and is summed in pieces.
void two_hops_add_cumulative(const struct law_on_link *on, double bytes, double most_load_ratio,
                             float share[LOAD_STEPS]) {
    double mean_bytes = on->law->parameters[HOP_MEAN_BYTES];
    double piece_bytes = fmin(bytes, REACH_MEANS * mean_bytes) / PIECES;
    float alone[LOAD_STEPS] = {0};
    float both[LOAD_STEPS] = {0};
    table_add_cumulative(on->places, bytes, 1, alone);
    double above = 1;
    for (size_t piece = 0; piece < PIECES && bytes > 0; piece++) {
        double end_bytes = piece + 1 < PIECES ? (double)(piece + 1) * piece_bytes : bytes;
        double next = exp(-end_bytes / mean_bytes);
        table_add_cumulative(on->places, bytes - ((double)piece + 0.5) * piece_bytes, above - next,
                             both);
        above = next;
    }
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        float load = (float)fmin(on->law->parameters[HOP_LOAD],
                                 most_load_ratio * load_step_utilization(step));
        share[step] += alone[step] + load * (both[step] - alone[step]);
    }
}

static void cumulative(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]) {
    two_hops_add_cumulative(on, bytes, MOST_LOAD_RATIO, share);
}

static double prior(const struct bottleneck *link) {
    return link->burst_bytes > 0 || link->priority_bps > 0 ? 0 : UNANNOUNCED_PRIOR;
}

static void list_laws(struct table_list tables, struct wait_laws *laws) {
    for (size_t i = 0; i < COUNT_OF(HOPS); i++)
        two_hops_list_laws(tables, HOPS[i].mean_bytes, (struct wait_law){.prior = HOPS[i].prior},
                           laws);
}

const struct bottleneck_kind bottleneck_two_hops = {prior, list_laws, cumulative,
                                                    forecast_shared_queue};
