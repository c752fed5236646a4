#include "estimator/sender/probe.h"

#include "estimator/sender/overtaking.h"

void probe_open(struct probe *probe, struct probe_store *store, union log_entry *entries,
                const struct bottleneck *link) {
    *probe = (struct probe){{entries, .origin_lost = true}, store};
    *store = (struct probe_store){.sender.link = link};
}

void probe_restart(struct probe *probe, const struct rtp_arrival *arrival,
                   struct probe_digestion digestion) {
    probe_digest(probe, true, digestion);
    minimum_delay_forget(&probe->store->minimum);
    probe->store->given_send_times =
        arrival->flags & RTP_ARRIVAL_SENT_UPSTREAM    ? SEND_TIMES_UPSTREAM
        : arrival->flags & RTP_ARRIVAL_SENT_EXTENSION ? SEND_TIMES_EXTENSION
                                                      : SEND_TIMES_TIMESTAMPS;
    sample_log_restart(&probe->log, arrival);
}

static void note_shifts(const struct probe *probe, struct segment segment,
                        const struct settled_delays *settled) {
    struct probe_findings *findings = probe->store->findings;
    struct level_shift steps[MOST_OVERTAKINGS];
    size_t count = overtakings_find(segment, settled, steps);
    for (size_t i = 0; i < count && findings->shift_count < PROBE_MOST_SHIFTS; i++) {
        const struct delay_sample *sample = &segment.samples[steps[i].first_after];
        findings->shifts[findings->shift_count++] = (struct probe_shift){
            sample_log_origin_ns(&probe->log) + llround((double)sample->time_s * (double)NS_PER_S),
            fabsf(steps[i].height_s), sample->ip_bytes};
    }
}

static void count_waits(struct probe_store *store, struct segment segment,
                        struct probe_digestion digestion) {
    wait_counts_note_delays(&store->findings->waits, segment);
    struct lateness left = {store->given_send_times};
    store->sender.scratch = digestion.scratch;
    if (left.send_times == SEND_TIMES_TIMESTAMPS)
        left = lateness_remove(&store->sender, segment);
    else
        lateness_of_stamps(segment);
    wait_counts_note_waits(&store->findings->waits, segment, left, digestion.link_s_per_byte);
}

// Returns how many of the samples it is done with.
static size_t settle_samples(struct probe *probe, const struct delay_sample *samples,
                             struct probe_digestion digestion) {
    float delay_s[DELAY_SEGMENT_SAMPLES];
    struct segment segment = {samples, delay_s, probe->log.count};
    struct settled_delays settled;
    minimum_delay_subtract(&probe->store->minimum, segment, &settled);
    note_shifts(probe, segment, &settled);
    if (settled.end > settled.first)
        count_waits(probe->store, segment_part(segment, settled.first, settled.end), digestion);
    return settled.end;
}

void probe_digest(struct probe *probe, bool last, struct probe_digestion digestion) {
    struct minimum_delay *minimum = &probe->store->minimum;
    struct sample_log *log = &probe->log;
    struct delay_sample samples[DELAY_SEGMENT_SAMPLES];
    sample_log_read(log, samples);
    // A few packets on their own always lie close to some line, and would make a poor minimum.
    size_t least = minimum->history_count == 0 ? 2 * BLOCK_SAMPLES : last ? 1 : BLOCK_SAMPLES;
    size_t done = log->count >= least ? settle_samples(probe, samples, digestion) : 0;
    if (last || (done == 0 && sample_log_is_full(log)))
        done = log->count;
    if (done == 0)
        return;
    struct delay_sample origin = samples[done - 1];
    minimum_delay_move_origin(minimum, (struct line_point){origin.time_s, origin.transit_s});
    sample_log_drop(log, done);
}

bool probe_is_worth_studying(const struct probe *probe) {
    return 2 * probe->log.count >= DELAY_SEGMENT_SAMPLES &&
           probe->store->given_send_times == SEND_TIMES_TIMESTAMPS &&
           (probe_sender_polls(probe) || probe->store->minimum.history_count == 0);
}

void probe_seek_tick(struct probe *probe, struct tick_scratch *scratch) {
    struct delay_sample samples[DELAY_SEGMENT_SAMPLES];
    sample_log_read(&probe->log, samples);
    float delay_s[DELAY_SEGMENT_SAMPLES];
    struct segment segment = {samples, delay_s, probe->log.count};
    struct minimum_delay minimum = probe->store->minimum;
    struct settled_delays settled;
    minimum_delay_subtract(&minimum, segment, &settled);
    if (settled.end <= settled.first)
        return;
    struct sender sender = probe->store->sender;
    sender.scratch = scratch;
    lateness_remove(&sender, segment_part(segment, settled.first, settled.end));
    // A search that failed is not counted, as more samples may yet show a tick.
    if (sender.ticks.states > 0)
        probe->store->sender = sender;
}
