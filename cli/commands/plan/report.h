// A plan in words, figures and curves.
#ifndef CLI_COMMANDS_PLAN_REPORT_H
#define CLI_COMMANDS_PLAN_REPORT_H

#include "cli/render/output.h"
#include "models/plan/plan.h"

enum plan_question {
    PLAN_ASK_CALLS,
    PLAN_ASK_RATE,
    PLAN_ASK_WHETHER,
};

struct plan_report {
    enum plan_question question;
    struct plan_targets targets;
    struct plan plan;
    // With erlangs only:
    double max_blocking;
    size_t calls_always_up; // the most that fit in the worst minute too
};

// Returns the exit status.
int plan_report_write(const struct plan_report *report, struct output *output);

#endif
