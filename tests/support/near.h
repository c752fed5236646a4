// Assertions on doubles, which cmocka has only for floats. It brings cmocka with it.
#ifndef TESTS_SUPPORT_NEAR_H
#define TESTS_SUPPORT_NEAR_H

#include "base/array.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// NAN is near nothing.
#define assert_within(got, wanted, margin) near_check(got, wanted, margin, #got, __FILE__, __LINE__)
#define assert_near(got, wanted, share) assert_within(got, wanted, fabs((double)(wanted)) * (share))

static inline void near_check(double got, double wanted, double margin, const char *what,
                              const char *file, int line) {
    if (fabs(got - wanted) <= margin)
        return;
    print_error("%s is %.15g, not within %.3g of %.15g\n", what, got, margin, wanted);
    _fail(file, line);
}

#endif
