// How a tracker tells of calls.
#ifndef RTP_CALLS_LISTENER_H
#define RTP_CALLS_LISTENER_H

#include "rtp/calls/report.h"

// What a function is handed is valid only during the call. Any may be NULL.
struct call_listener {
    void *context;
    // Sets the load of a gap, of loss or of jitter.
    void (*explain)(void *context, struct call_problem *problem);
    // Once for each problem: at the first review that finds it, or else at the call's end.
    void (*problem_found)(void *context, const struct call_report *call,
                          const struct call_problem *problem);
    void (*call_ended)(void *context, const struct call_report *call);
};

#endif
