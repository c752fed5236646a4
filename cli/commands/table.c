#include "cli/options/help.h"

#include <string.h>

static const struct command *const subcommands[] = {&table_command_build, &table_command_show,
                                                    NULL};

static const char *word_of(const struct command *subcommand) {
    return strchr(subcommand->name, ' ') + 1;
}

static void more_help(FILE *file, const struct invocation *invocation) {
    (void)invocation;
    fputs("\nCommands (each has its own --help):\n", file);
    for (size_t i = 0; subcommands[i]; i++)
        help_item(file, word_of(subcommands[i]), subcommands[i]->summary);
}

static int run(int argc, char **argv) {
    for (size_t i = 0; argc > 1 && subcommands[i]; i++)
        if (strcmp(argv[1], word_of(subcommands[i])) == 0)
            return subcommands[i]->run(argc - 1, argv + 1);
    if (argc > 1 && argv[1][0] != '-')
        return message_usage("there is no 'table %s'; use 'table build' or 'table show'", argv[1]);
    struct invocation invocation;
    if (!options_parse(&command_table, NULL, argc, argv, &invocation))
        return invocation.status;
    return message_usage("say what to do: 'table build' or 'table show'");
}

const struct command command_table = {
    .name = "table",
    .summary = "Build or show the tables that utilization is read from",
    .synopsis = "build -o FILE [OPTION]...\nshow [FILE | NAME] [OPTION]...",
    .description = "A table says what waits and jitter a packet meets at each load, for one kind "
                   "of traffic on the link.",
    .examples = "rtpgauge table build --mix 64:3,1500:2 --batch 4 -o office.table\n"
                "rtpgauge table show office.table --link-rate 10M",
    .more_help = more_help,
    .run = run,
};
