#include "cli/commands/model/report.h"
#include "cli/options/help.h"
#include "cli/options/suggest.h"
#include "cli/render/phrase.h"
#include "cli/render/text.h"

#include <string.h>

#define MODEL_NAMES "mmdp, jitter, mmpp, fluid or ndd1"

static const struct model_entry *const models[] = {&model_mmdp,  &model_jitter, &model_mmpp,
                                                   &model_fluid, &model_ndd1,   NULL};

static const struct model_entry *chosen_model(const struct invocation *invocation) {
    for (size_t i = 0; invocation->argument_count > 0 && models[i]; i++)
        if (strcasecmp(invocation->arguments[0], models[i]->name) == 0)
            return models[i];
    return NULL;
}

static void explain_key(FILE *file, const struct key *key) {
    const char *numbers = key->is_list ? "N[,N...]" : "N";
    struct phrase term = phrase_printf("%s=%s", key->name, key->words ? "" : numbers);
    for (size_t i = 0; key->words && key->words[i]; i++)
        sentence_add(term.text, "%s%s", i ? "|" : "", key->words[i]);
    struct phrase explanation =
        phrase_printf("%s%s", key->help, key->fallback ? "" : " (required)");
    if (key->fallback && *key->fallback)
        sentence_add(explanation.text, " (default: %s)", key->fallback);
    help_item(file, term.text, explanation.text);
}

static void more_help(FILE *file, const struct invocation *invocation) {
    const struct model_entry *model = chosen_model(invocation);
    if (!model) {
        fputs("\nModels ('rtpgauge model NAME --help' explains the keys):\n", file);
        for (size_t i = 0; models[i]; i++)
            help_item(file, models[i]->name, models[i]->question);
        help_examples(file, model_jitter.example);
        return;
    }
    fprintf(file, "\n%s: %s\n", model->name, model->question);
    text_put_wrapped(file, model->caveat, 0, 0);
    fputs("\nKeys:\n", file);
    for (const struct key *key = model->keys; key->name; key++)
        explain_key(file, key);
    fputs("\nResults:\n", file);
    for (const struct quantity *quantity = model->quantities; quantity->name; quantity++)
        help_item(file, quantity->name, quantity->label);
    help_examples(file, model->example);
}

static int refuse_name(const struct invocation *invocation) {
    if (invocation->argument_count == 0)
        return message_usage("name a model: " MODEL_NAMES);
    struct suggestion suggestion = {.typed = invocation->arguments[0]};
    for (size_t i = 0; models[i]; i++)
        suggestion_offer(&suggestion, models[i]->name);
    return message_usage("there is no model '%s'; try %s", suggestion.typed,
                         suggestion.best ? suggestion.best : MODEL_NAMES);
}

static int run(int argc, char **argv) {
    struct invocation invocation;
    if (!options_parse(&command_model, NULL, argc, argv, &invocation))
        return invocation.status;
    const struct model_entry *model = chosen_model(&invocation);
    if (!model)
        return refuse_name(&invocation);
    struct pool pool = {0};
    struct key_values values;
    struct error error;
    int status;
    if (keys_parse(model->keys, invocation.arguments + 1, invocation.argument_count - 1, &pool,
                   &values, &error))
        status = model_report(model, &values, &pool, &invocation.output);
    else
        status = pool.failed ? message_no_memory()
                             : message_usage("model %s: %s", model->name, error.message);
    pool_free(&pool);
    return status;
}

const struct command command_model = {
    .name = "model",
    .summary = "Solve one of the five queueing models",
    .synopsis = "NAME KEY=VALUE... [OPTION]...",
    .description = "Rates, sizes and times may carry a unit: 512k, 15kB, 20ms. A list has one "
                   "number for each class. One number may be a range, FROM:TO:STEP, which gives a "
                   "table and a plot.",
    .formats = FORMAT_ALL,
    .more_help = more_help,
    .run = run,
};
