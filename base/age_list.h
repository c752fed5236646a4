// Entries in the order in which they were added, for expiry and eviction. Each entry holds its own
// link. All zero is an empty list.
#ifndef BASE_AGE_LIST_H
#define BASE_AGE_LIST_H

#include <stddef.h>

struct age_link {
    struct age_link *older;
    struct age_link *newer;
};

struct age_list {
    struct age_link *oldest;
    struct age_link *newest;
    size_t count;
};

// The entry whose member the link is.
#define AGE_ENTRY(link, type, member) ((type *)(void *)((char *)(link)-offsetof(type, member)))

static inline void age_list_append(struct age_list *list, struct age_link *link) {
    *link = (struct age_link){.older = list->newest};
    *(list->newest ? &list->newest->newer : &list->oldest) = link;
    list->newest = link;
    list->count++;
}

static inline void age_list_remove(struct age_list *list, struct age_link *link) {
    *(link == list->oldest ? &list->oldest : &link->older->newer) = link->newer;
    *(link == list->newest ? &list->newest : &link->newer->older) = link->older;
    list->count--;
}

#endif
