// Gaver and Stehfest's inversion. A curve's value at time T is a weighted sum of its means at
// exponential times of the rates k ln 2 / T, for k from 1. It suits smooth curves, and needs no
// complex numbers.
#ifndef MODELS_STEHFEST_H
#define MODELS_STEHFEST_H

#include <stddef.h>

enum {
    STEHFEST_TERMS = 8
};

static inline double stehfest_weight(size_t k) {
    static const double weights[STEHFEST_TERMS] = {
        -1.0 / 3, 145.0 / 6, -302, 8197.0 / 6, -8626.0 / 3, 9365.0 / 3, -5120.0 / 3, 1120.0 / 3};
    return weights[k - 1];
}

#endif
