#include "models/simulator/senders.h"

static struct turn turn_of(struct source *source) {
    return (struct turn){source->send_s < source->end_s ? source->send_s : source->end_s, source};
}

static void push(struct senders *senders, struct source *source) {
    struct turn turn = turn_of(source);
    size_t at = senders->turn_count++;
    for (; at > 0 && senders->turns[(at - 1) / 2].time_s > turn.time_s; at = (at - 1) / 2)
        senders->turns[at] = senders->turns[(at - 1) / 2];
    senders->turns[at] = turn;
}

static void replace_first(struct senders *senders, struct turn turn) {
    struct turn *turns = senders->turns;
    size_t at = 0;
    for (size_t child = 1; child < senders->turn_count; child = 2 * at + 1) {
        if (child + 1 < senders->turn_count)
            child += turns[child + 1].time_s < turns[child].time_s;
        if (turns[child].time_s >= turn.time_s)
            break;
        turns[at] = turns[child];
        at = child;
    }
    turns[at] = turn;
}

static void start_call(struct senders *senders, size_t trunk, const struct call_type *type,
                       double start_s) {
    const struct simulation *simulation = senders->simulation;
    struct source *source = &senders->sources[trunk];
    *source = (struct source){.kind = SOURCE_CALL,
                              .random = random_fork(&senders->call_random),
                              .send_s = start_s,
                              .end_s = INFINITY};
    if (simulation->hold_s > 0)
        source->end_s = start_s + random_exponential(&source->random, simulation->hold_s);
    bool quiet = simulation->traffic.calls - trunk <= simulation->quiet_calls;
    source_start_call(source, type, type->suppresses_silence, quiet, simulation);
    source->call.packet.call = senders->calls_started++;
    push(senders, source);
}

static void offer_call(struct senders *senders, double time_s) {
    const struct call_mix *mix = &senders->simulation->traffic.mix;
    size_t type = random_choice(&senders->call_random, mix->count, mix->weights);
    if (senders->free_count > 0)
        start_call(senders, senders->free_trunks[--senders->free_count], &mix->types[type], time_s);
    else
        senders->calls_blocked++;
}

static void await_call(struct senders *senders, double time_s) {
    const struct simulation *simulation = senders->simulation;
    double gap_s = simulation->hold_s / simulation->traffic.erlangs;
    senders->next_call_s = time_s + random_exponential(&senders->call_random, gap_s);
}

// Starts with as many calls as are up at a random time: a Poisson count, cut off at the trunks.
static void start_offered_calls(struct senders *senders, double start_s) {
    const struct traffic *traffic = &senders->simulation->traffic;
    size_t up = 0;
    double last_share = 1; // of the count n, among the counts up to n
    for (size_t n = 1; n <= traffic->calls; n++) {
        senders->free_trunks[senders->free_count++] = traffic->calls - n;
        last_share = 1 / (1 + (double)n / (traffic->erlangs * last_share));
        if (random_uniform(&senders->call_random) < last_share)
            up = n;
    }
    for (size_t call = 0; call < up; call++)
        offer_call(senders, start_s);
    await_call(senders, start_s);
}

static void start_permanent_calls(struct senders *senders, double start_s) {
    const struct traffic *traffic = &senders->simulation->traffic;
    size_t trunk = 0;
    for (size_t type = 0; type < traffic->mix.count; type++)
        for (size_t left = call_mix_apportion(&traffic->mix, traffic->calls, type); left; left--)
            start_call(senders, trunk++, &traffic->mix.types[type], start_s);
}

static void add_hidden(struct senders *senders, enum source_kind kind, double bps, double start_s,
                       double end_s) {
    const struct simulation *simulation = senders->simulation;
    struct source *source = &senders->sources[senders->source_count++];
    *source = (struct source){.kind = kind,
                              .random = random_fork(&senders->cross_random),
                              .send_s = start_s,
                              .end_s = end_s};
    if (kind == SOURCE_HIDDEN_CALL)
        source_start_call(source, &simulation->traffic.mix.types[0],
                          simulation->cross == CROSS_VOICE, true, simulation);
    else
        source_start_background(source, simulation, bps);
    push(senders, source);
}

double senders_cross_count(const struct simulation *simulation, double bps) {
    if (bps <= 0)
        return 0;
    if (simulation->cross == CROSS_POISSON || simulation->cross == CROSS_ON_OFF)
        return simulation->cross == CROSS_POISSON ? 1 : ON_OFF_SOURCES;
    if (simulation->cross == CROSS_MARKOV)
        return (double)simulation->markov.count;
    struct call_type type = simulation->traffic.mix.types[0];
    type.suppresses_silence = simulation->cross == CROSS_VOICE;
    return round(bps / call_mean_bps(&type));
}

static void add_cross(struct senders *senders, double bps, double start_s, double end_s) {
    static const enum source_kind kinds[] = {[CROSS_POISSON] = SOURCE_POISSON,
                                             [CROSS_ON_OFF] = SOURCE_ON_OFF,
                                             [CROSS_VOICE] = SOURCE_HIDDEN_CALL,
                                             [CROSS_STEADY_VOICE] = SOURCE_HIDDEN_CALL,
                                             [CROSS_MARKOV] = SOURCE_MARKOV};
    double count = senders_cross_count(senders->simulation, bps);
    for (size_t i = 0; i < (size_t)count; i++)
        add_hidden(senders, kinds[senders->simulation->cross], bps / count, start_s, end_s);
}

bool senders_start(struct senders *senders, const struct simulation *simulation, double start_s,
                   struct pool *pool) {
    const struct traffic *traffic = &simulation->traffic;
    const struct simulation_change *step = &simulation->data_step;
    double later_bps = step->at_s > 0 ? step->value : 0;
    size_t count = traffic->calls + traffic->video.sources +
                   (size_t)(senders_cross_count(simulation, traffic->data.bps) +
                            senders_cross_count(simulation, later_bps));
    struct random random = {simulation->seed};
    *senders = (struct senders){
        .simulation = simulation, .source_count = traffic->calls, .next_call_s = INFINITY};
    senders->call_random = random_fork(&random);
    senders->cross_random = random_fork(&random);
    senders->sources = pool_take(pool, count, sizeof *senders->sources);
    senders->turns = pool_take(pool, count, sizeof *senders->turns);
    senders->free_trunks = pool_take(pool, traffic->calls, sizeof *senders->free_trunks);
    if (pool->failed)
        return false;
    if (traffic->erlangs > 0)
        start_offered_calls(senders, start_s);
    else
        start_permanent_calls(senders, start_s);
    for (size_t i = 0; i < traffic->video.sources; i++)
        add_hidden(senders, SOURCE_VIDEO, traffic->video.mean_bps, start_s, INFINITY);
    add_cross(senders, traffic->data.bps, start_s,
              step->at_s > 0 ? step->at_s : simulation->duration_s);
    add_cross(senders, later_bps, step->at_s, simulation->duration_s);
    return true;
}

static void retire_first(struct senders *senders) {
    const struct source *source = senders->turns[0].source;
    senders->turn_count--;
    replace_first(senders, senders->turns[senders->turn_count]);
    if (source->kind != SOURCE_CALL)
        return;
    size_t trunk = (size_t)(source - senders->sources);
    if (senders->simulation->traffic.erlangs > 0)
        senders->free_trunks[senders->free_count++] = trunk;
    else
        start_call(senders, trunk, source->call.packet.type, source->end_s);
}

const struct source *senders_peek(struct senders *senders) {
    double end_s = senders->simulation->duration_s;
    for (;;) {
        double time_s = senders->turn_count > 0 ? senders->turns[0].time_s : INFINITY;
        if (senders->next_call_s < time_s && senders->next_call_s < end_s) {
            offer_call(senders, senders->next_call_s);
            await_call(senders, senders->next_call_s);
        } else if (senders->turn_count == 0 || time_s >= end_s) {
            return NULL;
        } else if (time_s < senders->turns[0].source->end_s) {
            return senders->turns[0].source;
        } else {
            retire_first(senders);
        }
    }
}

void senders_advance(struct senders *senders) {
    struct source *source = senders->turns[0].source;
    source_advance(source, senders->simulation);
    replace_first(senders, turn_of(source));
}
