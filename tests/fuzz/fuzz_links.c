// The links file: whatever is taken must give links that are safe to show and to compute with.
#include "base/utf8.h"
#include "cli/links/file.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

static void check_link(const struct link *link) {
    if (!link->name[0] || link->rate_bps <= 0 || isinf(link->rate_bps) ||
        !(link->burst_bytes >= 0) || !(link->priority_bps >= 0) ||
        link->priority_bps > link->rate_bps)
        abort();
    for (const char *next = link->name; *next;) {
        uint32_t code_point;
        next += utf8_decode(next, SIZE_MAX, &code_point);
        if (code_point == UTF8_INVALID || utf8_is_control(code_point))
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct error error;
    struct links_file *links =
        links_file_parse((const char *)data, size, NULL, "links.csv", &error);
    static const char *const sources[] = {"10.0.0.1", "10.1.8.1", "2001:db8:1::1"};
    for (size_t i = 0; links && i < sizeof sources / sizeof sources[0]; i++) {
        struct address address;
        const struct link *link =
            address_parse(sources[i], &address) ? links_find(&links->links, &address) : NULL;
        if (link)
            check_link(link);
    }
    links_file_destroy(links);
    return 0;
}
