// Tells the user when the second capture is not what it should be, each thing once.
#ifndef CLI_MEASURE_UPSTREAM_NOTICES_H
#define CLI_MEASURE_UPSTREAM_NOTICES_H

#include "capture/statistics.h"
#include "estimator/sender/upstream.h"

// Starts all zero, but for is_live.
struct notices {
    bool is_live; // then what has lasted some seconds is told, without waiting for the end
    unsigned told;
    uint64_t interruptions_told;
    struct capture_statistics list; // only its warnings
};

// there_has_ended: the second capture has; all_has_ended: the measuring too.
void notices_update(struct notices *notices, const struct upstream_state *state,
                    bool there_has_ended, bool all_has_ended);

// The second capture has sent nothing for so long that packets no longer wait for it.
void notices_tell_of_silence(struct notices *notices, const struct upstream_state *state);

void notices_tell_of_failure(struct notices *notices, const struct error *error);

#endif
