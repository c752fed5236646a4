#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LEAST_LINK_BPS 8e3 // less carries no call
#define MOST_LINK_BPS 1e13

// A NULL name ends a list. Names match in any letter case.
struct multiple {
    const char *name;
    double factor;
};

static const struct multiple prefixes[] = {
    {"ki", 0x1p10}, {"mi", 0x1p20}, {"gi", 0x1p30}, {"k", 1e3}, {"m", 1e6},
    {"g", 1e9},     {"t", 1e12},    {"", 1},        {NULL, 0},
};
static const struct multiple bit_rates[] = {
    {"", 1},      {"b", 1},      {"b/s", 1},     {"bps", 1},      {"bit", 1}, {"bits", 1},
    {"bit/s", 1}, {"bits/s", 1}, {"bit/sec", 1}, {"bits/sec", 1}, {NULL, 0},
};
static const struct multiple sizes[] = {{"", 1}, {"b", 1}, {"byte", 1}, {"bytes", 1}, {NULL, 0}};
static const struct multiple times[] = {
    {"", 1},     {"s", 1},  {"sec", 1},  {"ms", 1e-3}, {"us", 1e-6}, {"\xc2\xb5s", 1e-6},
    {"min", 60}, {"m", 60}, {"h", 3600}, {"d", 86400}, {NULL, 0},
};
static const struct multiple shares[] = {{"", 1}, {"%", 0.01}, {NULL, 0}};

// Returns the unit after the number, or NULL. strtod alone would take "inf", "nan" and "0x10".
static const char *read_number(const char *text, double *number) {
    text += strspn(text, " ");
    char *end;
    *number = strtod(text, &end);
    if (end == text || end > text + strspn(text, "+-.0123456789eE") || !isfinite(*number))
        return NULL;
    return end + strspn(end, " ");
}

static bool scale(double *number, const char *unit, const struct multiple *units) {
    for (; units->name; units++) {
        if (strcasecmp(unit, units->name) == 0) {
            // Dividing is exact where multiplying is not: 35% must equal 0.35.
            *number =
                units->factor < 1 ? *number / round(1 / units->factor) : *number * units->factor;
            return isfinite(*number) && !signbit(*number);
        }
    }
    return false;
}

static bool scale_with_prefix(double *number, const char *unit, const struct multiple *units) {
    const struct multiple *prefix = prefixes;
    while (strncasecmp(unit, prefix->name, strlen(prefix->name)) != 0)
        prefix++;
    *number *= prefix->factor;
    return scale(number, unit + strlen(prefix->name), units);
}

// MB, MB/s and MBps are bytes. MBit is not, and MBPS is only Mbps in capitals.
static bool means_bytes(const char *unit) {
    const char *capital = strchr(unit, 'B');
    return strcasestr(unit, "byte") ||
           (capital && strncasecmp(capital, "bit", 3) != 0 && strcmp(capital, "BPS") != 0);
}

bool units_parse_number(const char *text, double *number, struct error *error) {
    const char *unit = read_number(text, number);
    if (!unit || *unit)
        return error_fail(error, ERROR_INPUT, "'%s' is not a number; write it like 12, 0.5 or 1e-6",
                          text);
    return true;
}

bool units_parse_rate(const char *text, double *bps, struct error *error) {
    const char *unit = read_number(text, bps);
    if (unit && means_bytes(unit))
        return error_fail(error, ERROR_INPUT,
                          "'%s' reads as bytes; give bits a second, like 2M or 2Mbit", text);
    if (!unit || !scale_with_prefix(bps, unit, bit_rates))
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a rate; write bit/s like 512k, 2M or 1.5G", text);
    return true;
}

bool units_parse_link_rate(const char *text, double *bps, struct error *error) {
    if (!units_parse_rate(text, bps, error))
        return false;
    if (*bps < LEAST_LINK_BPS)
        return error_fail(error, ERROR_INPUT,
                          "'%s' is only %g bit/s; add the unit, like 512k or 2M", text, *bps);
    if (*bps > MOST_LINK_BPS)
        return error_fail(error, ERROR_INPUT,
                          "'%s' is over 10 Tbit/s; write bit/s like 512k, 2M or 1.5G", text);
    return true;
}

bool units_parse_bytes(const char *text, double *bytes, struct error *error) {
    const char *unit = read_number(text, bytes);
    if (!unit || !scale_with_prefix(bytes, unit, sizes))
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a size; write bytes like 3028, 15k or 64KiB", text);
    return true;
}

bool units_parse_seconds(const char *text, double *seconds, struct error *error) {
    const char *unit = read_number(text, seconds);
    if (!unit || !scale(seconds, unit, times))
        return error_fail(error, ERROR_INPUT, "'%s' is not a time; write it like 50ms, 10s or 5min",
                          text);
    return true;
}

bool units_parse_share(const char *text, double *share, struct error *error) {
    const char *unit = read_number(text, share);
    if (!unit || !scale(share, unit, shares) || *share > 1)
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a share from 0 to 1; write it like 0.8 or 80%%", text);
    return true;
}
