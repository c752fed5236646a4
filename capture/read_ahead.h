// Runs a producer on a thread of its own, a few batches ahead of their analysis, or further while
// that stalls if the producer allows a backlog.
#ifndef CAPTURE_READ_AHEAD_H
#define CAPTURE_READ_AHEAD_H

#include "capture/producer.h"

struct read_ahead;

// NULL without a thread, or if it would gain nothing; the caller then runs the producer itself.
struct read_ahead *read_ahead_start(const struct producer *producer);

// Gives the previous store back. Not to be called after a store whose status is final.
const struct batch_store *read_ahead_next(struct read_ahead *ahead);

void read_ahead_end(struct read_ahead *ahead);

#endif
