// Whether calls that the capture does not hold, and that never pause, share the path's link. The
// streams cannot measure those, so the link may be far busier than it reads.
#ifndef ESTIMATOR_PATH_STEADY_CALLS_H
#define ESTIMATOR_PATH_STEADY_CALLS_H

#include "estimator/estimate.h"
#include "estimator/sender/probe.h"

// All zero is no sign of them.
struct steady_calls {
    bool stepped;
    bool shown;
    int64_t step_ns; // the latest step that a call could have made
    int64_t shown_ns;
    double clear_s;     // since they were last suspected
    double suspected_s; // in all
};

// link_s_per_byte is 0 if the link's rate is not known.
void steady_calls_note(struct steady_calls *calls, const struct probe_shift *step,
                       double link_s_per_byte);

// Whether they are suspected in the window that ends now.
bool steady_calls_close_window(struct steady_calls *calls, int64_t end_ns, double duration_s);

// For an estimate in this share of whose time they were suspected.
struct estimate steady_calls_widen(struct estimate estimate, double suspected_share);

#endif
