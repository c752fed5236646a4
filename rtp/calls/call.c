#include "rtp/calls/call.h"

#include "rtp/calls/audio.h"
#include "rtp/calls/outcome.h"

#include <math.h>
#include <stdlib.h>

static int64_t later(int64_t a_ns, int64_t b_ns) {
    return a_ns > b_ns ? a_ns : b_ns;
}

bool call_is_two_way(const struct call *call) {
    const struct call_leg *legs = call->legs.items;
    for (size_t i = 1; i < call->legs.count; i++) {
        if (legs[i].sender != legs[0].sender)
            return true;
    }
    return false;
}

static int compare_starts(const void *first, const void *second) {
    const struct call_stream *a = &((const struct call_track *)first)->stream;
    const struct call_stream *b = &((const struct call_track *)second)->stream;
    if (a->start_ns != b->start_ns)
        return a->start_ns < b->start_ns ? -1 : 1;
    return a->id < b->id ? -1 : 1;
}

static void gather_streams(const struct call *call, struct call_desk *desk, enum call_look look,
                           struct call_report *report) {
    const struct call_leg *legs = call->legs.items;
    size_t count = call->legs.count;
    for (size_t i = 0; i < count; i++) {
        if (legs[i].stream)
            call_track_take(&desk->tracks[i], legs[i].stream, legs[i].sender,
                            look != CALL_LOOK_PROBLEMS);
        else
            desk->tracks[i] = *legs[i].track;
    }
    qsort(desk->tracks, count, sizeof *desk->tracks, compare_starts);
    // The first stream to be recognised need not be the first that sent.
    bool swapped = !call->signalling && desk->tracks[0].stream.sender != CALL_CALLER;
    for (size_t i = 0; i < count; i++) {
        struct call_stream *stream = &desk->tracks[i].stream;
        if (swapped)
            stream->sender = call_other_side(stream->sender);
        desk->streams[i] = *stream;
        report->start_ns =
            stream->start_ns < report->start_ns ? stream->start_ns : report->start_ns;
        report->end_ns = later(report->end_ns, stream->end_ns);
    }
    report->streams = desk->streams;
    report->stream_count = count;
}

// Returns the time in which the parties could speak, which is empty for an unanswered call.
static struct time_span time_dialog(const struct call *call, const struct call_desk *desk,
                                    struct call_report *report) {
    const struct sip_dialog *dialog = &call->signalling->dialog;
    struct time_span talk = {dialog->established_ns, report->end_ns};
    int64_t audio_end_ns = report->end_ns;
    if (dialog->started_ns < report->start_ns)
        report->start_ns = dialog->started_ns;
    report->end_ns = later(report->end_ns, dialog->latest_ns);
    // The probe missed the answer, but the audio shows that there was one.
    if (!dialog->established && dialog->acknowledged_ns != 0 &&
        audio_end_ns > dialog->acknowledged_ns + RTP_GAP_NS)
        talk.from_ns = dialog->acknowledged_ns;
    else if (!dialog->established)
        return (struct time_span){0, 0};
    report->outcome = CALL_ANSWERED;
    if (dialog->ended)
        talk.to_ns = dialog->ended_ns;
    else if (audio_end_ns < talk.from_ns + RTP_GAP_NS)
        talk.to_ns = desk->now_ns;
    if (dialog->joined_late)
        talk.from_ns = report->start_ns;
    else if (dialog->ended || report->stream_count > 0)
        report->duration_s =
            fmax(ns_to_s((dialog->ended ? talk.to_ns : report->end_ns) - talk.from_ns), 0);
    return talk;
}

static void explain(const struct call_listener *listener, struct call_findings *findings) {
    for (size_t i = findings->count; listener->explain && i-- > 0;) {
        enum call_problem_kind kind = findings->problems[i].kind;
        bool on_path =
            kind == CALL_PROBLEM_GAP || kind == CALL_PROBLEM_LOSS || kind == CALL_PROBLEM_JITTER;
        if (on_path)
            listener->explain(listener->context, &findings->problems[i]);
    }
}

static void judge_audio(const struct call *call, struct call_desk *desk, struct time_span talk,
                        struct call_report *report) {
    const struct sip_call *signalling = call->signalling;
    struct call_evidence evidence = {
        .signalling = signalling,
        .tracks = desk->tracks,
        .track_count = report->stream_count,
        .talk = {later(talk.from_ns, later(desk->begin_ns, call->forgotten_ns)), talk.to_ns},
        .other_leg_has_audio = call->other_leg_has_audio,
        .streams_elsewhere =
            call->streams_elsewhere || (signalling && signalling->shares_media[CALL_CALLER] &&
                                        signalling->shares_media[CALL_CALLEE]),
    };
    if (evidence.talk.to_ns <= evidence.talk.from_ns)
        return;
    call_audio_judge(&evidence, &desk->findings);
    explain(&desk->listener, &desk->findings);
    call_findings_sort(&desk->findings);
    report->mos = report->heard_mos = call_audio_mos(&evidence, &desk->findings);
}

bool call_report(const struct call *call, struct call_desk *desk, enum call_look look,
                 struct call_report *report) {
    const struct sip_call *signalling = call->signalling;
    if (signalling ? call->legs.count == 0 && signalling->dialog.latest_ns < desk->begin_ns
                   : !call_is_two_way(call))
        return false;
    *report = (struct call_report){.id = call->id,
                                   .matched = desk->matches_unsignalled,
                                   .in_progress = look != CALL_LOOK_FINAL,
                                   .is_over = look == CALL_LOOK_FINAL ||
                                              (signalling && signalling->dialog.ended),
                                   .start_ns = TIME_LIMIT_NS,
                                   .setup_s = NAN,
                                   .duration_s = NAN,
                                   .ended_by = CALL_NEITHER,
                                   .mos = NAN,
                                   .heard_mos = NAN};
    struct call_findings *findings = &desk->findings;
    findings->count = 0;
    findings->notes = (unsigned)(call->forgotten_ns != 0) << CALL_NOTE_SHORTENED;
    findings->first_may_be_blind_spot = false;
    gather_streams(call, desk, look, report);
    struct time_span talk = {report->start_ns, report->end_ns};
    if (signalling) {
        call_outcome_judge(signalling, desk->now_ns, report, findings);
        talk = time_dialog(call, desk, report);
    } else {
        report->first_hop = report->streams[0].flow;
        report->duration_s = ns_to_s(talk.to_ns - talk.from_ns);
    }
    judge_audio(call, desk, talk, report);
    report->problems = findings->problems;
    report->problem_count = findings->count;
    report->notes = findings->notes;
    report->first_may_be_blind_spot = findings->first_may_be_blind_spot;
    call_report_reconsider(report, desk->vantage);
    return true;
}
