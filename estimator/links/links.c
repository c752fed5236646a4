#include "estimator/links.h"

#include "estimator/links/encoding.h"
#include "estimator/links/entry.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

struct route {
    struct links_network network;
    const struct links_entry *entry; // its own row
    const struct link *link;
};

struct links {
    struct links_entry *entries; // by name; the first of a name holds the link
    struct route *routes;        // by network
    size_t count;
    bool has_prefix[ADDRESS_BITS + 1];
    struct error warning;
};

static int compare_lines(size_t a, size_t b) {
    return (a > b) - (a < b);
}

static int compare_names(const void *first, const void *second) {
    const struct links_entry *a = first;
    const struct links_entry *b = second;
    int order = strcasecmp(a->link.name, b->link.name);
    return order ? order : compare_lines(a->line, b->line);
}

static int compare_networks(const void *first, const void *second) {
    const struct links_network *a = &((const struct route *)first)->network;
    const struct links_network *b = &((const struct route *)second)->network;
    int order = memcmp(a->address.bytes, b->address.bytes, sizeof a->address.bytes);
    return order ? order : (int)a->prefix_bits - (int)b->prefix_bits;
}

static int compare_routes(const void *first, const void *second) {
    const struct route *a = first;
    const struct route *b = second;
    int order = compare_networks(a, b);
    return order ? order : compare_lines(a->entry->line, b->entry->line);
}

static bool read_entries(struct links *links, const char *text, struct error *error) {
    struct links_layout layout;
    if (!links_find_layout(text, &layout, error))
        return false;
    struct links_row row;
    size_t most = 0;
    for (struct links_reader reader = layout.first_row; links_read_row(&reader, &row);)
        most += !links_row_is_heading(&row);
    if (most == 0)
        return error_fail(error, ERROR_INPUT,
                          "there are only headings; add rows like branch,10.1.0.0/16,2M");
    if (most > LINKS_MAX_NETWORKS)
        return error_fail(error, ERROR_INPUT,
                          "there are over %d rows; join networks under shorter prefixes",
                          LINKS_MAX_NETWORKS);
    links->entries = calloc(most, sizeof *links->entries);
    links->routes = calloc(most, sizeof *links->routes);
    if (!links->entries || !links->routes)
        return error_fail_memory(error);
    for (struct links_reader reader = layout.first_row; links_read_row(&reader, &row);) {
        if (!links_row_is_heading(&row) &&
            !links_read_entry(&row, &layout, &links->entries[links->count++], error))
            return false;
    }
    return true;
}

// False if both are given, and differ.
static bool merge_value(double *kept, double given) {
    if (isnan(*kept))
        *kept = given;
    return isnan(given) || *kept == given;
}

static bool merge_links(struct links *links, struct error *error) {
    assert(links->entries && links->routes);
    qsort(links->entries, links->count, sizeof *links->entries, compare_names);
    struct link *link = NULL;
    for (size_t i = 0; i < links->count; i++) {
        struct links_entry *entry = &links->entries[i];
        if (!link || strcasecmp(link->name, entry->link.name) != 0)
            link = &entry->link;
        if (!merge_value(&link->rate_bps, entry->link.rate_bps) ||
            !merge_value(&link->burst_bytes, entry->link.burst_bytes))
            return error_fail(error, ERROR_INPUT,
                              "line %zu: '%s' has another rate or burst in an earlier line; make "
                              "them agree, or give each link its own name",
                              entry->line, link->name);
        links->routes[i] = (struct route){entry->network, entry, link};
        links->has_prefix[entry->network.prefix_bits] = true;
    }
    for (size_t i = 0; i < links->count; i++) {
        if (isnan(links->entries[i].link.burst_bytes))
            links->entries[i].link.burst_bytes = 0;
    }
    return true;
}

static bool order_routes(struct links *links, struct error *error) {
    qsort(links->routes, links->count, sizeof *links->routes, compare_routes);
    for (size_t i = 1; i < links->count; i++) {
        const struct route *earlier = &links->routes[i - 1];
        const struct route *later = &links->routes[i];
        if (compare_networks(earlier, later) == 0 && earlier->link != later->link)
            return error_fail(
                error, ERROR_INPUT,
                "line %zu: this network is behind '%s' in line %zu; keep one of the two",
                later->entry->line, earlier->link->name, earlier->entry->line);
    }
    return true;
}

static struct links *parse_encoded(const char *bytes, size_t size, const char *encoding,
                                   const char *file_name, struct error *error) {
    struct error cause = {.message = "out of memory"};
    struct links_text decoded = {0};
    struct links *links = calloc(1, sizeof *links);
    bool done = links && links_decode(bytes, size, encoding, &decoded, &cause) &&
                read_entries(links, decoded.text, &cause) && merge_links(links, &cause) &&
                order_routes(links, &cause);
    free(decoded.text);
    if (!done) {
        error_fail(error, ERROR_INPUT, "%s: %s", file_name, cause.message);
        links_destroy(links);
        return NULL;
    }
    if (decoded.assumed_line)
        error_fail(&links->warning, ERROR_INPUT,
                   "%s: line %zu is not UTF-8 and was read as Windows-1252; if names look "
                   "wrong, give --links-encoding or save the file as CSV UTF-8",
                   file_name, decoded.assumed_line);
    return links;
}

struct links *links_parse(const char *bytes, size_t size, const char *file_name,
                          struct error *error) {
    return parse_encoded(bytes, size, NULL, file_name, error);
}

struct links *links_load(const char *path, const char *encoding, struct error *error) {
    struct links *links = NULL;
    char *bytes = malloc(LINKS_MAX_FILE_BYTES + 1);
    FILE *file = bytes ? fopen(path, "rbe") : NULL;
    size_t size = file ? fread(bytes, 1, LINKS_MAX_FILE_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        error_fail(error, ERROR_INPUT,
                   "cannot read the links file %s: %s; check the name given to --links", path,
                   strerror(errno));
    else if (size > LINKS_MAX_FILE_BYTES)
        error_fail(error, ERROR_INPUT,
                   "%s: this is over %d MiB; --links takes a CSV file of name,network,rate", path,
                   LINKS_MAX_FILE_BYTES >> 20);
    else
        links = parse_encoded(bytes, size, encoding, path, error);
    if (file)
        fclose(file);
    free(bytes);
    return links;
}

const char *links_warning(const struct links *links) {
    return links->warning.message[0] ? links->warning.message : NULL;
}

const struct link *links_find(const struct links *links, const struct address *address) {
    // An IPv6 network such as ::/0 holds no IPv4 address, though that is how those are kept.
    unsigned least_bits = address_is_ipv4(address) ? ADDRESS_IPV4_OFFSET_BITS : 0;
    for (unsigned bits = ADDRESS_BITS + 1; bits-- > least_bits;) {
        if (!links->has_prefix[bits])
            continue;
        struct route wanted = {.network = {address_network(address, bits), bits}};
        const struct route *route =
            bsearch(&wanted, links->routes, links->count, sizeof wanted, compare_networks);
        if (route)
            return route->link;
    }
    return NULL;
}

void links_destroy(struct links *links) {
    if (!links)
        return;
    free(links->entries);
    free(links->routes);
    free(links);
}
