// What the network did to a stream's timing: a delay for each frame, the jitter of those delays,
// and the packets that a jitter buffer would have found too late.
#ifndef RTP_MEASURE_DELAY_H
#define RTP_MEASURE_DELAY_H

#include "base/time.h"
#include "rtp/arrival.h"
#include "rtp/measure/jitter.h"
#include "rtp/measure/slip.h"

// A sender that falls behind misses a whole packet. Less may be a wait behind another call.
#define RTP_LEAST_SLIP_PACKETS 0.75
#define RTP_ADAPTIVE_BUFFER_LEAST_NS (40.0 * NS_PER_MS)

enum {
    RTP_DELAY_MOST_VOTES = 64
};

// A sudden rise and the steps after it, which count once they have shown what it was.
struct rtp_rise {
    double steps_ns[RTP_SLIP_STEPS];
    uint32_t talkspurts;  // a bit for each step that began one
    uint32_t second_ends; // and for each that ended a second
};

struct rtp_delay {
    struct rtp_jitter jitter;
    double latest_ns;       // the latest transit, with held steps and the slips that they proved
    double transit_ns;      // without them
    double floor_ns;        // the least transit in this second and the one before
    double second_floor_ns; // in this second
    int32_t usual_ticks;    // between packets
    uint8_t usual_votes;
    bool video;
    bool marker;        // on the last sample
    uint8_t held_steps; // of the rise

    double lowest_ns;
    double stretch_ns; // by which late packets have deepened the adaptive buffer
    uint64_t fixed_discards;
    uint64_t adaptive_discards;
    uint64_t timestamp_jumps;
    uint16_t usual_bytes; // the largest payload at the usual step
    bool time_stepped_back;
    double packet_ns;
    double plain_slips_ns; // the sum of those that showed at once, and are in neither transit
    struct rtp_rise *rise; // kept apart, since few packets need it; not set without held steps
};

// media_ns is the length of a packet.
void rtp_delay_count_discards(struct rtp_delay *delay, double media_ns, bool talkspurt);

static inline void rtp_delay_record(struct rtp_delay *delay, double difference_ns, double media_ns,
                                    bool talkspurt) {
    double transit_ns = delay->transit_ns + difference_ns;
    delay->transit_ns = transit_ns;
    delay->floor_ns = transit_ns < delay->floor_ns ? transit_ns : delay->floor_ns;
    delay->second_floor_ns =
        transit_ns < delay->second_floor_ns ? transit_ns : delay->second_floor_ns;
    if (transit_ns - delay->floor_ns > RTP_ADAPTIVE_BUFFER_LEAST_NS)
        rtp_delay_count_discards(delay, media_ns, talkspurt);
    rtp_jitter_step(&delay->jitter, difference_ns);
}

unsigned rtp_delay_take_unusual(struct rtp_delay *delay, const struct rtp_packet *packet,
                                double ns_per_tick, bool late, bool consecutive);

// Takes a media packet that is no duplicate, and returns its rtp_arrival flags. consecutive says
// that no packet is missing before it.
static inline unsigned rtp_delay_take(struct rtp_delay *delay, const struct rtp_packet *packet,
                                      double ns_per_tick, bool late, bool consecutive) {
    struct rtp_jitter *jitter = &delay->jitter;
    int32_t ticks = rtp_timestamp_step(jitter->timestamp, packet->timestamp);
    if (ticks == 0 && jitter->started)
        return 0;
    double difference_ns = rtp_jitter_difference_ns(jitter, packet, ns_per_tick);
    // The count of votes is zero before the first sample.
    if (ticks != delay->usual_ticks || delay->usual_votes < RTP_DELAY_MOST_VOTES || late ||
        packet->marker != delay->marker || delay->held_steps > 0 ||
        packet->time_ns < jitter->time_ns ||
        difference_ns > RTP_LEAST_SLIP_PACKETS * (ticks * ns_per_tick))
        return rtp_delay_take_unusual(delay, packet, ns_per_tick, late, consecutive);
    rtp_jitter_move_to(jitter, packet);
    delay->latest_ns += difference_ns;
    rtp_delay_record(delay, difference_ns, ticks * ns_per_tick, false);
    return RTP_ARRIVAL_TIMED;
}

static inline int64_t rtp_delay_bounded_ns(double ns) {
    return fabs(ns) < (double)TIME_LIMIT_NS ? (int64_t)ns : 0;
}

static inline int64_t rtp_delay_transit_ns(const struct rtp_delay *delay) {
    return rtp_delay_bounded_ns(delay->latest_ns);
}

// When the latest packet would have come, had the sender never slipped.
static inline int64_t rtp_delay_unslipped_time_ns(const struct rtp_delay *delay) {
    return delay->jitter.time_ns -
           rtp_delay_bounded_ns(delay->latest_ns - delay->transit_ns + delay->plain_slips_ns);
}

// Decides on a rise from the packets that have come. Returns the flags that this adds to an
// arrival.
unsigned rtp_delay_settle(struct rtp_delay *delay);

// The next packet is not to be compared with the last.
void rtp_delay_new_origin(struct rtp_delay *delay);

// The sender has been away, as in a hold. If its timestamp has not run on, that is a jump.
void rtp_delay_resume(struct rtp_delay *delay, const struct rtp_packet *packet, double ns_per_tick);

// The clock rate has changed, and with it the usual step.
void rtp_delay_restart(struct rtp_delay *delay);

// Lets the jitter buffers follow a lasting change of delay.
void rtp_delay_next_second(struct rtp_delay *delay);

#endif
