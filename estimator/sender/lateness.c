#include "estimator/sender/lateness.h"

#include "base/array.h"

static bool (*const SENDER_KINDS[])(struct sender *, struct segment, struct lateness *) = {
    lateness_of_talkspurts,
    lateness_of_ticks,
};

struct lateness lateness_remove(struct sender *sender, struct segment segment) {
    struct lateness left = {SEND_TIMES_TIMESTAMPS};
    for (size_t kind = 0; kind < COUNT_OF(SENDER_KINDS); kind++) {
        if (SENDER_KINDS[kind](sender, segment, &left))
            break;
    }
    return left;
}
