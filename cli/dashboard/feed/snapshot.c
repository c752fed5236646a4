#include "cli/dashboard/feed/snapshot.h"

#include "base/time.h"

#include <stdlib.h>

void *item_create(size_t size, uint64_t id) {
    struct item *item = calloc(1, size);
    if (item) {
        atomic_init(&item->holders, 1);
        item->id = id;
    }
    return item;
}

void item_release(struct item *item) {
    if (atomic_fetch_sub(&item->holders, 1) == 1)
        free(item);
}

bool snapshot_hold(struct snapshot *snapshot, enum item_kind kind, struct item *item) {
    void **place = array_append(&snapshot->items[kind], sizeof *place);
    if (place) {
        item->holders++;
        *place = item;
    }
    return place != NULL;
}

struct item *snapshot_item(const struct snapshot *snapshot, enum item_kind kind, size_t index) {
    return ((void *const *)snapshot->items[kind].items)[index];
}

double snapshot_elapsed_s(const struct snapshot *snapshot) {
    int64_t first_ns = snapshot->totals.capture.first_ns;
    return snapshot->totals.capture.packets ? fmax(0, ns_to_s(snapshot->now_ns - first_ns)) : 0;
}

void snapshot_destroy(struct snapshot *snapshot) {
    for (enum item_kind kind = 0; snapshot && kind < ITEM_KINDS; kind++) {
        for (size_t i = 0; i < snapshot->items[kind].count; i++)
            item_release(snapshot_item(snapshot, kind, i));
        free(snapshot->items[kind].items);
    }
    free(snapshot);
}
