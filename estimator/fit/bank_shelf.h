// The law banks that any thread is using. A bank never changes, so one copy serves them all.
#ifndef ESTIMATOR_FIT_BANK_SHELF_H
#define ESTIMATOR_FIT_BANK_SHELF_H

#include "estimator/fit/law_bank.h"

#include <pthread.h>

struct shelved_bank;

// Starts with PTHREAD_MUTEX_INITIALIZER and nothing else.
struct bank_shelf {
    pthread_mutex_t lock;
    struct shelved_bank *first;
};

// Builds the bank unless another user has. NULL when memory ran out.
const struct law_bank *bank_shelf_borrow(struct bank_shelf *shelf, struct table_list tables,
                                         const struct bottleneck *link, unsigned phase);

// Its last user frees it. NULL is allowed.
void bank_shelf_return(struct bank_shelf *shelf, const struct law_bank *bank);

#endif
