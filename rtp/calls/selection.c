#include "rtp/calls/selection.h"

#include "base/hash_index.h"
#include "base/period.h"
#include "capture/flow_hash.h"
#include "rtp/sip/message.h"
#include "rtp/wire/demux.h"

#include <math.h>
#include <stdlib.h>

enum {
    RTCP_SENDER_REPORT = 200,
    RTCP_RECEIVER_REPORT = 201,
    FIRST_BLOCK_OF_SENDER_REPORT = 28,
    FIRST_BLOCK_OF_RECEIVER_REPORT = 8,
};

// The last RTCP follows the last RTP, and a stream's first packets may precede its recognition.
static const int64_t MARGIN_NS = 5 * NS_PER_S;

struct entry {
    struct entry *next;
    struct time_span span;
    struct flow flow;
    uint32_t ssrc;
    char call_id[];
};

struct call_selection {
    struct sip_patterns *patterns;
    struct hash_key key;
    struct hash_index by_call_id;
    struct hash_index by_source; // the hosts and the SSRC
    struct hash_index by_flow;
    struct entry *entries;
    size_t count;
};

struct query {
    struct flow flow;
    uint32_t ssrc;
    int64_t time_ns;
};

struct call_selection *call_selection_create(struct error *error) {
    struct call_selection *selection = calloc(1, sizeof *selection);
    if (!selection) {
        error_fail_memory(error);
        return NULL;
    }
    selection->key = hash_key_random();
    selection->patterns = sip_patterns_create(NULL, error);
    if (selection->patterns)
        return selection;
    free(selection);
    return NULL;
}

static struct entry *add_entry(struct call_selection *selection, const char *call_id,
                               struct error *error) {
    if (selection->count == SELECTION_MAX_ENTRIES) {
        error_fail(error, ERROR_TOO_LARGE,
                   "more than %d calls and streams are chosen; narrow the choice with --since",
                   SELECTION_MAX_ENTRIES);
        return NULL;
    }
    size_t id_bytes = strlen(call_id) + 1;
    struct entry *entry = calloc(1, sizeof *entry + id_bytes);
    if (!entry) {
        error_fail_memory(error);
        return NULL;
    }
    memcpy(entry->call_id, call_id, id_bytes);
    entry->next = selection->entries;
    selection->entries = entry;
    selection->count++;
    return entry;
}

static uint32_t source_hash(const struct call_selection *selection, const struct flow *flow,
                            uint32_t ssrc) {
    return hash_flow(&selection->key, &(struct flow){.src = flow->src, .dst = flow->dst}, ssrc);
}

static bool add_stream(struct call_selection *selection, const struct flow *flow, uint32_t ssrc,
                       struct time_span span, struct error *error) {
    struct entry *entry = add_entry(selection, "", error);
    if (!entry)
        return false;
    entry->span = span;
    entry->flow = *flow;
    entry->ssrc = ssrc;
    return (hash_index_insert(&selection->by_source, source_hash(selection, flow, ssrc), entry) &&
            hash_index_insert(&selection->by_flow, hash_flow(&selection->key, flow, 0), entry)) ||
           error_fail_memory(error);
}

bool call_selection_add_stream(struct call_selection *selection,
                               const struct rtp_stream_report *stream, struct error *error) {
    int64_t end_ns = stream->start_ns + llround(stream->duration_s * (double)NS_PER_S);
    return add_stream(selection, &stream->flow, stream->ssrc,
                      (struct time_span){stream->start_ns, end_ns}, error);
}

bool call_selection_add_call(struct call_selection *selection, const struct call_report *call,
                             struct error *error) {
    for (size_t i = 0; i < call->stream_count; i++) {
        if (!add_stream(selection, &call->streams[i].flow, call->streams[i].ssrc,
                        (struct time_span){call->start_ns, call->end_ns}, error))
            return false;
    }
    if (!call->call_id[0])
        return true;
    struct entry *entry = add_entry(selection, call->call_id, error);
    uint32_t hash = hash_bytes(&selection->key, call->call_id, strlen(call->call_id));
    return entry &&
           (hash_index_insert(&selection->by_call_id, hash, entry) || error_fail_memory(error));
}

static bool is_within(const struct entry *entry, int64_t time_ns, int64_t margin_ns) {
    return time_ns >= entry->span.from_ns - margin_ns && time_ns <= entry->span.to_ns + margin_ns;
}

static bool is_source(const void *candidate, const void *wanted) {
    const struct entry *entry = candidate;
    const struct query *query = wanted;
    return entry->ssrc == query->ssrc && is_within(entry, query->time_ns, MARGIN_NS) &&
           address_equal(&entry->flow.src, &query->flow.src) &&
           address_equal(&entry->flow.dst, &query->flow.dst);
}

static bool is_stream(const void *entry, const void *query) {
    return is_source(entry, query) &&
           flow_equal(&((const struct entry *)entry)->flow, &((const struct query *)query)->flow);
}

static bool is_flow(const void *candidate, const void *wanted) {
    const struct entry *entry = candidate;
    const struct query *query = wanted;
    return is_within(entry, query->time_ns, 0) && flow_equal(&entry->flow, &query->flow);
}

static bool has_call_id(const void *entry, const void *call_id) {
    return strcmp(((const struct entry *)entry)->call_id, call_id) == 0;
}

static bool holds_source(const struct call_selection *selection, struct query query,
                         bool (*matches)(const void *, const void *)) {
    return hash_index_find(&selection->by_source, source_hash(selection, &query.flow, query.ssrc),
                           matches, &query) != NULL;
}

// By its sender or by the stream that it reports on. A party that sends no RTP, and whose reports
// are empty or encrypted, is known only by its ports: those of RTP, or the next ones.
static bool holds_rtcp(const struct call_selection *selection, const struct datagram *datagram,
                       struct bytes rtcp) {
    struct query back = {flow_reversed(&datagram->flow), 0, datagram->time_ns};
    unsigned type = bytes_u8(rtcp, 1);
    back.ssrc = bytes_be32(rtcp, type == RTCP_SENDER_REPORT ? FIRST_BLOCK_OF_SENDER_REPORT
                                                            : FIRST_BLOCK_OF_RECEIVER_REPORT);
    if (holds_source(selection,
                     (struct query){datagram->flow, rtcp_sender_ssrc(rtcp), back.time_ns},
                     is_source) ||
        holds_source(selection, back, is_source))
        return true;
    for (int attempt = 0; attempt < 2 && type == RTCP_RECEIVER_REPORT; attempt++) {
        if (hash_index_find(&selection->by_flow, hash_flow(&selection->key, &back.flow, 0), is_flow,
                            &back))
            return true;
        back.flow.sport--;
        back.flow.dport--;
    }
    return false;
}

static bool holds_sip(struct call_selection *selection, const struct datagram *datagram,
                      struct rtp_payload payload) {
    struct sip_message message;
    enum hep_content hep = HEP_ABSENT;
    if (!sip_message_read(selection->patterns, datagram, payload, &message, &hep))
        return false;
    char whole[RTP_MAX_SIP_HEADER_BYTES];
    char id[RTP_CALL_ID_BYTES];
    sip_call_id_text(&message, whole, id);
    return hash_index_find(&selection->by_call_id, hash_bytes(&selection->key, id, strlen(id)),
                           has_call_id, id) != NULL;
}

enum selected call_selection_holds(struct call_selection *selection,
                                   const struct datagram *datagram) {
    struct rtp_payload payload = {bytes_of(datagram->payload, datagram->captured_bytes),
                                  datagram->declared_bytes};
    enum rtp_protocol protocol = rtp_demux(&payload);
    if (protocol == RTP_PROTOCOL_TEXT)
        return holds_sip(selection, datagram, payload) ? SELECTED_SIGNALLING : SELECTED_NOT;
    bool held = protocol == RTP_PROTOCOL_RTCP && holds_rtcp(selection, datagram, payload.captured);
    if (protocol == RTP_PROTOCOL_RTP) {
        struct rtp_packet packet;
        uint32_t ssrc = rtp_packet_parse(payload, &packet);
        held = holds_source(selection, (struct query){datagram->flow, ssrc, datagram->time_ns},
                            is_stream);
    }
    return held ? SELECTED_MEDIA : SELECTED_NOT;
}

void call_selection_destroy(struct call_selection *selection) {
    if (!selection)
        return;
    for (struct entry *entry = selection->entries, *next; entry; entry = next) {
        next = entry->next;
        free(entry);
    }
    hash_index_free(&selection->by_call_id);
    hash_index_free(&selection->by_source);
    hash_index_free(&selection->by_flow);
    sip_patterns_destroy(selection->patterns);
    free(selection);
}
