#include "rtp/sip/calls.h"

#include "rtp/sip/text.h"

#include <stdlib.h>

// Packets that were on their way at the hang-up still belong to the call.
static const int64_t AFTER_END_NS = 2 * NS_PER_S;

bool sip_calls_start(struct sip_calls *calls, const char *match_pattern,
                     struct rtp_counters *counters, struct error *error) {
    calls->counters = counters;
    calls->directory.key = hash_key_random();
    calls->patterns = sip_patterns_create(match_pattern, error);
    return calls->patterns != NULL;
}

static struct sip_call *longest_idle(const struct sip_calls *calls, enum sip_standing standing) {
    struct age_link *link = calls->without_streams[standing].oldest;
    return link ? AGE_ENTRY(link, struct sip_call, age) : NULL;
}

static void forget(struct sip_calls *calls, struct sip_call *call) {
    if (call->owner && calls->listener.ended)
        calls->listener.ended(calls->listener.context, call);
    sip_directory_remove_call(&calls->directory, call);
    hash_index_remove(&calls->by_id, call->hash, call);
    age_list_remove(&calls->without_streams[call->standing], &call->age);
    free(call->exchange.steps.items);
    free(call);
}

// Counts an eviction even when every call has streams, since it is then the newcomer that goes.
static bool evict(struct sip_calls *calls) {
    struct sip_call *call = NULL;
    for (enum sip_standing standing = 0; !call && standing < SIP_STANDINGS; standing++)
        call = longest_idle(calls, standing);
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
    sip_dialog_start(&call->dialog, message);
    age_list_append(&calls->without_streams[call->standing], &call->age);
    if (!calls->listener.began)
        return call;
    call->owner = calls->listener.began(calls->listener.context, call);
    if (call->owner)
        return call;
    forget(calls, call);
    return NULL;
}

static bool read_description(struct sip_calls *calls, struct sip_call *call,
                             const struct sip_message *message) {
    struct sdp_reader reader = sdp_reader_start(calls->patterns, message->sdp);
    struct sdp_media media;
    enum call_side side = sip_dialog_sender(&call->dialog, message);
    struct sip_terms terms = {.refusals = SDP_SENDS_NOT | SDP_RECEIVES_NOT};
    calls->counters->calls += call->revision++ == 0;
    call->described_ns = message->time_ns;
    call->on_hold = false;
    for (size_t i = 0; i < RTP_MAX_CALL_MEDIA && sdp_next_media(&reader, &media); i++) {
        call->on_hold |= media.refusals != 0;
        if (media.kind == RTP_MEDIA_AUDIO && !terms.described) {
            terms = (struct sip_terms){.refusals = media.refusals, .described = true};
            if (media.endpoint_count > 0)
                terms.endpoint = media.endpoints[0];
        }
        if (calls->directory.media_count >= RTP_MAX_MEDIA_IN_ALL && !evict(calls))
            break;
        if (!sip_directory_add(&calls->directory, call, &media, side, &message->flow.src))
            return false;
    }
    sip_session_describe(&call->session, side, &terms, call->dialog.renegotiated, message->time_ns);
    return true;
}

// Other descriptions, as in a reply to OPTIONS or in a refusal, only list abilities.
static bool offers_or_answers(const struct sip_message *message) {
    return message->sdp.size > 0 && message->status < SIP_STATUS_REDIRECTION &&
           (message->method.size == 0 || sip_is_method(message, "INVITE") ||
            sip_is_method(message, "ACK") || sip_is_method(message, "PRACK") ||
            sip_is_method(message, "UPDATE"));
}

static void follow_session(struct sip_call *call, const struct sip_message *message) {
    bool offered = sip_is_method(message, "INVITE") || sip_is_method(message, "UPDATE");
    bool refers = sip_is_method(message, "REFER");
    if (message->status >= SIP_STATUS_REDIRECTION) {
        if (refers || (offered && call->dialog.renegotiated))
            sip_session_revert(&call->session, message->time_ns);
    } else if (message->status >= SIP_STATUS_SUCCESS ? offered : sip_is_method(message, "ACK")) {
        sip_session_agree(&call->session);
    } else if (refers && message->status == 0) {
        sip_session_suspend(&call->session, message->time_ns);
    }
}

static bool follow(struct sip_calls *calls, struct sip_call *call,
                   const struct sip_message *message) {
    bool was_established = call->dialog.established;
    sip_dialog_follow(&call->dialog, message);
    calls->counters->vantage.answered += call->dialog.established && !was_established;
    if (call->owner && !sip_exchange_add(&call->exchange, message))
        return false;
    if (sip_dialog_is_stray(&call->dialog, message))
        return true;
    if (offers_or_answers(message) && !read_description(calls, call, message))
        return false;
    follow_session(call, message);
    return true;
}

static void hold(struct sip_calls *calls, struct sip_call *call) {
    if (call->stream_count++ == 0)
        age_list_remove(&calls->without_streams[call->standing], &call->age);
}

static bool take_message(struct sip_calls *calls, const struct sip_message *message) {
    char id[RTP_MAX_SIP_HEADER_BYTES];
    char kept_id[RTP_CALL_ID_BYTES];
    sip_call_id_text(message, id, kept_id);
    uint32_t hash = hash_bytes(&calls->directory.key, id, strlen(id));
    struct sip_call *call = hash_index_find(&calls->by_id, hash, has_id, kept_id);
    if (!call) {
        bool opens = sip_is_method(message, "INVITE") || offers_or_answers(message);
        if (!opens || id[0] == '\0' || (calls->by_id.count >= RTP_MAX_CALLS && !evict(calls)))
            return true;
        call = add_call(calls, id, hash, message);
        if (!call)
            return false;
    }
    // Holding it keeps it from evicting itself, and letting go makes it the newest.
    hold(calls, call);
    bool ok = follow(calls, call, message);
    sip_calls_leave(calls, call, message->time_ns);
    return ok;
}

enum sip_outcome sip_calls_read(struct sip_calls *calls, const struct datagram *datagram,
                                struct rtp_payload payload) {
    struct sip_message message;
    enum hep_content hep = HEP_ABSENT;
    bool is_sip = sip_message_read(calls->patterns, datagram, payload, &message, &hep);
    bool ok = !is_sip || take_message(calls, &message);
    calls->counters->hep_messages += hep != HEP_ABSENT;
    calls->counters->hep_skipped += hep == HEP_UNREADABLE || (hep == HEP_SIP && !is_sip);
    calls->counters->sip_oversized += is_sip && payload.declared_bytes > RTP_MAX_SIP_BYTES;
    calls->counters->sip_cut += is_sip && message.cut;
    calls->counters->regex_limit_reached = sip_patterns_given_up(calls->patterns);
    if (sip_patterns_ran_out_of_memory(calls->patterns) || !ok)
        return SIP_OUT_OF_MEMORY;
    return is_sip ? SIP_READ : SIP_NOT_SIP;
}

struct sip_call *sip_calls_find(const struct sip_calls *calls, const struct flow *flow,
                                int64_t first_ns, int64_t latest_ns) {
    struct sip_call *call = sip_directory_find(&calls->directory, flow);
    if (!call || latest_ns < call->dialog.started_ns)
        return NULL;
    return call->dialog.ended && first_ns - call->dialog.ended_ns > AFTER_END_NS ? NULL : call;
}

void sip_calls_join(struct sip_calls *calls, struct sip_call *call) {
    call->had_streams = true;
    hold(calls, call);
}

// Audio that has ended, for no reason that SDP gave, means that the probe missed the BYE.
static enum sip_standing standing_of(const struct sip_call *call) {
    if (call->dialog.ended)
        return SIP_STANDING_ENDED;
    const struct sip_session *session = &call->session;
    bool unheard =
        !call->had_streams || session->paused_senders != 0 ||
        sip_session_moved(session, (struct time_span){call->described_ns, TIME_LIMIT_NS});
    return call->dialog.established && unheard ? SIP_STANDING_ESTABLISHED : SIP_STANDING_IDLE;
}

void sip_calls_leave(struct sip_calls *calls, struct sip_call *call, int64_t now_ns) {
    call->active_ns = now_ns;
    if (--call->stream_count > 0)
        return;
    call->standing = standing_of(call);
    age_list_append(&calls->without_streams[call->standing], &call->age);
}

static void forget_idle(struct sip_calls *calls, enum sip_standing standing, int64_t now_ns,
                        int64_t idle_ns) {
    struct sip_call *call = NULL;
    while ((call = longest_idle(calls, standing)) && llabs(now_ns - call->active_ns) >= idle_ns)
        forget(calls, call);
}

void sip_calls_expire(struct sip_calls *calls, int64_t now_ns) {
    forget_idle(calls, SIP_STANDING_ENDED, now_ns, RTP_CALL_IDLE_AFTER_END_NS);
    forget_idle(calls, SIP_STANDING_IDLE, now_ns, RTP_CALL_IDLE_NS);
    forget_idle(calls, SIP_STANDING_ESTABLISHED, now_ns, RTP_CALL_IDLE_ESTABLISHED_NS);
}

void sip_calls_end_all(struct sip_calls *calls) {
    for (enum sip_standing standing = 0; standing < SIP_STANDINGS; standing++)
        forget_idle(calls, standing, 0, 0);
}

void sip_calls_free(struct sip_calls *calls) {
    calls->listener = (struct sip_listener){0};
    sip_calls_end_all(calls);
    hash_index_free(&calls->by_id);
    hash_index_free(&calls->directory.index);
    sip_patterns_destroy(calls->patterns);
}
