// Which source networks lie behind which link. The file is described in rtpgauge-links(5).
#ifndef ESTIMATOR_LINKS_H
#define ESTIMATOR_LINKS_H

#include "base/error.h"
#include "capture/address.h"
#include "estimator/path_report.h"

#include <stddef.h>

enum {
    LINKS_MAX_FILE_BYTES = 16 << 20,
    LINKS_MAX_NETWORKS = 100000,
};

// Networks that share a name share one of these, so its address identifies the link.
struct link {
    char name[PATH_NAME_BYTES]; // valid UTF-8 without control characters
    double rate_bps;            // NAN if the file leaves it empty
    double burst_bytes;         // 0 without a token bucket
};

struct links;

// encoding is a name that iconv knows, or NULL to go by the content.
struct links *links_load(const char *path, const char *encoding, struct error *error);

// From a file's content. file_name is for messages.
struct links *links_parse(const char *bytes, size_t size, const char *file_name,
                          struct error *error);

// What had to be assumed in reading the file, or NULL.
const char *links_warning(const struct links *links);

// The link of the longest prefix that holds the address, or NULL. Any thread may call it.
const struct link *links_find(const struct links *links, const struct address *address);

// NULL is allowed.
void links_destroy(struct links *links);

#endif
