#include "cli/report/call_wording.h"

#include "base/time.h"
#include "cli/render/figure.h"
#include "rtp/calls/sentence.h"
#include "rtp/sip/text.h"

enum {
    WORST_CALLS_NAMED = 3,
};

struct phrase wording_party(const struct call_report *call, enum call_side side) {
    const char *party = side == CALL_CALLER ? call->from : call->to;
    char address[ADDRESS_TEXT_BYTES];
    if (!party[0])
        return phrase_of(address_format(
            side == CALL_CALLER ? &call->first_hop.src : &call->first_hop.dst, address));
    struct bytes user = sip_party_user(party);
    return phrase_printf("%.*s", (int)user.size, (const char *)user.data);
}

struct phrase wording_call(const struct call_report *call) {
    return phrase_printf("%s to %s at %s", wording_party(call, CALL_CALLER).text,
                         wording_party(call, CALL_CALLEE).text,
                         clock_format(call->start_ns, CLOCK_TIME).text);
}

// busy, or failed 503
static struct phrase outcome_of(const struct call_report *call) {
    if (call->outcome == CALL_FAILED && call->status)
        return phrase_printf("failed %u", call->status);
    if (call->outcome != CALL_UNKNOWN)
        return phrase_of(call_outcome_name(call->outcome));
    return phrase_of(!call->call_id[0] ? "no SIP" : call->in_progress ? "calling" : "unknown");
}

struct phrase wording_length(double duration_s) {
    if (isnan(duration_s))
        return phrase_of("-");
    long long seconds = llround(duration_s);
    if (seconds < S_PER_HOUR)
        return phrase_printf("%lld:%02lld", seconds / S_PER_MINUTE, seconds % S_PER_MINUTE);
    return phrase_printf("%lld:%02lld:%02lld", seconds / S_PER_HOUR,
                         seconds % S_PER_HOUR / S_PER_MINUTE, seconds % S_PER_MINUTE);
}

const char *wording_problem_kind(enum call_problem_kind kind) {
    static const char *const words[CALL_PROBLEM_KINDS] = {
        [CALL_PROBLEM_FAILED] = "failed",   [CALL_PROBLEM_NO_AUDIO] = "no audio",
        [CALL_PROBLEM_ONE_WAY] = "one-way", [CALL_PROBLEM_AUDIO_STOPPED] = "audio stopped",
        [CALL_PROBLEM_GAP] = "gap",         [CALL_PROBLEM_LOSS] = "loss",
        [CALL_PROBLEM_JITTER] = "jitter",   [CALL_PROBLEM_FAR_END_LOSS] = "far-end loss",
    };
    return words[kind];
}

const char *wording_direction(enum call_side sender) {
    static const char *const words[] = {"caller to callee", "callee to caller", "both ways"};
    return words[sender];
}

struct phrase wording_call_result(const struct call_report *call) {
    unsigned kinds = 0;
    for (size_t i = 0; i < call->problem_count; i++)
        kinds |= 1U << call->problems[i].kind;
    if (kinds == 0 || call->outcome == CALL_FAILED)
        return outcome_of(call);
    struct phrase phrase = {""};
    for (enum call_problem_kind kind = 0; kind < CALL_PROBLEM_KINDS; kind++) {
        if (kinds >> kind & 1)
            sentence_add(phrase.text, "%s%s", phrase.text[0] ? ", " : "",
                         wording_problem_kind(kind));
    }
    return phrase;
}

struct phrase wording_call_title(const struct call_report *call) {
    return phrase_printf("%s: %s", wording_call(call).text, wording_call_result(call).text);
}

struct phrase wording_problem(const struct call_problem *problem) {
    return phrase_printf("%s  %s", clock_format(problem->start_ns, CLOCK_TIME).text,
                         call_problem_sentence(problem).text);
}

struct phrase wording_call_course(const struct call_report *call) {
    struct phrase phrase = outcome_of(call);
    if (call->status)
        phrase = phrase_printf("%s (%u%s%s)",
                               call->outcome ? call_outcome_name(call->outcome) : "calling",
                               call->status, call->reason[0] ? " " : "", call->reason);
    if (!isnan(call->setup_s))
        sentence_add(phrase.text, " after %s", figure_seconds(call->setup_s).text);
    if (!isnan(call->duration_s))
        sentence_add(phrase.text, ", lasted %s", wording_length(call->duration_s).text);
    if (call->ended_by != CALL_NEITHER)
        sentence_add(phrase.text, ", the %s hung up", call_side_name(call->ended_by));
    return phrase;
}

void wording_each_call_fact(const struct call_report *call, wording_listener *listener,
                            void *context) {
    if (call->call_id[0]) {
        listener(context, "Caller", call->from);
        listener(context, "Callee", call->to);
        listener(context, "Call-ID", call->call_id);
    }
    listener(context, "Start", clock_format(call->start_ns, CLOCK_DATE_TIME).text);
    listener(context, "Outcome", wording_call_course(call).text);
    if (!isnan(call->mos))
        listener(context, "MOS",
                 phrase_printf("%.2f in its worse direction, over the whole call", call->mos).text);
}

void wording_each_call_finding(const struct call_report *call, wording_listener *listener,
                               void *context) {
    for (size_t i = 0; i < call->problem_count; i++)
        listener(context, "Problem", wording_problem(&call->problems[i]).text);
    for (enum call_note note = 0; note < CALL_NOTES; note++) {
        if (call_report_notes(call, note))
            listener(context, "Note", call_note_text(note));
    }
}

static struct phrase why_no_call(const struct results *results) {
    const struct totals *totals = &results->totals;
    if (results->settings->rtp.match_pattern)
        return phrase_of(
            totals->rtp.sip_messages
                ? "--match kept no call. Letter case counts, and a number may be written "
                  "otherwise: try its last digits, or leave --match out to see the parties."
                : "--match kept no call. It goes by SIP, and the capture has none.");
    if (totals->rtp.streams)
        return phrase_of("No call was found: there is no SIP dialog, and no two streams run in "
                         "opposite directions. 'rtpgauge analyze' shows the streams.");
    return phrase_printf("No call was found. %s", totals_explain_no_rtp(totals).text);
}

struct phrase wording_calls_conclusion(const struct results *results) {
    size_t all = results->calls.count;
    size_t bad = results_troubled_calls(results);
    if (all == 0)
        return why_no_call(results);
    if (all == 1)
        return phrase_of(bad ? "The call had a problem." : "No problem was found in the call.");
    if (bad == 0)
        return phrase_printf("No problem was found in the %s calls.", figure_count(all).text);
    return phrase_printf("%s of the %s calls had %s.", bad == all ? "Each" : figure_count(bad).text,
                         figure_count(all).text, bad == 1 ? "a problem" : "problems");
}

// Keeps the worst so far, in order.
static void rank(const struct call_report **worst, const struct call_report *call) {
    for (size_t i = 0; call && i < WORST_CALLS_NAMED; i++) {
        if (!worst[i] || call_report_trouble(call) > call_report_trouble(worst[i])) {
            const struct call_report *displaced = worst[i];
            worst[i] = call;
            call = displaced;
        }
    }
}

static void tell_of_note(const struct results *results, enum call_note note, const char *words,
                         totals_listener *listener, void *context) {
    size_t count = 0;
    for (size_t i = 0; i < results->calls.count; i++)
        count += call_report_notes(results_call(results, i), note);
    if (count)
        listener(context, phrase_printf("In %s call%s, %s", figure_count(count).text,
                                        figure_plural(count), words)
                              .text);
}

void wording_each_call_remark(const struct results *results, totals_listener *listener,
                              void *context) {
    const struct call_report *worst[WORST_CALLS_NAMED] = {0};
    for (size_t i = 0; i < results->calls.count; i++) {
        if (results_call(results, i)->problem_count)
            rank(worst, results_call(results, i));
    }
    for (size_t i = 0; i < WORST_CALLS_NAMED && worst[i]; i++) {
        const struct call_problem *gravest = call_report_gravest(worst[i]);
        listener(context, phrase_printf("%s: %s", wording_call(worst[i]).text,
                                        call_problem_sentence(gravest).text)
                              .text);
    }
    tell_of_note(results, CALL_NOTE_ONE_DIRECTION_SEEN,
                 "only one direction of the audio was seen, as on a probe that is given only one. "
                 "If this probe gets both, that is one-way audio.",
                 listener, context);
    tell_of_note(results, CALL_NOTE_NO_MEDIA_SEEN,
                 "no audio was seen, as on a probe that is given only the signalling. If audio "
                 "should pass this probe, it is missing.",
                 listener, context);
    tell_of_note(results, CALL_NOTE_MARKED_ONE_WAY, "voice is marked EF in one direction only.",
                 listener, context);
}
