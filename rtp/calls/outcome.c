#include "rtp/calls/outcome.h"

#include <math.h>

// Equipment says 100 Trying within 200 ms, and by this time an INVITE has gone out three times
// (RFC 3261, 17.1.1.2 and 17.2.1).
static const int64_t NO_RESPONSE_NS = 3 * NS_PER_S;
// Time for a proxy to try another branch, or for the caller to answer a challenge.
static const int64_t SECOND_TRY_NS = 3 * NS_PER_S;

enum {
    STATUS_TIMEOUT = 408,
    STATUS_UNAVAILABLE = 480,
    STATUS_BUSY_HERE = 486,
    STATUS_BUSY_EVERYWHERE = 600,
    STATUS_DECLINE = 603,
    STATUS_UNWANTED = 607, // RFC 8197
};

static enum call_outcome outcome_of_refusal(const struct sip_dialog *dialog) {
    switch (dialog->status) {
    case STATUS_BUSY_HERE:
    case STATUS_BUSY_EVERYWHERE:
        return CALL_BUSY;
    case STATUS_DECLINE:
    case STATUS_UNWANTED:
        return CALL_DECLINED;
    case SIP_STATUS_TERMINATED:
        return CALL_CANCELLED;
    case STATUS_TIMEOUT:
    case STATUS_UNAVAILABLE:
        return dialog->rang ? CALL_UNANSWERED : CALL_FAILED;
    default:
        return dialog->status < SIP_STATUS_FAILURE ? CALL_REDIRECTED : CALL_FAILED;
    }
}

static enum call_outcome outcome_of(const struct sip_call *call, int64_t now_ns, bool in_progress) {
    const struct sip_dialog *dialog = &call->dialog;
    if (dialog->established)
        return CALL_ANSWERED;
    if (dialog->status != 0) {
        bool may_go_on = in_progress && now_ns - dialog->ended_ns < SECOND_TRY_NS;
        return may_go_on ? CALL_UNKNOWN : outcome_of_refusal(dialog);
    }
    if (dialog->cancelled)
        return CALL_CANCELLED;
    // An ACK or audio shows that there was a response, which went another way. Only a repeated
    // INVITE shows that there was none.
    const struct sip_step *first = call->exchange.steps.items;
    bool unheeded = !dialog->heard[CALL_CALLEE] && dialog->acknowledged_ns == 0 &&
                    !call->had_streams && now_ns - dialog->started_ns >= NO_RESPONSE_NS;
    bool timed_out = now_ns - dialog->started_ns >= RTP_CALL_IDLE_AFTER_END_NS && !in_progress;
    return unheeded && ((first && first->copies > 1) || timed_out) ? CALL_FAILED : CALL_UNKNOWN;
}

void call_outcome_judge(const struct sip_call *call, int64_t now_ns, struct call_report *report,
                        struct call_findings *findings) {
    const struct sip_dialog *dialog = &call->dialog;
    memcpy(report->call_id, call->id, sizeof report->call_id);
    memcpy(report->from, call->from, sizeof report->from);
    memcpy(report->to, call->to, sizeof report->to);
    memcpy(report->reason, dialog->reason, sizeof report->reason);
    report->matched = call->matched;
    report->first_hop = dialog->first_hop;
    report->status = dialog->status;
    report->outcome = outcome_of(call, now_ns, report->in_progress);
    report->ended_by = dialog->ended_by;
    if (dialog->established && dialog->invited_ns != 0)
        report->setup_s = fmax(ns_to_s(dialog->established_ns - dialog->invited_ns), 0);
    report->steps = call->exchange.steps.items;
    report->step_count = call->exchange.steps.count;
    findings->notes |= (unsigned)call->session.held << CALL_NOTE_HELD |
                       (unsigned)dialog->transferred << CALL_NOTE_TRANSFERRED |
                       (unsigned)dialog->joined_late << CALL_NOTE_BEGAN_EARLIER |
                       (unsigned)(call->exchange.omitted > 0) << CALL_NOTE_SHORTENED |
                       (unsigned)(dialog->established && !dialog->ended && !report->in_progress)
                           << CALL_NOTE_NO_BYE;
    if (report->outcome != CALL_FAILED)
        return;
    struct call_problem problem =
        call_problem_of(CALL_PROBLEM_FAILED, CALL_NEITHER, dialog->started_ns,
                        dialog->ended ? dialog->ended_ns : dialog->latest_ns);
    problem.status = dialog->status;
    problem.source = dialog->first_hop.src;
    call_findings_add(findings, &problem);
}
