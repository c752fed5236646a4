// The phrases about calls, so that a screen, a page and the dashboard say the same. They are not
// escaped.
#ifndef CLI_REPORT_CALL_WORDING_H
#define CLI_REPORT_CALL_WORDING_H

#include "cli/report/wording.h"

struct phrase wording_party(const struct call_report *call, enum call_side side); // +15550100
struct phrase wording_call(const struct call_report *call);    // alice to bob at 14:05:00
struct phrase wording_length(double duration_s);               // 1:05
const char *wording_problem_kind(enum call_problem_kind kind); // one-way
const char *wording_direction(enum call_side sender);          // caller to callee

// answered (200 OK) after 2 s, lasted 1:05, the callee hung up
struct phrase wording_call_course(const struct call_report *call);

// Each kind of its problems once, or else how an unanswered attempt ended.
struct phrase wording_call_result(const struct call_report *call);

// alice to bob at 14:05:00: one-way
struct phrase wording_call_title(const struct call_report *call);

// Its clock time and its sentence.
struct phrase wording_problem(const struct call_problem *problem);

// The parties, times and outcome; and the problems and notes.
void wording_each_call_fact(const struct call_report *call, wording_listener *listener,
                            void *context);
void wording_each_call_finding(const struct call_report *call, wording_listener *listener,
                               void *context);

// How many calls had problems, or why there is no call.
struct phrase wording_calls_conclusion(const struct results *results);

// A sentence on each of the worst calls, and on what the probe could not judge.
void wording_each_call_remark(const struct results *results, totals_listener *listener,
                              void *context);

#endif
