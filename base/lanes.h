// Loops over a few numbers side by side, which compilers turn into vector instructions.
#ifndef BASE_LANES_H
#define BASE_LANES_H

#include <stddef.h>
#include <stdint.h> // which tells the C library

enum {
    LANES = 8
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name to declare
#define EACH_LANE(lane) for (size_t lane = 0; lane < LANES; lane++)

__attribute__((always_inline)) static inline float lanes_most(const float values[LANES]) {
    float halves[LANES / 2];
    for (size_t lane = 0; lane < LANES / 2; lane++)
        halves[lane] =
            values[lane] > values[lane + LANES / 2] ? values[lane] : values[lane + LANES / 2];
    float first = halves[0] > halves[1] ? halves[0] : halves[1];
    float second = halves[2] > halves[3] ? halves[2] : halves[3];
    return first > second ? first : second;
}

// Also compiles a function for AVX2 and AVX-512, chosen at run time. All give the same numbers.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define WIDE_REGISTERS __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#elif defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE_REGISTERS __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_REGISTERS
#endif

#endif
