#include "rtp/calls/findings.h"

#include <math.h>
#include <stdlib.h>

// Ends that lie this near are one event, seen in two streams or two seconds.
static const int64_t TOGETHER_NS = 3 * NS_PER_S / 2;
// The packets that a stall held back are late for about as long as the buffer's floor lags.
static const int64_t AFTERMATH_NS = 3 * NS_PER_S;

struct call_problem call_problem_of(enum call_problem_kind kind, enum call_side sender,
                                    int64_t start_ns, int64_t end_ns) {
    return (struct call_problem){.kind = kind,
                                 .sender = sender,
                                 .start_ns = start_ns,
                                 .end_ns = end_ns > start_ns ? end_ns : start_ns,
                                 .lost_share = NAN,
                                 .late_share = NAN,
                                 .jitter_ms = NAN,
                                 .load = {NAN, NAN, NAN}};
}

static bool overlap(const struct call_problem *a, const struct call_problem *b, int64_t slack_ns) {
    return a->start_ns < b->end_ns + slack_ns && b->start_ns < a->end_ns + slack_ns;
}

static bool is_silence(const struct call_problem *problem) {
    return problem->kind == CALL_PROBLEM_GAP || problem->kind == CALL_PROBLEM_AUDIO_STOPPED;
}

static bool is_roughness(const struct call_problem *problem) {
    return problem->kind == CALL_PROBLEM_LOSS || problem->kind == CALL_PROBLEM_JITTER;
}

static bool is_aftermath(const struct call_problem *problem, const struct call_problem *gap) {
    return problem->kind == CALL_PROBLEM_JITTER && gap->kind == CALL_PROBLEM_GAP &&
           (gap->sender == problem->sender || gap->sender == CALL_NEITHER) &&
           problem->start_ns >= gap->start_ns && problem->end_ns <= gap->end_ns + AFTERMATH_NS;
}

// A relay shows one fault on both of its legs, a full queue both delays and drops, and a link that
// goes down silences both directions.
static bool have_one_cause(const struct call_problem *a, const struct call_problem *b) {
    if (is_roughness(a) && is_roughness(b))
        return a->sender == b->sender && overlap(a, b, TOGETHER_NS);
    if (a->kind != b->kind || !overlap(a, b, 0))
        return false;
    return a->sender == b->sender ||
           (is_silence(a) && llabs(a->start_ns - b->start_ns) < TOGETHER_NS &&
            llabs(a->end_ns - b->end_ns) < TOGETHER_NS);
}

static void join(struct call_problem *kept, const struct call_problem *other) {
    struct call_problem before = *kept;
    bool loss_prevails = kept->kind == CALL_PROBLEM_JITTER && other->kind == CALL_PROBLEM_LOSS;
    if (loss_prevails)
        *kept = *other;
    if (before.sender != other->sender)
        kept->sender = CALL_NEITHER;
    // The share of loss belongs to the lossy stretch, so jitter around it does not lengthen that.
    if (before.kind == other->kind) {
        kept->start_ns = other->start_ns < kept->start_ns ? other->start_ns : kept->start_ns;
        kept->end_ns = other->end_ns > kept->end_ns ? other->end_ns : kept->end_ns;
    }
    kept->lost_share = fmax(before.lost_share, other->lost_share);
    kept->late_share = fmax(before.late_share, other->late_share);
    kept->jitter_ms = fmax(before.jitter_ms, other->jitter_ms);
}

void call_findings_add(struct call_findings *findings, const struct call_problem *problem) {
    for (size_t i = 0; i < findings->count; i++) {
        struct call_problem *kept = &findings->problems[i];
        if (is_aftermath(problem, kept))
            return;
        if (have_one_cause(kept, problem)) {
            join(kept, problem);
            return;
        }
    }
    if (findings->count < RTP_MAX_CALL_PROBLEMS)
        findings->problems[findings->count++] = *problem;
    else
        findings->notes |= 1U << CALL_NOTE_SHORTENED;
}

static int compare_times(const void *first, const void *second) {
    const struct call_problem *a = first;
    const struct call_problem *b = second;
    if (a->start_ns != b->start_ns)
        return a->start_ns < b->start_ns ? -1 : 1;
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : (int)a->sender - (int)b->sender;
}

void call_findings_sort(struct call_findings *findings) {
    size_t fixed = findings->first_may_be_blind_spot;
    qsort(findings->problems + fixed, findings->count - fixed, sizeof *findings->problems,
          compare_times);
}
