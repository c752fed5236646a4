// The recent packets of the second capture, stream by stream, in the order in which it saw them.
#ifndef ESTIMATOR_SENDER_UPSTREAM_LOG_H
#define ESTIMATOR_SENDER_UPSTREAM_LOG_H

#include "base/age_list.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "estimator/sender/upstream/sighting.h"

struct pair;

struct logged_packet {
    int64_t time_ns;
    uint32_t timestamp;
    uint32_t digest;
    uint16_t sequence;
    bool matched;
};

// Packets are numbered from 0. Those from first to before end are in the ring.
struct logged_stream {
    struct rtp_key key;
    struct logged_packet *ring;
    uint64_t mask;
    uint64_t first;
    uint64_t end;
    uint64_t cursor; // after the highest that was matched
    struct pair *pair;
    int64_t latest_ns;
    bool listed_by_ssrc;
    struct age_link age;
};

// All zero but for the key is an empty log.
struct upstream_log {
    struct hash_key hash_key;
    struct hash_index by_key;
    struct hash_index by_ssrc;
    struct age_list streams;
    size_t ring_places;
    struct digest_place *by_digest; // the packets of streams without a pair
};

static inline struct logged_packet *log_packet(const struct logged_stream *stream,
                                               uint64_t number) {
    return &stream->ring[number & stream->mask];
}

// Packets from before wanted_from_ns may be forgotten. False when memory ran out.
bool log_add(struct upstream_log *log, const struct sighting *sightings, size_t count,
             int64_t wanted_from_ns);

struct logged_stream *log_find(const struct upstream_log *log, const struct rtp_key *key);

// Hands each stream of this SSRC to visit, which returns false.
void log_each_alike(const struct upstream_log *log, uint32_t ssrc,
                    bool (*visit)(const void *stream, const void *context), const void *context);

// The one recent packet with this digest, or NULL.
struct logged_stream *log_find_digest(const struct upstream_log *log, uint32_t digest,
                                      uint64_t *number);

// Forgets the idle streams that have no pair.
void log_expire(struct upstream_log *log, int64_t wanted_from_ns, int64_t now_ns);

// Leaves it empty.
void log_clear(struct upstream_log *log);

#endif
