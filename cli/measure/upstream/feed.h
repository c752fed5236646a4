// Reads the second capture on a thread of its own, so that a pipe that stalls holds up nothing.
#ifndef CLI_MEASURE_UPSTREAM_FEED_H
#define CLI_MEASURE_UPSTREAM_FEED_H

#include "capture/source.h"
#include "estimator/sender/upstream.h"

struct upstream_feed;

enum feed_outcome {
    FEED_TAKEN,
    FEED_NOT_YET,
    FEED_ENDED,
    FEED_FAILED, // it has ended too, and the error says why
};

// Takes the source over, even if it fails. NULL with the error set.
struct upstream_feed *upstream_feed_of_source(struct capture_source *source, struct error *error);

// Opening a pipe waits for its first packet, so that is left to the thread. Takes the descriptor
// over, even if it fails. NULL with the error set.
struct upstream_feed *upstream_feed_of_pipe(int descriptor, struct error *error);

// Hands upstream the next stretch of the capture, or tells it of the end. The first call starts the
// thread, so root can be given up before. The capture's warnings are added to those in notices.
enum feed_outcome upstream_feed_take(struct upstream_feed *feed, struct upstream *upstream,
                                     int64_t wait_ns, struct capture_statistics *notices,
                                     struct error *error);

// NULL is allowed.
void upstream_feed_destroy(struct upstream_feed *feed);

#endif
