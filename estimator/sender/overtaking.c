#include "estimator/sender/overtaking.h"

#include "estimator/sender/steady_sender.h"

static const size_t HELD_BLOCKS = 6;          // longer than a talkspurt
static const double OTHER_LEVELS_SHARE = 0.1; // more than waits behind data hold still by chance
// A packet no further than this many shifts behind a captured one may have been put there by it.
static const double CAPTURED_GAP_SHIFTS = 1.2;
static const size_t SIDE_SAMPLES = 5; // whose lowest is free of the sender's jitter
static const float JUMP_CHANGES = 3;  // times the mean change; the sides then tell it from jitter

static bool is_accounted_for(struct segment segment, const struct level_shift *shift) {
    const size_t near_samples = 8;
    size_t first = shift->first_after > near_samples ? shift->first_after - near_samples : 0;
    for (size_t i = first; i < shift->first_after + near_samples && i < segment.count; i++) {
        const struct delay_sample *sample = &segment.samples[i];
        if (sample->flags & (DELAY_SAMPLE_TALKSPURT | DELAY_SAMPLE_FOLLOWS) ||
            delay_bin_start_s(delay_sample_number(sample)) <
                CAPTURED_GAP_SHIFTS * fabsf(shift->height_s))
            return true;
    }
    return false;
}

// Among calls that pause, a wait soon moves on to other levels. Behind data it keeps none.
static bool upper_side_holds(struct segment segment, const struct level_shift *shift) {
    size_t reach = HELD_BLOCKS * (size_t)BLOCK_SAMPLES;
    size_t first = shift->first_after;
    if (shift->height_s < 0)
        first = first > reach ? first - reach : 0;
    size_t end = shift->height_s < 0 ? shift->first_after : first + reach;
    size_t on_others = 0;
    for (size_t i = first + 1; i < end && i < segment.count; i++)
        on_others += segment.delay_s[i] > fabsf(shift->height_s) / 2 &&
                     fabsf(segment.delay_s[i] - segment.delay_s[i - 1]) < STEADY_CHANGE_S;
    return (double)on_others < OTHER_LEVELS_SHARE * (double)(end - first);
}

static float lowest_of_side_s(const float *delay_s) {
    float lowest_s = delay_s[0];
    for (size_t i = 1; i < SIDE_SAMPLES; i++)
        lowest_s = delay_s[i] < lowest_s ? delay_s[i] : lowest_s;
    return lowest_s;
}

// A wait that then drifts back to the minimum makes no shift. Without data on the link it is still
// plain to see.
static size_t still_jumps(struct segment segment, struct level_shift jumps[MOST_STILL_JUMPS]) {
    const float *delay_s = segment.delay_s;
    float changes_s = 0;
#pragma omp simd reduction(+ : changes_s)
    for (size_t i = 1; i < segment.count; i++)
        changes_s += fabsf(delay_s[i] - delay_s[i - 1]);
    if (changes_s > STEADY_CHANGE_S * (float)segment.count)
        return 0;
    float least_s = fmaxf(STEADY_CHANGE_S, JUMP_CHANGES * changes_s / (float)segment.count);
    size_t count = 0;
    for (size_t i = BLOCK_SAMPLES; i + BLOCK_SAMPLES < segment.count; i++) {
        if (fabsf(delay_s[i] - delay_s[i - 1]) < least_s)
            continue;
        float height_s =
            lowest_of_side_s(delay_s + i) - lowest_of_side_s(delay_s + i - SIDE_SAMPLES);
        bool is_the_last = count > 0 && i - jumps[count - 1].first_after < SIDE_SAMPLES;
        if (fabsf(height_s) < least_s || is_the_last)
            continue;
        if (count == MOST_STILL_JUMPS ||
            (count > 0 && i - jumps[count - 1].first_after < HELD_BLOCKS * BLOCK_SAMPLES))
            return 0;
        jumps[count++] = (struct level_shift){i, height_s, true};
    }
    return count;
}

// The upper side must have lasted within the segment.
static bool has_lasted(struct segment segment, const struct level_shift *jump) {
    return (jump->height_s < 0 ? jump->first_after : segment.count - jump->first_after) >=
           HELD_BLOCKS * BLOCK_SAMPLES;
}

size_t overtakings_find(struct segment segment, const struct settled_delays *settled,
                        struct level_shift steps[MOST_OVERTAKINGS]) {
    size_t count = 0;
    for (const struct level_shift *shift = settled->shifts;
         shift < settled->shifts + settled->shift_count; shift++) {
        if (upper_side_holds(segment, shift) && !is_accounted_for(segment, shift))
            steps[count++] = *shift;
    }
    struct segment part = segment_part(segment, settled->first, settled->end);
    struct level_shift jumps[MOST_STILL_JUMPS];
    size_t jump_count = still_jumps(part, jumps);
    for (size_t i = 0; i < jump_count; i++) {
        if (has_lasted(part, &jumps[i]) && !is_accounted_for(part, &jumps[i])) {
            steps[count] = jumps[i];
            steps[count++].first_after += settled->first;
        }
    }
    return count;
}
