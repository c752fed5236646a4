#include "rtp/stream/table.h"

#include "rtp/find/evidence.h"
#include "rtp/stream/hidden.h"
#include "rtp/stream/turns.h"

#include <stdlib.h>

enum {
    MOST_ALIKE = 8, // under one hash in a side index, which keeps its searches short
    CROWDED_STREAMS = RTP_MAX_STREAMS - RTP_MAX_STREAMS / 8,
    OLDEST_REPAIR_TICKS = 3 * RTP_VIDEO_CLOCK_HZ,
    // Senders that start their timestamps at zero have streams that agree by chance.
    LEAST_RANDOM_TIMESTAMP = 1 << 24,
};

static uint32_t source_hash(const struct rtp_streams *streams, const struct rtp_key *key) {
    struct flow hosts = {.src = key->flow.src, .dst = key->flow.dst};
    return hash_flow(&streams->hash_key, &hosts, key->ssrc);
}

static bool is_one_too_many(const void *entry, const void *wanted) {
    (void)entry;
    unsigned *const *count = wanted;
    return ++**count == MOST_ALIKE;
}

// False when memory ran out.
static bool list_if_few(struct hash_index *index, uint32_t hash, struct rtp_stream *stream,
                        bool *listed) {
    unsigned count = 0;
    if (hash_index_find(index, hash, is_one_too_many, &(unsigned *){&count}))
        return true;
    *listed = hash_index_insert(index, hash, stream);
    return *listed;
}

static bool has_source(const void *entry, const void *wanted) {
    const struct rtp_key *a = entry;
    const struct rtp_key *b = wanted;
    return a->ssrc == b->ssrc && address_equal(&a->flow.src, &b->flow.src) &&
           address_equal(&a->flow.dst, &b->flow.dst);
}

struct rtp_stream *rtp_streams_find_source(const struct rtp_streams *streams,
                                           const struct flow *rtcp_flow, uint32_t ssrc) {
    // RTCP shares the ports of RTP (RFC 5761) or has the next ones (RFC 3550, 11), unless SDP or
    // NAT has moved it.
    struct rtp_key key = {*rtcp_flow, ssrc};
    for (int attempt = 0; attempt < 2; attempt++) {
        struct rtp_stream *stream =
            rtp_streams_find(streams, &key, rtp_streams_hash(streams, &key));
        if (stream)
            return stream;
        key.flow.sport--;
        key.flow.dport--;
    }
    return hash_index_find(&streams->by_source, source_hash(streams, &key), has_source, &key);
}

// Retransmissions (RFC 4588) come under their own SSRC and payload type, with the timestamps of
// video that has just been sent.
static bool is_repaired_by(const void *entry, const void *wanted) {
    const struct rtp_stream *stream = entry;
    const struct rtp_candidate *candidate = wanted;
    const struct rtp_used_format *main_format = rtp_stream_main_format(stream);
    int32_t age_ticks =
        rtp_timestamp_step(candidate->latest.timestamp, rtp_stream_latest(stream).timestamp);
    return flow_equal(&stream->key.flow, &candidate->key.flow) &&
           main_format->format.media != RTP_MEDIA_AUDIO &&
           main_format->format.role != RTP_ROLE_REPAIR &&
           main_format->payload_type != candidate->latest.payload_type && age_ticks >= 0 &&
           age_ticks <= OLDEST_REPAIR_TICKS &&
           candidate->latest.timestamp >= LEAST_RANDOM_TIMESTAMP;
}

static bool has_flow(const void *entry, const void *wanted) {
    return flow_equal(&((const struct rtp_stream *)entry)->key.flow, wanted);
}

struct rtp_stream *rtp_streams_find_on_flow(const struct rtp_streams *streams,
                                            const struct flow *flow, uint32_t flow_hash) {
    return hash_index_find(&streams->by_flow, flow_hash, has_flow, flow);
}

static bool list_by_flow(struct rtp_streams *streams, struct rtp_stream *stream, uint32_t hash) {
    struct rtp_stream *other = rtp_streams_find_on_flow(streams, &stream->key.flow, hash);
    if (!list_if_few(&streams->by_flow, hash, stream, &stream->listed_by_flow))
        return false;
    if (other && stream->listed_by_flow) {
        stream->sibling = other->sibling;
        other->sibling = stream;
    }
    return true;
}

static void leave_siblings(struct rtp_stream *stream) {
    struct rtp_stream *before = stream;
    while (before->sibling != stream)
        before = before->sibling;
    before->sibling = stream->sibling;
}

static void remove_stream(struct rtp_streams *streams, struct rtp_context *context,
                          struct rtp_stream *stream, int64_t now_ns) {
    hash_index_remove(&streams->by_key, rtp_streams_hash(streams, &stream->key), stream);
    leave_siblings(stream);
    if (stream->listed_by_flow)
        hash_index_remove(&streams->by_flow, rtp_streams_flow_hash(streams, &stream->key.flow),
                          stream);
    if (stream->listed_by_source)
        hash_index_remove(&streams->by_source, source_hash(streams, &stream->key), stream);
    age_list_remove(&streams->all, &stream->age);
    rtp_stream_destroy(stream, context, now_ns);
}

bool rtp_streams_start(struct rtp_streams *streams, struct rtp_context *context,
                       struct rtp_candidate *candidate) {
    const struct rtp_key *key = &candidate->key;
    uint32_t by_flow = rtp_streams_flow_hash(streams, &key->flow);
    struct rtp_stream *repaired =
        hash_index_find(&streams->by_flow, by_flow, is_repaired_by, candidate);
    if (repaired)
        repaired->repaired = true;
    struct rtp_cut cut = rtp_hidden_restore(candidate, context);
    struct rtp_stream *stream =
        rtp_stream_create(context, key, candidate->id, &candidate->hold, repaired != NULL);
    if (!stream)
        return false;
    if (!hash_index_insert(&streams->by_key, candidate->hash, stream)) {
        rtp_stream_destroy(stream, context, candidate->latest.time_ns);
        return false;
    }
    age_list_append(&streams->all, &stream->age);
    stream->cut = cut;
    stream->turn_ns = rtp_turns_latest_start_ns(&stream->hold);
    context->counters.streams++;
    context->counters.rtp_packets += stream->hold.count;
    context->counters.unconfirmed_packets -= stream->hold.count;
    if (context->observer.crossing_of)
        stream->crossing =
            context->observer.crossing_of(context->observer.context, &key->flow, key->ssrc);
    stream->owner =
        context->observer.stream_started(context->observer.context, stream, &stream->key.flow);
    bool listed = list_by_flow(streams, stream, by_flow);
    rtp_stream_release(stream, context, false);
    context->out_of_memory |=
        !call_table_follow(&context->call_table, stream, &stream->link, stream->call);
    return listed && list_if_few(&streams->by_source, source_hash(streams, key), stream,
                                 &stream->listed_by_source);
}

void rtp_streams_end(struct rtp_streams *streams, struct rtp_context *context,
                     struct rtp_stream *stream, int64_t now_ns) {
    rtp_hidden_close(stream, context, NULL);
    rtp_stream_conclude(stream, context);
    rtp_context_deliver(context);
    context->out_of_memory |= !call_table_end_stream(&context->call_table, stream);
    context->observer.stream_ended(context->observer.context, stream, stream->owner);
    remove_stream(streams, context, stream, now_ns);
}

// Too few packets to be found without SDP, or fewer than one a second. Silence is its habit, and no
// sign of a missed BYE.
static bool is_sparse(const struct rtp_stream *stream, int64_t latest_ns) {
    int64_t packets = (int64_t)stream->packets + stream->hold.count;
    return packets < RTP_EVIDENCE_PACKETS + (latest_ns - stream->origin_ns) / NS_PER_S;
}

static int64_t longest_silence_ns(const struct rtp_stream *stream, int64_t latest_ns) {
    const struct sip_call *call = stream->call;
    if (call && call->on_hold && !call->dialog.ended)
        return RTP_STREAM_IDLE_ON_HOLD_NS;
    if (call && !call->dialog.ended && is_sparse(stream, latest_ns))
        return RTP_SPARSE_IDLE_NS;
    // Some phones say BYE in RTCP when they pause, and carry on later.
    bool left = !call && stream->bye_ns != 0 && latest_ns - stream->bye_ns < NS_PER_S;
    return left || (call && call->dialog.ended) ? RTP_STREAM_IDLE_AFTER_BYE_NS : RTP_STREAM_IDLE_NS;
}

static void sweep_stream(struct rtp_streams *streams, struct rtp_context *context,
                         struct rtp_stream *stream, int64_t now_ns) {
    int64_t latest_ns = rtp_stream_latest(stream).time_ns;
    rtp_stream_follow_call(stream, context, latest_ns);
    context->out_of_memory |=
        !call_table_follow(&context->call_table, stream, &stream->link, stream->call);
    // A stream that still flows is kept whatever its packets' clock says.
    bool flowing = latest_ns != stream->swept_ns;
    stream->swept_ns = latest_ns;
    if (flowing)
        return;
    if (stream->hold.count > 0 && now_ns - stream->hold.packets[0].time_ns >= RTP_MAX_HOLD_NS)
        rtp_stream_release(stream, context, true);

    int64_t silence_ns = llabs(now_ns - latest_ns);
    int64_t longest_ns = longest_silence_ns(stream, latest_ns);
    // RTCP, or the SIP that ends a hold, shows that the sender is still there.
    bool alive = silence_ns < RTP_STREAM_IDLE_ON_HOLD_NS &&
                 (llabs(now_ns - stream->heard_ns) < longest_ns ||
                  (stream->call && llabs(now_ns - stream->call->described_ns) < longest_ns));
    bool expired = silence_ns >= longest_ns && !alive;
    bool evicted = !expired && streams->all.count > CROWDED_STREAMS &&
                   silence_ns >= RTP_STREAM_IDLE_IN_CROWD_NS;
    context->counters.streams_evicted += evicted;
    if (expired || evicted)
        rtp_streams_end(streams, context, stream, now_ns);
}

void rtp_streams_sweep(struct rtp_streams *streams, struct rtp_context *context, int64_t now_ns) {
    struct age_link *next = NULL;
    for (struct age_link *link = streams->all.oldest; link; link = next) {
        next = link->newer;
        sweep_stream(streams, context, rtp_stream_of_link(link), now_ns);
    }
    rtp_keypads_expire(&streams->keypads, now_ns);
}

void rtp_streams_end_all(struct rtp_streams *streams, struct rtp_context *context) {
    while (streams->all.oldest) {
        struct rtp_stream *stream = rtp_stream_of_link(streams->all.oldest);
        rtp_streams_end(streams, context, stream, rtp_stream_latest(stream).time_ns);
    }
}

void rtp_streams_free(struct rtp_streams *streams, struct rtp_context *context) {
    while (streams->all.oldest)
        remove_stream(streams, context, rtp_stream_of_link(streams->all.oldest), 0);
    hash_index_free(&streams->by_key);
    hash_index_free(&streams->by_flow);
    hash_index_free(&streams->by_source);
    rtp_keypads_free(&streams->keypads);
}
