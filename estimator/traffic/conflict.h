// A rate that was given for a link, and that its packets contradict.
#ifndef ESTIMATOR_TRAFFIC_CONFLICT_H
#define ESTIMATOR_TRAFFIC_CONFLICT_H

#include "estimator/path_report.h"

#define RATE_CONFLICT_RATIO 1.1 // a rate may be meant with or without the link's own headers

// A plain value. All zero is none.
struct rate_conflict {
    char path[PATH_NAME_BYTES];
    double given_bps;
    double shown_bps;
    bool is_found; // by the gaps between packets; otherwise the link carried that much
};

// Keeps the first conflict, unless a later window shows the rate itself.
void rate_conflict_note(struct rate_conflict *conflict, const struct path_report *window);

#endif
