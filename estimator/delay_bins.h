// The grid on which delays are counted and compared with the tables: two bins to the octave.
#ifndef ESTIMATOR_DELAY_BINS_H
#define ESTIMATOR_DELAY_BINS_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    DELAY_BINS = 40 // the last starts at two seconds and has no end
};

#define DELAY_FIRST_EDGE_S 4e-6

static inline double delay_bin_end_s(size_t bin) {
    return DELAY_FIRST_EDGE_S * (double)(1U << bin / 2) * (bin % 2 ? M_SQRT2 : 1);
}

static inline double delay_bin_start_s(size_t bin) {
    return bin ? delay_bin_end_s(bin - 1) : 0;
}

// The binary exponent of the square counts half octaves, without a logarithm for each packet.
static inline size_t delay_bin_of(float delay_s) {
    enum {
        FRACTION_BITS = 23,
        EXPONENT_BIAS = 127
    };
    float edges = delay_s * (float)(1 / DELAY_FIRST_EDGE_S);
    float square = edges * edges;
    int32_t bits;
    memcpy(&bits, &square, sizeof bits);
    int32_t bin = (bits >> FRACTION_BITS) - EXPONENT_BIAS + 1;
    bin = bin < 0 ? 0 : bin;
    return (size_t)(bin < DELAY_BINS ? bin : DELAY_BINS - 1);
}

#endif
