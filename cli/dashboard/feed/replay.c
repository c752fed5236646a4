#include "cli/dashboard/feed/replay.h"

#include "base/time.h"

#include <math.h>

// A packet this much older than the position shows a clock that was set back.
#define SET_BACK_NS NS_PER_S

struct capture_batch replay_take_due(struct replay *replay, struct capture_batch *rest,
                                     double waited_s, double speed) {
    const struct datagram *datagrams = rest->datagrams;
    bool is_far_ahead = speed > 0 && ns_to_s(datagrams[0].time_ns - replay->position_ns) >
                                         speed * REPLAY_LONGEST_WAIT_S;
    if (!replay->has_begun || is_far_ahead)
        replay->position_ns = datagrams[0].time_ns;
    replay->has_begun = true;

    size_t count = 0;
    double allowed_ns =
        isinf(speed) ? speed : (replay->unspent_s + waited_s) * speed * (double)NS_PER_S;
    for (; count < rest->count; count++) {
        int64_t step_ns = datagrams[count].time_ns - replay->position_ns;
        if ((double)step_ns > allowed_ns) {
            replay->position_ns += (int64_t)allowed_ns;
            break;
        }
        if (step_ns > 0 || step_ns < -SET_BACK_NS)
            replay->position_ns += step_ns;
        allowed_ns -= fmax((double)step_ns, 0);
    }
    replay->unspent_s =
        count == rest->count && isnormal(speed) ? allowed_ns / (double)NS_PER_S / speed : 0;
    rest->datagrams += count;
    rest->count -= count;
    return (struct capture_batch){
        .datagrams = datagrams, .count = count, .now_ns = replay->position_ns};
}
