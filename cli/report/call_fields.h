// A call's fields in docs/output.md, as members of an object that the caller has opened.
#ifndef CLI_REPORT_CALL_FIELDS_H
#define CLI_REPORT_CALL_FIELDS_H

#include "cli/render/record.h"
#include "estimator/monitor.h"

// What times count from, and what names the paths.
struct call_bearings {
    int64_t origin_ns;
    const struct links *links; // may be NULL
};

void fields_call(struct record *record, const struct call_report *call,
                 struct call_bearings bearings);

// The first of those: what tells it from other calls.
void fields_call_name(struct record *record, const struct call_report *call);

// JSON only.
void fields_call_problem(struct record *record, const struct call_problem *problem,
                         struct call_bearings bearings);
void fields_call_exchange(struct record *record, const struct call_report *call,
                          struct call_bearings bearings);

#endif
