// Turns a file's bytes into UTF-8.
#ifndef CLI_LINKS_ENCODING_H
#define CLI_LINKS_ENCODING_H

#include "base/error.h"

#include <stddef.h>

struct links_text {
    char *text;          // to be freed; without a byte-order mark, and lines end in \n
    size_t assumed_line; // the first whose letters were taken as Windows-1252; 0 if none
};

// encoding may be NULL. A byte-order mark overrules it.
bool links_decode(const char *bytes, size_t size, const char *encoding, struct links_text *result,
                  struct error *error);

#endif
