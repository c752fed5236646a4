#include "cli/render/axis.h"

#include "base/time.h"

#include <math.h>
#include <stdio.h>

#define ROUNDING_SLACK 1e-9
#define LEAST_EXTENT 1e-200 // smaller ones would underflow
#define OVERHANG_STEPS 0.02 // too little to see, and so not worth another tick
#define MOST_STEPS 6.0
#define MOST_DECADES 12.0
#define CLOCK_LABELS_FROM_S 600.0

void axis_include(struct axis *axis, double value) {
    if (!isfinite(value))
        return;
    if (axis->log && value <= 0) {
        axis->clipped = true;
        return;
    }
    axis->low = axis->has_values ? fmin(axis->low, value) : value;
    axis->high = axis->has_values ? fmax(axis->high, value) : value;
    axis->has_values = true;
}

double axis_round_step(double step) {
    double power = pow(10, floor(log10(step)));
    double lead = step / power - ROUNDING_SLACK;
    return power * (lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10);
}

static double round_time_step(double step_s) {
    double unit_s = step_s > S_PER_HOUR / 3.0 ? S_PER_HOUR
                    : step_s > S_PER_MINUTE   ? S_PER_MINUTE
                                              : 0;
    return unit_s > 0 ? unit_s * axis_round_step(step_s / unit_s) : axis_round_step(step_s);
}

static void settle_log(struct axis *axis) {
    double top =
        axis->has_values ? ceil(log10(fmax(axis->high, LEAST_EXTENT)) - ROUNDING_SLACK) : 0;
    double bottom = axis->has_values ? floor(log10(axis->low) + ROUNDING_SLACK) : 0;
    // Zeros get a decade to themselves.
    double decades = fmin(fmax(top - bottom, 1) + axis->clipped, MOST_DECADES);
    axis->clipped = axis->clipped || top - bottom > MOST_DECADES;
    double decades_per_step = ceil(decades / MOST_STEPS);
    axis->steps = (unsigned)ceil(decades / decades_per_step);
    axis->high = pow(10, top);
    axis->low = pow(10, top - axis->steps * decades_per_step);
}

static void settle_linear(struct axis *axis) {
    if (axis->high - axis->low <= ROUNDING_SLACK * fabs(axis->high)) {
        axis->low = fmin(axis->low, 0);
        axis->high = axis->high > axis->low ? axis->high : axis->low + 1;
    }
    double step = fmax(axis->high - axis->low, LEAST_EXTENT) / MOST_STEPS;
    step = axis->unit == UNIT_SECONDS ? round_time_step(step) : axis_round_step(step);
    if (axis->unit == UNIT_COUNT)
        step = fmax(step, 1);
    double first = floor(axis->low / step + OVERHANG_STEPS);
    double last = fmax(ceil(axis->high / step - OVERHANG_STEPS), first + 1);
    axis->steps = (unsigned)(last - first);
    axis->low = first * step;
    axis->high = last * step;
}

void axis_settle(struct axis *axis) {
    (axis->log ? settle_log : settle_linear)(axis);
}

double axis_tick(const struct axis *axis, unsigned tick) {
    if (axis->log)
        return axis->low * pow(axis->high / axis->low, (double)tick / axis->steps);
    return axis->low + (axis->high - axis->low) * tick / axis->steps;
}

struct figure axis_tick_label(const struct axis *axis, unsigned tick) {
    struct figure label;
    // A long time keeps to one unit, so that the labels stay short.
    double step = (axis->high - axis->low) / axis->steps;
    if (axis->unit == UNIT_SECONDS && !axis->log && step >= S_PER_MINUTE) {
        bool in_hours = step > S_PER_HOUR / 3.0;
        snprintf(label.text, sizeof label.text, in_hours ? "%g h" : "%g min",
                 axis_tick(axis, tick) / (in_hours ? S_PER_HOUR : S_PER_MINUTE));
        return label;
    }
    // Far from 0, ticks that are seconds apart would all round to the same minute.
    if (axis->unit == UNIT_SECONDS && !axis->log && step >= 1 &&
        axis->high >= CLOCK_LABELS_FROM_S) {
        double seconds = round(axis_tick(axis, tick));
        snprintf(label.text, sizeof label.text, "%.0f:%02.0f:%02.0f", floor(seconds / S_PER_HOUR),
                 floor(fmod(seconds, S_PER_HOUR) / S_PER_MINUTE), fmod(seconds, S_PER_MINUTE));
        return label;
    }
    snprintf(label.text, sizeof label.text, "%s%.30s", tick == 0 && axis->clipped ? "<" : "",
             figure_of(axis_tick(axis, tick), axis->unit).text);
    return label;
}

double axis_position(const struct axis *axis, double value) {
    double position = axis->log ? log(value / axis->low) / log(axis->high / axis->low)
                                : (value - axis->low) / (axis->high - axis->low);
    return fmin(fmax(position, 0), 1);
}
