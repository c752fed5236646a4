// Voice is served first. A call waits for the rest of the packet being sent, so the share that does
// not wait still gives the whole link's load. A fair queue treats a call much the same.
#include "estimator/bottleneck/forecast.h"
#include "estimator/bottleneck/table_laws.h"
#include "estimator/bottleneck/token_bucket.h"

#include "base/array.h"

// An interface may hold one more packet, which a call cannot overtake.
enum {
    OVERTAKING_SHARE, // of the time in which it does not
    ALONE_FACTOR,     // how often the link otherwise holds just one packet, against Poisson traffic
};

// Judgements, from an interface that holds nothing to one that nearly always holds a packet.
static const double INTERFACES[][2] = {{1, 0}, {0.6, 1}, {0, 1}, {0, 0.4}, {0, 0.1}};
static const char *const TABLES[] = {"large", "imix", "small"};
static const double TABLE_PRIORS[] = {0.49, 0.49, 0.02}; // data seldom lacks long packets
static const double UNANNOUNCED_PRIOR = 0.1;

static double prior(const struct bottleneck *link) {
    return link->priority_bps > 0 ? 1 : link->burst_bytes > 0 ? 0 : UNANNOUNCED_PRIOR;
}

static void list_laws(struct table_list tables, struct wait_laws *laws) {
    size_t table_count = tables.count > 1 ? COUNT_OF(TABLES) : 1;
    size_t interface_count = COUNT_OF(INTERFACES);
    size_t count = table_count * interface_count;
    for (size_t i = 0; i < count; i++)
        wait_laws_append(laws, (struct wait_law){
                                   .table = table_list_find(tables, TABLES[i % table_count]),
                                   .prior = TABLE_PRIORS[i % table_count] / (double)interface_count,
                                   .parameters = {INTERFACES[i / table_count][OVERTAKING_SHARE],
                                                  INTERFACES[i / table_count][ALONE_FACTOR]},
                                   .is_usual = i == 0 || i == table_count,
                               });
}

static double residual_and_packet_share(const struct packet_mix *mix, double bytes) {
    double within = 0;
    double all = 0;
    for (size_t i = 0; i < mix->count; i++) {
        within += mix->weight[i] * mix_residual_share(mix, bytes - mix->bytes[i]);
        all += mix->weight[i];
    }
    return within / all;
}

static void cumulative(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]) {
    double one = mix_residual_share(&on->law->table->mix, bytes);
    double two = residual_and_packet_share(&on->law->table->mix, bytes);
    float unhindered[LOAD_STEPS] = {0};
    table_add_cumulative(on->places, token_bucket_hidden_bytes(on->link), 1, unhindered);
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        double load = load_step_utilization(step);
        double idle = on->link->burst_bytes > 0 ? unhindered[step] : 1 - load;
        // M/D/1 holds exactly one packet with probability (1 - load) (exp(load) - 1).
        double poisson_alone = step ? (1 - load) * expm1(load) / load : 1;
        double overtaking = on->law->parameters[OVERTAKING_SHARE];
        double alone =
            overtaking + (1 - overtaking) * on->law->parameters[ALONE_FACTOR] * poisson_alone;
        share[step] = (float)(idle + (1 - idle) * (alone * one + (1 - alone) * two));
    }
}

// A full link harms no call, and a full priority class harms all of them.
static struct forecast forecast(const struct path_condition *condition, double utilization,
                                double added_bps, double call_bps) {
    (void)utilization;
    double voice_bps = condition->voice_bps + added_bps;
    double link_bps = fmax(condition->least_link_bps, condition->link.priority_bps);
    double now_s = forecast_collision_s(condition->voice_bps / link_bps, link_bps, call_bps);
    double then_s = forecast_collision_s(voice_bps / link_bps, link_bps, call_bps);
    return (struct forecast){
        .priority_share = voice_bps / condition->link.priority_bps,
        .loss_share = fmax(condition->loss_share, 0),
        .queueing_s = fmax(condition->queueing_p99_s, 0) + then_s - now_s,
    };
}

const struct bottleneck_kind bottleneck_priority = {prior, list_laws, cumulative, forecast,
                                                    token_bucket_hides_by};
