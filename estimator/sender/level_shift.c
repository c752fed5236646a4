#include "estimator/sender/level_shift.h"

#include "estimator/sender/steady_sender.h"

enum {
    LEVEL_RANK = 4, // fewer delays than this line up by chance
    // Among calls of one period a wait holds still for as long as a talkspurt, so a low shift must
    // outlast one. No such wait is as long as a tall shift.
    LOW_SHIFT_SAMPLES = 175,
    TALL_SHIFT_SAMPLES = 20,
    BUSY_SAMPLES = 15, // that may all have waited, next to a shift
};

static const float TALL_SHIFT_S = 10e-3F; // half the usual packet time
static const float HEIGHT_TO_SPREAD = 10; // a judgement: a queue's rise is less sharp
static const float SHARP_HEIGHTS = 100;   // a level that scatters this many times less is sharp
static const float MOST_SPREAD_RATIO = 8; // between two levels of one sender, by chance

static struct level level_of(const float *delay_s, size_t count) {
    float lowest_s[LEVEL_RANK];
    for (size_t rank = 0; rank < LEVEL_RANK; rank++)
        lowest_s[rank] = INFINITY;
    for (size_t i = 0; i < count; i++) {
        float rising_s = delay_s[i];
        for (size_t rank = 0; rank < LEVEL_RANK; rank++) {
            float held_s = lowest_s[rank];
            lowest_s[rank] = rising_s < held_s ? rising_s : held_s;
            rising_s = rising_s < held_s ? held_s : rising_s;
        }
    }
    return (struct level){lowest_s[0], lowest_s[LEVEL_RANK - 1] - lowest_s[0]};
}

static size_t level_count(struct segment segment) {
    return segment.count < LEVEL_SAMPLES ? segment.count : LEVEL_SAMPLES;
}

struct level level_at_start(struct segment segment) {
    return level_of(segment.delay_s, level_count(segment));
}

struct level level_at_end(struct segment segment) {
    size_t count = level_count(segment);
    return level_of(segment.delay_s + segment.count - count, count);
}

static bool has_loss(struct segment segment) {
    unsigned flags = 0;
    for (size_t i = 0; i < level_count(segment); i++)
        flags |= segment.samples[i].flags;
    return (flags & DELAY_SAMPLE_AFTER_LOSS) != 0;
}

// jump_s is the part of the height that lies between two consecutive packets.
static bool is_shift(struct level upper, struct level lower, float height_s, float jump_s) {
    return height_s > fmaxf(STEADY_CHANGE_S, HEIGHT_TO_SPREAD * upper.spread_s) &&
           jump_s > height_s / 2 &&
           upper.spread_s <= fmaxf(fmaxf(STEADY_SCATTER_S, height_s / SHARP_HEIGHTS),
                                   MOST_SPREAD_RATIO * lower.spread_s);
}

static bool has_lasted(size_t samples, float height_s) {
    return samples >= (height_s > TALL_SHIFT_S ? TALL_SHIFT_SAMPLES : LOW_SHIFT_SAMPLES);
}

// The samples from the last shift up to a possible next one.
struct stretch {
    struct level_context context;
    struct segment segment;
    float lowest_s;
};

static struct level level_before(const struct stretch *stretch) {
    bool is_short = 2 * stretch->segment.count < LEVEL_SAMPLES;
    return is_short && stretch->context.samples > 0 ? stretch->context.last
                                                    : level_at_end(stretch->segment);
}

// Beside a shift to a sharp level, waits may hide the jump. Any other must show it at once.
static size_t jump_samples(struct level upper, struct segment side) {
    return upper.spread_s > STEADY_SCATTER_S ? 1
           : side.count < BUSY_SAMPLES       ? side.count
                                             : BUSY_SAMPLES;
}

// A rise is never undone in the rest of the segment, whose lowest delay is rest_lowest_s.
static float rise_s(const struct stretch *stretch, struct segment rest, float rest_lowest_s,
                    float previous_s) {
    struct level before = level_before(stretch);
    struct level after = level_at_start(rest);
    float height_s = rest_lowest_s - before.lowest_s;
    // A buffer that stays full is level too, but it drops packets.
    if (after.spread_s > STEADY_SCATTER_S && has_loss(rest))
        return 0;
    size_t count = jump_samples(after, stretch->segment);
    const float *end = stretch->segment.delay_s + stretch->segment.count;
    if (count > 1)
        previous_s = level_of(end - count, count).lowest_s;
    return is_shift(after, before, height_s, rest_lowest_s - previous_s)
               ? after.lowest_s - before.lowest_s
               : 0;
}

static float fall_s(const struct stretch *stretch, struct segment rest) {
    struct level before = level_before(stretch);
    struct level after = level_at_start(rest);
    float height_s = stretch->lowest_s - after.lowest_s;
    float next_s = level_of(rest.delay_s, jump_samples(before, rest)).lowest_s;
    return is_shift(before, after, height_s, stretch->lowest_s - next_s) &&
                   has_lasted(stretch->context.samples + stretch->segment.count, height_s)
               ? before.lowest_s - after.lowest_s
               : 0;
}

size_t level_shifts_find(struct level_context context, struct segment segment,
                         struct level_shift shifts[MOST_LEVEL_SHIFTS]) {
    float rest_lowest_s[DELAY_SEGMENT_SAMPLES];
    float lowest_s = INFINITY;
    for (size_t i = segment.count; i-- > 0;)
        rest_lowest_s[i] = lowest_s = segment.delay_s[i] < lowest_s ? segment.delay_s[i] : lowest_s;

    lowest_s = context.samples ? context.lowest_s : INFINITY;
    float previous_s = context.samples ? context.last.lowest_s : INFINITY;
    size_t count = 0;
    for (size_t first = 0, i = 0; i < segment.count && count < MOST_LEVEL_SHIFTS; i++) {
        float delay_s = segment.delay_s[i];
        bool rises = rest_lowest_s[i] - previous_s > STEADY_CHANGE_S;
        bool falls = lowest_s - delay_s > STEADY_CHANGE_S;
        if ((rises || falls) && context.samples + i - first >= LEVEL_RANK) {
            struct segment rest = segment_part(segment, i, segment.count);
            struct stretch stretch = {context, segment_part(segment, first, i), lowest_s};
            float height_s = rises ? rise_s(&stretch, rest, rest_lowest_s[i], previous_s)
                                   : -fall_s(&stretch, rest);
            if (height_s < 0 && level_at_start(rest).spread_s > -height_s / 2) {
                shifts[count++] = (struct level_shift){i, delay_s - lowest_s, true, true};
                delay_s = lowest_s;
                segment.delay_s[i] = delay_s;
            } else if (height_s != 0) {
                bool confirmed = !rises || has_lasted(rest.count, height_s);
                shifts[count++] = (struct level_shift){i, height_s, confirmed};
                if (!confirmed)
                    break;
                context = (struct level_context){0};
                lowest_s = INFINITY;
                first = i;
            }
        }
        lowest_s = delay_s < lowest_s ? delay_s : lowest_s;
        previous_s = delay_s;
    }
    return count;
}
