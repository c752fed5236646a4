// A phase-type service time of mean 1.
#ifndef MODELS_JITTER_SERVICE_H
#define MODELS_JITTER_SERVICE_H

#include "base/pool.h"
#include "models/jitter.h"

struct service {
    size_t phases;
    double *start;
    double *rates; // between phases; the diagonal is minus the rate of leaving
    double *exits; // the rate at which service ends, in each phase
};

// Checks the shape, and scales it.
bool service_make(const struct jitter_service *shape, struct pool *pool, struct service *service,
                  struct error *error);

// E[exp(growth x service)], which may be infinite. `scratch` holds phases x (phases + 1).
double service_growth(const struct service *service, double growth, double *scratch);

#endif
