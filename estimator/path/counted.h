// The load by the bytes that the capture shows, as far as the calls' delays bear that count out.
#ifndef ESTIMATOR_PATH_COUNTED_H
#define ESTIMATOR_PATH_COUNTED_H

#include "estimator/estimate.h"
#include "estimator/path/span.h"

// How bytes turn into a share of the link.
struct count_basis {
    double link_bps; // NAN if they are not to be counted
    double overhead_bytes;
    bool is_found;
    bool filtered;
    bool needs_foreign; // traffic from other networks is known to cross
};

// given_bps may be NAN.
struct count_basis counted_basis(const struct traffic_reading *traffic, double given_bps);

// What all captured packets took of the link; NAN without a rate.
double counted_share(const struct span *span, const struct count_basis *basis);

// by_delays itself where the capture shows little but calls, or where the count adds nothing.
struct estimate counted_estimate(struct estimate by_delays, const struct span *span,
                                 const struct count_basis *basis);

#endif
