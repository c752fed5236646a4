// A pcapng file records its drops at its end, when the gaps that they left have long been judged.
// So they are looked up first: by reading through a file that may have any.
#ifndef CAPTURE_FILES_DROP_SEARCH_H
#define CAPTURE_FILES_DROP_SEARCH_H

#include "capture/files/file.h"

// All zero is no search yet.
struct drop_search {
    struct capture_file file;
    struct byte_buffer storage;
    uint64_t dropped; // in all the files searched
};

enum drop_glance {
    DROPS_AT_END,      // those that the file ends with have been added; any others will come late
    DROPS_TO_BE_FOUND, // by drop_search_step
};

// For a file that has just been opened. known is set to the drops that have been added.
enum drop_glance drop_search_glance(struct drop_search *search, const struct capture_file *file,
                                    const char *path, int64_t first_ns, uint64_t *known);

// Reads a part of the file. True when it is done with it; trouble is left for the real reading.
bool drop_search_step(struct drop_search *search, const char *path);

void drop_search_free(struct drop_search *search);

#endif
