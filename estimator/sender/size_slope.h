// How a stream's minimum delay rises with packet size: every link takes longer over more bytes.
#ifndef ESTIMATOR_SENDER_SIZE_SLOPE_H
#define ESTIMATOR_SENDER_SIZE_SLOPE_H

#include "estimator/sender/sample.h"

#include <stdbool.h>
#include <stddef.h>

// Whether there are enough samples, of more than one size.
bool size_slope_shows(const struct delay_sample *samples, size_t count);

double size_slope_per_byte_s(const struct delay_sample *samples, size_t count, double skew);

#endif
