#include "rtp/sip/calls.h"

#include "rtp/sip/message.h"
#include "rtp/sip/text.h"

#include <stdlib.h>

enum {
    STATUS_SUCCESS = 200,
    STATUS_FAILURE = 300,
};

// Packets that were on their way at the hang-up still belong to the call.
static const int64_t AFTER_END_NS = 2 * NS_PER_S;

bool sip_calls_start(struct sip_calls *calls, const char *match_pattern,
                     struct rtp_counters *counters, struct error *error) {
    calls->counters = counters;
    calls->directory.key = hash_key_random();
    calls->patterns = sip_patterns_create(match_pattern, error);
    return calls->patterns != NULL;
}

static struct sip_call *longest_idle(const struct sip_calls *calls) {
    struct age_link *link = calls->without_streams.oldest;
    return link ? AGE_ENTRY(link, struct sip_call, age) : NULL;
}

static void forget(struct sip_calls *calls, struct sip_call *call) {
    sip_directory_remove_call(&calls->directory, call);
    hash_index_remove(&calls->by_id, call->hash, call);
    age_list_remove(&calls->without_streams, &call->age);
    free(call);
}

// Counts an eviction even when every call has streams, since it is then the newcomer that goes.
static bool evict(struct sip_calls *calls) {
    struct sip_call *call = longest_idle(calls);
    calls->counters->calls_evicted++;
    if (call)
        forget(calls, call);
    return call != NULL;
}

static bool has_id(const void *entry, const void *wanted) {
    const struct sip_call *call = entry;
    return strcmp(call->id, wanted) == 0;
}

static void copy_text(char *to, size_t capacity, const char *from) {
    to[0] = '\0';
    sip_text_append(to, capacity, bytes_of(from, strlen(from)), false);
}

// The pattern sees more of each text than is kept.
static void name_call(struct sip_calls *calls, struct sip_call *call, const char *id,
                      const struct sip_message *message) {
    char party[RTP_MAX_SIP_HEADER_BYTES];
    copy_text(call->id, sizeof call->id, id);
    call->matched = sip_patterns_keep(calls->patterns, id);
    sip_party_text(calls->patterns, message->from, party);
    copy_text(call->from, sizeof call->from, party);
    call->matched = call->matched || sip_patterns_keep(calls->patterns, party);
    sip_party_text(calls->patterns, message->to, party);
    copy_text(call->to, sizeof call->to, party);
    call->matched = call->matched || sip_patterns_keep(calls->patterns, party);
}

static struct sip_call *add_call(struct sip_calls *calls, const char *id, uint32_t hash,
                                 const struct sip_message *message) {
    struct sip_call *call = calloc(1, sizeof *call);
    if (!call || !hash_index_insert(&calls->by_id, hash, call)) {
        free(call);
        return NULL;
    }
    call->hash = hash;
    name_call(calls, call, id, message);
    age_list_append(&calls->without_streams, &call->age);
    calls->counters->calls++;
    return call;
}

static bool read_description(struct sip_calls *calls, struct sip_call *call, struct bytes sdp,
                             const struct address *sender) {
    struct sdp_reader reader = sdp_reader_start(calls->patterns, sdp);
    struct sdp_media media;
    call->revision++;
    call->on_hold = false;
    for (size_t i = 0; i < RTP_MAX_CALL_MEDIA && sdp_next_media(&reader, &media); i++) {
        call->on_hold |= media.paused;
        if (calls->directory.media_count >= RTP_MAX_MEDIA_IN_ALL && !evict(calls))
            break;
        if (!sip_directory_add(&calls->directory, call, &media, sender))
            return false;
    }
    return true;
}

static void follow_dialog(struct sip_call *call, const struct sip_message *message) {
    if (sip_is_word(message->method, "BYE")) {
        call->ended = true;
    } else if (sip_is_word(message->method, "INVITE")) {
        // A refused re-INVITE leaves the call as it was, and a challenged INVITE is sent again.
        if (message->status >= STATUS_FAILURE)
            call->ended |= !call->answered && call->stream_count == 0;
        else
            call->ended = false;
        call->answered |= message->status >= STATUS_SUCCESS && message->status < STATUS_FAILURE;
    }
}

// Other descriptions, as in a reply to OPTIONS or in a refusal, only list abilities.
static bool offers_or_answers(const struct sip_message *message) {
    struct bytes method = message->method;
    return message->sdp.size > 0 && message->status < STATUS_FAILURE &&
           (method.size == 0 || sip_is_word(method, "INVITE") || sip_is_word(method, "ACK") ||
            sip_is_word(method, "PRACK") || sip_is_word(method, "UPDATE"));
}

static bool take_message(struct sip_calls *calls, const struct sip_message *message,
                         const struct datagram *datagram) {
    char id[RTP_MAX_SIP_HEADER_BYTES] = "";
    char kept_id[RTP_CALL_ID_BYTES];
    sip_text_append(id, sizeof id, message->call_id, false);
    copy_text(kept_id, sizeof kept_id, id);
    uint32_t hash = hash_bytes(&calls->directory.key, id, strlen(id));
    bool describes = offers_or_answers(message);
    struct sip_call *call = hash_index_find(&calls->by_id, hash, has_id, kept_id);
    if (!call) {
        if (!describes || id[0] == '\0' || (calls->by_id.count >= RTP_MAX_CALLS && !evict(calls)))
            return true;
        call = add_call(calls, id, hash, message);
        if (!call)
            return false;
        call->started_ns = datagram->time_ns;
    }
    if (!call->ended)
        call->ended_ns = datagram->time_ns;
    if (describes)
        call->described_ns = datagram->time_ns;
    follow_dialog(call, message);
    // Joining keeps it from evicting itself, and leaving makes it the newest.
    sip_calls_join(calls, call);
    bool ok = !describes || read_description(calls, call, message->sdp, &datagram->flow.src);
    sip_calls_leave(calls, call, datagram->time_ns);
    return ok;
}

// The last line of a message that was cut could give a wrong port or clock rate.
static struct bytes whole_lines(struct bytes bytes) {
    while (bytes.size > 0 && bytes.data[bytes.size - 1] != '\n')
        bytes.size--;
    return bytes;
}

enum sip_outcome sip_calls_read(struct sip_calls *calls, const struct datagram *datagram,
                                struct rtp_payload payload) {
    struct bytes bytes = bytes_first(payload.captured, RTP_MAX_SIP_BYTES);
    if (bytes.size < payload.declared_bytes)
        bytes = whole_lines(bytes);
    struct sip_message message;
    bool is_sip = sip_message_parse(calls->patterns, bytes, &message);
    bool ok = !is_sip || take_message(calls, &message, datagram);
    calls->counters->sip_oversized += is_sip && payload.declared_bytes > RTP_MAX_SIP_BYTES;
    calls->counters->regex_limit_reached = sip_patterns_given_up(calls->patterns);
    if (sip_patterns_ran_out_of_memory(calls->patterns) || !ok)
        return SIP_OUT_OF_MEMORY;
    return is_sip ? SIP_READ : SIP_NOT_SIP;
}

struct sip_call *sip_calls_find(const struct sip_calls *calls, const struct flow *flow,
                                int64_t first_ns, int64_t latest_ns) {
    struct sip_call *call = sip_directory_find(&calls->directory, flow);
    if (!call || latest_ns < call->started_ns)
        return NULL;
    return call->ended && first_ns - call->ended_ns > AFTER_END_NS ? NULL : call;
}

void sip_calls_join(struct sip_calls *calls, struct sip_call *call) {
    if (call->stream_count++ == 0)
        age_list_remove(&calls->without_streams, &call->age);
}

void sip_calls_leave(struct sip_calls *calls, struct sip_call *call, int64_t now_ns) {
    call->active_ns = now_ns;
    if (--call->stream_count == 0)
        age_list_append(&calls->without_streams, &call->age);
}

static void forget_idle(struct sip_calls *calls, int64_t now_ns, int64_t idle_ns) {
    struct sip_call *call = NULL;
    while ((call = longest_idle(calls)) && llabs(now_ns - call->active_ns) >= idle_ns)
        forget(calls, call);
}

void sip_calls_expire(struct sip_calls *calls, int64_t now_ns) {
    forget_idle(calls, now_ns, RTP_CALL_IDLE_NS);
}

void sip_calls_free(struct sip_calls *calls) {
    forget_idle(calls, 0, 0);
    hash_index_free(&calls->by_id);
    hash_index_free(&calls->directory.index);
    sip_patterns_destroy(calls->patterns);
}
