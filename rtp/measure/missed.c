#include "rtp/measure/missed.h"

enum {
    // A report's highest number is near ours, unless its sender fills in nothing.
    MOST_PACKETS_AHEAD = 100,
    MOST_PACKETS_BEHIND = 3000,
    // One interval between reports may be three times another (RFC 3550, 6.3.1).
    INTERVAL_SPREAD = 3,
};

static int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

uint64_t rtp_missed_take_gap(struct rtp_missed *missed, uint64_t packets, uint64_t explained) {
    uint64_t presumed =
        (uint64_t)least((int64_t)(packets - explained), (int64_t)missed->presumed_room);
    missed->presumed_room -= presumed;
    missed->latest_packets = explained + presumed;
    missed->packets += missed->latest_packets;
    return missed->latest_packets;
}

bool rtp_missed_take_late(struct rtp_missed *missed, uint64_t lost) {
    if (missed->packets == 0 || (missed->latest_packets == 0 && missed->packets <= lost))
        return false;
    missed->latest_packets -= missed->latest_packets > 0;
    missed->packets--;
    return true;
}

// In the interval of so many packets since its last report. Some fill in only one of the two
// fields.
static int64_t receivers_loss(struct rtp_missed *missed, const struct rtp_sequence *sequence,
                              struct rtcp_report_block *block, int64_t expected) {
    int64_t lost = most(block->lost - missed->at_report.receiver_lost,
                        (int64_t)(block->loss_share * (double)expected));
    int64_t skipped = (int64_t)sequence->skipped - missed->at_report.skipped;
    missed->at_report.receiver_lost = block->lost;
    missed->at_report.skipped = (int64_t)sequence->skipped;
    if (skipped > 0 && lost >= skipped) {
        lost -= skipped;
        missed->skips_reported += (uint64_t)skipped;
        block->loss_share = (double)lost / (double)most(expected - skipped, lost + 1);
    }
    block->lost = (int32_t)most(block->lost - (int64_t)missed->skips_reported, INT32_MIN);
    return lost;
}

int64_t rtp_missed_take_report(struct rtp_missed *missed, const struct rtp_sequence *sequence,
                               struct rtcp_report_block *block, int64_t time_ns) {
    int32_t behind =
        rtp_sequence_step((uint16_t)block->highest_sequence, (uint16_t)sequence->highest);
    int64_t highest = sequence->highest - behind;
    bool first = missed->reports == 0;
    int64_t expected = highest - (first ? sequence->lowest - 1 : missed->at_report.highest);
    if (behind < -MOST_PACKETS_AHEAD || behind > MOST_PACKETS_BEHIND)
        return 0;
    int64_t theirs = receivers_loss(missed, sequence, block, most(expected, 0));
    if (expected == 0)
        return 0;

    int64_t lost_after = (int64_t)rtp_sequence_lost_after(sequence, highest);
    int64_t ours = most((int64_t)sequence->lost - lost_after - missed->at_report.lost, 0);
    int64_t so_far = most((int64_t)missed->packets - missed->at_report.missed, 0);
    int64_t missed_after = least(lost_after, so_far);
    so_far -= missed_after;
    // Duplicates lower the receiver's count, and its first may be older than the capture.
    int64_t duplicates = (int64_t)sequence->duplicates - missed->at_report.duplicates;
    int64_t proved = most(ours - theirs - duplicates, 0);
    int64_t possible = first ? ours : most(ours - theirs, 0);
    int64_t change = least(most(so_far, proved), possible) - so_far;
    change = least(change, (int64_t)(sequence->lost - missed->packets));

    missed->packets += (uint64_t)change;
    missed->reports++;
    missed->most_proved = most(missed->most_proved, proved);
    bool blames_capture = theirs == 0 || proved > theirs;
    missed->presumed_room = blames_capture ? (uint64_t)(INTERVAL_SPREAD * missed->most_proved) : 0;
    missed->at_report.time_ns = time_ns;
    missed->at_report.highest = highest;
    missed->at_report.lost = (int64_t)sequence->lost - lost_after;
    missed->at_report.missed = (int64_t)missed->packets - missed_after;
    missed->at_report.duplicates = (int64_t)sequence->duplicates;
    return change;
}
