#include "rtp/calls/audio.h"

#include "rtp/measure/emodel.h"

#include <math.h>
#include <stdlib.h>

// Phones take a moment to begin after the answer, and fall silent a moment before their BYE.
static const int64_t MISSED_NS = 3 * NS_PER_S;
// Ringback may still be on its way when the answer passes.
static const int64_t EARLY_MEDIA_TAIL_NS = NS_PER_S / 2;
// Someone whose phone suppresses silence may only be listening.
static const int64_t LISTENING_NS = 30 * NS_PER_S;
static const double EXPEDITED_FORWARDING = 46; // RFC 3246
static const double LEAST_SCORED_SHARE = 0.1;  // of a direction's packets

// The audio that one party sent during the talk.
struct voice {
    enum call_side sender;
    const struct call_track *tracks[RTP_MAX_CALL_STREAMS];
    size_t count;
    const struct call_track *last; // to fall silent; NULL if there is none
    bool suppresses_silence;
    int64_t longest_silence_ns;
};

static int64_t length_ns(struct time_span span) {
    return span.to_ns - span.from_ns;
}

static struct time_span asked_part(const struct call_evidence *evidence, enum call_side sender,
                                   struct time_span span) {
    span.from_ns = span.from_ns > evidence->talk.from_ns ? span.from_ns : evidence->talk.from_ns;
    span.to_ns = span.to_ns < evidence->talk.to_ns ? span.to_ns : evidence->talk.to_ns;
    return evidence->signalling ? sip_session_asked(&evidence->signalling->session, sender, span)
                                : span;
}

// One silence during a hold says nothing of the sender's habits.
static bool suppresses_silence(const struct call_evidence *evidence,
                               const struct call_track *track) {
    const struct rtp_episodes *episodes = &track->episodes;
    struct time_span first = {episodes->first_silence_ns, episodes->first_silence_ns + 1};
    return track->sent_noise || episodes->silences > 1 ||
           (episodes->silences == 1 &&
            length_ns(asked_part(evidence, track->stream.sender, first)) > 0);
}

static struct voice voice_of(const struct call_evidence *evidence, enum call_side sender) {
    struct voice voice = {.sender = sender};
    for (size_t i = 0; i < evidence->track_count; i++) {
        const struct call_track *track = &evidence->tracks[i];
        const struct call_stream *stream = &track->stream;
        if (stream->sender != sender || stream->media == RTP_MEDIA_VIDEO ||
            (stream->start_ns < evidence->talk.from_ns &&
             stream->end_ns < evidence->talk.from_ns + EARLY_MEDIA_TAIL_NS))
            continue;
        voice.tracks[voice.count++] = track;
        if (!voice.last || stream->end_ns > voice.last->stream.end_ns)
            voice.last = track;
        voice.suppresses_silence |= suppresses_silence(evidence, track);
        if (track->episodes.longest_silence_ns > voice.longest_silence_ns)
            voice.longest_silence_ns = track->episodes.longest_silence_ns;
    }
    return voice;
}

static bool is_sent_from(const struct voice *voice, const struct address *address) {
    for (size_t i = 0; i < voice->count; i++) {
        if (address_equal(&voice->tracks[i]->stream.flow.src, address))
            return true;
    }
    return false;
}

static bool was_asked(const struct call_evidence *evidence, enum call_side sender) {
    return length_ns(asked_part(evidence, sender, evidence->talk)) >= MISSED_NS;
}

static struct call_problem whole_talk(const struct call_evidence *evidence,
                                      enum call_problem_kind kind, enum call_side sender) {
    return call_problem_of(kind, sender, evidence->talk.from_ns, evidence->talk.to_ns);
}

static void find_no_audio(const struct call_evidence *evidence, struct call_findings *findings) {
    const struct sip_call *call = evidence->signalling;
    const struct sip_terms *terms = call->session.terms;
    if (!terms[CALL_CALLER].described || !terms[CALL_CALLEE].described ||
        !(was_asked(evidence, CALL_CALLER) || was_asked(evidence, CALL_CALLEE)))
        return;
    if (evidence->other_leg_has_audio || sip_session_moved(&call->session, evidence->talk)) {
        findings->notes |= 1U << (evidence->other_leg_has_audio ? CALL_NOTE_AUDIO_ON_OTHER_LEG
                                                                : CALL_NOTE_MEDIA_MOVED);
        return;
    }
    struct call_problem problem = whole_talk(evidence, CALL_PROBLEM_NO_AUDIO, CALL_NEITHER);
    problem.source = call->dialog.first_hop.src;
    for (enum call_side side = 0; side < CALL_SIDES; side++) {
        if (address_is_private(&terms[side].endpoint.address) &&
            !address_is_private(&terms[call_other_side(side)].endpoint.address)) {
            problem.cause = CALL_CAUSE_PRIVATE_ADDRESS;
            problem.offered = terms[side].endpoint.address;
        }
    }
    call_findings_add(findings, &problem);
    findings->first_may_be_blind_spot = true;
}

// heard is the only voice that the probe saw.
static void find_one_way(const struct call_evidence *evidence, const struct voice *heard,
                         struct call_findings *findings) {
    const struct sip_call *call = evidence->signalling;
    enum call_side missing = call_other_side(heard->sender);
    if (!was_asked(evidence, missing))
        return;
    if (!call->dialog.heard[missing] || heard->last->hears_unseen) {
        findings->notes |= 1U << CALL_NOTE_ONE_DIRECTION_SEEN;
        return;
    }
    struct call_problem problem = whole_talk(evidence, CALL_PROBLEM_ONE_WAY, missing);
    const struct flow *flow = &heard->last->stream.flow;
    const struct sdp_endpoint *offered = &call->session.terms[heard->sender].endpoint;
    bool unseen = offered->port != 0 && !is_sent_from(heard, &offered->address);
    problem.source = flow->src;
    problem.offered = offered->address;
    if (address_is_private(&offered->address) && (unseen || !address_is_private(&flow->dst)))
        problem.cause = CALL_CAUSE_PRIVATE_ADDRESS;
    else if (unseen)
        problem.cause = CALL_CAUSE_UNSEEN_ADDRESS;
    call_findings_add(findings, &problem);
    findings->first_may_be_blind_spot = true;
}

// Near the sender, the probe sees audio leave for a private address although its receiver speaks
// from a public one.
static void find_sent_astray(const struct call_evidence *evidence, const struct voice *voice,
                             const struct voice *receiver, struct call_findings *findings) {
    for (size_t i = 0; i < voice->count; i++) {
        const struct address *to = &voice->tracks[i]->stream.flow.dst;
        if (!address_is_private(to) || is_sent_from(receiver, to))
            return;
    }
    const struct flow *back = &receiver->last->stream.flow;
    if (address_is_private(&back->src) || !is_sent_from(voice, &back->dst) ||
        !was_asked(evidence, voice->sender))
        return;
    struct call_problem problem = whole_talk(evidence, CALL_PROBLEM_ONE_WAY, voice->sender);
    problem.cause = CALL_CAUSE_SENT_ASTRAY;
    problem.source = back->src;
    problem.offered = voice->last->stream.flow.dst;
    call_findings_add(findings, &problem);
}

static void find_absence(const struct call_evidence *evidence, const struct voice *voices,
                         struct call_findings *findings) {
    const struct voice *caller = &voices[CALL_CALLER];
    const struct voice *callee = &voices[CALL_CALLEE];
    if (caller->last && callee->last) {
        find_sent_astray(evidence, caller, callee, findings);
        find_sent_astray(evidence, callee, caller, findings);
    } else if (caller->last || callee->last) {
        find_one_way(evidence, caller->last ? caller : callee, findings);
    } else {
        find_no_audio(evidence, findings);
    }
}

// Whether the other party fell silent too, as the audio was given a new address.
static bool left_the_probe(const struct call_evidence *evidence, const struct voice *other,
                           struct time_span silence) {
    if (!evidence->signalling ||
        !sip_session_moved(&evidence->signalling->session,
                           (struct time_span){silence.from_ns, silence.from_ns}))
        return false;
    for (size_t i = 0; i < other->count; i++) {
        const struct call_stream *stream = &other->tracks[i]->stream;
        const struct rtp_episodes *episodes = &other->tracks[i]->episodes;
        bool paused = 2 * episodes->longest_silence_ns > length_ns(silence);
        for (size_t k = 0; k < episodes->count; k++)
            paused |= llabs(episodes->list[k].start_ns - silence.from_ns) < MISSED_NS;
        if (!paused && stream->start_ns < silence.to_ns - MISSED_NS &&
            stream->end_ns > silence.from_ns + MISSED_NS)
            return false;
    }
    return true;
}

struct trial {
    const struct call_evidence *evidence;
    const struct voice *voice;
    const struct voice *other;
    struct call_findings *findings;
};

static void add_silence(const struct trial *trial, const struct call_track *track,
                        struct call_problem problem, int64_t least_ns) {
    struct time_span silence = {problem.start_ns, problem.end_ns};
    struct time_span asked = asked_part(trial->evidence, problem.sender, silence);
    if (length_ns(asked) < least_ns)
        return;
    if (left_the_probe(trial->evidence, trial->other, silence)) {
        trial->findings->notes |= 1U << CALL_NOTE_MEDIA_MOVED;
        return;
    }
    if (problem.kind == CALL_PROBLEM_AUDIO_STOPPED && asked.from_ns > silence.from_ns)
        problem.cause = CALL_CAUSE_RENEGOTIATION;
    problem.start_ns = asked.from_ns;
    problem.end_ns = asked.to_ns;
    problem.source = track->stream.flow.src;
    call_findings_add(trial->findings, &problem);
}

static void find_stop(const struct trial *trial) {
    const struct voice *voice = trial->voice;
    const struct call_track *last = voice->last;
    int64_t end_ns = trial->evidence->talk.to_ns;
    int64_t least_ns = MISSED_NS;
    if (voice->suppresses_silence) {
        least_ns = LISTENING_NS + voice->longest_silence_ns;
        if (end_ns - last->heard_ns < LISTENING_NS)
            return;
    }
    if (last->said_bye || (!trial->evidence->signalling && last->stream.media != RTP_MEDIA_AUDIO))
        return;
    struct call_problem problem =
        call_problem_of(CALL_PROBLEM_AUDIO_STOPPED, voice->sender, last->stream.end_ns, end_ns);
    problem.cause = trial->evidence->signalling ? CALL_CAUSE_NONE : CALL_CAUSE_UNSIGNALLED;
    add_silence(trial, last, problem, least_ns);
}

// Before a party's first stream, and between its streams.
static void find_gaps_between(const struct trial *trial) {
    const struct voice *voice = trial->voice;
    const struct sip_dialog *dialog = &trial->evidence->signalling->dialog;
    int64_t covered_ns = trial->evidence->talk.from_ns;
    for (size_t i = 0; i < voice->count && !voice->suppresses_silence; i++) {
        const struct call_track *track = voice->tracks[i];
        struct call_problem problem =
            call_problem_of(CALL_PROBLEM_GAP, voice->sender, covered_ns, track->stream.start_ns);
        problem.cause = i == 0 ? CALL_CAUSE_LATE_START : CALL_CAUSE_NEW_STREAM;
        if (i > 0 || (dialog->invited_ns != 0 && covered_ns == dialog->established_ns))
            add_silence(trial, track, problem, i == 0 ? MISSED_NS : RTP_GAP_NS);
        covered_ns = track->stream.end_ns > covered_ns ? track->stream.end_ns : covered_ns;
    }
}

// As when an announcement or a key's tone comes under another SSRC.
static bool is_filled_by_another(const struct voice *voice, const struct call_track *track,
                                 const struct rtp_episode *gap) {
    for (size_t i = 0; i < voice->count; i++) {
        const struct call_stream *other = &voice->tracks[i]->stream;
        if (voice->tracks[i] != track && other->flow.dport == track->stream.flow.dport &&
            address_equal(&other->flow.dst, &track->stream.flow.dst) &&
            other->start_ns < gap->end_ns && other->end_ns > gap->start_ns)
            return true;
    }
    return false;
}

static void add_episode(const struct trial *trial, const struct call_track *track,
                        const struct rtp_episode *episode) {
    struct call_problem problem =
        call_problem_of(CALL_PROBLEM_GAP, trial->voice->sender, episode->start_ns, episode->end_ns);
    if (episode->kind == RTP_EPISODE_OUTAGE || episode->kind == RTP_EPISODE_STALL) {
        problem.cause = episode->kind == RTP_EPISODE_OUTAGE ? CALL_CAUSE_OUTAGE : CALL_CAUSE_NONE;
        if (!is_filled_by_another(trial->voice, track, episode))
            add_silence(trial, track, problem, RTP_GAP_NS);
        return;
    }
    struct time_span span = {episode->start_ns, episode->end_ns + 1};
    if (length_ns(asked_part(trial->evidence, problem.sender, span)) <= 0 ||
        (episode->kind == RTP_EPISODE_LOSS && is_filled_by_another(trial->voice, track, episode)))
        return;
    double share = fminf(episode->harmed / episode->sent, 1);
    if (episode->kind == RTP_EPISODE_LATE) {
        problem.kind = CALL_PROBLEM_JITTER;
        problem.late_share = share;
        problem.jitter_ms = episode->jitter_ms;
    } else {
        problem.kind =
            episode->kind == RTP_EPISODE_LOSS ? CALL_PROBLEM_LOSS : CALL_PROBLEM_FAR_END_LOSS;
        problem.lost_share = share;
    }
    problem.source = track->stream.flow.src;
    call_findings_add(trial->findings, &problem);
}

static void find_episodes(const struct trial *trial) {
    for (size_t i = 0; i < trial->voice->count; i++) {
        const struct call_track *track = trial->voice->tracks[i];
        for (size_t k = 0; k < track->episodes.count; k++)
            add_episode(trial, track, &track->episodes.list[k]);
        if (track->episodes.count > 0 && track->episodes.omitted > 0)
            trial->findings->notes |= 1U << CALL_NOTE_SHORTENED;
    }
}

static bool is_marked_one_way(const struct voice *voices) {
    if (!voices[CALL_CALLER].last || !voices[CALL_CALLEE].last)
        return false;
    double there = voices[CALL_CALLER].last->stream.dscp;
    double back = voices[CALL_CALLEE].last->stream.dscp;
    return !isnan(there + back) &&
           (there == EXPEDITED_FORWARDING) != (back == EXPEDITED_FORWARDING);
}

void call_audio_judge(const struct call_evidence *evidence, struct call_findings *findings) {
    const struct voice voices[CALL_SIDES] = {voice_of(evidence, CALL_CALLER),
                                             voice_of(evidence, CALL_CALLEE)};
    bool whole = !evidence->streams_elsewhere;
    if (evidence->signalling && whole)
        find_absence(evidence, voices, findings);
    for (enum call_side side = 0; side < CALL_SIDES; side++) {
        struct trial trial = {evidence, &voices[side], &voices[call_other_side(side)], findings};
        if (voices[side].last && whole)
            find_stop(&trial);
        if (evidence->signalling && whole)
            find_gaps_between(&trial);
    }
    for (enum call_side side = 0; side < CALL_SIDES; side++)
        find_episodes(
            &(struct trial){evidence, &voices[side], &voices[call_other_side(side)], findings});
    findings->notes |= (unsigned)!whole << CALL_NOTE_MEDIA_SHARED |
                       (unsigned)is_marked_one_way(voices) << CALL_NOTE_MARKED_ONE_WAY;
}

// A stray few packets, as of an announcement, do not speak for a whole direction.
static double voice_mos(const struct voice *voice) {
    double packets = 0;
    for (size_t i = 0; i < voice->count; i++)
        packets += (double)voice->tracks[i]->stream.packets;
    double mos = NAN;
    for (size_t i = 0; i < voice->count; i++) {
        const struct call_stream *stream = &voice->tracks[i]->stream;
        if ((double)stream->packets >= LEAST_SCORED_SHARE * packets)
            mos = fmin(mos, stream->mos);
    }
    return mos;
}

double call_audio_mos(const struct call_evidence *evidence, const struct call_findings *findings) {
    const struct voice voices[CALL_SIDES] = {voice_of(evidence, CALL_CALLER),
                                             voice_of(evidence, CALL_CALLEE)};
    double mos = fmin(voice_mos(&voices[CALL_CALLER]), voice_mos(&voices[CALL_CALLEE]));
    for (size_t i = findings->first_may_be_blind_spot; i < findings->count; i++) {
        const struct call_problem *problem = &findings->problems[i];
        if (problem->kind != CALL_PROBLEM_AUDIO_STOPPED && problem->kind != CALL_PROBLEM_ONE_WAY)
            continue;
        double share =
            (double)(problem->end_ns - problem->start_ns) / (double)length_ns(evidence->talk);
        // As one long burst.
        mos = fmin(mos,
                   rtp_emodel_mos(rtp_emodel_r_factor(rtp_emodel_codec("", NAN), share, INFINITY)));
    }
    return mos;
}
