// The calls that ended last, so that whoever follows up an alert still finds its call. Those with
// a problem are kept apart, since good ones would soon displace them.
#ifndef CLI_HTTP_RECENT_CALLS_H
#define CLI_HTTP_RECENT_CALLS_H

#include "rtp/calls/report.h"

enum {
    RECENT_CALLS_OF_A_KIND = 500
};

// All zero is an empty one.
struct recent_calls {
    struct call_ring {
        struct call_report *calls[RECENT_CALLS_OF_A_KIND];
        size_t next;
    } good, troubled;
};

// False when memory ran out.
bool recent_calls_add(struct recent_calls *recent, const struct call_report *call);

// Those that ended within a day before now_ns.
void recent_calls_each(const struct recent_calls *recent, int64_t now_ns,
                       void (*visit)(void *context, const struct call_report *call), void *context);

void recent_calls_free(struct recent_calls *recent);

#endif
