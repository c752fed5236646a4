// Command lines, read by tables that also give the help:
//
//     static const struct option_spec specs[] = {
//         {"link-rate", 0, "RATE", value_link_rate, offsetof(struct settings, link_bps),
//          "the link's rate, such as 2M"},
//         {0}};
//     const struct option_group groups[] = {{"Link", specs, &settings}, {0}};
//     struct invocation invocation;
//     if (!options_parse(&command_plan, groups, argc, argv, &invocation))
//         return invocation.status;
#ifndef CLI_OPTIONS_OPTIONS_H
#define CLI_OPTIONS_OPTIONS_H

#include "cli/command.h"
#include "cli/message.h"
#include "cli/options/values.h"
#include "cli/render/output.h"

#include <stddef.h>

struct option_spec {
    const char *name;       // without its dashes; NULL ends a table
    char letter;            // 0 if it has no short form
    const char *value_name; // NULL for a switch, whose parser is given NULL
    value_parser *parse;    // called each time that the option is given
    size_t offset;          // of the parser's target, within the group's
    const char *help;       // with the unit and the default
};

// Where two groups have an option of the same name, the earlier has it.
struct option_group {
    const char *title;
    const struct option_spec *specs; // NULL ends a list of groups
    void *target;
};

struct invocation {
    const struct command *command;
    const char *const *arguments; // the words that are not options, in their order
    size_t argument_count;
    struct output output; // as --format and -o ask; not yet open
    int status;           // to exit with when options_parse returns false
};

// False if it has answered --help or reported a mistake. Options and arguments may be mixed, and
// "--" ends the options. It reorders argv. groups may be NULL.
bool options_parse(const struct command *command, const struct option_group *groups, int argc,
                   char **argv, struct invocation *invocation);

#endif
