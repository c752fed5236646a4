// The loop that feeds a monitor from a file or an interface.
#ifndef CLI_MEASURE_LOOP_H
#define CLI_MEASURE_LOOP_H

#include "estimator/monitor.h"

struct measure_loop {
    struct capture_source *source;
    struct monitor *monitor;
    // May be NULL. Called when a batch has been measured, which on a quiet link is an empty one.
    // False asks the source to stop; a live one first hands on what has already arrived.
    bool (*after_batch)(void *context, const struct capture_batch *batch);
    void *context;
    bool shows_progress;
    bool quiet; // keeps the source's warnings off standard error, as a dashboard must
};

// Reads to the end or to an interrupt, and finishes the monitor whatever happens, so that nothing
// measured is lost. False if reading or memory failed: the caller reports the error.
bool measure_loop_run(const struct measure_loop *loop, struct error *error);

// From now on SIGINT and SIGTERM end the loop in good order. Another, over a second later, ends the
// program.
void measure_catch_interrupts(void);
bool measure_interrupted(void);

#endif
