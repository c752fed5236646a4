#include "rtp/measure/episodes.h"

#include <math.h>

// Concealment hides scattered loss up to about this share, and a few packets beyond it. A stretch
// is heard when the excess amounts to a syllable.
static const double BEARABLE_SHARE = 0.02;
static const double SYLLABLE_S = 0.12;
static const int64_t CLEAN_ENDS_RUN_NS = 5 * NS_PER_S;
static const int64_t BEARABLE_ENDS_RUN_NS = 15 * NS_PER_S;
// With less jitter, delay beyond a fixed buffer is one step in the route, which phones follow.
static const double RESTLESS_JITTER_MS = 10;
static const double USUAL_INTERVAL_S = 0.02;
static const double LEAST_SILENCE_S = 0.2;
// RFC 3550 asks for a report about every five seconds.
static const int64_t FIRST_REPORT_SPAN_NS = 5 * NS_PER_S;

void rtp_episodes_start(struct rtp_episodes *episodes, const struct rtp_packet *first) {
    *episodes = (struct rtp_episodes){.open_ns = first->time_ns,
                                      .open_timestamp = first->timestamp,
                                      .open_sequence = first->sequence,
                                      .interval_s = USUAL_INTERVAL_S};
}

static void add(struct rtp_episodes *episodes, struct rtp_episode episode) {
    struct rtp_episode *list = episodes->list;
    if (episodes->count == RTP_MAX_EPISODES) {
        size_t slightest = 0;
        for (size_t i = 1; i < episodes->count; i++)
            slightest = list[i].harmed < list[slightest].harmed ? i : slightest;
        episodes->omitted++;
        if (episode.harmed <= list[slightest].harmed)
            return;
        memmove(list + slightest, list + slightest + 1,
                (--episodes->count - slightest) * sizeof *list);
    }
    list[episodes->count++] = episode;
}

static void close_run(struct rtp_episodes *episodes, struct rtp_harm_run *run) {
    struct rtp_episode episode = run->at_peak;
    // Its first and last seconds were counted whole.
    double room = ns_to_s(episode.end_ns - episode.start_ns) / episodes->interval_s;
    episode.sent = fmaxf(fminf(episode.sent, (float)room), episode.harmed);
    if (run->peak_s >= SYLLABLE_S)
        add(episodes, episode);
    *run = (struct rtp_harm_run){0};
}

// second.harmed is negative when packets that were thought lost have come after all.
static void extend_run(struct rtp_episodes *episodes, struct rtp_harm_run *run,
                       struct rtp_episode second) {
    double excess_s = (second.harmed - BEARABLE_SHARE * second.sent) * episodes->interval_s;
    if (run->sum_s <= 0 && excess_s <= 0)
        return;
    if (run->sum_s <= 0)
        run->so_far = (struct rtp_episode){second.start_ns, second.end_ns, second.kind, 0, 0, 0};
    run->sum_s += excess_s;
    run->so_far.sent += second.sent;
    run->so_far.harmed += second.harmed;
    run->so_far.jitter_ms = fmaxf(run->so_far.jitter_ms, second.jitter_ms);
    if (second.harmed > 0)
        run->so_far.end_ns = second.end_ns;
    if (run->sum_s > run->peak_s) {
        run->peak_s = run->sum_s;
        run->at_peak = run->so_far;
    } else if (second.harmed < 0) {
        run->peak_s += second.harmed * episodes->interval_s;
        run->at_peak.harmed += second.harmed;
    }
    if (run->sum_s <= 0 || second.end_ns - run->so_far.end_ns >= CLEAN_ENDS_RUN_NS ||
        second.end_ns - run->at_peak.end_ns >= BEARABLE_ENDS_RUN_NS)
        close_run(episodes, run);
}

static void close_second(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                         int64_t end_ns) {
    const struct rtp_totals *before = &episodes->at_open;
    int64_t lost = totals->lost - before->lost;
    if (lost > 0)
        lost -= lost < episodes->outage_packets ? lost : episodes->outage_packets;
    if (lost <= 0 && totals->late == before->late && totals->discarded == before->discarded &&
        !episodes->runs_open)
        return;
    double steps = (double)(totals->jitter_steps - before->jitter_steps);
    double jitter_ns = steps > 0 ? (totals->jitter_sum_ns - before->jitter_sum_ns) / steps : 0;
    struct rtp_episode second = {
        .start_ns = episodes->open_ns,
        .end_ns = end_ns,
        .kind = RTP_EPISODE_LATE,
        .sent = (float)(totals->received - before->received + lost),
        .jitter_ms = (float)(jitter_ns / (double)NS_PER_MS),
    };
    second.harmed =
        (float)(second.jitter_ms >= RESTLESS_JITTER_MS ? totals->late - before->late
                                                       : totals->discarded - before->discarded);
    extend_run(episodes, &episodes->late, second);

    second.kind = RTP_EPISODE_LOSS;
    second.harmed = (float)lost;
    if (lost > 0 && episodes->first_loss_ns != 0) {
        second.start_ns = episodes->first_loss_ns;
        second.end_ns = episodes->last_loss_ns;
    }
    extend_run(episodes, &episodes->loss, second);
    episodes->runs_open = episodes->loss.sum_s > 0 || episodes->late.sum_s > 0;
}

static void close_runs(struct rtp_episodes *episodes) {
    close_run(episodes, &episodes->loss);
    close_run(episodes, &episodes->late);
    episodes->runs_open = false;
}

static void note_silence(struct rtp_episodes *episodes, int64_t end_ns, int64_t length_ns) {
    if (episodes->silences++ == 0)
        episodes->first_silence_ns = end_ns - length_ns / 2;
    if (length_ns > episodes->longest_silence_ns)
        episodes->longest_silence_ns = length_ns;
}

static double media_s(const struct rtp_turn *turn, uint32_t since_timestamp) {
    return rtp_timestamp_step(since_timestamp, turn->packet->timestamp) * turn->ns_per_tick /
           (double)NS_PER_S;
}

// A sender that suppresses silence skips no number, lets its timestamp run on, and marks the packet
// that follows (RFC 3551, 4.1).
static void judge_gap(struct rtp_episodes *episodes, const struct rtp_turn *turn) {
    const struct rtp_packet *packet = turn->packet;
    int64_t gap_ns = packet->time_ns - turn->previous_ns;
    uint16_t missing = (uint16_t)(packet->sequence - turn->highest_sequence - 1);
    double missing_s = missing * episodes->interval_s;
    bool outage = 2 * missing_s >= ns_to_s(RTP_GAP_NS) && missing_s <= 2 * ns_to_s(gap_ns);
    if (!outage && (packet->marker || turn->ns_per_tick == 0 ||
                    2 * media_s(turn, turn->previous_timestamp) >= ns_to_s(gap_ns))) {
        note_silence(episodes, packet->time_ns, gap_ns);
        return;
    }
    close_runs(episodes);
    float packets = outage ? (float)missing : (float)(ns_to_s(gap_ns) / episodes->interval_s);
    add(episodes,
        (struct rtp_episode){turn->previous_ns, packet->time_ns,
                             outage ? RTP_EPISODE_OUTAGE : RTP_EPISODE_STALL, packets, packets, 0});
    episodes->outage_packets = outage ? missing : 0;
}

// Shorter silences show as time, by both clocks, that the second's packets do not fill.
static void look_for_silence(struct rtp_episodes *episodes, const struct rtp_turn *turn) {
    const struct rtp_packet *packet = turn->packet;
    double filled_s = (uint16_t)(packet->sequence - episodes->open_sequence) * episodes->interval_s;
    double span_s = ns_to_s(packet->time_ns - episodes->open_ns);
    if (span_s - filled_s >= LEAST_SILENCE_S &&
        media_s(turn, episodes->open_timestamp) - filled_s >= LEAST_SILENCE_S)
        note_silence(episodes, packet->time_ns, (int64_t)((span_s - filled_s) * (double)NS_PER_S));
}

void rtp_episodes_turn(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                       const struct rtp_turn *turn) {
    const struct rtp_packet *packet = turn->packet;
    bool gap = packet->time_ns - turn->previous_ns >= RTP_GAP_NS;
    if (turn->interval_s > 0)
        episodes->interval_s = turn->interval_s;
    close_second(episodes, totals, gap ? turn->previous_ns : packet->time_ns);
    episodes->outage_packets = 0;
    if (gap)
        judge_gap(episodes, turn);
    else
        look_for_silence(episodes, turn);
    episodes->at_open = *totals;
    episodes->open_ns = packet->time_ns;
    episodes->open_timestamp = packet->timestamp;
    episodes->open_sequence = packet->sequence;
    episodes->first_loss_ns = 0;
}

void rtp_episodes_note_loss(struct rtp_episodes *episodes, int64_t from_ns, int64_t to_ns) {
    bool gap = to_ns - from_ns >= RTP_GAP_NS;
    if (gap && episodes->outage_packets > 0)
        return;
    if (episodes->first_loss_ns == 0)
        episodes->first_loss_ns = gap ? to_ns : from_ns;
    episodes->last_loss_ns = to_ns;
}

void rtp_episodes_withdraw_loss(struct rtp_episodes *episodes, int64_t since_ns) {
    size_t kept = 0;
    for (size_t i = 0; i < episodes->count; i++) {
        struct rtp_episode episode = episodes->list[i];
        if (episode.start_ns < since_ns ||
            (episode.kind != RTP_EPISODE_OUTAGE && episode.kind != RTP_EPISODE_LOSS))
            episodes->list[kept++] = episode;
    }
    episodes->count = kept;
    episodes->outage_packets = 0;
    if (episodes->loss.so_far.start_ns >= since_ns)
        episodes->loss = (struct rtp_harm_run){0};
}

static void add_far_loss(struct rtp_episodes *episodes, struct rtp_episode episode) {
    for (size_t i = 0; i < episodes->count; i++) {
        struct rtp_episode *before = &episodes->list[i];
        if (before->kind == RTP_EPISODE_FAR_LOSS && before->end_ns == episode.start_ns) {
            before->end_ns = episode.end_ns;
            before->sent += episode.sent;
            before->harmed += episode.harmed;
            return;
        }
    }
    add(episodes, episode);
}

// The probe counts a loss before the receiver does, so the excess is never overstated. A report's
// share and its running count must both show it, since the count may be older than the capture.
void rtp_episodes_take_report(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                              const struct rtcp_report_block *block, int64_t time_ns) {
    bool first = episodes->reported_ns == 0;
    double sent = (double)(totals->received + totals->lost - episodes->reported_sent);
    int64_t excess = block->lost - totals->lost;
    double harmed = fmin((double)(excess - episodes->reported_excess),
                         block->loss_share * sent - (double)(first ? totals->lost : 0));
    int64_t start_ns = episodes->reported_ns;
    if (first)
        start_ns = time_ns - (int64_t)fmin(sent * episodes->interval_s * (double)NS_PER_S,
                                           (double)FIRST_REPORT_SPAN_NS);
    if ((harmed - BEARABLE_SHARE * sent) * episodes->interval_s >= SYLLABLE_S)
        add_far_loss(episodes, (struct rtp_episode){start_ns, time_ns, RTP_EPISODE_FAR_LOSS,
                                                    (float)sent, (float)harmed, 0});
    episodes->reported_ns = time_ns;
    episodes->reported_sent = totals->received + totals->lost;
    if (first || excess > episodes->reported_excess)
        episodes->reported_excess = excess;
}

void rtp_episodes_conclude(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                           int64_t latest_ns) {
    close_second(episodes, totals, latest_ns);
    close_runs(episodes);
}
