// A link and what crosses it, as both the planner and the simulator see them.
#ifndef MODELS_TRAFFIC_H
#define MODELS_TRAFFIC_H

#include "models/codec.h"
#include "models/workload.h"

enum {
    TRAFFIC_MAX_CALL_TYPES = 8,
    TRAFFIC_MAX_CALLS = 1000000,
    TRAFFIC_MAX_VIDEOS = 10000,
    TRAFFIC_MAX_BUFFER_PACKETS = 10000000,
    VIDEO_UNITS = 16,
    VIDEO_PACKET_BYTES = 1200,
};

// How fast the rate of a video source forgets its past.
#define VIDEO_DECAY_PER_S 3.9

// A policer's burst at its own rate, as routers commonly set it for a priority class.
#define TRAFFIC_POLICER_BURST_S 0.2

enum buffer_unit {
    BUFFER_PACKETS,
    BUFFER_BYTES,
    BUFFER_SECONDS, // at the link's rate
};

// A packet that does not fit is dropped. The packet being sent counts.
struct buffer {
    double size;
    enum buffer_unit unit;
};

struct call_mix {
    size_t count;
    struct call_type types[TRAFFIC_MAX_CALL_TYPES];
    double weights[TRAFFIC_MAX_CALL_TYPES]; // only the ratios matter
};

// Poisson arrivals of batches, each with a geometric number of packets.
struct data_traffic {
    double bps;
    struct packet_mix mix;
    double mean_batch_packets;
};

// Each source paces its packets at a rate that is the sum of VIDEO_UNITS on/off units.
struct video_traffic {
    size_t sources;
    double mean_bps, sd_bps; // of one source
};

struct traffic {
    double link_bps;
    struct buffer buffer;
    struct call_mix mix;
    size_t calls;   // with erlangs, the most that are let in at a time
    double erlangs; // offered; 0 if the calls are always up
    struct data_traffic data;
    struct video_traffic video;
    double priority_bps; // calls are served first, and policed to this rate; 0 for one queue
};

bool traffic_check(const struct traffic *traffic, struct error *error);

// INFINITY if the buffer counts packets.
double traffic_buffer_bytes(const struct traffic *traffic);

// How far the calls may run ahead of priority_bps before the policer drops them.
double traffic_policer_bytes(const struct traffic *traffic);

// The mean rates, after blocking.
double traffic_call_bps(const struct traffic *traffic);
double traffic_background_bps(const struct traffic *traffic);

double call_mix_share(const struct call_mix *mix, size_t type);
double call_mix_mean_bps(const struct call_mix *mix);

// How many of `calls` are of this type.
size_t call_mix_apportion(const struct call_mix *mix, size_t calls, size_t type);

// The mean of a packet's size to the given power.
double packet_mix_moment(const struct packet_mix *mix, int power);

double video_unit_activity(const struct video_traffic *video);
double video_unit_bps(const struct video_traffic *video);

#endif
