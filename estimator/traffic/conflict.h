// A rate that was given for a link, and that its packets contradict.
#ifndef ESTIMATOR_TRAFFIC_CONFLICT_H
#define ESTIMATOR_TRAFFIC_CONFLICT_H

#include "estimator/path_report.h"

// A plain value. All zero is none.
struct rate_conflict {
    char path[PATH_NAME_BYTES];
    double given_bps;
    double shown_bps;
    bool is_found; // by the gaps between packets; otherwise the link carried that much
};

// Keeps the first conflict, unless a later window shows the rate itself. given_bps may be NAN.
void rate_conflict_note(struct rate_conflict *conflict, const struct path_report *window,
                        double given_bps);

#endif
