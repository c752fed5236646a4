// Some senders set their timing afresh after each silence, which gives every talkspurt a lateness
// of its own. Left in, that would read as a queue that never empties.
#include "estimator/sender/lateness.h"

#include "estimator/sender/steady_sender.h"

enum {
    LEAST_SPURT_SAMPLES = 8, // shorter talkspurts may never find the link idle
    LEAST_SPURTS = 3,        // one raised talkspurt may have met a queue
};

struct spurt {
    size_t first;
    size_t end;
    float lowest_s;
};

static struct spurt spurt_from(const struct delay_sample *samples, size_t count,
                               const float *delay_s, size_t first) {
    struct spurt spurt = {first, first + 1, delay_s[first]};
    for (; spurt.end < count && !(samples[spurt.end].flags & DELAY_SAMPLE_TALKSPURT); spurt.end++)
        spurt.lowest_s = delay_s[spurt.end] < spurt.lowest_s ? delay_s[spurt.end] : spurt.lowest_s;
    return spurt;
}

// A wait behind other calls holds still too, but it changes within a talkspurt as they come and
// go. A minimum is met again and again, from the talkspurt's first half to its second.
static bool has_own_minimum(struct spurt spurt, const float *delay_s) {
    size_t length = spurt.end - spurt.first;
    size_t on_minimum[2] = {0, 0};
    for (size_t i = 0; i < length; i++)
        on_minimum[2 * i / length] +=
            delay_s[spurt.first + i] - spurt.lowest_s < 2 * STEADY_JITTER_S;
    return on_minimum[0] > 0 && on_minimum[1] > 0 && 5 * (on_minimum[0] + on_minimum[1]) >= length;
}

static bool sender_retimes(const struct delay_sample *samples, size_t count, const float *delay_s) {
    size_t on_common_minimum = 0;
    size_t raised = 0;
    size_t raised_with_minimum = 0;
    for (size_t first = 0; first < count;) {
        struct spurt spurt = spurt_from(samples, count, delay_s, first);
        first = spurt.end;
        if (spurt.end - spurt.first < LEAST_SPURT_SAMPLES)
            continue;
        if (spurt.lowest_s < STEADY_JITTER_S) {
            on_common_minimum++;
        } else {
            raised++;
            raised_with_minimum += has_own_minimum(spurt, delay_s);
        }
    }
    return raised + on_common_minimum >= LEAST_SPURTS &&
           2 * raised_with_minimum > on_common_minimum && 4 * raised_with_minimum >= 3 * raised;
}

bool lateness_of_talkspurts(struct sender *sender, struct segment segment, struct lateness *left) {
    (void)sender;
    (void)left;
    unsigned flags = 0;
    for (size_t i = 0; i < segment.count; i++)
        flags |= segment.samples[i].flags;
    if (!(flags & DELAY_SAMPLE_TALKSPURT) ||
        !sender_retimes(segment.samples, segment.count, segment.delay_s))
        return false;
    for (size_t first = 0; first < segment.count;) {
        struct spurt spurt = spurt_from(segment.samples, segment.count, segment.delay_s, first);
        for (; first < spurt.end; first++)
            segment.delay_s[first] -= spurt.lowest_s;
    }
    return true;
}
