#include "estimator/sender/upstream/log.h"

#include "base/time.h"
#include "capture/flow_hash.h"
#include "rtp/limits.h"

#include <stdlib.h>

enum {
    FIRST_RING_PLACES = 4,
    MOST_RING_PLACES = 1 << 15,
    MOST_RING_PLACES_IN_ALL = 1 << 22,
    KEPT_BEHIND_CURSOR = 8, // for a packet that is seen twice
    MOST_ALIKE = 1024,      // streams of one SSRC, as a load generator sends them
    DIGEST_PLACES = 1 << 17,
    GROUP_SIGHTINGS = 32,
};

// A packet that was passed over may yet come, out of order, for so long.
static const int64_t DISORDER_NS = NS_PER_S;

struct digest_place {
    uint32_t digest;
    uint32_t stream_hash;
    uint32_t number; // its low bits
    bool repeats;
};

static uint32_t key_hash(const struct upstream_log *log, const struct rtp_key *key) {
    return hash_flow(&log->hash_key, &key->flow, key->ssrc);
}

static uint32_t ssrc_hash(const struct upstream_log *log, uint32_t ssrc) {
    return hash_flow(&log->hash_key, &(struct flow){0}, ssrc);
}

static bool has_key(const void *stream, const void *key) {
    return sighting_keys_equal(&((const struct logged_stream *)stream)->key, key);
}

static bool is_any(const void *stream, const void *wanted) {
    (void)stream, (void)wanted;
    return true;
}

static bool is_one_too_many(const void *stream, const void *wanted) {
    (void)stream;
    unsigned *const *count = wanted;
    return ++**count == MOST_ALIKE;
}

struct logged_stream *log_find(const struct upstream_log *log, const struct rtp_key *key) {
    return hash_index_find(&log->by_key, key_hash(log, key), has_key, key);
}

void log_each_alike(const struct upstream_log *log, uint32_t ssrc,
                    bool (*visit)(const void *stream, const void *context), const void *context) {
    hash_index_find(&log->by_ssrc, ssrc_hash(log, ssrc), visit, context);
}

static struct logged_stream *find_place(const struct upstream_log *log,
                                        const struct digest_place *place, uint64_t *number) {
    struct logged_stream *stream = hash_index_find(&log->by_key, place->stream_hash, is_any, NULL);
    if (!stream)
        return NULL;
    *number = stream->first + (uint32_t)(place->number - (uint32_t)stream->first);
    return *number < stream->end && log_packet(stream, *number)->digest == place->digest ? stream
                                                                                         : NULL;
}

struct logged_stream *log_find_digest(const struct upstream_log *log, uint32_t digest,
                                      uint64_t *number) {
    if (!log->by_digest || digest == 0)
        return NULL;
    const struct digest_place *place = &log->by_digest[digest % DIGEST_PLACES];
    return place->digest == digest && !place->repeats ? find_place(log, place, number) : NULL;
}

static bool list_digest(struct upstream_log *log, uint32_t digest, uint32_t hash, uint64_t number) {
    if (!log->by_digest)
        log->by_digest = calloc(DIGEST_PLACES, sizeof *log->by_digest);
    if (!log->by_digest)
        return false;
    struct digest_place *place = &log->by_digest[digest % DIGEST_PLACES];
    uint64_t earlier;
    bool repeats = place->digest == digest && find_place(log, place, &earlier);
    *place = (struct digest_place){digest, hash, (uint32_t)number, repeats};
    return true;
}

static struct logged_stream *add_stream(struct upstream_log *log, const struct rtp_key *key,
                                        uint32_t hash) {
    struct logged_stream *stream = malloc(sizeof *stream);
    struct logged_packet *ring = calloc(FIRST_RING_PLACES, sizeof *ring);
    if (!stream || !ring || !hash_index_insert(&log->by_key, hash, stream)) {
        free(stream);
        free(ring);
        return NULL;
    }
    *stream = (struct logged_stream){.key = *key, .ring = ring, .mask = FIRST_RING_PLACES - 1};
    log->ring_places += FIRST_RING_PLACES;
    age_list_append(&log->streams, &stream->age);
    return stream;
}

static void remove_stream(struct upstream_log *log, struct logged_stream *stream) {
    hash_index_remove(&log->by_key, key_hash(log, &stream->key), stream);
    if (stream->listed_by_ssrc)
        hash_index_remove(&log->by_ssrc, ssrc_hash(log, stream->key.ssrc), stream);
    age_list_remove(&log->streams, &stream->age);
    log->ring_places -= stream->mask + 1;
    free(stream->ring);
    free(stream);
}

static bool list_by_ssrc(struct upstream_log *log, struct logged_stream *stream) {
    uint32_t hash = ssrc_hash(log, stream->key.ssrc);
    unsigned count = 0;
    if (hash_index_find(&log->by_ssrc, hash, is_one_too_many, &(unsigned *){&count}))
        return true;
    stream->listed_by_ssrc = hash_index_insert(&log->by_ssrc, hash, stream);
    return stream->listed_by_ssrc;
}

static bool oldest_is_wanted(const struct logged_stream *stream, int64_t wanted_from_ns) {
    const struct logged_packet *oldest = log_packet(stream, stream->first);
    if (stream->first + KEPT_BEHIND_CURSOR >= stream->cursor)
        return oldest->time_ns >= wanted_from_ns;
    int64_t passed_ns = log_packet(stream, stream->cursor - 1)->time_ns - oldest->time_ns;
    return !oldest->matched && llabs(passed_ns) < DISORDER_NS;
}

static bool make_room(struct upstream_log *log, struct logged_stream *stream,
                      int64_t wanted_from_ns) {
    uint64_t places = stream->mask + 1;
    if (!oldest_is_wanted(stream, wanted_from_ns) || places == MOST_RING_PLACES ||
        log->ring_places + places > MOST_RING_PLACES_IN_ALL) {
        stream->first++;
        return true;
    }
    struct logged_packet *ring = realloc(stream->ring, 2 * places * sizeof *ring);
    if (!ring)
        return false;
    // Whichever half a packet's number now falls in, it is there.
    memcpy(ring + places, ring, places * sizeof *ring);
    stream->ring = ring;
    stream->mask = 2 * places - 1;
    log->ring_places += places;
    return true;
}

// A mirror port doubles packets.
static bool is_copy(const struct logged_stream *stream, const struct sighting *sighting) {
    for (uint64_t number = stream->end; number > stream->first;) {
        const struct logged_packet *packet = log_packet(stream, --number);
        if (packet->sequence == sighting->sequence && packet->timestamp == sighting->timestamp)
            return true;
        if ((uint16_t)(packet->sequence + 1) == sighting->sequence ||
            number + KEPT_BEHIND_CURSOR == stream->end)
            break;
    }
    return false;
}

static bool add_packet(struct upstream_log *log, const struct sighting *sighting, uint32_t hash,
                       int64_t wanted_from_ns) {
    struct logged_stream *stream = hash_index_find(&log->by_key, hash, has_key, &sighting->key);
    if (!stream && log->streams.count == RTP_MAX_STREAMS)
        return true;
    if (!stream)
        stream = add_stream(log, &sighting->key, hash);
    if (!stream)
        return false;
    if (is_copy(stream, sighting))
        return true;
    if (stream->end - stream->first > stream->mask && !make_room(log, stream, wanted_from_ns))
        return false;
    stream->latest_ns = sighting->time_ns;
    *log_packet(stream, stream->end++) = (struct logged_packet){
        sighting->time_ns, sighting->timestamp, sighting->digest, sighting->sequence, false};
    // Most of what only looks like RTP comes in flows of one packet.
    if (stream->end == 2 && !list_by_ssrc(log, stream))
        return false;
    return stream->pair || sighting->digest == 0 ||
           list_digest(log, sighting->digest, hash, stream->end - 1);
}

// In stages, so that the cache has time to fetch what each asks for on behalf of the next.
static void fetch_group(const struct upstream_log *log, const struct sighting *sightings,
                        size_t count, uint32_t *hashes) {
    const struct logged_stream *streams[GROUP_SIGHTINGS];
    for (size_t i = 0; i < count; i++) {
        hashes[i] = key_hash(log, &sightings[i].key);
        if (log->by_key.count > 0)
            __builtin_prefetch(&log->by_key.slots[hashes[i] & log->by_key.mask]);
    }
    for (size_t i = 0; i < count; i++) {
        streams[i] = hash_index_find(&log->by_key, hashes[i], is_any, NULL);
        if (streams[i]) {
            __builtin_prefetch(streams[i]);
            __builtin_prefetch(&streams[i]->pair);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (streams[i]) {
            __builtin_prefetch(log_packet(streams[i], streams[i]->end - 1));
            __builtin_prefetch(&log_packet(streams[i], streams[i]->end)->matched, 1);
        }
    }
}

bool log_add(struct upstream_log *log, const struct sighting *sightings, size_t count,
             int64_t wanted_from_ns) {
    for (size_t first = 0; first < count; first += GROUP_SIGHTINGS) {
        size_t size = count - first < GROUP_SIGHTINGS ? count - first : GROUP_SIGHTINGS;
        uint32_t hashes[GROUP_SIGHTINGS];
        fetch_group(log, sightings + first, size, hashes);
        for (size_t i = 0; i < size; i++) {
            if (!add_packet(log, &sightings[first + i], hashes[i], wanted_from_ns))
                return false;
        }
    }
    return true;
}

void log_expire(struct upstream_log *log, int64_t wanted_from_ns, int64_t now_ns) {
    for (struct age_link *link = log->streams.oldest, *next; link; link = next) {
        next = link->newer;
        struct logged_stream *stream = AGE_ENTRY(link, struct logged_stream, age);
        // One from the future was stamped before the clock was set back.
        if (!stream->pair &&
            (stream->latest_ns < wanted_from_ns || stream->latest_ns - now_ns > RTP_STREAM_IDLE_NS))
            remove_stream(log, stream);
    }
}

void log_clear(struct upstream_log *log) {
    for (struct age_link *link = log->streams.oldest, *next; link; link = next) {
        next = link->newer;
        remove_stream(log, AGE_ENTRY(link, struct logged_stream, age));
    }
    hash_index_free(&log->by_key);
    hash_index_free(&log->by_ssrc);
    free(log->by_digest);
    log->by_digest = NULL;
}
