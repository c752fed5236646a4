#include "base/period.h"

#include "base/time.h"
#include "base/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    HOURS_PER_DAY = 24,
    TM_FIRST_YEAR = 1900,
    FIRST_YEAR = 1970,
    LAST_YEAR = 2110, // below TIME_LIMIT_NS
};

// A time of day shortly before a capture began means that day, as when 14:00 is asked of a capture
// from 14:02. One long before means the next, as in a capture that ran overnight.
static const int64_t SHORTLY_NS = 6 * NS_PER_S * S_PER_HOUR;
static const double LONGEST_ELAPSED_S = 1e9;

// These take what they recognise off the front of the text.

static bool take_character(const char **text, const char *any_of) {
    bool found = **text != '\0' && strchr(any_of, **text);
    *text += found;
    return found;
}

static bool take_number(const char **text, int least_digits, int most_digits, int limit,
                        int *number) {
    int digits = 0;
    for (*number = 0; digits < most_digits && isdigit((unsigned char)**text); digits++)
        *number = 10 * *number + *(*text)++ - '0';
    return digits >= least_digits && *number < limit;
}

static bool take_time_of_day(const char **text, int64_t *time_ns) {
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!take_number(text, 1, 2, HOURS_PER_DAY, &hour) || !take_character(text, ":") ||
        !take_number(text, 2, 2, S_PER_MINUTE, &minute) ||
        (take_character(text, ":") && !take_number(text, 2, 2, S_PER_MINUTE, &second)))
        return false;
    *time_ns = (hour * S_PER_HOUR + minute * S_PER_MINUTE + second) * NS_PER_S;
    if (take_character(text, ".,")) {
        for (int64_t unit_ns = NS_PER_S / 10; isdigit((unsigned char)**text); unit_ns /= 10)
            *time_ns += (*(*text)++ - '0') * unit_ns;
    }
    return true;
}

static bool take_date(const char **text, struct tm *date) {
    int year = 0;
    int month = 0;
    int day = 0;
    if (!take_number(text, 4, 4, LAST_YEAR, &year) || !take_character(text, "-") ||
        !take_number(text, 2, 2, 100, &month) || !take_character(text, "-") ||
        !take_number(text, 2, 2, 100, &day))
        return false;
    *date = (struct tm){.tm_year = year - TM_FIRST_YEAR, .tm_mon = month - 1, .tm_mday = day};
    timegm(date); // which turns 30 February into March
    return year >= FIRST_YEAR && date->tm_mon == month - 1 && date->tm_mday == day;
}

static bool take_offset(const char **text, int *offset_s) {
    int sign = **text == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    *offset_s = 0;
    if (take_character(text, "Zz"))
        return true;
    if (!take_character(text, "+-") || !take_number(text, 2, 2, HOURS_PER_DAY, &hours))
        return false;
    if ((take_character(text, ":") || **text) && !take_number(text, 2, 2, S_PER_MINUTE, &minutes))
        return false;
    *offset_s = sign * (hours * S_PER_HOUR + minutes * S_PER_MINUTE);
    return true;
}

// By the fields, so that a day on which the clocks change comes out right.
static int64_t local_instant(struct tm date, int64_t time_of_day_ns) {
    int seconds = (int)(time_of_day_ns / NS_PER_S);
    date.tm_hour = seconds / S_PER_HOUR;
    date.tm_min = seconds % S_PER_HOUR / S_PER_MINUTE;
    date.tm_sec = seconds % S_PER_MINUTE;
    date.tm_isdst = -1;
    return mktime(&date) * NS_PER_S + time_of_day_ns % NS_PER_S;
}

static bool parse_instant(const char *text, int64_t *time_ns) {
    struct tm date;
    int64_t time_of_day_ns = 0;
    int offset_s = 0;
    if (!take_date(&text, &date) ||
        (take_character(&text, "Tt ") && !take_time_of_day(&text, &time_of_day_ns)))
        return false;
    if (!*text) {
        *time_ns = local_instant(date, time_of_day_ns);
        return true;
    }
    take_character(&text, " ");
    if (!take_offset(&text, &offset_s))
        return false;
    *time_ns = (timegm(&date) - offset_s) * NS_PER_S + time_of_day_ns;
    return !*text;
}

bool moment_parse(const char *text, struct moment *moment, struct error *error) {
    const char *rest = text;
    double seconds = 0;
    if (take_time_of_day(&rest, &moment->ns) && !*rest) {
        moment->kind = MOMENT_TIME_OF_DAY;
    } else if (parse_instant(text, &moment->ns)) {
        moment->kind = MOMENT_INSTANT;
    } else if (units_parse_seconds(text, &seconds, error) && seconds < LONGEST_ELAPSED_S) {
        *moment = (struct moment){MOMENT_ELAPSED, llround(seconds * (double)NS_PER_S)};
    } else {
        return error_fail(error, ERROR_INPUT,
                          "'%s' is not a time; write 90s for a time from the first packet, 14:05, "
                          "or 2026-03-01T14:05:00+01:00",
                          text);
    }
    return true;
}

static struct tm local_time(int64_t time_ns) {
    time_t seconds = time_ns / NS_PER_S;
    struct tm local = {0};
    localtime_r(&seconds, &local);
    return local;
}

// The first time after after_ns that the clock shows this.
static int64_t next_time_of_day(int64_t time_of_day_ns, int64_t after_ns) {
    struct tm date = local_time(after_ns);
    date.tm_mday += local_instant(date, time_of_day_ns) <= after_ns;
    return local_instant(date, time_of_day_ns);
}

static int64_t resolve(struct moment moment, int64_t first_packet_ns, int64_t after_ns) {
    if (moment.kind == MOMENT_TIME_OF_DAY)
        return next_time_of_day(moment.ns, after_ns);
    return moment.kind == MOMENT_ELAPSED ? first_packet_ns + moment.ns : moment.ns;
}

struct time_span period_resolve(const struct period *period, int64_t first_packet_ns) {
    int64_t earliest_ns = first_packet_ns - SHORTLY_NS;
    struct time_span span = {resolve(period->since, first_packet_ns, earliest_ns), TIME_LIMIT_NS};
    if (period->until.kind != MOMENT_UNSET)
        span.to_ns = resolve(period->until, first_packet_ns,
                             period->since.kind == MOMENT_UNSET ? earliest_ns : span.from_ns);
    // Two times of day may enclose the first packet from further back than that.
    if (period->since.kind == MOMENT_TIME_OF_DAY && period->until.kind == MOMENT_TIME_OF_DAY) {
        int64_t to_ns = next_time_of_day(period->until.ns, first_packet_ns);
        if (to_ns < span.from_ns)
            span = (struct time_span){0, to_ns};
    }
    return span;
}

struct clock_text clock_format(int64_t time_ns, enum clock_style style) {
    struct tm local = local_time(time_ns);
    char date[16];
    char time[10];
    char offset[8];
    strftime(date, sizeof date, "%Y-%m-%d", &local);
    strftime(time, sizeof time, "%H:%M:%S", &local);
    unsigned minutes = (unsigned)labs(local.tm_gmtoff) / S_PER_MINUTE;
    snprintf(offset, sizeof offset, "%c%02u:%02u", local.tm_gmtoff < 0 ? '-' : '+',
             minutes / S_PER_MINUTE % HOURS_PER_DAY, minutes % S_PER_MINUTE);
    unsigned millis = (unsigned)((uint64_t)time_ns % NS_PER_S / NS_PER_MS);
    struct clock_text clock;
    if (style == CLOCK_ISO)
        snprintf(clock.text, sizeof clock.text, "%sT%s.%03u%s", date, time, millis, offset);
    else if (style == CLOCK_DATE_TIME)
        snprintf(clock.text, sizeof clock.text, "%s %s %s", date, time, offset);
    else if (style == CLOCK_DAY_MINUTE)
        strftime(clock.text, sizeof clock.text, "%m-%d %H:%M", &local);
    else if (style == CLOCK_TIME_MILLIS)
        snprintf(clock.text, sizeof clock.text, "%s.%03u", time, millis);
    else
        snprintf(clock.text, sizeof clock.text, "%s",
                 style == CLOCK_DATE   ? date
                 : style == CLOCK_TIME ? time
                                       : offset);
    return clock;
}
