// Where a fluid level returns to the height that it left, by the doubling algorithm with two
// parameters for Riccati equations of M-matrices.
#ifndef MODELS_FLUID_DOUBLING_H
#define MODELS_FLUID_DOUBLING_H

#include "base/error.h"

#include <stddef.h>

// t is the generator for each unit of level, with the rising states before the falling ones.
// from_above (rising x falling) gets the chances of the state in which a rise comes back down, and
// from_below (falling x rising) those for a fall.
bool fluid_returns(size_t rising, size_t falling, const double *t, double *from_above,
                   double *from_below, struct error *error);

// Copies rows x columns entries from a matrix whose rows are `stride` long.
void fluid_copy_block(size_t rows, size_t columns, const double *from, size_t stride, double *to);

#endif
