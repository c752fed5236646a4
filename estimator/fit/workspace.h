// What fits keep between calls, and their scratch memory. One thread uses it at a time.
#ifndef ESTIMATOR_FIT_WORKSPACE_H
#define ESTIMATOR_FIT_WORKSPACE_H

#include "estimator/fit/law_bank.h"
#include "estimator/fit/posterior.h"

enum {
    WORKSPACE_BANKS = 12
};

struct fit_workspace {
    struct table_list tables;
    struct jitter_forms forms;
    struct law_bank *banks[WORKSPACE_BANKS]; // the last used first
    struct posterior posterior;
};

// NULL when memory ran out. The tables must outlive it.
struct fit_workspace *fit_workspace_create(struct table_list tables);

// NULL when memory ran out. It stays valid until WORKSPACE_BANKS others have been asked for.
const struct law_bank *fit_workspace_bank(struct fit_workspace *workspace,
                                          const struct bottleneck *link, unsigned phase);

// NULL is allowed.
void fit_workspace_destroy(struct fit_workspace *workspace);

#endif
