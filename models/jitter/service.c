#include "models/jitter/service.h"

#include "models/checks.h"
#include "models/matrix.h"

#include <cblas.h>
#include <math.h>

static const double ROUNDING = 1e-12;

// start (-rates - growth I)^-1 1, which is the mean if growth is 0; infinite where it diverges.
// It converges just if elimination without pivoting meets only positive pivots.
static double grown_mean(const struct service *service, double growth, double *scratch) {
    size_t n = service->phases;
    size_t width = n + 1;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            scratch[i * width + j] = -service->rates[i * n + j] - (i == j ? growth : 0);
        scratch[i * width + n] = 1;
    }
    for (size_t k = 0; k < n; k++) {
        const double *pivot_row = scratch + k * width;
        if (!(pivot_row[k] > -ROUNDING * service->rates[k * n + k]))
            return INFINITY;
        for (size_t i = 0; i < n; i++)
            if (i != k)
                cblas_daxpy((int)width, -scratch[i * width + k] / pivot_row[k], pivot_row, 1,
                            scratch + i * width, 1);
    }
    double mean = 0;
    for (size_t i = 0; i < n; i++)
        mean += service->start[i] * scratch[i * width + n] / scratch[i * width + i];
    return mean;
}

double service_growth(const struct service *service, double growth, double *scratch) {
    return 1 + growth * grown_mean(service, growth, scratch);
}

static void make_erlang(struct service *service) {
    size_t n = service->phases;
    service->start[0] = 1;
    for (size_t i = 0; i < n; i++) {
        service->rates[i * n + i] = -(double)n;
        *(i + 1 < n ? &service->rates[i * n + i + 1] : &service->exits[i]) = (double)n;
    }
}

static bool copy_shape(const struct jitter_service *shape, struct service *service,
                       struct error *error) {
    size_t n = shape->phases;
    if (!is_distribution(n, shape->start))
        return error_fail(error, ERROR_INVALID,
                          "the chances of starting in each phase must add up to 1");
    for (size_t i = 0; i < n; i++) {
        const double *row = shape->rates + i * n;
        double exit = -matrix_sum(n, row);
        bool valid = isfinite(exit) && row[i] < 0 && exit >= ROUNDING * row[i];
        for (size_t j = 0; j < n; j++) {
            valid = valid && (j == i || row[j] >= 0);
            service->rates[i * n + j] = row[j];
        }
        if (!valid)
            return error_fail(error, ERROR_INVALID,
                              "row %zu of the phase rates must be negative on the diagonal only, "
                              "and add up to 0 or less",
                              i + 1);
        service->start[i] = shape->start[i] / matrix_sum(n, shape->start);
        service->exits[i] = exit > -ROUNDING * row[i] ? exit : 0;
    }
    return true;
}

bool service_make(const struct jitter_service *shape, struct pool *pool, struct service *service,
                  struct error *error) {
    size_t n = shape->phases;
    if (n == 0 || n > JITTER_MAX_PHASES)
        return error_fail(error, n == 0 ? ERROR_INVALID : ERROR_TOO_LARGE,
                          "service needs 1 to %d stages or phases; 16 stages come close to a "
                          "constant time",
                          JITTER_MAX_PHASES);
    *service = (struct service){n, pool_doubles(pool, n), pool_doubles(pool, n * n),
                                pool_doubles(pool, n)};
    double *scratch = pool_doubles(pool, n * (n + 1));
    if (pool->failed)
        return error_fail_memory(error);
    if (!shape->start) {
        make_erlang(service);
        return true;
    }
    if (!copy_shape(shape, service, error))
        return false;
    double mean = grown_mean(service, 0, scratch);
    if (!isfinite(mean))
        return error_fail(error, ERROR_INVALID,
                          "service never ends from some phase; let a row of the phase rates that "
                          "it reaches add up to less than 0");
    for (size_t i = 0; i < n * n; i++)
        service->rates[i] *= mean;
    for (size_t i = 0; i < n; i++)
        service->exits[i] *= mean;
    return true;
}
