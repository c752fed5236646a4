// A stream with true send times. What is left in its delays is the time from a stamp to the wire,
// or the two captures' noise, which is mostly the same and now and then much less. Those few set
// the minimum, and would leave all that met no queue in a narrow heap far above it, like a queue's
// wait.
#include "estimator/sender/lateness.h"

enum {
    SAMPLES_FOR_ONE_EARLY = 16,
    MOST_EARLY = DELAY_SEGMENT_SAMPLES / SAMPLES_FOR_ONE_EARLY,
};

// If so few come below this, the link is nearly full and the minimum is the better guide.
static const float LONGEST_SENDING_S = 500e-6F;

// The delay with this many below it.
static float ranked_delay_s(struct segment segment, size_t rank) {
    float lowest_s[MOST_EARLY + 1];
    for (size_t place = 0; place <= rank; place++)
        lowest_s[place] = INFINITY;
    for (size_t i = 0; i < segment.count; i++) {
        if (segment.delay_s[i] >= lowest_s[rank])
            continue;
        size_t place = rank;
        for (; place > 0 && lowest_s[place - 1] > segment.delay_s[i]; place--)
            lowest_s[place] = lowest_s[place - 1];
        lowest_s[place] = segment.delay_s[i];
    }
    return lowest_s[rank];
}

void lateness_of_stamps(struct segment segment) {
    float usual_s = ranked_delay_s(segment, segment.count / SAMPLES_FOR_ONE_EARLY);
    if (usual_s > LONGEST_SENDING_S)
        return;
    // Folded, since a pile at zero would pass for the packets that met no queue.
    for (size_t i = 0; i < segment.count; i++)
        segment.delay_s[i] = fabsf(segment.delay_s[i] - usual_s);
}
