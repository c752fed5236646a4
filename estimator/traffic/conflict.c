#include "estimator/traffic/conflict.h"

#include <math.h>

// A token bucket may pass this long a burst on top of its rate.
static const double BURST_S = 1;

void rate_conflict_note(struct rate_conflict *conflict, const struct path_report *window) {
    double given_bps = path_given_link_bps(window);
    double found_bps = window->traffic.found_link_bps;
    bool is_found = fmax(found_bps / given_bps, given_bps / found_bps) > RATE_CONFLICT_RATIO;
    bool outruns = window->observed_bps * window->duration_s >
                   RATE_CONFLICT_RATIO * given_bps * (window->duration_s + BURST_S);
    if (conflict->is_found || !(is_found || (outruns && conflict->given_bps == 0)))
        return;
    *conflict = (struct rate_conflict){.given_bps = given_bps,
                                       .shown_bps = is_found ? found_bps : window->observed_bps,
                                       .is_found = is_found};
    memcpy(conflict->path, window->name, sizeof conflict->path);
}
