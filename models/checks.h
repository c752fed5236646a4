// What the models ask of their parameters.
#ifndef MODELS_CHECKS_H
#define MODELS_CHECKS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

static inline bool is_positive(double value) {
    return value > 0 && isfinite(value);
}

// Whether the values are chances that add up to 1, as nearly as typed ones (0.333) do.
static inline bool is_distribution(size_t count, const double *chances) {
    const double typed_precision = 2e-3;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += chances[i] >= 0 ? chances[i] : NAN;
    return fabs(sum - 1) <= typed_precision;
}

#endif
