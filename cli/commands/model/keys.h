// The key=value arguments of the model command. A value may be a list, and one number of them all
// may be a range.
#ifndef CLI_COMMANDS_MODEL_KEYS_H
#define CLI_COMMANDS_MODEL_KEYS_H

#include "base/error.h"
#include "base/pool.h"

enum {
    MODEL_MAX_KEYS = 20,
    MODEL_MAX_RANGE_POINTS = 1000
};

enum key_kind {
    KEY_NUMBER,
    KEY_SIGNED,
    KEY_COUNT,
    KEY_LIMIT, // a count, or "inf", which gives 0
    KEY_RATE,
    KEY_BYTES,
    KEY_SECONDS,
    KEY_SHARE,
    KEY_WORD, // gives its index
};

#define KEY_OPTIONAL ""

struct key {
    const char *name;     // NULL ends a table
    const char *fallback; // as it would be typed; NULL if required, or KEY_OPTIONAL
    const char *help;
    enum key_kind kind;
    bool is_list;
    const char *const *words; // ends with NULL
};

struct key_value {
    const char *name;
    double number; // the first; NAN if there is none
    double *list;
    size_t count;
    bool given;
    const char *typed; // KEY=VALUE, if it was given
};

struct key_range {
    const struct key *key; // NULL if there is no range
    size_t index;          // in the key's list
    double from, step;
    size_t points;
};

struct key_values {
    const struct key *keys;
    struct key_value of[MODEL_MAX_KEYS]; // in the order of the keys
    struct key_range range;
};

// The lists come from `pool`.
bool keys_parse(const struct key *keys, const char *const *arguments, size_t count,
                struct pool *pool, struct key_values *values, struct error *error);

// Moves the range to one of its points, and returns the number there.
double keys_set_point(struct key_values *values, size_t point);

// The name must be one of the keys.
const struct key_value *key_value(const struct key_values *values, const char *name);

static inline double key_number(const struct key_values *values, const char *name) {
    return key_value(values, name)->number;
}

static inline size_t key_count(const struct key_values *values, const char *name) {
    return (size_t)key_number(values, name);
}

// One number serves every class.
static inline double key_item(const struct key_values *values, const char *name, size_t index) {
    const struct key_value *value = key_value(values, name);
    return value->count > 1 ? value->list[index] : value->number;
}

#endif
