#include "tests/support/probing.h"

#include "base/random.h"

#include <stdlib.h>

enum {
    PROBE_PLACES = 16,
    PROBES_BEFORE_NEW_PHASES = 50,
    SEED = 7
};

struct link {
    const struct table *recipe;
    struct random random;
    double now, work, offered, lost; // in bytes
    double probes, changes;
    double found[TABLE_WAIT_POINTS + 1]; // probes that found more than so many points
    struct probing sums;
    bool on[ON_OFF_MAX_SOURCES];
    double changes_at[ON_OFF_MAX_SOURCES];
};

static void advance(struct link *link, double to) {
    link->work = fmax(0, link->work - (to - link->now));
    link->now = to;
}

// Data is admitted as far as it fits, and a voice packet whole or not at all.
static void arrive(struct link *link, double at, double bytes) {
    advance(link, at);
    double excess = fmax(0, link->work + bytes - link->recipe->buffer_bytes);
    double lost = excess > 0 && link->recipe->solver == TABLE_SOLVER_MMDP ? bytes : excess;
    link->offered += bytes;
    link->lost += lost;
    link->work += bytes - lost;
}

static void probe(struct link *link, double at, double *before) {
    advance(link, at);
    link->probes++;
    if (link->work > 0) {
        double points = TABLE_WAIT_POINTS_PER_OCTAVE * log2(link->work / table_wait_point_bytes(0));
        link->found[(size_t)fmin(fmax(0, ceil(points)), TABLE_WAIT_POINTS)]++;
    }
    if (!isnan(*before)) {
        link->changes++;
        link->sums.jitter.mean_bytes += fabs(link->work - *before);
        link->sums.jitter.rms_bytes += pow(link->work - *before, 2);
    }
    *before = link->work;
}

// Of on/off sources: arrivals at the rate of all, thinned to the share that is on.
static bool is_sending(struct link *link, double at) {
    const struct on_off_sources *sources = &link->recipe->on_off;
    if (sources->count == 0)
        return true;
    size_t source = random_bits(&link->random) % sources->count;
    while (link->changes_at[source] <= at) {
        bool on = link->on[source] = !link->on[source];
        link->changes_at[source] +=
            random_exponential(&link->random, on ? sources->on_bytes : sources->off_bytes);
    }
    return link->on[source];
}

static void run_data(struct link *link, double load, double gap_bytes, long probes) {
    const struct packet_mix *mix = &link->recipe->mix;
    double bytes = 0;
    double packets = 0;
    for (size_t i = 0; i < mix->count; i++) {
        bytes += mix->weight[i] * mix->bytes[i];
        packets += mix->weight[i];
    }
    double spacing = link->recipe->mean_batch_packets * bytes / packets / load;
    const struct on_off_sources *sources = &link->recipe->on_off;
    if (sources->count > 0)
        spacing *= sources->on_bytes / (sources->on_bytes + sources->off_bytes);
    double next = random_exponential(&link->random, spacing);
    double before = NAN;
    for (long i = 1; i <= probes; i++) {
        while (next < (double)i * gap_bytes) {
            if (is_sending(link, next))
                arrive(link, next,
                       mix->bytes[random_choice(&link->random, mix->count, mix->weight)]);
            if (random_uniform(&link->random) * link->recipe->mean_batch_packets < 1)
                next += random_exponential(&link->random, spacing);
        }
        probe(link, (double)i * gap_bytes, &before);
    }
}

// A call, or with `is_probe` one of the places where the link is probed.
struct slot {
    double phase;
    double before;
    bool is_probe, talking;
};

static int by_phase(const void *a, const void *b) {
    return ((const struct slot *)a)->phase < ((const struct slot *)b)->phase ? -1 : 1;
}

static void draw_phases(struct link *link, struct slot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        slots[i].phase = random_uniform(&link->random);
        slots[i].before = NAN;
    }
    qsort(slots, count, sizeof *slots, by_phase);
}

static void run_voice(struct link *link, double load, double gap_bytes, long probes) {
    const struct talker *talker = &link->recipe->talker;
    double period = talker->period_s * link->recipe->link_bps / 8;
    double talking = load * period / link->recipe->mix.bytes[0];
    size_t calls = (size_t)ceil(talking * (1 + talker->silence_s / talker->talk_s));
    double talk_share = talking / (double)calls;
    double forgetting = -expm1(-talker->period_s / talker->talk_s / (1 - talk_share));
    size_t count = calls + PROBE_PLACES;
    struct slot *slots = calloc(count, sizeof *slots);
    if (!slots)
        abort();
    for (size_t i = 0; i < count; i++)
        slots[i] = (struct slot){.is_probe = i >= calls,
                                 .talking = random_uniform(&link->random) < talk_share};
    long stride = lround(gap_bytes / period);
    for (long turn = 0; link->probes < (double)probes; turn++) {
        long age = turn % (PROBES_BEFORE_NEW_PHASES * stride);
        if (age == 0)
            draw_phases(link, slots, count);
        for (struct slot *slot = slots; slot < slots + count; slot++) {
            double at = ((double)turn + slot->phase) * period;
            if (random_uniform(&link->random) < forgetting)
                slot->talking = random_uniform(&link->random) < talk_share;
            if (!slot->is_probe && slot->talking)
                arrive(link, at, link->recipe->mix.bytes[0]);
            else if (slot->is_probe && age > 1 && age % stride == 0) // once the new phases settle
                probe(link, at, &slot->before);
        }
    }
    free(slots);
}

struct probing probe_link(const struct table *recipe, double load, double gap_bytes, long probes) {
    struct link link = {recipe, {SEED}};
    (recipe->solver == TABLE_SOLVER_MMDP ? run_voice : run_data)(&link, load, gap_bytes, probes);
    struct probing result = {.loss_share = link.lost / link.offered,
                             .jitter = {link.sums.jitter.mean_bytes / link.changes,
                                        sqrt(link.sums.jitter.rms_bytes / link.changes)}};
    for (size_t points = TABLE_WAIT_POINTS + 1; points-- > 0;) {
        result.utilization += link.found[points] / link.probes;
        if (points > 0)
            result.wait_tail[points - 1] = result.utilization;
    }
    return result;
}

double probing_tail_error(const struct probing *probing, const struct table_row *row) {
    double error = fabs(probing->utilization - row->utilization);
    for (size_t i = 0; i < TABLE_WAIT_POINTS; i++)
        error = fmax(error, fabs(probing->wait_tail[i] - row->wait_tail[i]));
    return error;
}
