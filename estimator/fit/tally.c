#include "estimator/fit/tally.h"

double tally_quantile(const struct tally *tally, double share) {
    double total = 0;
    for (size_t step = 0; step <= TALLY_STEPS; step++)
        total += tally->weight[step];
    double below = 0;
    size_t step = 0;
    for (; step < TALLY_STEPS; step++) {
        below += tally->weight[step];
        if (below >= share * total)
            break;
    }
    return (double)step / TALLY_STEPS;
}
