// The problems of one call as they are gathered, so that one cause gives one problem.
#ifndef RTP_CALLS_FINDINGS_H
#define RTP_CALLS_FINDINGS_H

#include "rtp/calls/report.h"
#include "rtp/limits.h"

struct call_findings {
    struct call_problem problems[RTP_MAX_CALL_PROBLEMS];
    size_t count;
    unsigned notes;
    bool first_may_be_blind_spot; // the first problem is audio that the probe never saw
};

// With its figures unknown.
struct call_problem call_problem_of(enum call_problem_kind kind, enum call_side sender,
                                    int64_t start_ns, int64_t end_ns);

// Joins it to a problem with the same cause, if there is one.
void call_findings_add(struct call_findings *findings, const struct call_problem *problem);

// By time. A possible blind spot stays first.
void call_findings_sort(struct call_findings *findings);

#endif
