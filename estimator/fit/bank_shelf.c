#include "estimator/fit/bank_shelf.h"

#include <stdlib.h>

struct shelved_bank {
    struct shelved_bank *next;
    struct law_bank *bank;
    size_t users;
};

static struct shelved_bank *add_bank(struct bank_shelf *shelf, struct law_bank *bank) {
    struct shelved_bank *entry = bank ? malloc(sizeof *entry) : NULL;
    if (!entry) {
        free(bank);
        return NULL;
    }
    *entry = (struct shelved_bank){shelf->first, bank, 0};
    return shelf->first = entry;
}

const struct law_bank *bank_shelf_borrow(struct bank_shelf *shelf, struct table_list tables,
                                         const struct bottleneck *link, unsigned phase) {
    pthread_mutex_lock(&shelf->lock);
    struct shelved_bank *entry = shelf->first;
    while (entry && !law_bank_serves(entry->bank, link, phase))
        entry = entry->next;
    if (!entry)
        entry = add_bank(shelf, law_bank_create(tables, link, phase));
    if (entry)
        entry->users++;
    pthread_mutex_unlock(&shelf->lock);
    return entry ? entry->bank : NULL;
}

void bank_shelf_return(struct bank_shelf *shelf, const struct law_bank *bank) {
    pthread_mutex_lock(&shelf->lock);
    struct shelved_bank **place = &shelf->first;
    while (*place && (*place)->bank != bank)
        place = &(*place)->next;
    struct shelved_bank *entry = *place;
    if (entry && --entry->users == 0) {
        *place = entry->next;
        free(entry->bank);
        free(entry);
    }
    pthread_mutex_unlock(&shelf->lock);
}
