// The stretches in which a stream of speech was harmed enough to hear.
#ifndef RTP_MEASURE_EPISODES_H
#define RTP_MEASURE_EPISODES_H

#include "rtp/limits.h"
#include "rtp/measure/timeline.h"
#include "rtp/wire/rtcp.h"

// Nothing for this long is a gap, unless the sender meant it.
#define RTP_GAP_NS NS_PER_S

enum rtp_episode_kind {
    RTP_EPISODE_OUTAGE, // nothing came, and the numbers show that packets were sent
    RTP_EPISODE_STALL,  // nothing came, nothing is missing, and no silence was meant
    RTP_EPISODE_LOSS,
    RTP_EPISODE_LATE,     // packets came too late to be played
    RTP_EPISODE_FAR_LOSS, // the receiver reports more loss than the probe saw
};

struct rtp_episode {
    int64_t start_ns;
    int64_t end_ns;
    enum rtp_episode_kind kind;
    float sent;
    float harmed;
    float jitter_ms; // the mean of its worst second
};

// Page's cumulative sum of the speech that was harmed beyond a bearable share. The episode runs
// from where the sum leaves zero to its peak.
struct rtp_harm_run {
    struct rtp_episode so_far;
    struct rtp_episode at_peak;
    double sum_s;
    double peak_s;
};

// The first packet of a new second, before it is counted.
struct rtp_turn {
    const struct rtp_packet *packet;
    int64_t previous_ns; // of the packet before it
    uint32_t previous_timestamp;
    uint16_t highest_sequence;
    double ns_per_tick; // 0 if unknown
    double interval_s;  // between packets; 0 if unknown
};

struct rtp_episodes {
    // The open second.
    struct rtp_totals at_open;
    int64_t open_ns;
    int64_t first_loss_ns; // 0 without loss
    int64_t last_loss_ns;
    uint32_t open_timestamp;
    uint16_t open_sequence;
    uint16_t outage_packets; // which are no part of a lossy stretch
    double interval_s;
    bool runs_open;

    // Silences that the sender meant.
    uint32_t silences;
    int64_t first_silence_ns; // its middle
    int64_t longest_silence_ns;

    // At the receiver's latest report.
    int64_t reported_ns;
    int64_t reported_sent;
    int64_t reported_excess; // the most by which its count of loss has been above ours

    struct rtp_harm_run loss;
    struct rtp_harm_run late;
    size_t count;
    uint64_t omitted; // the slightest, when the list is full
    struct rtp_episode list[RTP_MAX_EPISODES];
};

void rtp_episodes_start(struct rtp_episodes *episodes, const struct rtp_packet *first);

// About once a second, and so at the end of every gap.
void rtp_episodes_turn(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                       const struct rtp_turn *turn);

// Packets are missing between these two arrivals.
void rtp_episodes_note_loss(struct rtp_episodes *episodes, int64_t from_ns, int64_t to_ns);

// What was missing after this time was none of the network's doing.
void rtp_episodes_withdraw_loss(struct rtp_episodes *episodes, int64_t since_ns);

void rtp_episodes_take_report(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                              const struct rtcp_report_block *block, int64_t time_ns);

// Completes the list, as if the packet at latest_ns were the last.
void rtp_episodes_conclude(struct rtp_episodes *episodes, const struct rtp_totals *totals,
                           int64_t latest_ns);

#endif
