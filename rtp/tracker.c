#include "rtp/tracker.h"

#include "capture/flow_hash.h"
#include "rtp/find/evidence.h"
#include "rtp/stream/control.h"
#include "rtp/stream/hidden.h"
#include "rtp/stream/table.h"
#include "rtp/stream/turns.h"
#include "rtp/wire/demux.h"
#include "rtp/wire/joined.h"

#include <stdlib.h>

enum {
    // Datagrams are parsed, looked up and measured in groups, so that the cache has time to fetch
    // what each stage asks for on behalf of the next.
    GROUP_DATAGRAMS = 64,
    FETCH_STREAM_LEAD = 6, // in datagrams
};

static const int64_t SWEEP_INTERVAL_NS = NS_PER_S;
// A longer step may be one packet's wild time, which must not end everything.
static const int64_t LEAP_NS = 60 * NS_PER_S;

struct parsed {
    struct rtp_packet packet;
    struct rtp_stream *likely_stream; // the first under its hash, or NULL
    enum rtp_protocol protocol;
    uint32_t ssrc;
    uint32_t hash;
    struct rtp_payload payload; // of what is not RTP
};

struct rtp_tracker {
    int64_t sweep_due_ns;
    uint32_t serial; // of the next datagram
    bool leapt;      // at the last sweep
    struct rtp_streams streams;
    struct parsed parsed[GROUP_DATAGRAMS];
    struct rtp_candidates candidates;
    struct rtp_context context;
};

struct rtp_tracker *rtp_tracker_create(const struct rtp_settings *settings,
                                       const struct rtp_observer *observer, struct error *error) {
    struct rtp_tracker *tracker = calloc(1, sizeof *tracker);
    if (!tracker) {
        error_fail_memory(error);
        return NULL;
    }
    struct rtp_context *context = &tracker->context;
    context->settings = *settings;
    context->observer = *observer;
    context->reserve_pool.is_sparse = true;
    tracker->streams.hash_key = hash_key_random();
    if (!sip_calls_start(&context->calls, settings->match_pattern, &context->counters, error)) {
        free(tracker);
        return NULL;
    }
    return tracker;
}

// To be called whenever a stream may end.
static void forget_guesses(struct rtp_tracker *tracker) {
    for (size_t i = 0; i < GROUP_DATAGRAMS; i++)
        tracker->parsed[i].likely_stream = NULL;
}

// Sweeps fall on whole seconds of packet time, so that results do not depend on the batches.
static void sweep(struct rtp_tracker *tracker, int64_t now_ns) {
    now_ns -= now_ns % SWEEP_INTERVAL_NS;
    tracker->leapt =
        !tracker->leapt && tracker->sweep_due_ns != 0 && now_ns - tracker->sweep_due_ns > LEAP_NS;
    tracker->sweep_due_ns = now_ns + SWEEP_INTERVAL_NS;
    if (tracker->leapt)
        return;
    forget_guesses(tracker);
    call_table_advance(&tracker->context.call_table, now_ns);
    rtp_streams_sweep(&tracker->streams, &tracker->context, now_ns);
    rtp_candidates_expire(&tracker->candidates, &tracker->context.calls, now_ns);
    call_table_end_idle(&tracker->context.call_table);
    sip_calls_expire(&tracker->context.calls, now_ns);
}

static bool is_confirmed(const struct rtp_tracker *tracker, const struct rtp_candidate *candidate) {
    return candidate->evidence >= RTP_EVIDENCE_PROOF ||
           (candidate->follows &&
            sip_calls_find(&tracker->context.calls, &candidate->key.flow,
                           candidate->hold.packets[0].time_ns, candidate->latest.time_ns) &&
            !rtp_hidden_in_doubt(candidate));
}

// The observer hears of both kinds in the capture's order, so results do not depend on the batches.
static void pass_on_other(struct rtp_context *context, const struct datagram *datagram) {
    rtp_context_deliver(context);
    context->observer.other_traffic(context->observer.context, datagram);
}

static bool take_unconfirmed(struct rtp_tracker *tracker, const struct datagram *datagram,
                             const struct parsed *parsed) {
    struct rtp_context *context = &tracker->context;
    struct rtp_packet packet = parsed->packet;
    packet.seen_as_other = true;
    pass_on_other(context, datagram);
    context->counters.unconfirmed_packets++;
    struct rtp_candidate *candidate =
        rtp_candidates_add(&tracker->candidates, &context->calls,
                           &(struct rtp_key){datagram->flow, parsed->ssrc}, parsed->hash, &packet);
    context->counters.flows_evicted = tracker->candidates.evicted;
    if (!candidate)
        return false;
    if (candidate->cut_header_bytes == 0)
        candidate->cut_header_bytes = rtp_hidden_header_bytes(datagram);
    rtp_turns_take_unconfirmed(&tracker->streams, &tracker->candidates, context, candidate);
    if (!is_confirmed(tracker, candidate))
        return true;
    bool ok = true;
    if (tracker->streams.all.count < RTP_MAX_STREAMS)
        ok = rtp_streams_start(&tracker->streams, context, candidate);
    else
        context->counters.streams_refused++;
    rtp_candidates_remove(&tracker->candidates, candidate);
    return ok;
}

static bool take_other(struct rtp_tracker *tracker, const struct datagram *datagram,
                       const struct parsed *parsed) {
    struct rtp_context *context = &tracker->context;
    struct rtp_counters *counters = &context->counters;
    enum sip_outcome outcome = SIP_NOT_SIP;
    pass_on_other(context, datagram);
    if (parsed->protocol == RTP_PROTOCOL_RTCP) {
        counters->rtcp_packets++;
        rtp_control_read(&tracker->streams, &context->observer, datagram, parsed->payload);
    } else if (parsed->protocol == RTP_PROTOCOL_STUN) {
        counters->stun_packets++;
    } else if (parsed->protocol == RTP_PROTOCOL_DTLS) {
        counters->dtls_packets++;
    } else if (parsed->protocol == RTP_PROTOCOL_ZRTP) {
        counters->zrtp_packets++;
    } else if (parsed->protocol == RTP_PROTOCOL_TEXT) {
        outcome = sip_calls_read(&context->calls, datagram, parsed->payload);
        counters->sip_messages += outcome == SIP_READ;
    }
    return outcome != SIP_OUT_OF_MEMORY;
}

__attribute__((always_inline)) static inline void fetch_header(const struct datagram *datagram) {
    if (datagram->captured_bytes < RTP_HEADER_BYTES)
        return;
    __builtin_prefetch(datagram->payload);
    __builtin_prefetch(datagram->payload + RTP_HEADER_BYTES - 1);
}

__attribute__((always_inline)) static inline void
parse(const struct rtp_streams *streams, const struct datagram *datagram, struct parsed *parsed) {
    struct rtp_payload payload = {bytes_of(datagram->payload, datagram->captured_bytes),
                                  datagram->declared_bytes};
    parsed->protocol = RTP_PROTOCOL_RTP;
    if (!rtp_is_plainly_rtp(payload.captured)) {
        parsed->payload = payload;
        parsed->protocol = rtp_demux(&parsed->payload);
        if (parsed->protocol != RTP_PROTOCOL_RTP)
            return;
        payload = parsed->payload;
    }
    uint32_t ssrc = rtp_packet_parse(payload, &parsed->packet);
    parsed->packet.time_ns = datagram->time_ns;
    parsed->packet.ip_bytes = datagram->ip_bytes;
    parsed->packet.dscp = datagram->dscp;
    parsed->ssrc = ssrc;
    parsed->hash = hash_flow(&streams->hash_key, &datagram->flow, ssrc);
    if (streams->by_key.slots)
        __builtin_prefetch(&streams->by_key.slots[parsed->hash & streams->by_key.mask]);
}

static inline bool is_any_entry(const void *entry, const void *wanted) {
    (void)entry, (void)wanted;
    return true;
}

static inline void guess_stream(const struct rtp_streams *streams, struct parsed *parsed) {
    parsed->likely_stream =
        parsed->protocol == RTP_PROTOCOL_RTP
            ? hash_index_find(&streams->by_key, parsed->hash, is_any_entry, NULL)
            : NULL;
}

__attribute__((always_inline)) static inline void fetch_stream(const struct parsed *parsed) {
    if (!parsed->likely_stream)
        return;
#pragma GCC unroll 8
    for (size_t offset = 0; offset < RTP_STREAM_HOT_BYTES; offset += RTP_CACHE_LINE_BYTES)
        __builtin_prefetch((const char *)parsed->likely_stream + offset);
}

static inline bool take_rtp(struct rtp_tracker *tracker, struct rtp_stream *stream,
                            const struct rtp_packet *packet) {
    bool added = rtp_stream_add(stream, &tracker->context, packet);
    tracker->context.counters.rtp_packets += added;
    return added;
}

static struct rtp_stream *find_stream(const struct rtp_tracker *tracker,
                                      const struct datagram *datagram,
                                      const struct parsed *parsed) {
    struct rtp_key key = {datagram->flow, parsed->ssrc};
    return parsed->protocol == RTP_PROTOCOL_RTP
               ? rtp_streams_find(&tracker->streams, &key, parsed->hash)
               : NULL;
}

// stream is NULL if there is none yet.
static bool take_single(struct rtp_tracker *tracker, struct rtp_stream *stream,
                        const struct datagram *datagram, const struct parsed *parsed) {
    struct rtp_context *context = &tracker->context;
    if (parsed->protocol != RTP_PROTOCOL_RTP)
        return take_other(tracker, datagram, parsed);
    if (stream && rtp_stream_is_succeeded(stream, context, datagram->time_ns)) {
        forget_guesses(tracker);
        rtp_streams_end(&tracker->streams, context, stream, datagram->time_ns);
        stream = NULL;
    }
    if (!stream)
        return take_unconfirmed(tracker, datagram, parsed);
    if (stream->call)
        rtp_stream_follow_call(stream, context, datagram->time_ns);
    struct rtp_packet packet = parsed->packet;
    rtp_hidden_close(stream, context, &packet);
    uint8_t header_bytes = rtp_hidden_header_bytes(datagram);
    bool late = header_bytes > 0 && rtp_hidden_open(stream, header_bytes, &packet);
    rtp_turns_take(&tracker->streams, &tracker->candidates, context, stream, &packet);
    bool added = take_rtp(tracker, stream, &packet);
    if (added && late)
        rtp_hidden_add_late(stream, context, &parsed->packet);
    return added;
}

// The size of the packets that were joined in the datagram, or 0 if it is one. Searching costs as
// much as all else, so a stream that has shown none is searched only at a gap or a new greatest
// size.
static size_t joined_packet_bytes(struct rtp_stream *stream, const struct datagram *datagram,
                                  const struct parsed *parsed) {
    const struct rtp_packet *packet = &parsed->packet;
    struct bytes bytes = bytes_of(datagram->payload, datagram->captured_bytes);
    if (datagram->kind != DATAGRAM_UDP || !rtp_is_plainly_rtp(bytes))
        bytes.size = 0;
    if (!stream)
        return rtp_joined_packet_bytes(bytes, parsed->ssrc, packet->sequence);
    if (packet->ip_bytes <= stream->plain_ip_bytes &&
        rtp_sequence_step(rtp_stream_latest(stream).sequence, packet->sequence) == 1)
        return 0;
    size_t size = rtp_joined_packet_bytes(bytes, parsed->ssrc, packet->sequence);
    for (const struct rtp_stream *other = stream->sibling; size == 0 && other != stream;
         other = other->sibling)
        size = rtp_joined_packet_bytes(bytes, other->key.ssrc, rtp_stream_latest(other).sequence);
    stream->joined |= size > 0;
    if (stream->joined || packet->ip_bytes > stream->plain_ip_bytes)
        stream->plain_ip_bytes = stream->joined ? 0 : packet->ip_bytes;
    return size;
}

// Each packet had headers of its own on the wire. What the capture cut off stays with the last
// packet whose header it holds.
static bool take_joined(struct rtp_tracker *tracker, const struct datagram *joined,
                        const struct parsed *whole, size_t packet_bytes) {
    uint32_t header_bytes =
        joined->ip_bytes > joined->declared_bytes ? joined->ip_bytes - joined->declared_bytes : 0;
    size_t wrap_bytes = whole->protocol == RTP_PROTOCOL_RTP ? 0 : TURN_CHANNEL_HEADER_BYTES;
    for (size_t at = 0, size = packet_bytes; at < joined->captured_bytes; at += size) {
        struct bytes bytes = bytes_after(bytes_of(joined->payload, joined->captured_bytes), at);
        size_t left_bytes = joined->declared_bytes - at;
        if (bytes.size < left_bytes && left_bytes > packet_bytes &&
            !bytes_has_at(bytes, packet_bytes, wrap_bytes + RTP_HEADER_BYTES)) {
            size = left_bytes;
            bytes = bytes_after(bytes, wrap_bytes);
        }
        bytes = bytes_first(bytes, size);
        struct datagram datagram = *joined;
        datagram.payload = bytes.data;
        datagram.captured_bytes = (uint32_t)bytes.size;
        datagram.declared_bytes = (uint32_t)(left_bytes < size ? left_bytes : size);
        datagram.ip_bytes = header_bytes + datagram.declared_bytes;
        struct parsed parsed = {.packet.serial = whole->packet.serial};
        parse(&tracker->streams, &datagram, &parsed);
        struct rtp_stream *stream = find_stream(tracker, &datagram, &parsed);
        if (stream && size > packet_bytes && stream->cut.open_bytes == 0)
            rtp_cut_know(&stream->cut, (uint16_t)packet_bytes);
        if (!take_single(tracker, stream, &datagram, &parsed))
            return false;
    }
    return true;
}

// stream is NULL if it has yet to be looked up.
__attribute__((noinline)) static bool take_unexpected(struct rtp_tracker *tracker,
                                                      struct rtp_stream *stream,
                                                      const struct datagram *datagram,
                                                      const struct parsed *parsed) {
    if (datagram->dropped_before > 0) {
        uint64_t packets =
            datagram->dropped_before < UINT16_MAX ? datagram->dropped_before : UINT32_MAX;
        rtp_tracker_note_drops(tracker, &(struct capture_drops){packets, datagram->time_ns});
    }
    if (!stream)
        stream = find_stream(tracker, datagram, parsed);
    size_t packet_bytes = 0;
    if (parsed->protocol == RTP_PROTOCOL_RTP)
        packet_bytes = joined_packet_bytes(stream, datagram, parsed);
    else if (parsed->protocol == RTP_PROTOCOL_OTHER && datagram->kind == DATAGRAM_UDP)
        packet_bytes = rtp_joined_channel_bytes((struct rtp_payload){
            bytes_of(datagram->payload, datagram->captured_bytes), datagram->declared_bytes});
    return packet_bytes > 0 ? take_joined(tracker, datagram, parsed, packet_bytes)
                            : take_single(tracker, stream, datagram, parsed);
}

static inline bool take(struct rtp_tracker *tracker, const struct datagram *datagram,
                        const struct parsed *parsed) {
    if (datagram->time_ns >= tracker->sweep_due_ns)
        sweep(tracker, datagram->time_ns);
    struct rtp_stream *stream = parsed->likely_stream;
    if (!stream || stream->key.ssrc != parsed->ssrc ||
        !flow_equal(&stream->key.flow, &datagram->flow))
        return take_unexpected(tracker, NULL, datagram, parsed);
    return rtp_stream_expects(stream, &parsed->packet) && datagram->dropped_before == 0
               ? take_rtp(tracker, stream, &parsed->packet)
               : take_unexpected(tracker, stream, datagram, parsed);
}

// Takes as many of the datagrams as make a group.
static bool take_group(struct rtp_tracker *tracker, const struct datagram *datagrams, size_t left) {
    struct parsed *parsed = tracker->parsed;
    size_t count = left < GROUP_DATAGRAMS ? left : GROUP_DATAGRAMS;
    for (size_t i = 0; i < count; i++) {
        parse(&tracker->streams, &datagrams[i], &parsed[i]);
        parsed[i].packet.serial = tracker->serial++;
    }
    for (size_t i = 0; i < count; i++) {
        guess_stream(&tracker->streams, &parsed[i]);
        if (i < FETCH_STREAM_LEAD)
            fetch_stream(&parsed[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (i + 2 * (size_t)GROUP_DATAGRAMS < left)
            __builtin_prefetch(&datagrams[i + 2 * (size_t)GROUP_DATAGRAMS]);
        if (i + GROUP_DATAGRAMS < left)
            fetch_header(&datagrams[i + GROUP_DATAGRAMS]);
        if (i + FETCH_STREAM_LEAD < count)
            fetch_stream(&parsed[i + FETCH_STREAM_LEAD]);
        if (!take(tracker, &datagrams[i], &parsed[i]))
            return false;
    }
    tracker->context.datagrams += count;
    return true;
}

void rtp_tracker_note_drops(struct rtp_tracker *tracker, const struct capture_drops *drops) {
    rtp_drops_add(&tracker->context.drops, drops);
}

bool rtp_tracker_feed(struct rtp_tracker *tracker, const struct datagram *datagrams, size_t count) {
    for (size_t i = 0; i < count && i < GROUP_DATAGRAMS; i++)
        fetch_header(&datagrams[i]);
    bool ok = true;
    for (size_t first = 0; ok && first < count; first += GROUP_DATAGRAMS)
        ok = take_group(tracker, datagrams + first, count - first);
    // The capture's clock has stepped back.
    if (count > 0 && datagrams[count - 1].time_ns < tracker->sweep_due_ns - LEAP_NS) {
        tracker->sweep_due_ns = datagrams[count - 1].time_ns + SWEEP_INTERVAL_NS;
        tracker->leapt = false;
    }
    rtp_context_deliver(&tracker->context);
    return ok && !tracker->context.out_of_memory;
}

bool rtp_tracker_follow_calls(struct rtp_tracker *tracker, const struct call_listener *listener) {
    struct rtp_context *context = &tracker->context;
    return call_table_start(&context->call_table, &context->calls, listener,
                            !context->settings.match_pattern);
}

bool rtp_tracker_feed_signalling(struct rtp_tracker *tracker, const struct datagram *datagrams,
                                 size_t count) {
    for (const struct datagram *datagram = datagrams; datagram < datagrams + count; datagram++) {
        struct rtp_payload payload = {bytes_of(datagram->payload, datagram->captured_bytes),
                                      datagram->declared_bytes};
        if (rtp_demux(&payload) != RTP_PROTOCOL_TEXT)
            continue;
        rtp_tracker_advance(tracker, datagram->time_ns);
        enum sip_outcome outcome = sip_calls_read(&tracker->context.calls, datagram, payload);
        tracker->context.counters.sip_messages += outcome == SIP_READ;
        if (outcome == SIP_OUT_OF_MEMORY)
            return false;
    }
    return true;
}

void rtp_tracker_begin_at(struct rtp_tracker *tracker, int64_t begin_ns) {
    if (tracker->context.call_table.desk)
        tracker->context.call_table.desk->begin_ns = begin_ns;
}

void rtp_tracker_advance(struct rtp_tracker *tracker, int64_t now_ns) {
    call_table_advance(&tracker->context.call_table, now_ns);
    // Only a packet, or a long wait, bears out a leap.
    if (now_ns < tracker->sweep_due_ns + (tracker->leapt ? LEAP_NS : 0))
        return;
    sweep(tracker, now_ns);
    rtp_context_deliver(&tracker->context);
}

void rtp_tracker_finish(struct rtp_tracker *tracker) {
    rtp_streams_end_all(&tracker->streams, &tracker->context);
}

void rtp_tracker_finish_calls(struct rtp_tracker *tracker) {
    call_table_end_idle(&tracker->context.call_table);
    sip_calls_end_all(&tracker->context.calls);
}

void rtp_tracker_review_calls(struct rtp_tracker *tracker) {
    call_table_review(&tracker->context.call_table);
}

void rtp_tracker_each_call(struct rtp_tracker *tracker,
                           void (*visit)(void *context, const struct call_report *call),
                           void *context) {
    call_table_each(&tracker->context.call_table, visit, context);
}

void rtp_tracker_each_stream(const struct rtp_tracker *tracker,
                             void (*visit)(void *context, const struct rtp_stream *stream,
                                           void *owner),
                             void *context) {
    for (struct age_link *link = tracker->streams.all.oldest; link; link = link->newer) {
        const struct rtp_stream *stream = rtp_stream_of_link(link);
        visit(context, stream, stream->owner);
    }
}

const struct rtp_counters *rtp_tracker_counters(const struct rtp_tracker *tracker) {
    return &tracker->context.counters;
}

void rtp_tracker_destroy(struct rtp_tracker *tracker) {
    if (!tracker)
        return;
    rtp_streams_free(&tracker->streams, &tracker->context);
    slab_free(&tracker->context.stream_pool);
    slab_free(&tracker->context.reserve_pool);
    rtp_candidates_free(&tracker->candidates);
    call_table_free(&tracker->context.call_table);
    sip_calls_free(&tracker->context.calls);
    free(tracker);
}
