#include "cli/commands/model/entry.h"

#include <assert.h>
#include <string.h>

void model_give(struct model_answer *answer, const char *name, double value) {
    const struct quantity *quantity = answer->quantities;
    while (quantity->name && strcmp(quantity->name, name) != 0)
        quantity++;
    assert(quantity->name);
    answer->values[quantity - answer->quantities] = value;
}

bool model_check_classes(const struct key_values *values, const char *first, const char *last,
                         size_t most_classes, struct error *error) {
    size_t classes = key_value(values, first)->count;
    if (classes > most_classes)
        return error_fail(error, ERROR_TOO_LARGE, "%s has %zu classes, and the limit is %zu", first,
                          classes, most_classes);
    for (const struct key_value *key = key_value(values, first); key <= key_value(values, last);
         key++)
        if (key->count > 1 && key->count != classes)
            return error_fail(error, ERROR_INVALID,
                              "%s has %zu values and %s has %zu; give one for each class, or one "
                              "for all",
                              key->name, key->count, first, classes);
    return true;
}

bool model_check_together(const struct key_values *values, const char *first, const char *last,
                          bool *given, struct error *error) {
    const char *present = NULL;
    const char *absent = NULL;
    for (const struct key_value *key = key_value(values, first); key <= key_value(values, last);
         key++) {
        present = !present && key->given ? key->name : present;
        absent = !absent && key->count == 0 ? key->name : absent;
    }
    *given = present != NULL;
    return !present || !absent ||
           error_fail(error, ERROR_INVALID, "%s needs %s too; add it", present, absent);
}
