#include "cli/options/values.h"

#include "base/time.h"
#include "base/units.h"
#include "capture/address.h"
#include "cli/render/phrase.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LEAST_DURATION_S 1e-3
#define MOST_DURATION_S (366 * 86400.0)

bool value_switch(const char *text, void *target, struct error *error) {
    (void)text;
    (void)error;
    *(bool *)target = true;
    return true;
}

bool value_text(const char *text, void *target, struct error *error) {
    (void)error;
    *(const char **)target = text;
    return true;
}

bool value_count(const char *text, void *target, struct error *error) {
    if (!*text || text[strspn(text, "0123456789")])
        return error_fail(error, ERROR_INPUT, "'%s' is not a whole number; write it like 0 or 20",
                          text);
    errno = 0;
    *(uint64_t *)target = strtoull(text, NULL, 10);
    return errno == 0 ||
           error_fail(error, ERROR_INPUT, "'%s' is too large; give a smaller number", text);
}

bool value_number(const char *text, void *target, struct error *error) {
    if (!units_parse_number(text, target, error))
        return false;
    return *(double *)target >= 0 ||
           error_fail(error, ERROR_INPUT, "'%s' is negative; give 0 or more", text);
}

bool value_signed_number(const char *text, void *target, struct error *error) {
    return units_parse_number(text, target, error);
}

bool value_rate(const char *text, void *target, struct error *error) {
    return units_parse_rate(text, target, error);
}

bool value_link_rate(const char *text, void *target, struct error *error) {
    return units_parse_link_rate(text, target, error);
}

bool value_bytes(const char *text, void *target, struct error *error) {
    return units_parse_bytes(text, target, error);
}

bool value_seconds(const char *text, void *target, struct error *error) {
    return units_parse_seconds(text, target, error);
}

bool value_share(const char *text, void *target, struct error *error) {
    return units_parse_share(text, target, error);
}

static bool is_bare_number_from_one(const char *text) {
    double number;
    struct error ignored;
    return units_parse_number(text, &number, &ignored) && number >= 1;
}

bool value_delay(const char *text, void *target, struct error *error) {
    if (is_bare_number_from_one(text))
        return error_fail(error, ERROR_INPUT, "'%s' has no unit; write %sms or %ss", text, text,
                          text);
    return units_parse_seconds(text, target, error);
}

bool value_loss(const char *text, void *target, struct error *error) {
    if (is_bare_number_from_one(text))
        return error_fail(error, ERROR_INPUT, "'%s' has no unit; write %s%%, or a share like 0.01",
                          text, text);
    return units_parse_share(text, target, error);
}

bool value_duration_ns(const char *text, void *target, struct error *error) {
    double seconds;
    if (!units_parse_seconds(text, &seconds, error))
        return false;
    if (seconds < LEAST_DURATION_S || seconds > MOST_DURATION_S)
        return error_fail(error, ERROR_INPUT, "'%s' is out of range; give from 1ms to a year",
                          text);
    *(int64_t *)target = llround(seconds * (double)NS_PER_S);
    return true;
}

bool value_address(const char *text, void *target, struct error *error) {
    return address_parse(text, target) ||
           error_fail(error, ERROR_INPUT,
                      "'%s' is not an IP address; write it like 192.0.2.10 or 2001:db8::a", text);
}

int value_choose(const char *text, const char *const *words, struct error *error) {
    struct phrase choices = {""};
    for (int i = 0; words[i]; i++) {
        if (strcasecmp(text, words[i]) == 0)
            return i;
        sentence_add(choices.text, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    }
    error_set(error, ERROR_INPUT, "'%s' is not offered here; choose %s", text, choices.text);
    return -1;
}
