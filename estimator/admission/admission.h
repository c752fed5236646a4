// Whether one more call fits on a path.
#ifndef ESTIMATOR_ADMISSION_ADMISSION_H
#define ESTIMATOR_ADMISSION_ADMISSION_H

#include "estimator/path_report.h"

struct admission_policy {
    double max_utilization;
    double max_loss_share;
    double max_delay_s; // the 99th percentile of queueing
    double call_bps;    // the new call with its headers; NAN for the path's commonest
};

// pending_bps is the traffic of calls that were admitted but not yet measured. previous is the
// path's last verdict: a path that was refused must clear the limits by a margin, so that verdicts
// do not flap.
struct admission admission_decide(const struct path_condition *condition,
                                  const struct admission_policy *policy, double pending_bps,
                                  enum verdict previous);

#endif
