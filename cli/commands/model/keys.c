#include "cli/commands/model/keys.h"

#include "base/units.h"
#include "cli/options/suggest.h"
#include "cli/options/values.h"
#include "cli/render/phrase.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    RANGE_PARTS = 3,
    NUMBER_BYTES = 32
};

static const double LARGEST_COUNT = 1e12;
static const double ROUNDING = 1e-9;

static bool parse_count(const char *text, void *target, struct error *error) {
    double *number = target;
    return units_parse_number(text, number, error) &&
           ((*number >= 0 && *number <= LARGEST_COUNT && *number == floor(*number)) ||
            error_fail(error, ERROR_INPUT, "'%s' is not a whole number from 0 to %g", text,
                       LARGEST_COUNT));
}

static bool parse_number(const struct key *key, const char *text, double *number,
                         struct error *error) {
    static value_parser *const parsers[] = {
        [KEY_NUMBER] = value_number,   [KEY_SIGNED] = value_signed_number,
        [KEY_COUNT] = parse_count,     [KEY_LIMIT] = parse_count,
        [KEY_RATE] = value_rate,       [KEY_BYTES] = value_bytes,
        [KEY_SECONDS] = value_seconds, [KEY_SHARE] = value_share};
    if (key->kind == KEY_WORD) {
        *number = value_choose(text, key->words, error);
        return *number >= 0;
    }
    *number = 0;
    return (key->kind == KEY_LIMIT && strcasecmp(text, "inf") == 0) ||
           parsers[key->kind](text, number, error);
}

static bool parse_range(const struct key *key, char *text, struct key_range *range,
                        struct error *error) {
    if (range->key)
        return error_fail(error, ERROR_INPUT, "%s has a range already; only one may",
                          range->key->name);
    double parts[RANGE_PARTS] = {0, 0, 1};
    size_t count = 0;
    while (text && count < RANGE_PARTS)
        if (!parse_number(key, strsep(&text, ":"), &parts[count++], error))
            return false;
    bool is_whole = key->kind == KEY_COUNT || key->kind == KEY_LIMIT;
    if (text || (count < RANGE_PARTS && !is_whole) || parts[1] < parts[0] || parts[2] <= 0)
        return error_fail(error, ERROR_INPUT,
                          "write a range as FROM:TO:STEP, rising, such as 0.1:0.9:0.1");
    double points = floor((parts[1] - parts[0]) / parts[2] + ROUNDING) + 1;
    if (points > MODEL_MAX_RANGE_POINTS)
        return error_fail(error, ERROR_INPUT,
                          "the range passes the limit of %d points; take larger steps",
                          MODEL_MAX_RANGE_POINTS);
    *range = (struct key_range){key, .from = parts[0], parts[2], (size_t)points};
    return true;
}

static bool parse_list(const struct key *key, const char *text, struct pool *pool,
                       struct key_values *values, struct error *error) {
    struct key_value *value = &values->of[key - values->keys];
    size_t length = strlen(text);
    char *rest = pool_take(pool, length + 1, 1);
    value->list = pool_doubles(pool, length + 1);
    if (!rest || !value->list)
        return error_fail(error, ERROR_INPUT, "out of memory");
    memcpy(rest, text, length + 1);
    if (!key->is_list && strchr(text, ','))
        return error_fail(error, ERROR_INPUT,
                          "give one value, not a list, with a point for decimals");
    for (; rest; value->count++) {
        char *item = strsep(&rest, ",");
        if (key->kind != KEY_WORD && strchr(item, ':')) {
            if (!parse_range(key, item, &values->range, error))
                return false;
            values->range.index = value->count;
        } else if (!parse_number(key, item, &value->list[value->count], error)) {
            return false;
        }
    }
    value->number = value->list[0];
    return true;
}

static const struct key *find_key(const struct key *keys, const char *argument,
                                  struct error *error) {
    char name[NUMBER_BYTES];
    size_t length = strcspn(argument, "=");
    snprintf(name, sizeof name, "%.*s", (int)length, argument);
    struct suggestion suggestion = {.typed = name};
    for (const struct key *key = keys; key->name; key++) {
        if (argument[length] && strcmp(key->name, name) == 0)
            return key;
        suggestion_offer(&suggestion, key->name);
    }
    if (!argument[length])
        error_fail(error, ERROR_INPUT, "'%s' is not KEY=VALUE; write them with no space between",
                   argument);
    else if (suggestion.best)
        error_fail(error, ERROR_INPUT, "there is no key '%s'; did you mean %s?", name,
                   suggestion.best);
    else
        error_fail(error, ERROR_INPUT, "there is no key '%s'; --help lists the keys", name);
    return NULL;
}

static bool parse_argument(const char *argument, struct pool *pool, struct key_values *values,
                           struct error *error) {
    const struct key *key = find_key(values->keys, argument, error);
    if (!key)
        return false;
    struct key_value *value = &values->of[key - values->keys];
    if (value->given)
        return error_fail(error, ERROR_INPUT, "%s is given twice; keep one", key->name);
    value->given = true;
    value->typed = argument;
    struct error why;
    return parse_list(key, strchr(argument, '=') + 1, pool, values, &why) ||
           error_fail(error, ERROR_INPUT, "%s: %s", key->name, why.message);
}

bool keys_parse(const struct key *keys, const char *const *arguments, size_t count,
                struct pool *pool, struct key_values *values, struct error *error) {
    *values = (struct key_values){.keys = keys};
    for (size_t i = 0; i < count; i++)
        if (!parse_argument(arguments[i], pool, values, error))
            return false;
    char missing[SENTENCE_BYTES] = "";
    for (const struct key *key = keys; key->name; key++) {
        struct key_value *value = &values->of[key - keys];
        value->name = key->name;
        if (value->given)
            continue;
        value->number = NAN;
        if (!key->fallback)
            sentence_add(missing, "%s%s", *missing ? ", " : "", key->name);
        else if (*key->fallback && !parse_list(key, key->fallback, pool, values, error))
            return false;
    }
    return !*missing ||
           error_fail(error, ERROR_INPUT, "give a value for %s; --help explains each key", missing);
}

const struct key_value *key_value(const struct key_values *values, const char *name) {
    const struct key *key = values->keys;
    while (key->name && strcmp(key->name, name) != 0)
        key++;
    assert(key->name);
    return &values->of[key - values->keys];
}

double keys_set_point(struct key_values *values, size_t point) {
    const struct key_range *range = &values->range;
    struct key_value *value = &values->of[range->key - values->keys];
    // Through decimals, so that 0.1 + 2 x 0.1 is what typing 0.3 would give.
    char text[NUMBER_BYTES];
    snprintf(text, sizeof text, "%.13g", range->from + (double)point * range->step);
    value->list[range->index] = strtod(text, NULL);
    value->number = value->list[0];
    return value->list[range->index];
}
