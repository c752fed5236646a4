// A path's commonest call, which is the one to admit unless the user names another.
#ifndef ESTIMATOR_PATH_USUAL_CALL_H
#define ESTIMATOR_PATH_USUAL_CALL_H

#include "estimator/path/members.h"
#include "estimator/path_report.h"

// All zero is no call.
struct usual_call {
    char codec[PATH_CODEC_BYTES];
    double ip_bytes;
    double packet_interval_s;
    bool expedited; // marked EF
};

// Leaves call as it is if no audio stream sent in the open window.
void usual_call_update(struct usual_call *call, const struct members *members);

// On Ethernet. G.711's, if the call is not known.
double usual_call_bps(const struct usual_call *call);

#endif
