// Dense real matrices on CBLAS and LAPACKE. A matrix is a row-major array of doubles, and a
// probability vector is a matrix of one row. Any size may be 0. Results never overlap inputs.
#ifndef MODELS_MATRIX_H
#define MODELS_MATRIX_H

#include "base/error.h"

#include <stddef.h>

void matrix_identity(size_t n, double *out);

double matrix_sum(size_t count, const double *values);

// The largest sum of magnitudes in a row.
double matrix_norm(size_t rows, size_t columns, const double *a);

// out = a b, for a of rows x inner and b of inner x columns.
void matrix_multiply(size_t rows, size_t inner, size_t columns, const double *a, const double *b,
                     double *out);

// out += scale a b
void matrix_multiply_add(size_t rows, size_t inner, size_t columns, double scale, const double *a,
                         const double *b, double *out);

// Replaces b, of n x columns, by a^-1 b. Destroys a.
bool matrix_solve_left(size_t n, size_t columns, double *a, double *b, struct error *error);

// Replaces b, of rows x n, by b a^-1. Destroys a.
bool matrix_solve_right(size_t rows, size_t n, double *a, double *b, struct error *error);

// The stationary law of a chain with one recurrent class, by the elimination of Grassmann, Taksar
// and Heyman. It never subtracts, so the smallest probabilities keep their digits. `rates` holds
// rates or probabilities; its diagonal is ignored, and it is destroyed.
bool matrix_stationary(size_t n, double *rates, double *law, struct error *error);

// out = exp(a t), for t >= 0 and an `a` with nothing negative off its diagonal, such as a
// generator. All terms are positive, so small entries keep their digits too.
bool matrix_exponential(size_t n, const double *a, double t, double *out, struct error *error);

#endif
