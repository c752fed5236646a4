// What fits keep between calls, and their scratch memory. One thread uses it at a time.
#ifndef ESTIMATOR_FIT_WORKSPACE_H
#define ESTIMATOR_FIT_WORKSPACE_H

#include "estimator/fit/bank_shelf.h"
#include "estimator/fit/posterior.h"

enum {
    WORKSPACE_BANKS = 3 * BANK_PHASES // every rate, for three links with different laws
};

struct fit_workspace {
    struct table_list tables;
    // Its own, or those of the one beside which it was made.
    const struct jitter_forms *forms;
    struct bank_shelf *shelf;
    struct jitter_forms own_forms;
    struct bank_shelf own_shelf;
    const struct law_bank *banks[WORKSPACE_BANKS]; // the last used first
    struct posterior posterior;
};

// NULL when memory ran out. The tables must outlive it.
struct fit_workspace *fit_workspace_create(struct table_list tables);

// For another thread, with the same forms and banks. The first must outlive it. NULL when memory
// ran out.
struct fit_workspace *fit_workspace_create_beside(const struct fit_workspace *first);

// NULL when memory ran out. It stays valid until WORKSPACE_BANKS others have been asked for.
const struct law_bank *fit_workspace_bank(struct fit_workspace *workspace,
                                          const struct bottleneck *link, unsigned phase);

// NULL is allowed.
void fit_workspace_destroy(struct fit_workspace *workspace);

#endif
