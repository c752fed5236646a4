// A seeded simulation, packet by packet, of calls and hidden cross traffic on one link. It shares
// no arithmetic with the solvers, so that each can be checked against the other.
#ifndef MODELS_SIMULATOR_SIMULATOR_H
#define MODELS_SIMULATOR_SIMULATOR_H

#include "models/traffic.h"

#define SIMULATION_MAX_PACKETS 1e10
#define SIMULATION_MAX_DURATION_S 1e7
#define SIMULATION_WARM_UP_S 2.0 // the link runs this long before time 0
#define SIMULATION_QUIET_NOISE_S 20e-6

// What carries the rate of traffic.data.
enum cross_kind {
    CROSS_POISSON,      // in batches, if the mean batch is above 1
    CROSS_ON_OFF,       // 8 paced sources, on for 0.2 s and off for 0.4 s, Pareto of shape 1.5
    CROSS_VOICE,        // calls of the first type, with silence suppression
    CROSS_STEADY_VOICE, // and without
    CROSS_MARKOV,       // Poisson sources that are on and off for exponential times
};

// How late a sender is with each packet, given a size.
enum noise_shape {
    NOISE_HALF_NORMAL, // the size is sigma
    NOISE_EXPONENTIAL, // the mean
    NOISE_UNIFORM,     // the most
    NOISE_LOGNORMAL,   // the median
    NOISE_TICK,        // the period of a timer that the sender waits for
    NOISE_STALLS,      // the mean of a stall, which meets one packet in a hundred
    NOISE_SLEEP,       // the mean of each sleep in the sender's loop, whose phase wanders
};

// From at_s on. Nothing changes if at_s is 0.
struct simulation_change {
    double at_s;
    double value;
};

// Comes at random, every_s after the last one ended on average. Never, if that is 0.
struct simulation_mishap {
    double every_s, length_s;
};

// Ways in which a sender's timestamps part from real time.
struct clock_faults {
    struct simulation_mishap slips; // so much time passes that they do not count
    struct simulation_change step;  // seconds added to them
    double slow_share;              // they count this much less than real time
    bool frozen_in_silence;         // they stand still, and nothing is sent
};

struct simulation_wifi {
    bool present;
    double others_share; // of the air time
};

// All that leaves the bottleneck crosses it too.
struct simulation_hop {
    double bps;  // 0 for none
    double load; // of its own traffic, which has the sizes of traffic.data
};

// For CROSS_MARKOV. Times are means.
struct markov_sources {
    size_t count;
    double on_s, off_s;
};

struct simulation {
    uint64_t seed;
    double duration_s;
    struct traffic traffic;
    double hold_s; // a call's mean length, 0 for ever. Without erlangs, the next starts at once
    double burst_bytes; // makes the link a token bucket
    struct simulation_hop second_hop;
    struct markov_sources markov;
    enum cross_kind cross;
    enum noise_shape noise_shape;
    double noise_s;
    double blur_s;                   // the sigma of each wake-up, for the last three shapes
    struct simulation_mishap stalls; // of exponential length; what fell due is sent afterwards
    struct clock_faults clock_faults;
    struct simulation_wifi wifi; // between the senders and the link
    // The last so many have none of the six above, but SIMULATION_QUIET_NOISE_S, half-normal.
    size_t quiet_calls;
    double skew;                        // each sender's clock is fast or slow by up to this share
    double random_loss;                 // after the link
    struct simulation_change data_step; // the new rate in bit/s
    struct simulation_change route_change; // seconds added to the path, which keeps the order
    struct simulation_change clock_step;   // seconds added to the capture's clock
    double late_s;                         // the wait that late_share counts from
};

// A packet, as seen before or behind the link.
struct simulated_packet {
    int64_t time_ns;              // from the start; negative only after a step back
    const struct call_type *type; // NULL for hidden traffic, which has only the next three
    uint64_t call;                // counts from 0; for hidden traffic, its source does
    double bytes;                 // on the link
    bool expedited;               // it is in the priority class
    int64_t sender_clock_ns;      // when it left the sender
    uint32_t ssrc, timestamp;
    uint16_t sequence;
    bool marker, descriptor;
};

// False stops the run, which then fails with no message.
typedef bool simulation_watcher(const struct simulated_packet *packet, void *context);

// Any watcher may be NULL.
struct simulation_observer {
    simulation_watcher *on_packet; // the calls' packets behind the link
    void *context;
    double window_s;
    size_t window_count;
    double *window_utilization;      // filled in; the last window may be cut short
    simulation_watcher *on_hidden;   // all other packets there, in one order with the calls'
    simulation_watcher *on_upstream; // the calls' packets as they reach the link
};

// Waits are those of the calls' packets at both hops, without their own time on the wire. NAN if
// there are none.
struct simulation_result {
    double utilization, offered_load;
    double link_loss; // the share of all bytes that the buffer or the policer dropped
    uint64_t calls_started, calls_blocked;
    uint64_t packets_sent, packets_dropped, packets_lost_at_random;
    double loss; // of the calls' packets, from both causes
    double wait_mean_s, wait_max_s;
    double wait_p99_s; // up to 1.1% high
    double waited_share, late_share;
};

bool simulation_check(const struct simulation *simulation, struct error *error);

// observer may be NULL.
bool simulation_run(const struct simulation *simulation, const struct simulation_observer *observer,
                    struct simulation_result *result, struct error *error);

#endif
