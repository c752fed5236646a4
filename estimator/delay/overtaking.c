#include "estimator/delay/overtaking.h"

#include "base/time.h"

#include <math.h>
#include <string.h>

enum {
    HELD = OVERTAKING_HELD_BLOCKS,
    LOWS = 2 * HELD,
    LOWER_HELD = 3, // enough for the lower side's line
};

static const double STRAIGHT_S = 25e-6;
static const double LEAST_STEP_S = 60e-6;
static const double STEP_TO_STRAY = 10;
// A packet no further than this many steps behind a captured one may have stepped over that one.
static const double CAPTURED_GAP_STEPS = 1.2;

// The line through the first and the last of some lows.
static struct lower_line chord_of(const struct line_point *lows, size_t count) {
    struct line_point first = lows[0];
    struct line_point last = lows[count - 1];
    double slope =
        last.x > first.x ? (double)(last.delay_s - first.delay_s) / (last.x - first.x) : 0;
    return (struct lower_line){first.delay_s - slope * first.x, slope};
}

static double stray_s(const struct line_point *lows, size_t count) {
    struct lower_line chord = chord_of(lows, count);
    double most_s = 0;
    for (size_t i = 0; i < count; i++)
        most_s = fmax(most_s, fabs(lows[i].delay_s - lower_line_at_s(chord, lows[i].x)));
    return most_s;
}

static bool is_behind_captured_call(const uint8_t flags[HELD], double height_s) {
    for (size_t i = 0; i < HELD; i++) {
        if (flags[i] & DELAY_SAMPLE_FOLLOWS ||
            delay_flags_gap_s(flags[i]) < CAPTURED_GAP_STEPS * height_s)
            return true;
    }
    return false;
}

// The height of a step in the middle of the lows, up or down; 0 if there is none.
static double middle_step_s(const struct overtaking *overtaking) {
    const struct line_point *after = overtaking->lows + HELD;
    struct lower_line near_before = chord_of(after - LOWER_HELD, LOWER_HELD);
    struct lower_line near_after = chord_of(after, LOWER_HELD);
    double time_s = (double)(after[-1].x + after[0].x) / 2;
    double rise_s = lower_line_at_s(near_after, time_s) - lower_line_at_s(near_before, time_s);
    double height_s = fabs(rise_s);
    // A mere bend between the two lows is no step, wherever it lies.
    if (height_s <
        LEAST_STEP_S + fabs(near_after.slope - near_before.slope) * (after[0].x - time_s))
        return 0;
    size_t upper = rise_s > 0 ? HELD : 0;
    size_t lower = rise_s > 0 ? HELD - LOWER_HELD : HELD;
    if (fmax(stray_s(overtaking->lows + upper, HELD),
             stray_s(overtaking->lows + lower, LOWER_HELD)) >
        fmin(STRAIGHT_S, height_s / STEP_TO_STRAY))
        return 0;
    // Some senders time each talkspurt anew.
    bool retimed = (overtaking->flags[HELD - 1] | overtaking->flags[HELD]) & DELAY_SAMPLE_TALKSPURT;
    return retimed || is_behind_captured_call(overtaking->flags + upper, height_s) ? 0 : height_s;
}

static void add_low(struct overtaking *overtaking, struct line_point low, unsigned flags) {
    if (overtaking->low_count == LOWS) {
        overtaking->low_count--;
        memmove(overtaking->lows, overtaking->lows + 1, (LOWS - 1) * sizeof *overtaking->lows);
        memmove(overtaking->flags, overtaking->flags + 1, LOWS - 1);
    }
    overtaking->flags[overtaking->low_count] = (uint8_t)flags;
    overtaking->lows[overtaking->low_count++] = low;
}

void overtaking_watch(struct overtaking *overtaking, const struct floor *floor,
                      const struct delay_sample *samples, const float *excess_s, size_t count,
                      int64_t origin_ns) {
    size_t blocks = count / FLOOR_BLOCK_SAMPLES;
    for (size_t block = 0, i = 0; block < blocks; block++) {
        size_t lowest = i;
        float lowest_s = INFINITY;
        unsigned flags = 0;
        for (size_t end = (block + 1) * count / blocks; i < end; i++) {
            lowest = excess_s[i] < lowest_s ? i : lowest;
            lowest_s = excess_s[i] < lowest_s ? excess_s[i] : lowest_s;
            flags |= samples[i].flags;
        }
        const struct delay_sample *low = &samples[lowest];
        double size_s = floor->per_byte_s * (low->ip_bytes - floor->reference_bytes);
        add_low(overtaking, (struct line_point){low->time_s, (float)(low->transit_s - size_s)},
                low->flags | (flags & DELAY_SAMPLE_TALKSPURT));
        if (overtaking->low_count < LOWS || overtaking->step_count == OVERTAKING_MOST_STEPS)
            continue;
        double step_s = middle_step_s(overtaking);
        if (step_s > 0)
            overtaking->steps[overtaking->step_count++] = (struct overtaking_step){
                origin_ns + llround((double)overtaking->lows[HELD].x * (double)NS_PER_S),
                (float)step_s, low->ip_bytes};
    }
}

void overtaking_move_origin(struct overtaking *overtaking, float time_s, float transit_s) {
    line_points_move_origin(overtaking->lows, overtaking->low_count,
                            (struct line_point){time_s, transit_s});
}

void overtaking_forget(struct overtaking *overtaking) {
    overtaking->low_count = 0;
}
