#include "cli/links/file.h"

#include "base/array.h"
#include "cli/links/encoding.h"
#include "cli/links/entry.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static int compare_names(const void *first, const void *second) {
    const struct links_entry *a = first;
    const struct links_entry *b = second;
    int order = strcasecmp(a->link.name, b->link.name);
    return order ? order : ORDER(a->line, b->line);
}

static int compare_networks(const void *first, const void *second) {
    const struct links_entry *a = first;
    const struct links_entry *b = second;
    int order = link_network_compare(&a->network, &b->network);
    return order ? order : ORDER(a->line, b->line);
}

static bool read_entries(struct links_file *file, const char *text, unsigned vocabulary,
                         struct error *error) {
    struct links_layout layout;
    if (!links_find_layout(text, vocabulary, &layout, &file->doubts, error))
        return false;
    struct links_row row;
    size_t most = 0;
    for (struct links_reader reader = layout.first_row; links_read_row(&reader, &row);)
        most += !links_row_is_heading(&row, vocabulary);
    if (most == 0)
        return error_fail(error, ERROR_INPUT,
                          "there are only headings; add rows like branch,10.1.0.0/16,2M");
    if (most > LINKS_MAX_NETWORKS)
        return error_fail(error, ERROR_INPUT,
                          "there are over %d rows; join networks under shorter prefixes",
                          LINKS_MAX_NETWORKS);
    file->entries = calloc(most, sizeof *file->entries);
    file->routes = calloc(most, sizeof *file->routes);
    file->named = calloc(most, sizeof *file->named);
    if (!file->named || !file->entries || !file->routes)
        return error_fail_memory(error);
    for (struct links_reader reader = layout.first_row; links_read_row(&reader, &row);) {
        if (!links_row_is_heading(&row, vocabulary) &&
            !links_read_entry(&row, &layout, &file->entries[file->count++], error))
            return false;
    }
    for (size_t i = 0; i < file->count; i++) {
        if (!file->entries[i].lacks_prefix)
            continue;
        links_doubt(&file->doubts,
                    "line %zu: the network has no prefix, and so is one address; add one such as "
                    "/24, or a column 'mask'",
                    file->entries[i].line);
        break;
    }
    return true;
}

// False if both are given, and differ.
static bool merge_value(double *kept, double given) {
    if (isnan(*kept))
        *kept = given;
    return isnan(given) || *kept == given;
}

static bool merge_links(struct links_file *file, struct error *error) {
    assert(file->entries && file->named);
    qsort(file->entries, file->count, sizeof *file->entries, compare_names);
    struct link *link = NULL;
    for (size_t i = 0; i < file->count; i++) {
        struct links_entry *entry = &file->entries[i];
        if (!link || strcasecmp(link->name, entry->link.name) != 0) {
            link = &file->named[i];
            *link = entry->link;
        }
        if (!merge_value(&link->rate_bps, entry->link.rate_bps) ||
            !merge_value(&link->burst_bytes, entry->link.burst_bytes) ||
            !merge_value(&link->priority_bps, entry->link.priority_bps))
            return error_fail(
                error, ERROR_INPUT,
                "line %zu: '%s' has another rate, burst or priority in an earlier line; make "
                "them agree, or give each link its own name",
                entry->line, link->name);
        if (link->priority_bps > link->rate_bps)
            return error_fail(error, ERROR_INPUT,
                              "line %zu: the priority of '%s' is above its rate; give the rate to "
                              "which voice is policed",
                              entry->line, link->name);
        entry->merged = link;
    }
    for (size_t i = 0; i < file->count; i++) {
        file->named[i].burst_bytes = fmax(file->named[i].burst_bytes, 0);
        file->named[i].priority_bps = fmax(file->named[i].priority_bps, 0);
    }
    return true;
}

static bool order_routes(struct links_file *file, struct error *error) {
    qsort(file->entries, file->count, sizeof *file->entries, compare_networks);
    for (size_t i = 0; i < file->count; i++) {
        const struct links_entry *later = &file->entries[i];
        const struct links_entry *earlier = i ? later - 1 : later;
        if (link_network_compare(&earlier->network, &later->network) == 0 &&
            earlier->merged != later->merged)
            return error_fail(
                error, ERROR_INPUT,
                "line %zu: this network is behind '%s' in line %zu; keep one of the two",
                later->line, earlier->merged->name, earlier->line);
        file->routes[i] = (struct link_route){later->network, later->merged};
    }
    links_init(&file->links, file->routes, file->count);
    return true;
}

static struct links_file *read_with(const char *text, unsigned vocabulary, struct error *error) {
    struct links_file *file = calloc(1, sizeof *file);
    if (file ? read_entries(file, text, vocabulary, error) && merge_links(file, error) &&
                   order_routes(file, error)
             : error_fail_memory(error))
        return file;
    links_file_destroy(file);
    return NULL;
}

// With as many of the ambiguous words as the file bears out. The error is that of the full reading.
static struct links_file *read_text(const char *text, struct error *error) {
    static const char *const passed_over[LINKS_ALL_WORDS] = {"direction, mask or priority",
                                                             "direction or mask",
                                                             "direction or priority",
                                                             "direction",
                                                             "mask or priority",
                                                             "the mask",
                                                             "priority"};
    struct links_file *file = read_with(text, LINKS_ALL_WORDS, error);
    for (unsigned words = LINKS_ALL_WORDS;
         !file && error->kind != ERROR_NO_MEMORY && words-- > 0;) {
        struct error again;
        file = read_with(text, words, &again);
        if (file)
            links_doubt(&file->doubts, "the column for %s was passed over, since in %s",
                        passed_over[words], error->message);
        else if (again.kind == ERROR_NO_MEMORY)
            *error = again;
    }
    return file;
}

struct links_file *links_file_parse(const char *bytes, size_t size, const char *encoding,
                                    const char *file_name, struct error *error) {
    struct error cause;
    struct links_text decoded = {0};
    struct links_file *file = links_decode(bytes, size, encoding, &decoded, &cause)
                                  ? read_text(decoded.text, &cause)
                                  : NULL;
    free(decoded.text);
    if (!file)
        error_set(error, ERROR_INPUT, "%s: %s", file_name, cause.message);
    else if (decoded.assumed_line)
        links_doubt(&file->doubts,
                    "line %zu is not UTF-8 and was read as Windows-1252; if names look "
                    "wrong, give --links-encoding or save the file as CSV UTF-8",
                    decoded.assumed_line);
    return file;
}

struct links_file *links_file_load(const char *path, const char *encoding, struct error *error) {
    struct links_file *file = NULL;
    char *bytes = malloc(LINKS_MAX_FILE_BYTES + 1);
    FILE *stream = bytes ? fopen(path, "rbe") : NULL;
    size_t size = stream ? fread(bytes, 1, LINKS_MAX_FILE_BYTES + 1, stream) : 0;
    if (!stream || ferror(stream))
        error_fail(error, ERROR_INPUT,
                   "cannot read the links file %s: %s; check the name given to --links", path,
                   strerror(errno));
    else if (size > LINKS_MAX_FILE_BYTES)
        error_fail(error, ERROR_INPUT,
                   "%s: this is over %d MiB; --links takes a CSV file of name,network,rate", path,
                   LINKS_MAX_FILE_BYTES >> 20);
    else
        file = links_file_parse(bytes, size, encoding, path, error);
    if (stream)
        fclose(stream);
    free(bytes);
    return file;
}

void links_file_destroy(struct links_file *file) {
    if (!file)
        return;
    free(file->entries);
    free(file->named);
    free(file->routes);
    free(file);
}
