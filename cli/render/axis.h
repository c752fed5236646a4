// An axis of a plot, with round ticks.
#ifndef CLI_RENDER_AXIS_H
#define CLI_RENDER_AXIS_H

#include "cli/render/figure.h"

#include <stdbool.h>

// Set label, unit and log, include each value, then settle.
struct axis {
    const char *label;
    enum unit unit;
    bool log;
    bool has_values;
    bool clipped; // a logarithmic axis has values below its low end, which are put at it
    double low;
    double high;
    unsigned steps; // between ticks
};

// One that includes both values.
static inline struct axis axis_between(const char *label, enum unit unit, double low, double high) {
    return (struct axis){label, unit, .has_values = true, .low = low, .high = high};
}

// The least of 1, 2 and 5 times a power of ten that is no less than the step, which is above 0.
double axis_round_step(double step);

// What is not finite is passed over.
void axis_include(struct axis *axis, double value);

// Widens the range to round ticks. A logarithmic axis keeps its top twelve decades at most.
void axis_settle(struct axis *axis);

// tick runs from 0 to steps.
double axis_tick(const struct axis *axis, unsigned tick);
struct figure axis_tick_label(const struct axis *axis, unsigned tick);

// From 0 at the low end to 1 at the high end. A value beyond an end is put at it.
double axis_position(const struct axis *axis, double value);

#endif
