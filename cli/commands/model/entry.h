// What the model command knows of a model: its keys, its quantities, and how to get from one to
// the other.
#ifndef CLI_COMMANDS_MODEL_ENTRY_H
#define CLI_COMMANDS_MODEL_ENTRY_H

#include "base/error.h"
#include "cli/commands/model/keys.h"
#include "cli/render/figure.h"

enum {
    MODEL_MAX_QUANTITIES = 16,
    MODEL_MAX_CHARTS = 2
};

struct quantity {
    const char *name; // NULL ends a table
    enum unit unit;
    const char *label;
    const char *heading;      // over its column in a range; NULL keeps it out of the text
    size_t chart;             // 1 or 2 to draw it there
    const char *const *words; // if the value is an index into them
};

struct model_chart {
    const char *title; // NULL if there is none
    bool log_y;
};

struct model_answer {
    const struct quantity *quantities;
    double values[MODEL_MAX_QUANTITIES]; // in the order of the quantities; they start as NAN
    struct error missing;                // why a value that was asked for is not there, if so
};

struct model_entry {
    const char *name;
    const char *question;
    const char *caveat; // where it is wrong
    const char *example;
    const struct key *keys;
    const struct quantity *quantities;
    struct model_chart charts[MODEL_MAX_CHARTS];
    bool (*solve)(const struct key_values *values, struct model_answer *answer,
                  struct error *error);
};

extern const struct model_entry model_mmdp, model_jitter, model_mmpp, model_fluid, model_ndd1;

// The name must be one of the quantities.
void model_give(struct model_answer *answer, const char *name, double value);

// Checks that the keys from `first` to `last` have one value, or as many as `first` has.
bool model_check_classes(const struct key_values *values, const char *first, const char *last,
                         size_t most_classes, struct error *error);

// Checks that the keys from `first` to `last` all have a value, if any was given.
bool model_check_together(const struct key_values *values, const char *first, const char *last,
                          bool *given, struct error *error);

#endif
