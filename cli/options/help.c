#include "cli/options/help.h"

#include "cli/render/phrase.h"
#include "cli/render/text.h"

#include <string.h>

enum {
    EXPLANATION_COLUMN = 28,
    LEAST_GAP = 2,
};

void help_item(FILE *file, const char *term, const char *explanation) {
    int column = fprintf(file, "  %s", term);
    if (column + LEAST_GAP > EXPLANATION_COLUMN) {
        putc('\n', file);
        column = 0;
    }
    fprintf(file, "%*s", EXPLANATION_COLUMN - column, "");
    text_put_wrapped(file, explanation, EXPLANATION_COLUMN, EXPLANATION_COLUMN);
}

static void put_lines(FILE *file, const char *lines, const char *first_lead, const char *lead) {
    for (const char *line = lines; *line;) {
        size_t length = strcspn(line, "\n");
        fprintf(file, "%s%.*s\n", line == lines ? first_lead : lead, (int)length, line);
        line += length + (line[length] == '\n');
    }
}

void help_examples(FILE *file, const char *examples) {
    fputs("\nExamples:\n", file);
    put_lines(file, examples, "  ", "  ");
}

static void put_options(FILE *file, const struct listed_option *options, size_t count) {
    const char *title = "";
    for (size_t i = 0; i < count; i++) {
        const struct option_spec *spec = options[i].spec;
        if (strcmp(title, options[i].group->title) != 0) {
            title = options[i].group->title;
            fprintf(file, "\n%s:\n", title);
        }
        struct phrase term = {""};
        if (spec->letter)
            sentence_add(term.text, "-%c, ", spec->letter);
        sentence_add(term.text, spec->value_name ? "--%s %s" : "--%s", spec->name,
                     spec->value_name);
        help_item(file, term.text, spec->help);
    }
}

void help_command(FILE *file, const struct invocation *invocation,
                  const struct listed_option *options, size_t count) {
    const struct command *command = invocation->command;
    put_lines(file, command->synopsis, phrase_printf("Usage: rtpgauge %s ", command->name).text,
              phrase_printf("       rtpgauge %s ", command->name).text);
    fprintf(file, "\n%s.\n", command->summary);
    if (command->description) {
        putc('\n', file);
        text_put_wrapped(file, command->description, 0, 0);
    }
    if (command->more_help)
        command->more_help(file, invocation);
    put_options(file, options, count);
    if (command->examples)
        help_examples(file, command->examples);
}
