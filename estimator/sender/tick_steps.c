#include "estimator/sender/tick_steps.h"

#include <stdlib.h>

enum {
    CELLS = 2048,     // either side of no change: 25 ms in all
    WIDEST_CELLS = 32 // no timer is blurred by more than this either way
};

static const float CELL_S = 25e-6F; // about the least blur of a real timer
// In deviations of a Poisson count. Some thousand places are tried.
static const float LEAST_SIGNIFICANCE = 3.5F;
static const float LEAST_BLUR_S = 1e-6F;
static const float DEVIATION_TO_MEDIAN = 1.48F; // of a normal law's absolute values

void delay_changes_of(struct segment segment, struct delay_changes *changes) {
    // Boyer and Moore's majority vote.
    float usual_s = 0;
    for (size_t votes = 0, i = 1; i < segment.count; i++) {
        float interval_s = due_interval_s(&segment.samples[i]);
        usual_s = votes ? usual_s : interval_s;
        votes = votes == 0 || is_same_interval(interval_s, usual_s) ? votes + 1 : votes - 1;
    }
    changes->count = 0;
    double sum_s = 0;
    for (size_t i = 1; i < segment.count; i++) {
        float interval_s = due_interval_s(&segment.samples[i]);
        if (!is_same_interval(interval_s, usual_s))
            continue;
        sum_s += interval_s;
        changes->change_s[changes->count++] = segment.delay_s[i] - segment.delay_s[i - 1];
    }
    changes->interval_s = changes->count ? (float)(sum_s / (double)changes->count) : 0;
}

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static float median_of(float *values, size_t count) {
    qsort(values, count, sizeof *values, compare_floats);
    return values[count / 2];
}

struct tick_step tick_step_near(const struct delay_changes *changes, float step_s, float reach_s) {
    float near_s[DELAY_SEGMENT_SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < changes->count; i++) {
        if (fabsf(changes->change_s[i] - step_s) <= reach_s)
            near_s[count++] = changes->change_s[i];
    }
    if (count == 0)
        return (struct tick_step){step_s, reach_s, 0};
    float median_s = median_of(near_s, count);
    for (size_t i = 0; i < count; i++)
        near_s[i] = fabsf(near_s[i] - median_s);
    return (struct tick_step){
        median_s, fmaxf(LEAST_BLUR_S, DEVIATION_TO_MEDIAN * median_of(near_s, count)), count};
}

struct peak {
    float significance;
    int cell;
    int half_width;
};

// A box of cells against the fuller of the two beside it. below[cell] counts what lies under a
// cell.
static struct peak highest_peak(const uint16_t below[CELLS + 1], struct peak shunned) {
    struct peak best = {LEAST_SIGNIFICANCE, 0, 0};
    for (int half = 2; half <= WIDEST_CELLS; half *= 2) {
        for (int cell = 3 * half; cell + 3 * half <= CELLS; cell += half / 2) {
            int inside = below[cell + half] - below[cell - half];
            if ((float)inside <= best.significance * best.significance / 2 ||
                abs(cell - CELLS / 2) < half ||
                abs(cell - shunned.cell) <= half + 2 * shunned.half_width)
                continue;
            int under = below[cell - half] - below[cell - 3 * half];
            int over = below[cell + 3 * half] - below[cell + half];
            float beside = (float)(under > over ? under : over);
            // The root of a count has the same deviation whatever its mean.
            float significance = (float)M_SQRT2 * (sqrtf((float)inside) - sqrtf(beside));
            if (significance > best.significance)
                best = (struct peak){significance, cell, half};
        }
    }
    return best;
}

size_t tick_steps_find(const struct delay_changes *changes,
                       struct tick_step steps[MOST_TICK_STEPS]) {
    const float middle = CELLS / 2.0F;
    uint16_t below[CELLS + 1] = {0};
    for (size_t i = 0; i < changes->count; i++) {
        float place = changes->change_s[i] * (1 / CELL_S) + middle;
        if (place >= 0 && place < CELLS)
            below[(size_t)place + 1]++;
    }
    for (size_t cell = 0; cell < CELLS; cell++)
        below[cell + 1] = (uint16_t)(below[cell + 1] + below[cell]);

    struct peak peak = {0, -CELLS, 0};
    size_t count = 0;
    for (; count < MOST_TICK_STEPS; count++) {
        peak = highest_peak(below, peak);
        if (peak.half_width == 0)
            break;
        steps[count] = tick_step_near(changes, ((float)peak.cell - middle) * CELL_S,
                                      (float)peak.half_width * CELL_S);
    }
    return count;
}
