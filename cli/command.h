// A command of the program. cli/commands/NAME.c defines `const struct command command_NAME`.
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "build_info.h"

#include <stdio.h>

struct invocation;

// Help text is wrapped to the screen. A line that starts with a space is kept as it is.
struct command {
    const char *name;        // as typed after "rtpgauge": "analyze", or "table build"
    const char *summary;     // under 65 characters, no full stop
    const char *synopsis;    // what follows the name; a line for each mode
    const char *description; // may be NULL
    const char *examples;    // whole command lines; a line that starts with # is a comment
    unsigned formats;        // FORMAT_ bits. With none there is no --format and no -o
    // May be NULL. Adds to --help after the description, and can go by the arguments given.
    void (*more_help)(FILE *file, const struct invocation *invocation);
    // argv[0] is the command's name. Returns the exit status.
    int (*run)(int argc, char **argv);
};

#define COMMAND_DECLARATION(name) extern const struct command command_##name;
RTPGAUGE_COMMANDS(COMMAND_DECLARATION)
extern const struct command table_command_build, table_command_show;

#endif
