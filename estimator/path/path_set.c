#include "estimator/path/path_set.h"

#include "capture/flow_hash.h"

#include <stdio.h>

enum {
    IPV4_NETWORK_BITS = 24,
    IPV6_NETWORK_BITS = 48,
};

static const size_t ENTRY_BYTES = SLAB_SPREAD_BYTES(sizeof(struct path_entry));

void path_set_init(struct path_set *set, const struct links *links, struct bottleneck bottleneck) {
    *set = (struct path_set){
        .links = links,
        .memory.findings.is_sparse = true,
        .default_bottleneck = bottleneck,
        .hash_key = hash_key_random(),
    };
}

void path_set_free(struct path_set *set) {
    for (struct age_link *link = set->entries.oldest, *next; link; link = next) {
        next = link->newer;
        path_set_remove(set, PATH_ENTRY(link));
    }
    hash_index_free(&set->index);
    slab_free(&set->entry_pool);
    member_memory_free(&set->memory);
}

struct path_key path_key_of(const struct links *links, const struct address *source) {
    struct path_key key = {.link = links ? links_find(links, source) : NULL};
    if (!key.link)
        key.network = address_network(source, address_is_ipv4(source)
                                                  ? ADDRESS_IPV4_OFFSET_BITS + IPV4_NETWORK_BITS
                                                  : IPV6_NETWORK_BITS);
    return key;
}

void path_key_name(const struct path_key *key, char name[PATH_NAME_BYTES]) {
    char text[ADDRESS_TEXT_BYTES];
    if (key->link)
        snprintf(name, PATH_NAME_BYTES, "%s", key->link->name);
    else
        snprintf(name, PATH_NAME_BYTES, "%s/%d", address_format(&key->network, text),
                 address_is_ipv4(&key->network) ? IPV4_NETWORK_BITS : IPV6_NETWORK_BITS);
}

static uint32_t hash_of(const struct path_set *set, const struct path_key *key) {
    struct flow flow = {.src = key->network};
    return hash_flow(&set->hash_key, &flow, (uint32_t)(uintptr_t)key->link);
}

static bool has_key(const void *entry, const void *wanted) {
    const struct path_key *a = &((const struct path_entry *)entry)->key;
    const struct path_key *b = wanted;
    return a->link == b->link && address_equal(&a->network, &b->network);
}

struct path *path_set_find(const struct path_set *set, const struct address *source) {
    if (set->entries.count == 0)
        return NULL;
    struct path_key key = path_key_of(set->links, source);
    struct path_entry *entry = hash_index_find(&set->index, hash_of(set, &key), has_key, &key);
    return entry ? &entry->path : NULL;
}

struct path *path_set_add(struct path_set *set, const struct address *source) {
    struct path_entry *entry = slab_take(&set->entry_pool, ENTRY_BYTES);
    if (!entry)
        return NULL;
    entry->key = path_key_of(set->links, source);
    if (!hash_index_insert(&set->index, hash_of(set, &entry->key), entry)) {
        slab_return(&set->entry_pool, entry, ENTRY_BYTES);
        return NULL;
    }
    age_list_append(&set->entries, &entry->link);

    const struct link *link = entry->key.link;
    struct bottleneck bottleneck = set->default_bottleneck;
    if (link && !isnan(link->rate_bps))
        bottleneck = (struct bottleneck){.link_bps = link->rate_bps};
    if (link && link->burst_bytes > 0)
        bottleneck.burst_bytes = link->burst_bytes;
    if (link && link->priority_bps > 0)
        bottleneck.priority_bps = link->priority_bps;
    path_init(&entry->path, bottleneck, &set->memory);
    entry->path.id = set->next_id++;
    path_key_name(&entry->key, entry->path.name);
    if (link)
        set->unlisted_path[0] = '\0';
    else if (set->links && entry->path.id == 0)
        path_key_name(&entry->key, set->unlisted_path);
    return &entry->path;
}

void path_set_remove(struct path_set *set, struct path_entry *entry) {
    hash_index_remove(&set->index, hash_of(set, &entry->key), entry);
    age_list_remove(&set->entries, &entry->link);
    traffic_free(&entry->path.traffic);
    members_free(&entry->path.members);
    slab_return(&set->entry_pool, entry, ENTRY_BYTES);
}
