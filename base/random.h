// Seeded random numbers: Steele, Lea and Flood's SplitMix64.
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

static inline uint64_t random_bits(struct random *random) {
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

// A generator of its own for each part of a run, so that changing one part leaves the rest alone.
static inline struct random random_fork(struct random *random) {
    return (struct random){random_bits(random)};
}

// Never 0 or 1.
static inline double random_uniform(struct random *random) {
    return ((double)(random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

static inline double random_exponential(struct random *random, double mean) {
    return -mean * log(random_uniform(random));
}

static inline double random_normal(struct random *random) {
    double radius = sqrt(random_exponential(random, 2));
    return radius * cos(2 * M_PI * random_uniform(random));
}

static inline size_t random_choice(struct random *random, size_t count, const double *weights) {
    double left = 0;
    for (size_t i = 0; i < count; i++)
        left += weights[i];
    left *= random_uniform(random);
    size_t choice = 0;
    while (choice + 1 < count && (left -= weights[choice]) > 0)
        choice++;
    return choice;
}

#endif
