// A first pass over two recorded captures, as far as it takes to learn how their clocks stand and
// which way their streams run. The measuring then has two points from the first common packet.
#ifndef CLI_MEASURE_UPSTREAM_SCOUT_H
#define CLI_MEASURE_UPSTREAM_SCOUT_H

#include "cli/measure/upstream/feed.h"

// False only when memory ran out. Trouble with a file ends the pass, and is left for the measuring
// to report.
bool scout_captures(struct upstream *upstream, struct capture_source *here,
                    struct upstream_feed *there);

#endif
