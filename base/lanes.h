// Loops over a few numbers side by side, which compilers turn into vector instructions.
#ifndef BASE_LANES_H
#define BASE_LANES_H

#include <stddef.h>

enum {
    LANES = 8
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name to declare
#define EACH_LANE(lane) for (size_t lane = 0; lane < LANES; lane++)

// Also compiles a function for AVX2, chosen at run time. Both versions give the same numbers.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE_REGISTERS __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_REGISTERS
#endif

#endif
