#include "cli/options/options.h"

#include "base/array.h"
#include "cli/options/help.h"
#include "cli/options/suggest.h"
#include "cli/render/phrase.h"

#include <assert.h>
#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>

enum {
    NAME_BYTES = 64,
    MOST_OPTIONS = 128,
    MOST_FILE_OPTIONS = 8,
};

// The formats that a command offers, and what was asked of them.
struct output_request {
    const char *names[OUTPUT_FORMATS + 1];
    enum output_format formats[OUTPUT_FORMATS];
    char choices[SENTENCE_BYTES];
    enum output_format format; // 0 until it is given
    const char *path;
};

struct parser {
    struct listed_option options[MOST_OPTIONS];
    size_t option_count;
    const char *command_name;
    char **next;
    char **end;
    const char *named_files[MOST_FILE_OPTIONS]; // the values of options that take a FILE
    size_t named_file_count;
};

// By name, or without one by letter. NULL if there is none.
static const struct listed_option *find_option(const struct parser *parser, const char *name,
                                               char letter) {
    for (size_t i = 0; i < parser->option_count; i++) {
        const struct option_spec *spec = parser->options[i].spec;
        if (name ? strcmp(spec->name, name) == 0 : spec->letter == letter)
            return &parser->options[i];
    }
    return NULL;
}

static void list_options(struct parser *parser, const struct option_group *groups) {
    for (const struct option_group *group = groups; group && group->specs; group++) {
        for (const struct option_spec *spec = group->specs; spec->name; spec++) {
            assert(parser->option_count < MOST_OPTIONS);
            if (!find_option(parser, spec->name, 0))
                parser->options[parser->option_count++] = (struct listed_option){group, spec};
        }
    }
}

static void offer_formats(struct output_request *request, unsigned formats) {
    for (unsigned bit = 0, count = 0; bit < OUTPUT_FORMATS; bit++) {
        if (!(formats >> bit & 1U))
            continue;
        sentence_add(request->choices, "%s%s", count ? "|" : "", output_format_names[bit]);
        request->names[count] = output_format_names[bit];
        request->formats[count++] = 1U << bit;
    }
}

static bool parse_format(const char *text, void *target, struct error *error) {
    struct output_request *request = target;
    int index = value_choose(text, request->names, error);
    if (index < 0)
        return false;
    request->format = request->formats[index];
    return true;
}

static int settle_output(struct output_request *request, struct output *output) {
    if (request->path && strcmp(request->path, "-") != 0)
        output->path = request->path;
    const char *ending = output_format_ending(output->path);
    struct error error;
    if (ending && !request->format && !parse_format(ending, request, &error))
        return message_usage("-o %s: the format %s", output->path, error.message);
    output->format = request->format ? request->format : request->formats[0];
    return STATUS_DONE;
}

static bool is_same_file(const char *a, const char *b) {
    struct stat a_status;
    struct stat b_status;
    return stat(a, &a_status) == 0 && stat(b, &b_status) == 0 && S_ISREG(a_status.st_mode) &&
           a_status.st_dev == b_status.st_dev && a_status.st_ino == b_status.st_ino;
}

static int refuse_option(const struct parser *parser, const char *word, const char *name) {
    const char *advice = suggestion_for_habit(parser->command_name, word);
    if (advice)
        return message_usage("%s has no option %s; %s", parser->command_name, word, advice);
    struct suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < parser->option_count; i++)
        suggestion_offer(&suggestion, parser->options[i].spec->name);
    if (suggestion.best)
        return message_usage("%s has no option %s; did you mean --%s?", parser->command_name, word,
                             suggestion.best);
    return message_usage("%s has no option %s; see 'rtpgauge %s --help'", parser->command_name,
                         word, parser->command_name);
}

// value is what was attached to the option's word, if anything.
static int apply_option(struct parser *parser, const struct listed_option *found,
                        const char *value) {
    const struct option_spec *spec = found->spec;
    if (!spec->value_name && value)
        return message_usage("--%s takes no value; write it alone", spec->name);
    if (spec->value_name && !value) {
        if (parser->next == parser->end || strncmp(*parser->next, "--", 2) == 0)
            return message_usage("--%s needs a value; write --%s %s", spec->name, spec->name,
                                 spec->value_name);
        value = *parser->next++;
    }
    if (spec->value_name && strcmp(spec->value_name, "FILE") == 0 && spec->letter != 'o' &&
        parser->named_file_count < MOST_FILE_OPTIONS)
        parser->named_files[parser->named_file_count++] = value;
    struct error error;
    if (!spec->parse(value, (char *)found->group->target + spec->offset, &error))
        return message_usage("--%s: %s", spec->name, error.message);
    return STATUS_DONE;
}

static int read_option(struct parser *parser, const char *word) {
    bool is_long = word[1] == '-';
    const char *start = word + 1 + is_long;
    size_t length = strcspn(start, "=");
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)length, start);

    const struct listed_option *found = find_option(parser, name, 0);
    if (is_long && found)
        return apply_option(parser, found, start[length] ? start + length + 1 : NULL);
    // "-format" is a dash short, and not -f with the value "ormat".
    if (is_long || found)
        return refuse_option(parser, word, name);
    found = find_option(parser, NULL, start[0]);
    if (!found)
        return refuse_option(parser, word, name);
    return apply_option(parser, found, start[1] ? start + 1 : NULL);
}

// Gathers the arguments in the places of the words that it has passed.
static int read_words(struct parser *parser, struct invocation *invocation) {
    char **arguments = parser->next;
    invocation->arguments = (const char *const *)arguments;
    bool options_ended = false;
    while (parser->next < parser->end) {
        char *word = *parser->next++;
        if (options_ended || word[0] != '-' || !word[1])
            arguments[invocation->argument_count++] = word;
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else if (read_option(parser, word) != STATUS_DONE)
            return STATUS_USAGE;
    }
    return STATUS_DONE;
}

static bool is_among(const char *path, const char *const *files, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (is_same_file(path, files[i]))
            return true;
    }
    return false;
}

static bool is_named_like_capture(const char *path) {
    static const char *const patterns[] = {"*.pcap", "*.pcapng", "*.cap", "*.pcap*.gz",
                                           "*.pcap*.zst"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        if (fnmatch(patterns[i], path, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

static int protect_inputs(const struct parser *parser, const struct invocation *invocation) {
    const char *path = invocation->output.path;
    if (path && (is_among(path, invocation->arguments, invocation->argument_count) ||
                 is_among(path, parser->named_files, parser->named_file_count)))
        return message_usage("-o would overwrite the input '%s'; name another file", path);
    // In `-o trunk-*.pcap` the results' name is missing, and the first capture would be lost.
    if (path && is_named_like_capture(path))
        return message_usage("-o takes a file for the results, and '%s' is a capture's name; "
                             "write one like report.html",
                             path);
    return STATUS_DONE;
}

bool options_parse(const struct command *command, const struct option_group *groups, int argc,
                   char **argv, struct invocation *invocation) {
    struct output_request request = {0};
    offer_formats(&request, command->formats);
    const struct option_spec output_specs[] = {{"format", 0, request.choices, parse_format, 0,
                                                "the format of the results (default: text)"},
                                               {"output", 'o', "FILE", value_text,
                                                offsetof(struct output_request, path),
                                                "write the results to FILE, in the format that its "
                                                "name ends in, unless --format is given"},
                                               {0}};
    static const struct option_spec help_specs[] = {
        {"help", 'h', NULL, value_switch, 0, "show this help"}, {0}};
    bool wants_help = false;
    const struct option_group shared[] = {
        {"Output", output_specs, &request}, {"Output", help_specs, &wants_help}, {0}};

    struct parser parser = {.command_name = command->name, .next = argv + 1, .end = argv + argc};
    list_options(&parser, groups);
    list_options(&parser, command->formats ? shared : shared + 1);
    *invocation = (struct invocation){.command = command};
    invocation->status = read_words(&parser, invocation);
    if (invocation->status != STATUS_DONE)
        return false;
    if (wants_help) {
        help_command(stdout, invocation, parser.options, parser.option_count);
        invocation->status = output_close_stdout();
        return false;
    }
    invocation->status = settle_output(&request, &invocation->output);
    if (invocation->status == STATUS_DONE)
        invocation->status = protect_inputs(&parser, invocation);
    return invocation->status == STATUS_DONE;
}
