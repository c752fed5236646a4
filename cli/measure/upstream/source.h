// A source that gives another's datagrams once they have been matched with a second capture.
#ifndef CLI_MEASURE_UPSTREAM_SOURCE_H
#define CLI_MEASURE_UPSTREAM_SOURCE_H

#include "cli/measure/upstream/feed.h"

enum source_patience {
    SOURCE_WAITS,   // one of the two is a file, so nothing is lost by waiting for the feed
    SOURCE_IS_PIPE, // both may come as they happen
    SOURCE_IS_LIVE, // and this one must be read without pause
};

// Takes here and feed over, even if it fails. upstream must have begun, and outlive the source.
// Without a feed, apart says what scouting found instead of packets in common.
struct capture_source *upstream_source_create(struct capture_source *here,
                                              struct upstream_feed *feed, struct upstream *upstream,
                                              enum source_patience patience,
                                              const struct upstream_state *apart,
                                              struct error *error);

#endif
