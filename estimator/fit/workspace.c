#include "estimator/fit/workspace.h"

#include <stdlib.h>

struct fit_workspace *fit_workspace_create(struct table_list tables) {
    struct fit_workspace *workspace = calloc(1, sizeof *workspace);
    if (!workspace)
        return NULL;
    workspace->tables = tables;
    jitter_forms_compute(&workspace->forms);
    return workspace;
}

const struct law_bank *fit_workspace_bank(struct fit_workspace *workspace,
                                          const struct bottleneck *link, unsigned phase) {
    struct law_bank **banks = workspace->banks;
    size_t place = 0;
    while (place + 1 < WORKSPACE_BANKS && banks[place] &&
           !law_bank_serves(banks[place], link, phase))
        place++;
    struct law_bank *bank = banks[place];
    if (!bank || !law_bank_serves(bank, link, phase)) {
        bank = law_bank_create(workspace->tables, link, phase);
        if (!bank)
            return NULL;
        free(banks[place]);
    }
    for (; place > 0; place--)
        banks[place] = banks[place - 1];
    return banks[0] = bank;
}

void fit_workspace_destroy(struct fit_workspace *workspace) {
    for (size_t i = 0; workspace && i < WORKSPACE_BANKS; i++)
        free(workspace->banks[i]);
    free(workspace);
}
