#include "rtp/sip/session.h"

enum {
    BOTH_SENDERS = 1 << CALL_CALLER | 1 << CALL_CALLEE
};

// A phone falls silent a little before it says so, and takes a while to begin again.
static const int64_t LEAD_NS = NS_PER_S;
static const int64_t SETTLING_NS = 2 * NS_PER_S;

// When the list is full the last pause grows, which can hide a fault but invents none.
static void add_pause(struct sip_session *session, struct sip_pause pause) {
    if (session->pause_count < RTP_MAX_CALL_PAUSES) {
        session->pauses[session->pause_count++] = pause;
        return;
    }
    struct sip_pause *last = &session->pauses[RTP_MAX_CALL_PAUSES - 1];
    last->to_ns = pause.to_ns > last->to_ns ? pause.to_ns : last->to_ns;
    last->senders |= pause.senders;
    last->moved |= pause.moved;
}

static void pause_senders(struct sip_session *session, unsigned senders, int64_t time_ns) {
    if (senders == session->paused_senders)
        return;
    for (size_t i = 0; i < session->pause_count; i++) {
        if (session->pauses[i].to_ns == TIME_LIMIT_NS)
            session->pauses[i].to_ns = time_ns + SETTLING_NS;
    }
    if (senders != 0)
        add_pause(session, (struct sip_pause){time_ns - LEAD_NS, TIME_LIMIT_NS, senders, false});
    session->paused_senders = senders;
}

// A party that holds a call says sendonly, and may or may not play music.
static void follow_terms(struct sip_session *session, bool mid_call, int64_t time_ns) {
    unsigned senders = 0;
    for (enum call_side side = 0; side < CALL_SIDES; side++) {
        if (session->terms[side].refusals & SDP_SENDS_NOT ||
            session->terms[call_other_side(side)].refusals & SDP_RECEIVES_NOT)
            senders |= 1U << side;
    }
    pause_senders(session, mid_call && senders != 0 ? BOTH_SENDERS : senders, time_ns);
}

void sip_session_describe(struct sip_session *session, enum call_side side,
                          const struct sip_terms *terms, bool mid_call, int64_t time_ns) {
    const struct sdp_endpoint *before = &session->terms[side].endpoint;
    if (mid_call && terms->endpoint.port != 0 && before->port != 0 &&
        (before->port != terms->endpoint.port ||
         !address_equal(&before->address, &terms->endpoint.address)))
        add_pause(session,
                  (struct sip_pause){time_ns - LEAD_NS, time_ns + SETTLING_NS, BOTH_SENDERS, true});
    struct sdp_endpoint endpoint = terms->endpoint.port != 0 ? terms->endpoint : *before;
    session->terms[side] = (struct sip_terms){endpoint, terms->refusals, true};
    session->held |= mid_call && terms->described && terms->refusals != 0;
    follow_terms(session, mid_call, time_ns);
}

void sip_session_agree(struct sip_session *session) {
    memcpy(session->agreed, session->terms, sizeof session->agreed);
}

void sip_session_revert(struct sip_session *session, int64_t time_ns) {
    memcpy(session->terms, session->agreed, sizeof session->terms);
    follow_terms(session, true, time_ns);
}

void sip_session_suspend(struct sip_session *session, int64_t time_ns) {
    pause_senders(session, BOTH_SENDERS, time_ns);
}

static struct time_span longer(struct time_span a, struct time_span b) {
    return b.to_ns - b.from_ns > a.to_ns - a.from_ns ? b : a;
}

struct time_span sip_session_asked(const struct sip_session *session, enum call_side sender,
                                   struct time_span span) {
    struct time_span longest = {span.from_ns, span.from_ns};
    for (size_t i = 0; i < session->pause_count; i++) {
        const struct sip_pause *pause = &session->pauses[i];
        if (!(pause->senders >> sender & 1) || pause->from_ns >= span.to_ns ||
            pause->to_ns <= span.from_ns)
            continue;
        longest = longer(longest, (struct time_span){span.from_ns, pause->from_ns});
        span.from_ns = pause->to_ns;
    }
    return longer(longest, span);
}

bool sip_session_moved(const struct sip_session *session, struct time_span span) {
    for (size_t i = 0; i < session->pause_count; i++) {
        const struct sip_pause *pause = &session->pauses[i];
        if (pause->moved && pause->from_ns <= span.to_ns && pause->to_ns >= span.from_ns)
            return true;
    }
    return false;
}
