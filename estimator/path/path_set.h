// The paths that exist, found by a source address.
#ifndef ESTIMATOR_PATH_PATH_SET_H
#define ESTIMATOR_PATH_PATH_SET_H

#include "base/hash.h"
#include "base/hash_index.h"
#include "estimator/links.h"
#include "estimator/path/path.h"

enum {
    MONITOR_MAX_PATHS = 16384
};

// A named link, or else a source network.
struct path_key {
    const struct link *link;
    struct address network;
};

struct path_entry {
    struct path path;
    struct path_key key;
    struct age_link link;
};

struct path_set {
    const struct links *links;
    struct bottleneck default_bottleneck;
    struct hash_key hash_key;
    struct hash_index index;
    struct age_list entries;
    struct slab entry_pool;
    struct member_memory memory;
    uint64_t next_id;
    char unlisted_path[PATH_NAME_BYTES]; // the first path, until one is among the links
};

#define PATH_ENTRY(list_link) AGE_ENTRY(list_link, struct path_entry, link)

// links may be NULL.
void path_set_init(struct path_set *set, const struct links *links, struct bottleneck bottleneck);
void path_set_free(struct path_set *set);

struct path_key path_key_of(const struct links *links, const struct address *source);
void path_key_name(const struct path_key *key, char name[PATH_NAME_BYTES]);

struct path *path_set_find(const struct path_set *set, const struct address *source);

// There must be no path for this source yet. NULL when memory ran out.
struct path *path_set_add(struct path_set *set, const struct address *source);

void path_set_remove(struct path_set *set, struct path_entry *entry);

#endif
