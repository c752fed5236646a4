#include "cli/commands/model/entry.h"

bool model_check_classes(const struct key_values *values, size_t first, size_t last,
                         size_t most_classes, struct error *error) {
    size_t classes = values->of[first].count;
    if (classes > most_classes)
        return error_fail(error, ERROR_TOO_LARGE, "%s has %zu classes, and the limit is %zu",
                          values->keys[first].name, classes, most_classes);
    for (size_t key = first; key <= last; key++)
        if (values->of[key].count > 1 && values->of[key].count != classes)
            return error_fail(error, ERROR_INVALID,
                              "%s has %zu values and %s has %zu; give one for each class, or one "
                              "for all",
                              values->keys[key].name, values->of[key].count,
                              values->keys[first].name, classes);
    return true;
}

bool model_check_together(const struct key_values *values, size_t first, size_t last, bool *given,
                          struct error *error) {
    const char *present = NULL;
    const char *absent = NULL;
    for (size_t key = last + 1; key-- > first;) {
        present = values->of[key].given ? values->keys[key].name : present;
        absent = values->of[key].count == 0 ? values->keys[key].name : absent;
    }
    *given = present != NULL;
    return !present || !absent ||
           error_fail(error, ERROR_INVALID, "%s needs %s too; add it", present, absent);
}
