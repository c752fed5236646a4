// For kinds of link that a token bucket may feed.
#ifndef ESTIMATOR_BOTTLENECK_TOKEN_BUCKET_H
#define ESTIMATOR_BOTTLENECK_TOKEN_BUCKET_H

#include "estimator/path_report.h"

// The backlog behind which a call's packet does not wait; 0 without a bucket.
double token_bucket_hidden_bytes(const struct bottleneck *link);

enum unknown_cause token_bucket_hides_by(const struct bottleneck *link);

#endif
