// One queue, served in order of arrival. The tables hold its wait as it is.
#include "estimator/bottleneck/forecast.h"
#include "estimator/bottleneck/table_laws.h"

#include "base/array.h"

// Sources that pace their packets seldom meet, so more waits end with the packet being sent.
enum {
    PACED_SHARE
};

// Judgements: a third or two thirds of the waits, on one link in twenty each.
static const double PACED_SHARES[] = {0.35, 0.7};
static const double PACED_PRIOR = 0.05;
static const double PLAIN_PRIOR = 0.7; // what the other kinds leave

static double prior(const struct bottleneck *link) {
    return link->burst_bytes > 0 || link->priority_bps > 0 ? 0 : PLAIN_PRIOR;
}

static void list_laws(struct table_list tables, struct wait_laws *laws) {
    table_laws_list(tables, true, laws);
    for (size_t i = 0; i < COUNT_OF(PACED_SHARES) && tables.count > 1; i++)
        wait_laws_append(laws, (struct wait_law){.table = table_list_find(tables, "large"),
                                                 .prior = PACED_PRIOR,
                                                 .parameters[PACED_SHARE] = PACED_SHARES[i]});
}

static void cumulative(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]) {
    double paced = on->law->parameters[PACED_SHARE];
    double beyond_packet = 1 - mix_residual_share(&on->law->table->mix, bytes);
    for (size_t step = 0; step < LOAD_STEPS; step++)
        share[step] = (float)(paced * (1 - load_step_utilization(step) * beyond_packet));
    table_add_cumulative(on->places, bytes, 1 - paced, share);
}

const struct bottleneck_kind bottleneck_fifo = {prior, list_laws, cumulative,
                                                forecast_shared_queue};
