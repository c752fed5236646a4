// Solves a model, once or over a range, and writes the result.
#ifndef CLI_COMMANDS_MODEL_REPORT_H
#define CLI_COMMANDS_MODEL_REPORT_H

#include "cli/commands/model/entry.h"
#include "cli/render/output.h"

// Returns the exit status.
int model_report(const struct model_entry *model, struct key_values *values, struct pool *pool,
                 struct output *output);

#endif
