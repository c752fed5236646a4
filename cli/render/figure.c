#include "cli/render/figure.h"

#include "base/time.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define LARGEST_COUNT 1e15
#define SECONDS_SHOWN_AS_SUCH 600
#define DAYS_SHOWN_AS_HOURS 4

static const struct figure unknown = {"-"};

__attribute__((format(printf, 1, 2))) static struct figure printed(const char *format, ...) {
    struct figure figure;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(figure.text, sizeof figure.text, format, arguments);
    va_end(arguments);
    return figure;
}

// Three digits, under the largest of the units, each 1000 times the last, that keeps it above 1.
static struct figure scaled(double value, const char *const *units) {
    for (; fabs(value) >= 999.5 && units[1]; units++)
        value /= 1000;
    return printed("%.3g %s", value, *units);
}

struct figure figure_count(uint64_t count) {
    struct figure digits = printed("%" PRIu64, count);
    struct figure grouped = {""};
    char *next = grouped.text;
    for (const char *digit = digits.text; *digit; digit++) {
        if (digit > digits.text && strlen(digit) % 3 == 0)
            *next++ = ',';
        *next++ = *digit;
    }
    return grouped;
}

struct figure figure_rate(double bps) {
    static const char *const units[] = {"bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s", NULL};
    return isnan(bps) ? unknown : scaled(bps, units);
}

struct figure figure_seconds(double seconds) {
    static const char *const units[] = {"us", "ms", "s", NULL};
    if (isnan(seconds))
        return unknown;
    if (seconds == 0)
        return printed("0 s");
    if (seconds < SECONDS_SHOWN_AS_SUCH || seconds > LARGEST_COUNT)
        return scaled(seconds * 1e6, units);
    if (seconds > DAYS_SHOWN_AS_HOURS * S_PER_DAY)
        return printed("%.5g days", round(10 * seconds / S_PER_DAY) / 10);
    double minutes = round(seconds / 60);
    if (minutes < 60)
        return printed("%.0f min", minutes);
    if (fmod(minutes, 60) == 0)
        return printed("%.0f h", minutes / 60);
    return printed("%.0f h %.0f min", floor(minutes / 60), fmod(minutes, 60));
}

struct figure figure_share(double share) {
    if (isnan(share))
        return unknown;
    return fabs(share) < 1 ? printed("%.3g%%", 100 * share) : figure_percent(share, 0);
}

struct figure figure_percent(double share, int decimals) {
    return isnan(share) ? unknown : printed("%.*f%%", decimals, 100 * share);
}

struct figure figure_fixed(double value, int decimals) {
    return isnan(value) ? unknown : printed("%.*f", decimals, value);
}

struct figure figure_ssrc(uint32_t ssrc) {
    return printed("0x%08" PRIx32, ssrc);
}

static struct figure plain(double value, const char *unit) {
    if (fabs(value) < 9999.5 || fabs(value) > LARGEST_COUNT)
        return printed("%.4g%s", value, unit);
    return printed("%s%s%s", value < 0 ? "-" : "",
                   figure_count((uint64_t)llround(fabs(value))).text, unit);
}

struct figure figure_of(double value, enum unit unit) {
    if (isnan(value))
        return unknown;
    if (isinf(value))
        return printed("infinite");
    switch (unit) {
    case UNIT_SHARE:
        return figure_share(value);
    case UNIT_SECONDS:
        return figure_seconds(value);
    case UNIT_BPS:
        return figure_rate(value);
    case UNIT_BYTES:
        return plain(value, " B");
    case UNIT_COUNT:
        if (value >= 0 && value < LARGEST_COUNT && value == floor(value))
            return figure_count((uint64_t)value);
        break;
    case UNIT_NONE:
        break;
    }
    return plain(value, "");
}

const char *figure_plural(uint64_t count) {
    return count == 1 ? "" : "s";
}
