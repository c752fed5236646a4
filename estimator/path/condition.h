// What a path's history says of it at present, in the terms that admission needs.
#ifndef ESTIMATOR_PATH_CONDITION_H
#define ESTIMATOR_PATH_CONDITION_H

#include "estimator/path/path.h"

// `otherwise`, the window's estimate, stands where the history has too few waits. voice_bps is of
// the streams that are there now, and suspected_share of the time in which hidden calls kept in
// step with them.
struct path_condition condition_of(const struct path *path, const struct span *window,
                                   struct estimate otherwise, double voice_bps,
                                   double suspected_share);

#endif
