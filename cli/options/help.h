// The text of --help.
#ifndef CLI_OPTIONS_HELP_H
#define CLI_OPTIONS_HELP_H

#include "cli/options/options.h"

// A term, with its explanation wrapped in a column beside it.
void help_item(FILE *file, const char *term, const char *explanation);

void help_examples(FILE *file, const char *examples);

// One of all that a command takes.
struct listed_option {
    const struct option_group *group;
    const struct option_spec *spec;
};

void help_command(FILE *file, const struct invocation *invocation,
                  const struct listed_option *options, size_t count);

#endif
