#include "estimator/sender/probe.h"

static const size_t HELD_BLOCKS = 6; // longer than a talkspurt
static const double OTHER_LEVELS_SHARE = 0.1;
static const float LEVEL_S = 60e-6F; // within a steady sender's jitter
// A packet no further than this many shifts behind a captured one may have been put there by it.
static const double CAPTURED_GAP_SHIFTS = 1.2;

void probe_open(struct probe *probe, struct probe_store *store, const struct probe_link *link) {
    *probe = (struct probe){.store = store, .origin_lost = true};
    store->minimum = (struct minimum_delay){0};
    store->sender = (struct sender){.link = &link->bottleneck};
    store->link = link;
    store->waits = (struct wait_counts){0};
    store->shift_count = 0;
}

void probe_make_room(struct probe *probe, const struct rtp_arrival *arrival,
                     struct tick_scratch *scratch) {
    if (probe_continues(probe, arrival)) {
        probe_digest(probe, false, scratch);
        if (probe->count == DELAY_SEGMENT_SAMPLES)
            probe_digest(probe, true, scratch);
        return;
    }
    probe_digest(probe, true, scratch);
    minimum_delay_forget(&probe->store->minimum);
    probe->store->given_send_times =
        arrival->flags & RTP_ARRIVAL_SENT_UPSTREAM    ? SEND_TIMES_UPSTREAM
        : arrival->flags & RTP_ARRIVAL_SENT_EXTENSION ? SEND_TIMES_EXTENSION
                                                      : SEND_TIMES_TIMESTAMPS;
    probe->origin_lost = false;
    probe->origin_ns = arrival->time_ns;
    probe->origin_transit_ns = arrival->transit_ns;
}

// Keeps the samples from `first` on, counted from the one before them.
static void start_next_segment(struct probe *probe, size_t first) {
    struct delay_sample *samples = probe->store->samples;
    struct delay_sample origin = samples[first - 1];
    probe->origin_ns += llround((double)origin.time_s * (double)NS_PER_S);
    probe->origin_transit_ns += llround((double)origin.transit_s * (double)NS_PER_S);
    minimum_delay_move_origin(&probe->store->minimum,
                              (struct line_point){origin.time_s, origin.transit_s});
    probe->count = (uint16_t)(probe->count - first);
    for (size_t i = 0; i < probe->count; i++) {
        samples[i] = samples[first + i];
        samples[i].time_s -= origin.time_s;
        samples[i].transit_s -= origin.transit_s;
    }
}

static bool is_accounted_for(struct segment segment, const struct level_shift *shift) {
    const size_t near_samples = 8;
    size_t first = shift->first_after > near_samples ? shift->first_after - near_samples : 0;
    for (size_t i = first; i < shift->first_after + near_samples && i < segment.count; i++) {
        const struct delay_sample *sample = &segment.samples[i];
        if (sample->flags & (DELAY_SAMPLE_TALKSPURT | DELAY_SAMPLE_FOLLOWS) ||
            delay_bin_start_s(delay_sample_number(sample)) <
                CAPTURED_GAP_SHIFTS * fabsf(shift->height_s))
            return true;
    }
    return false;
}

// Among calls that pause, a wait soon moves on to other levels. Behind data it keeps none.
static bool upper_side_holds(struct segment segment, const struct level_shift *shift) {
    size_t reach = HELD_BLOCKS * (size_t)BLOCK_SAMPLES;
    size_t first = shift->first_after;
    if (shift->height_s < 0)
        first = first > reach ? first - reach : 0;
    size_t end = shift->height_s < 0 ? shift->first_after : first + reach;
    size_t on_others = 0;
    for (size_t i = first + 1; i < end && i < segment.count; i++)
        on_others += segment.delay_s[i] > fabsf(shift->height_s) / 2 &&
                     fabsf(segment.delay_s[i] - segment.delay_s[i - 1]) < LEVEL_S;
    return (double)on_others < OTHER_LEVELS_SHARE * (double)(end - first);
}

static void note_shifts(const struct probe *probe, struct segment segment,
                        const struct settled_delays *settled) {
    struct probe_store *store = probe->store;
    for (size_t i = 0; i < settled->shift_count && store->shift_count < PROBE_MOST_SHIFTS; i++) {
        const struct level_shift *shift = &settled->shifts[i];
        const struct delay_sample *sample = &segment.samples[shift->first_after];
        if (upper_side_holds(segment, shift) && !is_accounted_for(segment, shift))
            store->shifts[store->shift_count++] = (struct probe_shift){
                probe->origin_ns + llround((double)sample->time_s * (double)NS_PER_S),
                fabsf(shift->height_s), sample->ip_bytes};
    }
}

static void count_waits(struct probe_store *store, struct segment segment,
                        struct tick_scratch *scratch) {
    wait_counts_note_delays(&store->waits, segment);
    struct lateness left = {store->given_send_times};
    store->sender.scratch = scratch;
    if (left.send_times == SEND_TIMES_TIMESTAMPS)
        left = lateness_remove(&store->sender, segment);
    else if (left.send_times == SEND_TIMES_EXTENSION)
        lateness_of_stamps(segment);
    wait_counts_note_waits(&store->waits, segment, left, store->link->s_per_byte);
}

void probe_digest(struct probe *probe, bool last, struct tick_scratch *scratch) {
    struct probe_store *store = probe->store;
    // A few packets on their own always lie close to some line, and would make a poor minimum.
    size_t least = store->minimum.history_count == 0 ? 2 * BLOCK_SAMPLES : last ? 1 : BLOCK_SAMPLES;
    if (probe->count >= least) {
        float delay_s[DELAY_SEGMENT_SAMPLES];
        struct segment segment = {store->samples, delay_s, probe->count};
        struct settled_delays settled;
        minimum_delay_subtract(&store->minimum, segment, &settled);
        note_shifts(probe, segment, &settled);
        if (settled.end > settled.first)
            count_waits(store, segment_part(segment, settled.first, settled.end), scratch);
        if (settled.end > 0)
            start_next_segment(probe, settled.end);
    }
    probe->count = last ? 0 : probe->count;
}
