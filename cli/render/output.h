// Where results go, and in which format.
#ifndef CLI_RENDER_OUTPUT_H
#define CLI_RENDER_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

enum output_format {
    FORMAT_TEXT = 1 << 0,
    FORMAT_JSON = 1 << 1,
    FORMAT_NDJSON = 1 << 2,
    FORMAT_CSV = 1 << 3,
    FORMAT_HTML = 1 << 4,
    FORMAT_ALL = FORMAT_TEXT | FORMAT_JSON | FORMAT_NDJSON | FORMAT_CSV | FORMAT_HTML,
};

enum {
    OUTPUT_FORMATS = 5
};

// By the number of the format's bit.
extern const char *const output_format_names[OUTPUT_FORMATS];

// The path's ending if it promises a format other than text, even one that we do not write.
// Otherwise NULL, as for a NULL path.
const char *output_format_ending(const char *path);

struct output {
    enum output_format format;
    const char *path; // NULL for standard output
    FILE *file;       // while open
    bool appends;
    int write_errno; // of the first write that failed
};

// Reports a failure. Open once the input is known to be good, so that a mistake empties no file.
bool output_open(struct output *output);

// False only if it appends to a file that holds something.
bool output_is_empty(const struct output *output);

// Goes on in the file that now has the path. On failure it warns, and stays with the old one.
bool output_reopen(struct output *output);

// False once a write has failed: stop, and output_close says why.
bool output_flush(struct output *output);

// Reports any failed write, and returns STATUS_DONE or STATUS_FAILED.
int output_close(struct output *output);
int output_close_stdout(void); // for what was written there without an output

#endif
