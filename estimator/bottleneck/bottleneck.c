#include "estimator/bottleneck/bottleneck.h"

static const struct bottleneck_kind *const KINDS[] = {
    &bottleneck_fifo,     &bottleneck_token_bucket, &bottleneck_priority,
    &bottleneck_two_hops, &bottleneck_wifi,         NULL,
};

const struct bottleneck_kind *bottleneck_kind_of(const struct bottleneck *link) {
    const struct bottleneck_kind *likeliest = KINDS[0];
    for (size_t i = 1; KINDS[i]; i++)
        likeliest = KINDS[i]->prior(link) > likeliest->prior(link) ? KINDS[i] : likeliest;
    return likeliest;
}

enum unknown_cause bottleneck_hides_by(const struct bottleneck *link) {
    const struct bottleneck_kind *kind = bottleneck_kind_of(link);
    return kind->hides_by ? kind->hides_by(link) : UNKNOWN_CAUSE_NONE;
}

bool bottleneck_shares_laws(const struct bottleneck *a, const struct bottleneck *b) {
    return a->burst_bytes == b->burst_bytes && (a->priority_bps > 0) == (b->priority_bps > 0);
}

void bottleneck_list_laws(const struct bottleneck *link, struct table_list tables,
                          struct wait_laws *laws) {
    laws->count = 0;
    for (size_t i = 0; KINDS[i]; i++) {
        double prior = KINDS[i]->prior(link);
        size_t first = laws->count;
        if (prior > 0)
            KINDS[i]->list_laws(tables, laws);
        for (struct wait_law *law = laws->laws + first; law < laws->laws + laws->count; law++) {
            law->kind = KINDS[i];
            law->prior *= prior;
            law->is_periodic = law->table->solver == TABLE_SOLVER_MMDP;
        }
    }
}
