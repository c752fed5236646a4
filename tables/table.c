#include "tables/table.h"

#include <string.h>

const char *table_solver_name(enum table_solver solver) {
    static const char *const names[TABLE_SOLVER_COUNT] = {"qbd", "mmdp", "qbd-phases"};
    return names[solver];
}

bool table_is_name(const char *text) {
    size_t length =
        strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_");
    return length > 0 && length < TABLE_NAME_BYTES && text[length] == '\0';
}
