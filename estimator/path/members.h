// The streams of one path: the traffic that they make, and the delays that some of them sample.
#ifndef ESTIMATOR_PATH_MEMBERS_H
#define ESTIMATOR_PATH_MEMBERS_H

#include "base/age_list.h"
#include "base/slab.h"
#include "estimator/path/packet_pairs.h"
#include "estimator/path/steady_calls.h"
#include "estimator/sender/probe.h"
#include "rtp/report.h"

enum {
    PATH_MAX_PROBES = 32, // streams take turns beyond this
    PATH_MAX_VIDEO_PROBES = 8,
    MONITOR_MAX_PROBES = 32768,
};

struct members;

// Shared by all paths. All zero is empty, and the owner sets the last three.
struct member_memory {
    struct slab members;
    struct slab probe_stores;
    struct slab findings; // of the probes that have digested since their window began
    struct slab short_logs;
    struct slab long_logs;
    size_t probe_count;
    // The probes of a busy monitor fill up together, so they wait here until one needs its room.
    struct member *first_full;
    void (*digest_full)(void *context); // gives each to member_digest, and empties the list
    void *context;
    struct tick_scratch *scratch; // for the thread that records arrivals
};

// The fields that each packet touches fill the first cache line.
struct member {
    struct members *members;
    int64_t last_ns;
    uint64_t window_bytes;
    struct probe probe;

    int64_t window_first_ns;
    const struct rtp_stream *stream; // NULL once it has ended
    struct age_link link;
    struct member *next_full;
    float full_s_per_byte; // the path's, when its log filled up
    bool video;
    bool resting; // it has had its turn as a probe
};

#define MEMBER_OF(list_link) AGE_ENTRY(list_link, struct member, link)

struct window_counts {
    uint64_t packets; // without duplicates
    uint64_t ip_bytes;
    uint64_t reclaimed_bytes; // that passed for other traffic before their stream was found
    int64_t lost;
    uint64_t duplicates;
    uint64_t timed;
    uint64_t streams;
    int64_t first_ns;
};

// The fields that each packet touches fill the first two cache lines.
struct members {
    struct window_counts window;
    int64_t last_ns;
    // Packets that leave the link back to back form a train. Only its leader tells whether hidden
    // traffic was in the way, so that sample speaks for them all.
    struct logged_sample *train_leader;
    uint32_t last_bytes;
    uint32_t packets_ahead; // of the last one, back to back
    bool learns_rate;
    float s_per_byte; // at which packets leave back to back; 0 if that cannot be told
    unsigned probe_count;
    struct packet_pairs pairs;
    struct bottleneck bottleneck; // as the user gave it
    unsigned video_probe_count;
    struct member_memory *memory;
    size_t live_count;
    uint64_t calls_ended;
    struct age_list list;
    struct steady_calls steady_calls;
};

// After every path's members have been freed.
void member_memory_free(struct member_memory *memory);

void members_init(struct members *members, struct bottleneck bottleneck,
                  struct member_memory *memory);
void members_free(struct members *members);

// NULL when memory ran out.
struct member *members_join(struct members *members, const struct rtp_stream *stream);
void members_leave(struct member *member);

uint64_t members_calls_started(const struct members *members);

// Makes it a probe if there is room for one, and readies its log to take the arrival. False when
// memory ran out.
bool member_prepare_probe(struct member *member, const struct rtp_arrival *arrival);

// Its log has just filled up. False when memory ran out.
bool member_note_full(struct member *member);

// Several members may do this at once, each with a scratch of its own.
void member_digest(struct member *member, bool last, struct tick_scratch *scratch);

void members_set_link_rate(struct members *members, double link_bps);

// The rate of the streams that were still sending at end_ns, each over the time that it was there.
double members_current_bps(const struct members *members, int64_t start_ns, int64_t end_ns);

// Readies them to digest, and adds them to the list. False when memory ran out.
bool members_list_probes(const struct members *members, struct member **probes, size_t *count);

// Lists those that are new or that poll, whose digests cost the most. False when memory ran out.
bool members_list_senders_to_study(struct members *members, struct member **probes, size_t *count);

// Does as much of such a digest as the samples so far allow. Several members may do this at once.
void member_study_sender(struct member *member, struct tick_scratch *scratch);

// Gives the waits that the probes have digested, in which the quiet streams count most. It touches
// no shared memory.
void members_gather_waits(struct members *members, struct wait_counts *waits);

void members_start_window(struct members *members);

#endif
