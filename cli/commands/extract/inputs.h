// The captures that extract reads, each in a form that can be read again.
#ifndef CLI_COMMANDS_EXTRACT_INPUTS_H
#define CLI_COMMANDS_EXTRACT_INPUTS_H

#include "base/error.h"

#include <stddef.h>

struct spool;

struct extract_inputs {
    const char **paths;
    size_t count;
    struct spool *spools;
};

// Whether writing to output_path, or to standard output for "-", would change one of the inputs.
bool extract_would_overwrite(const char *const *paths, size_t count, const char *output_path);

// Copies standard input and pipes to temporary files. The inputs must be closed in any case.
bool extract_inputs_open(struct extract_inputs *inputs, const char *const *paths, size_t count,
                         struct error *error);

void extract_inputs_close(struct extract_inputs *inputs);

#endif
