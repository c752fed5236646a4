#include "estimator/fit/workspace.h"

#include <stdlib.h>

static struct fit_workspace *create_empty(struct table_list tables) {
    struct fit_workspace *workspace = calloc(1, sizeof *workspace);
    if (!workspace)
        return NULL;
    workspace->tables = tables;
    workspace->own_shelf = (struct bank_shelf){PTHREAD_MUTEX_INITIALIZER};
    workspace->forms = &workspace->own_forms;
    workspace->shelf = &workspace->own_shelf;
    return workspace;
}

struct fit_workspace *fit_workspace_create(struct table_list tables) {
    struct fit_workspace *workspace = create_empty(tables);
    if (workspace)
        jitter_forms_compute(&workspace->own_forms);
    return workspace;
}

struct fit_workspace *fit_workspace_create_beside(const struct fit_workspace *first) {
    struct fit_workspace *workspace = create_empty(first->tables);
    if (workspace) {
        workspace->forms = first->forms;
        workspace->shelf = first->shelf;
    }
    return workspace;
}

const struct law_bank *fit_workspace_bank(struct fit_workspace *workspace,
                                          const struct bottleneck *link, unsigned phase) {
    const struct law_bank **banks = workspace->banks;
    size_t place = 0;
    while (place + 1 < WORKSPACE_BANKS && banks[place] &&
           !law_bank_serves(banks[place], link, phase))
        place++;
    const struct law_bank *bank = banks[place];
    if (!bank || !law_bank_serves(bank, link, phase)) {
        bank = bank_shelf_borrow(workspace->shelf, workspace->tables, link, phase);
        if (!bank)
            return NULL;
        bank_shelf_return(workspace->shelf, banks[place]);
    }
    for (; place > 0; place--)
        banks[place] = banks[place - 1];
    return banks[0] = bank;
}

void fit_workspace_destroy(struct fit_workspace *workspace) {
    for (size_t i = 0; workspace && i < WORKSPACE_BANKS; i++)
        bank_shelf_return(workspace->shelf, workspace->banks[i]);
    free(workspace);
}
