// The links file, which rtpgauge-links(5) describes.
#ifndef CLI_LINKS_FILE_H
#define CLI_LINKS_FILE_H

#include "cli/links/layout.h"
#include "estimator/links.h"

enum {
    LINKS_MAX_FILE_BYTES = 16 << 20,
    LINKS_MAX_NETWORKS = 100000,
};

struct links_file {
    struct links links;
    struct links_doubts doubts;
    struct links_entry *entries; // one for each row
    struct link *named;          // what the rows of each name say together
    struct link_route *routes;
    size_t count;
};

// encoding is a name that iconv knows, or NULL to go by the content.
struct links_file *links_file_load(const char *path, const char *encoding, struct error *error);

// From a file's content. file_name is for messages.
struct links_file *links_file_parse(const char *bytes, size_t size, const char *encoding,
                                    const char *file_name, struct error *error);

// NULL is allowed.
void links_file_destroy(struct links_file *file);

#endif
