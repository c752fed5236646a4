// Finds the command that was asked for.
#include "cli/options/help.h"
#include "cli/options/suggest.h"

#include <locale.h>
#include <string.h>
#include <sys/stat.h>

#define COMMAND_ADDRESS(name) &command_##name,
static const struct command *const commands[] = {RTPGAUGE_COMMANDS(COMMAND_ADDRESS) NULL};

static void put_overview(FILE *file) {
    fputs("rtpgauge measures the RTP streams in a capture or on a live link, tells how busy\n"
          "their bottleneck is, and says whether one more call fits.\n\n"
          "Usage: rtpgauge FILE... [OPTION]...       the same as analyze\n"
          "       rtpgauge COMMAND [OPTION]...\n"
          "       rtpgauge --help | --version\n\nCommands:\n",
          file);
    for (const struct command *const *command = commands; *command; command++)
        fprintf(file, "  %-10s %s\n", (*command)->name, (*command)->summary);
    help_examples(file, "# Jitter, loss, the bottleneck's load and a verdict\n"
                        "rtpgauge call.pcap --link-rate 2M\n"
                        "# Which call was bad, in which direction, when and why\n"
                        "rtpgauge calls trunk.pcap --match +15550100\n"
                        "# A report with plots, to attach to a ticket\n"
                        "rtpgauge call.pcap --format html -o report.html\n"
                        "# The dashboard, on a live link\n"
                        "sudo rtpgauge top -i eth0\n"
                        "# How many calls fit\n"
                        "rtpgauge plan --link-rate 2M --codec G.729");
    fputs("\n'rtpgauge COMMAND --help' lists a command's options; 'man rtpgauge' has more.\n",
          file);
}

static const struct command *find_command(const char *name) {
    const struct command *const *command = commands;
    while (*command && strcmp((*command)->name, name) != 0)
        command++;
    return *command;
}

static int refuse_command(const char *word) {
    struct suggestion suggestion = {.typed = word};
    for (const struct command *const *command = commands; *command; command++)
        suggestion_offer(&suggestion, (*command)->name);
    suggestion_offer(&suggestion, "help");
    suggestion_offer(&suggestion, "--version");
    if (suggestion.best)
        return message_usage("'%s' is not a command; did you mean '%s'?", word, suggestion.best);
    return message_usage("'%s' is neither a command nor a file; see 'rtpgauge --help'", word);
}

// "help COMMAND ..." is "COMMAND ... --help".
static int run_help(int count, char **words) {
    if (count == 1 || words[1][0] == '-') {
        put_overview(stdout);
        return output_close_stdout();
    }
    const struct command *command = find_command(words[1]);
    if (!command)
        return refuse_command(words[1]);
    static char help_option[] = "--help";
    memmove(words, words + 1, (size_t)(count - 1) * sizeof *words);
    words[count - 1] = help_option;
    return command->run(count, words);
}

static bool is_meant_for_analyze(const char *word) {
    struct stat status;
    return word[0] == '-' || strpbrk(word, "./") || stat(word, &status) == 0;
}

// As in `rtpgauge --link-rate 2M admit`. The word after an option may be its value.
static const char *misplaced_command(int argc, char **argv) {
    for (int i = 2; argv[1][0] == '-' && i < argc; i++) {
        struct stat status;
        if (argv[i - 1][0] != '-' && find_command(argv[i]) && stat(argv[i], &status) != 0)
            return argv[i];
    }
    return NULL;
}

int main(int argc, char **argv) {
    // For the width of characters only: numbers are written alike in every locale.
    setlocale(LC_CTYPE, "");
    if (argc < 2) {
        put_overview(stderr);
        return STATUS_USAGE;
    }
    const char *word = argv[1];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0)
        return run_help(argc - 1, argv + 1);
    if (strcmp(word, "--version") == 0 || strcmp(word, "-V") == 0) {
        puts("rtpgauge " RTPGAUGE_VERSION);
        return output_close_stdout();
    }
    const struct command *command = find_command(word);
    if (command)
        return command->run(argc - 1, argv + 1);
    const char *misplaced = misplaced_command(argc, argv);
    if (misplaced)
        return message_usage("the command comes first; write 'rtpgauge %s', and then the options",
                             misplaced);
    return is_meant_for_analyze(word) ? command_analyze.run(argc, argv) : refuse_command(word);
}
