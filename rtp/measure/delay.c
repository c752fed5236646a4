#include "rtp/measure/delay.h"

#include "rtp/report.h"

static const double ADAPTIVE_BUFFER_MOST_NS = 300.0 * NS_PER_MS;
static const double STRETCH_KEPT_EACH_SECOND = 0.9;
static const double ADAPTIVE_BUFFER_JITTERS = 4;
// No sender's own timing wavers by as much, and few queues change by it between two packets.
static const double LEAP_NS = 500.0 * NS_PER_MS;
// So long a wait would read as an overload, so it is no sample until it has proved to be one.
static const double STALL_NS = 2.0 * NS_PER_S;
static const double FRAME_DISORDER_NS = 1.0 * NS_PER_S;
// Interfaces with several queues stamp packets slightly out of order.
static const int64_t STAMP_DISORDER_NS = NS_PER_MS;

enum {
    // Silence suppression only ever lengthens a step, so a shorter one counts for more.
    SHORTER_STEP_VOTES = 4,
    SETTLED_VOTES = 16, // by then the usual step and the jitter are known
};

// The adaptive buffer's depth follows the jitter. Each packet that still comes too late deepens it
// by one packet, as the concealment stretches the speech; in a silence it can deepen for nothing.
void rtp_delay_count_discards(struct rtp_delay *delay, double media_ns, bool talkspurt) {
    double excess_ns = delay->transit_ns - delay->floor_ns;
    double depth_ns = RTP_ADAPTIVE_BUFFER_LEAST_NS + ADAPTIVE_BUFFER_JITTERS * delay->jitter.now_ns;
    delay->fixed_discards += excess_ns > (double)(RTP_FIXED_BUFFER_MS * NS_PER_MS);
    if (talkspurt)
        delay->stretch_ns = fmin(fmax(delay->stretch_ns, excess_ns), ADAPTIVE_BUFFER_MOST_NS);
    if (excess_ns > fmin(depth_ns + delay->stretch_ns, ADAPTIVE_BUFFER_MOST_NS)) {
        delay->adaptive_discards++;
        delay->stretch_ns = fmin(delay->stretch_ns + media_ns, ADAPTIVE_BUFFER_MOST_NS);
    }
}

static void turn_second(struct rtp_delay *delay) {
    delay->lowest_ns = fmin(delay->lowest_ns, delay->floor_ns);
    if (isfinite(delay->second_floor_ns))
        delay->floor_ns = delay->second_floor_ns;
    delay->second_floor_ns = INFINITY;
    delay->stretch_ns *= STRETCH_KEPT_EACH_SECOND;
}

static void vote_on_usual_step(struct rtp_delay *delay, int32_t ticks, uint16_t payload_bytes) {
    // The small packets that describe a silence come seldom, and say nothing of the speech.
    if (!delay->video && ticks > delay->usual_ticks && payload_bytes < delay->usual_bytes / 2)
        return;
    unsigned against = ticks < delay->usual_ticks ? SHORTER_STEP_VOTES : 1;
    if (ticks != delay->usual_ticks && delay->usual_votes > against) {
        delay->usual_votes = (uint8_t)(delay->usual_votes - against);
        return;
    }
    if (ticks != delay->usual_ticks)
        delay->usual_bytes = delay->usual_votes = 0;
    if (delay->usual_votes < RTP_DELAY_MOST_VOTES)
        delay->usual_votes++;
    delay->usual_ticks = ticks;
    if (payload_bytes > delay->usual_bytes)
        delay->usual_bytes = payload_bytes;
}

// One packet's change from the one before.
struct step {
    int32_t ticks;
    double media_ns;
    double difference_ns;
    bool marked; // as the start of a talkspurt
    bool late;
    bool consecutive;
};

// A queue can drain at once, but only as far as it had grown.
static double fall_below_lowest_ns(const struct rtp_delay *delay, struct step step) {
    return fmin(delay->lowest_ns, delay->floor_ns) - (delay->transit_ns + step.difference_ns);
}

// The timestamps begin anew.
static bool is_timestamp_jump(const struct rtp_delay *delay, struct step step) {
    return step.ticks < 0 ||
           (step.difference_ns < -LEAP_NS && fall_below_lowest_ns(delay, step) > LEAP_NS);
}

// The timestamp took an odd step that the arrival did not: after a short frame, or to another
// source. Returns by how much that changed the transit, or 0.
static double odd_step_ns(const struct rtp_delay *delay, struct step step) {
    if (delay->video || !step.consecutive || delay->usual_votes < SETTLED_VOTES)
        return 0;
    double least_ns = RTP_SLIP_LEAST_JITTERS * delay->jitter.now_ns;
    double short_by_ns = delay->packet_ns - step.media_ns;
    double off_pace_ns = fabs(step.difference_ns - short_by_ns);
    if (short_by_ns > fmax(least_ns, (double)STAMP_DISORDER_NS))
        return off_pace_ns < short_by_ns / 2 ? short_by_ns : 0;
    bool too_soon =
        short_by_ns < 0 && fall_below_lowest_ns(delay, step) >
                               fmax(least_ns, RTP_LEAST_SLIP_PACKETS * delay->packet_ns);
    if (!too_soon)
        return 0;
    return off_pace_ns < least_ns ? short_by_ns : step.difference_ns;
}

static bool is_sudden_rise(const struct rtp_delay *delay, struct step step) {
    bool audio_has_settled = !delay->video && delay->usual_votes > 1;
    return !step.late &&
           (step.difference_ns > LEAP_NS ||
            (audio_has_settled && step.difference_ns > RTP_LEAST_SLIP_PACKETS * delay->packet_ns &&
             step.difference_ns > RTP_SLIP_LEAST_JITTERS * delay->jitter.now_ns));
}

// The length of a marked silence for which the timestamp leaves no time; 0 if there is none, or too
// much jitter to tell its length. Most senders skip whole packets, and then the rest is a wait.
static double frozen_silence_ns(const struct rtp_delay *delay, struct step step) {
    double most_wait_ns = RTP_SLIP_LEAST_JITTERS * delay->jitter.now_ns;
    if (!step.marked || most_wait_ns > delay->packet_ns / 2 || !is_sudden_rise(delay, step))
        return 0;
    double rest_ns = remainder(step.difference_ns, delay->packet_ns);
    return step.difference_ns - (fabs(rest_ns) < most_wait_ns ? rest_ns : 0);
}

static void take_slip(struct rtp_delay *delay, double difference_ns, double height_ns) {
    delay->timestamp_jumps++;
    delay->transit_ns += difference_ns - height_ns;
}

// At the start the recurrence has not yet risen to the jitter.
static double jitter_so_far_ns(const struct rtp_jitter *jitter) {
    double risen_share = 1 - pow(1 - RTP_JITTER_GAIN, (double)jitter->steps);
    return jitter->steps > 0 ? jitter->now_ns / risen_share : 0;
}

static double held_slip_ns(const struct rtp_delay *delay) {
    double rise_ns = delay->rise->steps_ns[0];
    if (delay->held_steps > 1)
        return rtp_slip_height_ns(delay->rise->steps_ns, delay->held_steps,
                                  jitter_so_far_ns(&delay->jitter), delay->packet_ns);
    return rise_ns > (delay->rise->talkspurts ? LEAP_NS : STALL_NS) ? rise_ns : 0;
}

static bool holds_stall(const struct rtp_delay *delay) {
    return delay->held_steps > 0 && delay->rise->steps_ns[0] > STALL_NS;
}

unsigned rtp_delay_settle(struct rtp_delay *delay) {
    if (delay->held_steps == 0)
        return 0;
    double slip_ns = held_slip_ns(delay);
    unsigned flags = slip_ns > 0 && holds_stall(delay) ? RTP_ARRIVAL_NEW_ORIGIN : 0;
    for (unsigned i = 0; i < delay->held_steps; i++) {
        if (i == 0 && slip_ns > 0)
            take_slip(delay, delay->rise->steps_ns[0], slip_ns);
        else
            rtp_delay_record(delay, delay->rise->steps_ns[i], delay->packet_ns,
                             delay->rise->talkspurts >> i & 1);
        if (delay->rise->second_ends >> i & 1)
            turn_second(delay);
    }
    delay->held_steps = 0;
    return flags;
}

// Whether what follows says no more about the held rise. A full buffer is level too, but it drops.
static bool ends_hold(const struct rtp_delay *delay, struct step step) {
    return delay->held_steps == RTP_SLIP_STEPS || !step.consecutive || step.ticks < 0 ||
           step.marked || step.difference_ns > fmin(delay->rise->steps_ns[0] / 2, LEAP_NS) ||
           (step.ticks != delay->usual_ticks && !delay->video);
}

static unsigned take_step(struct rtp_delay *delay, struct step step, bool talkspurt) {
    double plain_slip_ns = step.ticks == delay->usual_ticks ? frozen_silence_ns(delay, step)
                                                            : odd_step_ns(delay, step);
    delay->latest_ns += step.difference_ns - plain_slip_ns;
    if (plain_slip_ns != 0) {
        delay->plain_slips_ns += plain_slip_ns;
        take_slip(delay, step.difference_ns, plain_slip_ns);
    } else if (delay->held_steps > 0 || is_sudden_rise(delay, step)) {
        if (delay->held_steps == 0)
            *delay->rise = (struct rtp_rise){0};
        delay->rise->talkspurts |= (uint32_t)talkspurt << delay->held_steps;
        delay->rise->steps_ns[delay->held_steps++] = step.difference_ns;
    } else {
        rtp_delay_record(delay, step.difference_ns, delay->packet_ns, talkspurt);
    }
    return (holds_stall(delay) ? 0 : RTP_ARRIVAL_TIMED) | (talkspurt ? RTP_ARRIVAL_TALKSPURT : 0);
}

unsigned rtp_delay_take_unusual(struct rtp_delay *delay, const struct rtp_packet *packet,
                                double ns_per_tick, bool late, bool consecutive) {
    const unsigned new_origin = RTP_ARRIVAL_TIMED | RTP_ARRIVAL_NEW_ORIGIN;
    struct rtp_jitter *jitter = &delay->jitter;
    int32_t ticks = rtp_timestamp_step(jitter->timestamp, packet->timestamp);
    struct step step = {
        .ticks = ticks,
        .media_ns = ticks * ns_per_tick,
        .difference_ns = rtp_jitter_difference_ns(jitter, packet, ns_per_tick),
        .marked = !delay->video && packet->marker && !delay->marker,
        .late = late,
        .consecutive = consecutive && !late,
    };
    bool stepped_back = packet->time_ns < jitter->time_ns - STAMP_DISORDER_NS;
    // Video that is resent, or sent out of its order in time, has waited at the sender. A late
    // packet with a far timestamp is from before a jump.
    bool skipped = delay->video
                       ? late || (ticks < 0 && step.media_ns > -FRAME_DISORDER_NS)
                       : late && (step.media_ns > FRAME_DISORDER_NS || step.media_ns < -STALL_NS);
    if (skipped && jitter->started)
        return 0;

    rtp_jitter_move_to(jitter, packet);
    delay->marker = packet->marker;
    if (!jitter->started) {
        jitter->started = true;
        return new_origin;
    }
    bool decided = delay->held_steps > 0 && (stepped_back || ends_hold(delay, step));
    unsigned flags = decided ? rtp_delay_settle(delay) : 0;
    if (stepped_back) {
        delay->time_stepped_back = true;
        return new_origin;
    }
    if (!late && is_timestamp_jump(delay, step)) {
        rtp_delay_settle(delay);
        delay->timestamp_jumps++;
        return new_origin;
    }
    bool regular = step.consecutive && ticks > 0;
    bool after_silence =
        regular && !delay->video && delay->usual_votes > 1 && ticks / 2 >= delay->usual_ticks;
    if (regular)
        vote_on_usual_step(delay, ticks, packet->payload_bytes);
    delay->packet_ns = delay->usual_ticks * ns_per_tick;
    return flags | take_step(delay, step, step.marked || after_silence);
}

void rtp_delay_new_origin(struct rtp_delay *delay) {
    rtp_delay_settle(delay);
    delay->jitter.started = false;
    delay->usual_votes = 0;
}

void rtp_delay_resume(struct rtp_delay *delay, const struct rtp_packet *packet,
                      double ns_per_tick) {
    double away_ns = (double)(packet->time_ns - delay->jitter.time_ns);
    if (delay->jitter.started &&
        rtp_jitter_difference_ns(&delay->jitter, packet, ns_per_tick) > away_ns / 2) {
        delay->timestamp_jumps++;
        rtp_delay_new_origin(delay);
    }
}

void rtp_delay_restart(struct rtp_delay *delay) {
    rtp_delay_new_origin(delay);
    delay->usual_ticks = delay->usual_bytes = 0;
}

void rtp_delay_next_second(struct rtp_delay *delay) {
    if (delay->held_steps > 0)
        delay->rise->second_ends |= UINT32_C(1) << (delay->held_steps - 1);
    else
        turn_second(delay);
}
