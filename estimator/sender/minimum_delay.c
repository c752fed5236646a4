#include "estimator/sender/minimum_delay.h"

#include "estimator/sender/size_slope.h"
#include "estimator/sender/steady_sender.h"

enum {
    RECENT_BLOCKS = 20, // ten seconds, in which a clock hardly wanders
    LEAST_RECENT_BLOCKS = 14,
    LEAST_SLOPE_BLOCKS = 4, // any line passes through two minima, and near a third
    SIZE_ROUNDS = 3,        // the slopes in time and in size are found in turn
};

_Static_assert(HISTORY_BLOCKS + DELAY_SEGMENT_SAMPLES / BLOCK_SAMPLES + 1 <= LOWER_LINE_MAX_POINTS,
               "history and segment must fit one line");

static const double SKEW_TOLERANCE = 10e-6;   // a change that can alter which packet is the lowest
static const float START_UP_SHIFT_S = 10e-3F; // no idle moment comes this far below all later ones

// Crystals stay within 200 ppm. Sound cards can be ten times worse; beyond that it is a queue.
static const struct slope_range CLOCK_SKEW = {-3000e-6, -200e-6, 200e-6, 3000e-6};
static const struct slope_range WRONG_CLOCK_SKEW = {-0.5, -0.5, 0.5, 0.5};
static const double ON_LINE_SHARE = 0.25; // more than a growing queue puts there by chance

struct minima {
    struct line_point points[LOWER_LINE_MAX_POINTS];
    size_t count;
};

static void gather_minima(const struct minimum_delay *minimum, struct segment segment,
                          struct minima *minima) {
    minima->count = minimum->history_count;
    memcpy(minima->points, minimum->history, minima->count * sizeof *minima->points);
    float skew = (float)minimum->skew;
    size_t blocks = segment.count < BLOCK_SAMPLES ? 1 : segment.count / BLOCK_SAMPLES;
    for (size_t block = 0, i = 0; block < blocks; block++) {
        size_t lowest = i;
        float lowest_s = INFINITY;
        for (size_t end = (block + 1) * segment.count / blocks; i < end; i++) {
            float level_s = segment.delay_s[i] - skew * segment.samples[i].time_s;
            lowest = level_s < lowest_s ? i : lowest;
            lowest_s = level_s < lowest_s ? level_s : lowest_s;
        }
        minima->points[minima->count++] =
            (struct line_point){segment.samples[lowest].time_s, segment.delay_s[lowest]};
    }
}

// Clocks wander, so the last seconds decide wherever they show the minimum clearly.
static struct lower_line choose_line(const struct minimum_delay *minimum,
                                     const struct minima *minima) {
    if (minima->count < LEAST_SLOPE_BLOCKS)
        return lower_line_resting(minima->points, minima->count, minimum->skew);
    size_t first = minima->count > RECENT_BLOCKS ? minima->count - RECENT_BLOCKS : 0;
    first = minimum->history_count < first ? minimum->history_count : first;
    size_t recent = minima->count - first;
    if (first > 0 && recent >= LEAST_RECENT_BLOCKS) {
        struct lower_line line = lower_line_fit(minima->points + first, recent, &CLOCK_SKEW);
        if (lower_line_scatter_s(line, minima->points + first, recent, 0.5) <= STEADY_SCATTER_S)
            return line;
    }
    return lower_line_fit(minima->points, minima->count, &CLOCK_SKEW);
}

static bool is_crowded(struct lower_line line, struct segment segment) {
    size_t on_line = 0;
    for (size_t i = 0; i < segment.count; i++)
        on_line +=
            segment.delay_s[i] - lower_line_at_s(line, segment.samples[i].time_s) < STEADY_JITTER_S;
    return (double)on_line > ON_LINE_SHARE * (double)segment.count;
}

// Packets that keep a clean period come from a clock, however wrong. A queue that grows as fast
// spaces them by other packets' times.
static struct lower_line line_of_any_clock(const struct minimum_delay *minimum,
                                           struct segment segment, const struct minima *minima) {
    struct lower_line line = choose_line(minimum, minima);
    const struct line_point *newest = &minima->points[minima->count - 1];
    const struct line_point *oldest = &minima->points[minimum->history_count];
    if (newest - oldest < LEAST_SLOPE_BLOCKS ||
        fabsf(newest->delay_s - oldest->delay_s) < CLOCK_SKEW.most * (newest->x - oldest->x))
        return line;
    struct lower_line wrong =
        lower_line_fit(oldest, (size_t)(newest - oldest) + 1, &WRONG_CLOCK_SKEW);
    return is_crowded(wrong, segment) ? wrong : line;
}

static struct lower_line fit_line(struct minimum_delay *minimum, struct segment segment,
                                  struct minima *minima) {
    gather_minima(minimum, segment, minima);
    struct lower_line line = line_of_any_clock(minimum, segment, minima);
    bool skew_changed = fabs(line.slope - minimum->skew) > SKEW_TOLERANCE;
    minimum->skew = line.slope;
    if (!skew_changed)
        return line;
    gather_minima(minimum, segment, minima);
    return line_of_any_clock(minimum, segment, minima);
}

// For samples between two shifts.
static void settle(struct minimum_delay *minimum, struct segment segment) {
    if (segment.count == 0)
        return;
    struct minima minima;
    struct lower_line line = fit_line(minimum, segment, &minima);
    size_t kept = minima.count < HISTORY_BLOCKS ? minima.count : HISTORY_BLOCKS;
    minimum->history_count = kept;
    memcpy(minimum->history, minima.points + minima.count - kept, kept * sizeof *minima.points);

    float at_zero_s = (float)line.at_zero_s;
    float slope = (float)line.slope;
#pragma omp simd
    for (size_t i = 0; i < segment.count; i++) {
        float height_s = segment.delay_s[i] - (at_zero_s + slope * segment.samples[i].time_s);
        segment.delay_s[i] = height_s > 0 ? height_s : 0;
    }
    // Levels are kept as they are at time zero, where the skew adds nothing.
    struct level_context *level = &minimum->level;
    float on_line_s = (float)lower_line_at_s(line, 0);
    if (level->samples == 0 || 2 * segment.count >= LEVEL_SAMPLES) {
        level->last = level_at_end(segment);
        level->last.lowest_s += on_line_s;
    }
    level->lowest_s = on_line_s;
    level->samples += segment.count;
}

static void correct_for_size(const struct minimum_delay *minimum, struct segment segment) {
    float per_byte_s = (float)minimum->per_byte_s;
    float reference_bytes = (float)minimum->reference_bytes;
    for (size_t i = 0; i < segment.count; i++) {
        const struct delay_sample *sample = &segment.samples[i];
        segment.delay_s[i] =
            sample->transit_s - per_byte_s * ((float)sample->ip_bytes - reference_bytes);
    }
}

static void learn_size_slope(struct minimum_delay *minimum, struct segment segment) {
    for (int round = 0; round < SIZE_ROUNDS; round++) {
        struct minima minima;
        correct_for_size(minimum, segment);
        fit_line(minimum, segment, &minima);
        minimum->per_byte_s = size_slope_per_byte_s(segment.samples, segment.count, minimum->skew);
    }
}

// Many senders start with a burst, or fall behind in their first second and never catch up.
static size_t start_up_samples(struct segment segment) {
    if (segment.count < (size_t)2 * LEVEL_SAMPLES)
        return 0;
    float later_lowest_s = INFINITY;
    for (size_t i = LEVEL_SAMPLES; i < segment.count; i++)
        later_lowest_s = segment.delay_s[i] < later_lowest_s ? segment.delay_s[i] : later_lowest_s;
    return later_lowest_s - level_at_start(segment).lowest_s > START_UP_SHIFT_S ? LEVEL_SAMPLES : 0;
}

static void find_shifts(const struct minimum_delay *minimum, struct segment segment,
                        struct settled_delays *settled) {
    float level_s[DELAY_SEGMENT_SAMPLES];
    float skew = (float)minimum->skew;
#pragma omp simd
    for (size_t i = 0; i < segment.count; i++)
        level_s[i] = segment.delay_s[i] - skew * segment.samples[i].time_s;
    float *delay_s = segment.delay_s;
    segment.delay_s = level_s;
    settled->first = minimum->level.samples == 0 ? start_up_samples(segment) : 0;
    size_t count = level_shifts_find(
        minimum->level, segment_part(segment, settled->first, segment.count), settled->shifts);
    settled->shift_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct level_shift shift = settled->shifts[i];
        shift.first_after += settled->first;
        if (shift.is_stray)
            delay_s[shift.first_after] -= shift.height_s;
        else
            settled->shifts[settled->shift_count++] = shift;
    }
}

void minimum_delay_subtract(struct minimum_delay *minimum, struct segment segment,
                            struct settled_delays *settled) {
    if (minimum->level.samples == 0)
        minimum->reference_bytes = segment.samples[0].ip_bytes;
    if (size_slope_shows(segment.samples, segment.count))
        learn_size_slope(minimum, segment);
    correct_for_size(minimum, segment);
    find_shifts(minimum, segment, settled);

    settled->end = segment.count;
    if (settled->shift_count > 0 && !settled->shifts[settled->shift_count - 1].confirmed)
        settled->end = settled->shifts[--settled->shift_count].first_after;
    size_t first = settled->first;
    for (size_t i = 0; i < settled->shift_count; first = settled->shifts[i++].first_after) {
        settle(minimum, segment_part(segment, first, settled->shifts[i].first_after));
        minimum_delay_forget(minimum);
    }
    settle(minimum, segment_part(segment, first, settled->end));
}

void minimum_delay_move_origin(struct minimum_delay *minimum, struct line_point origin) {
    line_points_move_origin(minimum->history, minimum->history_count, origin);
    float change_s = (float)minimum->skew * origin.x - origin.delay_s;
    minimum->level.last.lowest_s += change_s;
    minimum->level.lowest_s += change_s;
}

void minimum_delay_forget(struct minimum_delay *minimum) {
    minimum->history_count = 0;
    minimum->level = (struct level_context){0};
}
