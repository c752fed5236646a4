// Finding a packet again in the second capture.
#include "estimator/sender/upstream/pair.h"

#include "base/time.h"

#include <stdlib.h>

enum {
    MOST_SCANNED = 4096,
    // So many different payloads in order make two streams one.
    PAYLOAD_RUN = 4,
    FEW_ALIKE = 4,
    SEARCHES_SKIPPED_IN_CROWD = 16,
};

static const int64_t PAYLOAD_TRANSIT_SLACK_NS = 2 * NS_PER_S;
// A stream that moves to other addresses takes its partner along.
static const int64_t PARTNER_IDLE_NS = 200 * NS_PER_MS;

static bool has_header(const struct logged_packet *packet, const struct sighting *sighting) {
    return packet->sequence == sighting->sequence && packet->timestamp == sighting->timestamp;
}

static uint64_t start_of_search(const struct logged_stream *stream) {
    return stream->cursor > stream->first ? stream->cursor : stream->first;
}

// Forwards from where the next packet is expected, then backwards.
static bool find_header(const struct logged_stream *stream, const struct sighting *sighting,
                        uint64_t *number) {
    uint64_t start = start_of_search(stream);
    for (*number = start; *number < stream->end && *number - start < MOST_SCANNED; ++*number) {
        if (has_header(log_packet(stream, *number), sighting))
            return true;
    }
    // The next in order, which is yet to be read, is the usual reason to get here.
    if (start == stream->end && start > stream->first &&
        (uint16_t)(log_packet(stream, start - 1)->sequence + 1) == sighting->sequence)
        return false;
    for (*number = start; *number > stream->first && start - *number < MOST_SCANNED;) {
        if (has_header(log_packet(stream, --*number), sighting))
            return true;
    }
    return false;
}

// Silence repeats its payload. Then only timestamps that the relay merely shifted can tell.
static bool find_payload(const struct pair *pair, const struct sighting *sighting,
                         uint64_t *number) {
    const struct logged_stream *stream = pair->there;
    uint64_t start = start_of_search(stream);
    if (start < stream->end && log_packet(stream, start)->digest == sighting->digest &&
        log_packet(stream, start)->timestamp + pair->timestamp_shift == sighting->timestamp) {
        *number = start;
        return true;
    }
    uint64_t first = start - stream->first > MOST_SCANNED ? start - MOST_SCANNED : stream->first;
    unsigned alike = 0;
    for (uint64_t next = first; next < stream->end && next < start + MOST_SCANNED; next++) {
        const struct logged_packet *packet = log_packet(stream, next);
        if (packet->digest != sighting->digest)
            continue;
        *number = next;
        alike++;
        if (packet->timestamp + pair->timestamp_shift == sighting->timestamp)
            return true;
    }
    return alike == 1 && sighting->digest != 0 && !log_packet(stream, *number)->matched;
}

bool pair_find(const struct pair *pair, const struct sighting *sighting, uint64_t *number) {
    if (!pair->there)
        return false;
    return pair->by_payload ? find_payload(pair, sighting, number)
                            : find_header(pair->there, sighting, number);
}

void pair_part(struct pair *pair) {
    if (pair->there)
        pair->there->pair = NULL;
    pair->there = NULL;
    pair->counts_loss = false;
}

static bool is_free(const struct logged_stream *stream, const struct sighting *sighting) {
    return !stream->pair || llabs(sighting->time_ns - stream->pair->matched_ns) > PARTNER_IDLE_NS;
}

static void join(struct pair *pair, struct logged_stream *stream, bool by_payload) {
    if (stream->pair)
        pair_part(stream->pair);
    pair_part(pair);
    pair->there = stream;
    pair->by_payload = by_payload;
    pair->payload_run = 0;
    stream->pair = pair;
}

struct search {
    const struct sighting *sighting;
    int64_t offset_ns;
    unsigned visited;
    struct rtp_key best;
    int best_likeness; // -1 without one
    int64_t best_distance_ns;
};

static int likeness(const struct flow *a, const struct flow *b) {
    return address_equal(&a->src, &b->src) + address_equal(&a->dst, &b->dst) +
           (a->sport == b->sport) + (a->dport == b->dport);
}

// Calls that replay one recording are told apart by what NAT left of their addresses, then by time.
static bool consider(const void *entry, const void *context) {
    const struct logged_stream *stream = entry;
    struct search *search = *(struct search *const *)context;
    const struct sighting *sighting = search->sighting;
    int like = likeness(&stream->key.flow, &sighting->key.flow);
    uint64_t number;
    search->visited++;
    if (stream->key.ssrc != sighting->key.ssrc || like < search->best_likeness ||
        !is_free(stream, sighting) || !find_header(stream, sighting, &number) ||
        log_packet(stream, number)->matched)
        return false;
    int64_t transit_ns = sighting->time_ns - log_packet(stream, number)->time_ns;
    int64_t distance_ns = llabs(transit_ns - search->offset_ns);
    if (like > search->best_likeness || distance_ns < search->best_distance_ns) {
        search->best = stream->key;
        search->best_likeness = like;
        search->best_distance_ns = distance_ns;
    }
    return false;
}

static struct logged_stream *search_ssrc(struct pair *pair, const struct upstream_log *log,
                                         const struct sighting *sighting, int64_t offset_ns) {
    if (pair->searches_to_skip > 0) {
        pair->searches_to_skip--;
        return NULL;
    }
    struct search search = {.sighting = sighting, .offset_ns = offset_ns, .best_likeness = -1};
    log_each_alike(log, sighting->key.ssrc, consider, &(struct search *){&search});
    if (search.visited > FEW_ALIKE)
        pair->searches_to_skip = SEARCHES_SKIPPED_IN_CROWD;
    return search.best_likeness >= 0 ? log_find(log, &search.best) : NULL;
}

static bool search_payload(struct pair *pair, const struct upstream_log *log,
                           const struct sighting *sighting, int64_t offset_ns, uint64_t *number) {
    struct logged_stream *stream = log_find_digest(log, sighting->digest, number);
    if (!stream || !is_free(stream, sighting))
        return false;
    const struct logged_packet *packet = log_packet(stream, *number);
    if (packet->matched ||
        llabs(sighting->time_ns - packet->time_ns - offset_ns) > PAYLOAD_TRANSIT_SLACK_NS)
        return false;
    bool runs_on = stream == pair->run_stream && *number > pair->run_number;
    pair->payload_run = runs_on ? pair->payload_run + 1 : 1;
    pair->run_stream = stream;
    pair->run_number = *number;
    if (pair->payload_run < PAYLOAD_RUN)
        return false;
    join(pair, stream, true);
    return true;
}

bool pair_search(struct pair *pair, const struct upstream_log *log, const struct sighting *sighting,
                 int64_t offset_ns, bool complete, uint64_t *number) {
    struct logged_stream *stream = log_find(log, &sighting->key);
    bool found = stream && find_header(stream, sighting, number);
    if (!found && complete) {
        stream = search_ssrc(pair, log, sighting, offset_ns);
        found = stream && find_header(stream, sighting, number);
    }
    if (found)
        join(pair, stream, false);
    return found || (complete && search_payload(pair, log, sighting, offset_ns, number));
}
