#include "cli/options/help.h"

#include "cli/options/lookup.h"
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

static void put_synopsis(FILE *file, const struct command *command) {
    char first_lead[TEXT_COLUMNS];
    char lead[TEXT_COLUMNS];
    snprintf(first_lead, sizeof first_lead, "Usage: rtpgauge %s ", command->name);
    snprintf(lead, sizeof lead, "       rtpgauge %s ", command->name);
    put_lines(file, command->synopsis, first_lead, lead);
}

static void put_options(FILE *file, const struct option_group *const *lists) {
    const char *title = "";
    for (struct option_cursor cursor = {.lists = lists}; option_next(&cursor);) {
        const struct option_spec *spec = cursor.spec;
        if (option_find(lists, spec->name, 0).spec != spec)
            continue;
        if (cursor.group->title && strcmp(title, cursor.group->title) != 0) {
            title = cursor.group->title;
            fprintf(file, "\n%s:\n", title);
        }
        char letter[sizeof "-x, "] = "";
        if (spec->letter && option_find(lists, NULL, spec->letter).spec == spec)
            snprintf(letter, sizeof letter, "-%c, ", spec->letter);
        char term[TEXT_COLUMNS];
        snprintf(term, sizeof term, "%s--%s%s%s", letter, spec->name, spec->value_name ? " " : "",
                 spec->value_name ? spec->value_name : "");
        help_item(file, term, spec->help);
    }
}

void help_command(FILE *file, const struct invocation *invocation,
                  const struct option_group *const *lists) {
    const struct command *command = invocation->command;
    put_synopsis(file, command);
    fprintf(file, "\n%s.\n", command->summary);
    if (command->description) {
        putc('\n', file);
        text_put_wrapped(file, command->description, 0, 0);
    }
    if (command->more_help)
        command->more_help(file, invocation);
    put_options(file, lists);
    if (command->examples)
        help_examples(file, command->examples);
}
