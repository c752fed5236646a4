// Which forms of sender jitter could make the cluster of the lowest delays. No table is needed for
// that: so near the minimum, waits are spread about evenly.
#ifndef ESTIMATOR_FIT_CLUSTER_H
#define ESTIMATOR_FIT_CLUSTER_H

#include "estimator/fit/likelihood.h"

enum {
    CLUSTER_FORMS = 4 // the best of a class, which stand for the rest
};

struct cluster_form {
    size_t form;
    float log_likelihood; // of the cluster's bins, less that of a perfect match
    float log_prior;      // with that of the forms which it stands for
    bool stands_out;      // clearly above the waits around it
};

struct cluster_class {
    size_t class;
    size_t count;
    struct cluster_form forms[CLUSTER_FORMS]; // the likeliest first
};

// The classes worth trying, the most promising first. Returns how many there are.
size_t cluster_classes(const struct histogram *histogram, const struct jitter_forms *forms,
                       struct cluster_class classes[JITTER_CLASSES]);

#endif
