#include "rtp/measure/sequence.h"

enum {
    SEQUENCE_NUMBERS = 1 << 16,
    // RFC 3550, A.1
    MAX_MISORDER = 100,
    MAX_DROPOUT = 3000,
};

static const double LONGEST_QUEUE_S = 30;   // by how much media time can outrun arrival time
static const double LATEST_DUPLICATE_S = 4; // beyond this, the sender is playing it again
static const double FRAME_DISORDER_S = 1;   // video frames are not sent in the order of time
// Factors by which the packets missing may differ from what the time accounts for.
static const double SHORT_OUTAGE_SLACK = 3;
static const double AUDIO_PACE_SLACK = 1.05;
static const double VIDEO_PACE_SLACK = 1.25;

void rtp_sequence_start(struct rtp_sequence *sequence, const struct rtp_packet *packet,
                        struct rtp_gap *gaps) {
    *sequence = (struct rtp_sequence){.lowest = packet->sequence,
                                      .highest = packet->sequence - 1,
                                      .highest_timestamp = packet->timestamp,
                                      .gaps = gaps};
}

static void remove_gap(struct rtp_sequence *sequence, uint32_t i) {
    sequence->gap_count--;
    memmove(&sequence->gaps[i], &sequence->gaps[i + 1],
            (sequence->gap_count - i) * sizeof *sequence->gaps);
}

static void close_oldest_gap(struct rtp_sequence *sequence) {
    sequence->closed_gaps++;
    if (sequence->gaps[0].count > sequence->longest_closed_gap)
        sequence->longest_closed_gap = sequence->gaps[0].count;
    remove_gap(sequence, 0);
}

static void insert_gap(struct rtp_sequence *sequence, uint32_t i, int64_t first, uint32_t count,
                       uint32_t unsent) {
    if (count == 0)
        return;
    if (sequence->gap_count == RTP_MAX_GAPS) {
        close_oldest_gap(sequence);
        i -= i > 0;
    }
    memmove(&sequence->gaps[i + 1], &sequence->gaps[i],
            (sequence->gap_count - i) * sizeof *sequence->gaps);
    sequence->gaps[i] = (struct rtp_gap){(uint32_t)first, (uint16_t)count, (uint16_t)unsent};
    sequence->gap_count++;
}

static bool fill_gap(struct rtp_sequence *sequence, int64_t number) {
    for (uint32_t i = sequence->gap_count; i-- > 0;) {
        struct rtp_gap *gap = &sequence->gaps[i];
        uint32_t before = (uint32_t)number - gap->first;
        if (gap->first - (uint32_t)number - 1 < gap->unsent) {
            gap->first++;
            gap->unsent++;
            if (--gap->count == 0)
                remove_gap(sequence, i);
            sequence->lost--;
            return true;
        }
        if (before >= gap->count)
            continue;
        uint32_t after = gap->count - before - 1;
        gap->count = (uint16_t)before;
        if (before == 0)
            remove_gap(sequence, i);
        insert_gap(sequence, i + (before > 0), number + 1, after, 0);
        sequence->lost--;
        return true;
    }
    return false;
}

// How far the packet's timestamp is ahead of the newest one's.
static double media_lead_s(const struct rtp_sequence *sequence, const struct rtp_packet *packet,
                           const struct rtp_pace *pace) {
    const double fastest_usual_hz = 90000;
    return rtp_timestamp_step(sequence->highest_timestamp, packet->timestamp) /
           (pace->clock_hz > 0 ? pace->clock_hz : fastest_usual_hz);
}

static bool takes_about(int32_t packets, double span_s, const struct rtp_pace *pace) {
    double expected = span_s / pace->interval_s;
    double slack = pace->video ? VIDEO_PACE_SLACK : AUDIO_PACE_SLACK;
    return packets <= slack * expected && expected <= slack * packets;
}

// Packets that were really sent took time to send.
static bool is_outage(int32_t step, double lead_s, const struct rtp_pace *pace) {
    if (step <= MAX_MISORDER || takes_about(step, pace->silence_s, pace))
        return true;
    if (lead_s < -FRAME_DISORDER_S || lead_s > pace->silence_s + LONGEST_QUEUE_S)
        return false;
    if (step > MAX_DROPOUT)
        return takes_about(step, lead_s, pace);
    bool steady = pace->clock_hz > 0 && !pace->video;
    return !steady || step * pace->interval_s <= SHORT_OUTAGE_SLACK * lead_s;
}

// A packet that was sent earlier has an earlier timestamp.
static bool is_from_the_past(int32_t step, double lead_s, const struct rtp_pace *pace) {
    if (-step <= MAX_MISORDER) {
        bool audio_runs_on = pace->clock_hz > 0 && !pace->video && lead_s > 0 &&
                             lead_s <= pace->silence_s + FRAME_DISORDER_S;
        return step == 0 || !audio_runs_on;
    }
    return lead_s <= 0 && lead_s >= -LATEST_DUPLICATE_S;
}

static enum rtp_order skip_ahead(struct rtp_sequence *sequence, int32_t step,
                                 const struct rtp_pace *pace) {
    uint32_t missing = (uint32_t)step - 1;
    uint32_t unsent = pace->unsent < missing ? pace->unsent : missing;
    sequence->skipped += step < MAX_DROPOUT ? unsent : 0;
    insert_gap(sequence, sequence->gap_count, sequence->highest + 1 + unsent, missing - unsent,
               unsent);
    sequence->lost += missing - unsent;
    sequence->highest += step;
    return RTP_ORDER_NEWEST;
}

static enum rtp_order restart(struct rtp_sequence *sequence, const struct rtp_packet *packet,
                              int32_t step) {
    while (sequence->gap_count > 0)
        close_oldest_gap(sequence);
    sequence->restarts++;
    if (step > 0 && step < MAX_DROPOUT)
        sequence->skipped += (uint32_t)step - 1;
    sequence->lowest = sequence->highest = packet->sequence;
    return RTP_ORDER_NEWEST;
}

static enum rtp_order extend_back(struct rtp_sequence *sequence, int64_t number, uint32_t unsent) {
    uint32_t missing = (uint32_t)(sequence->lowest - number - 1);
    unsent = unsent < missing ? unsent : missing;
    insert_gap(sequence, 0, number + 1 + unsent, missing - unsent, unsent);
    sequence->skipped += unsent;
    sequence->lost += missing - unsent;
    sequence->lowest = number;
    sequence->reordered++;
    return RTP_ORDER_LATE;
}

enum rtp_order rtp_sequence_take_other(struct rtp_sequence *sequence,
                                       const struct rtp_packet *packet,
                                       const struct rtp_pace *pace) {
    int32_t step = rtp_sequence_step((uint16_t)sequence->highest, packet->sequence);
    double lead_s = media_lead_s(sequence, packet, pace);
    if (step > 0)
        return is_outage(step, lead_s, pace) ? skip_ahead(sequence, step, pace)
                                             : restart(sequence, packet, step);
    // Uncompressed video passes half of all sequence numbers in a fraction of a second.
    if (lead_s > 0 && is_outage(step + SEQUENCE_NUMBERS, lead_s, pace))
        return skip_ahead(sequence, step + SEQUENCE_NUMBERS, pace);

    int64_t number = sequence->highest + step;
    double most_lead_s = pace->video ? FRAME_DISORDER_S : 0;
    bool could_be_late =
        -step <= MAX_MISORDER || (lead_s <= most_lead_s && lead_s >= -LONGEST_QUEUE_S);
    if (could_be_late && fill_gap(sequence, number)) {
        sequence->reordered++;
        return RTP_ORDER_LATE;
    }
    if (!is_from_the_past(step, lead_s, pace) || number < sequence->lowest - MAX_MISORDER)
        return restart(sequence, packet, step);
    if (number < sequence->lowest)
        return extend_back(sequence, number, pace->unsent);
    sequence->duplicates++;
    return RTP_ORDER_DUPLICATE;
}

bool rtp_sequence_lend(struct rtp_sequence *sequence, uint16_t number) {
    int32_t step = rtp_sequence_step((uint16_t)sequence->highest, number);
    bool filled = step < 0 && -step <= MAX_MISORDER && fill_gap(sequence, sequence->highest + step);
    sequence->skipped += filled;
    return filled;
}

uint64_t rtp_sequence_lost_after(const struct rtp_sequence *sequence, int64_t number) {
    uint64_t lost = 0;
    for (uint32_t i = 0; i < sequence->gap_count; i++) {
        if ((int32_t)(sequence->gaps[i].first - (uint32_t)number) > 0)
            lost += sequence->gaps[i].count;
    }
    return lost;
}

uint64_t rtp_sequence_longest_burst(const struct rtp_sequence *sequence) {
    uint64_t longest = sequence->longest_closed_gap;
    for (uint32_t i = 0; i < sequence->gap_count; i++) {
        if (sequence->gaps[i].count > longest)
            longest = sequence->gaps[i].count;
    }
    return longest;
}
