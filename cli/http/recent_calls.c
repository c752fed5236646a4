#include "cli/http/recent_calls.h"

#include "base/time.h"

#include <stdlib.h>

static const int64_t EXPIRY_NS = S_PER_DAY * NS_PER_S;

bool recent_calls_add(struct recent_calls *recent, const struct call_report *call) {
    struct call_ring *ring = call->problem_count ? &recent->troubled : &recent->good;
    struct call_report *copy = call_report_copy(call);
    free(ring->calls[ring->next]);
    ring->calls[ring->next] = copy;
    ring->next = (ring->next + 1) % RECENT_CALLS_OF_A_KIND;
    return copy != NULL;
}

void recent_calls_each(const struct recent_calls *recent, int64_t now_ns,
                       void (*visit)(void *context, const struct call_report *call),
                       void *context) {
    for (size_t i = 0; i < 2 * (size_t)RECENT_CALLS_OF_A_KIND; i++) {
        const struct call_report *call = (i % 2 ? &recent->troubled : &recent->good)->calls[i / 2];
        if (call && now_ns - call->end_ns < EXPIRY_NS)
            visit(context, call);
    }
}

void recent_calls_free(struct recent_calls *recent) {
    for (size_t i = 0; i < RECENT_CALLS_OF_A_KIND; i++) {
        free(recent->good.calls[i]);
        free(recent->troubled.calls[i]);
    }
}
