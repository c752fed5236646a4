#include "estimator/sender/wait_counts.h"

#include "base/lanes.h"
#include "estimator/sender/steady_sender.h"
#include "estimator/sender/wait_statistics.h"

enum {
    COUNT_LANES = 4,
    FIXING_SAMPLES = 2, // that the line of the minimum delay was drawn through
};

static const float SHADOW_PACKETS = 1.5F; // one captured packet, with room for jitter
static const float MOST_STAND_INS = 3; // that one follower speaks for, so that a few cannot decide

void wait_counts_note_delays(struct wait_counts *counts, struct segment segment) {
    unsigned pairs = 0;
    float gaps_s = 0;
    float changes_s = 0;
    float changes_s2 = 0;
#pragma omp simd reduction(+ : pairs, gaps_s, changes_s, changes_s2)
    for (size_t i = 1; i < segment.count; i++) {
        float change_s = segment.delay_s[i] - segment.delay_s[i - 1];
        float gap_s = segment.samples[i].time_s - segment.samples[i - 1].time_s - change_s;
        bool is_pair = gap_s <= LONGEST_PACKET_GAP_S;
        pairs += is_pair;
        gaps_s += is_pair ? gap_s : 0;
        changes_s += is_pair ? fabsf(change_s) : 0;
        changes_s2 += is_pair ? change_s * change_s : 0;
    }
    counts->pairs += (float)pairs;
    counts->gap_s += gaps_s;
    counts->change_s += changes_s;
    counts->change_s2 += changes_s2;
}

// Each sample is in one pair, with the one that many places later.
static void count_differences(struct wait_differences *differences, struct segment segment,
                              const uint8_t *bins, size_t places, size_t stride) {
    size_t end = stride > 1 ? segment.count - places : places;
    unsigned pairs[COUNT_LANES][DELAY_OCTAVES] = {0};
    float sums_s[COUNT_LANES][DELAY_OCTAVES] = {0};
    for (size_t i = 0, lane = 0; i < end; i += stride, lane = (lane + 1) % COUNT_LANES) {
        size_t octave = (bins[i] > bins[i + places] ? bins[i] : bins[i + places]) / 2U;
        pairs[lane][octave]++;
        sums_s[lane][octave] += fabsf(segment.delay_s[i] - segment.delay_s[i + places]);
    }
    for (size_t lane = 0; lane < COUNT_LANES; lane++) {
        for (size_t octave = 0; octave < DELAY_OCTAVES; octave++) {
            differences->pairs[octave] += (float)(int)pairs[lane][octave];
            differences->sum_s[octave] += sums_s[lane][octave];
        }
    }
}

// Of so many packets that waited, those as long as their counterparts.
WIDE_REGISTERS static unsigned count_level_with(const float *delay_s, const float *counterpart_s,
                                                const unsigned *waited, size_t count) {
    unsigned level = 0;
#pragma omp simd reduction(+ : level)
    for (size_t i = 0; i < count; i++)
        level += waited[i] & (fabsf(delay_s[i] - counterpart_s[i]) < STEADY_CHANGE_S);
    return level;
}

// waited is 1 for a sample that counts and is clear of the sender's jitter.
WIDE_REGISTERS static void count_level_pairs(struct wait_counts *counts, struct segment segment,
                                             const unsigned *waited) {
    const float *delay_s = segment.delay_s;
    unsigned waiting = 0;
    unsigned level = 0;
    unsigned level_or_near = 0;
#pragma omp simd reduction(+ : waiting, level, level_or_near)
    for (size_t i = 1; i < segment.count; i++) {
        float change_s = fabsf(delay_s[i] - delay_s[i - 1]);
        unsigned both = waited[i] & (delay_s[i - 1] > STEADY_CLEAR_S);
        waiting += both;
        level += both & (change_s < STEADY_CHANGE_S);
        level_or_near += both & (change_s < 2 * STEADY_CHANGE_S);
    }
    size_t half = segment.count / 2;
    unsigned level_afar =
        count_level_with(delay_s + 1, delay_s + half + 1, waited + 1, half - 1) +
        count_level_with(delay_s + half, delay_s, waited + half, segment.count - half);
    counts->waiting_pairs += (float)waiting;
    counts->level_pairs += (float)level;
    counts->near_pairs += (float)(level_or_near - level);
    counts->level_afar += (float)level_afar;
}

WIDE_REGISTERS static void find_bins(struct segment segment, uint8_t *bins) {
#pragma omp simd
    for (size_t i = 0; i < segment.count; i++)
        bins[i] = (uint8_t)delay_bin_of(segment.delay_s[i]);
}

// A train's leader tells whether its followers would have waited too, but not for how long. Where
// the stream has followed others, those waits stand in, less the time of the packets ahead.
static void count_followers(float counts[DELAY_BINS], struct segment segment, const uint8_t *bins,
                            float link_s_per_byte) {
    float spoken_for[DELAY_BINS] = {0};
    float following[DELAY_BINS] = {0};
    float spoken_total = 0;
    float following_total = 0;
    for (size_t i = 0; i < segment.count; i++) {
        const struct delay_sample *sample = &segment.samples[i];
        if (sample->weight == 1)
            continue;
        float packet_s = link_s_per_byte * (float)(sample->ip_bytes + LINK_FRAMING_BYTES);
        float ahead_s = sample->weight ? 0 : packet_s * (float)delay_sample_number(sample);
        float wait_s = segment.delay_s[i] - ahead_s;
        if (wait_s < (sample->weight ? STEADY_CLEAR_S : STEADY_CHANGE_S))
            continue;
        if (sample->weight == 0) {
            following[delay_bin_of(wait_s)]++;
            following_total++;
        } else {
            spoken_for[bins[i]] += (float)(sample->weight - 1);
            spoken_total += (float)(sample->weight - 1);
        }
    }
    float moved = fminf(spoken_total, MOST_STAND_INS * following_total);
    for (size_t bin = 0; bin < DELAY_BINS && moved > 0; bin++)
        counts[bin] = fmaxf(0, counts[bin] + moved * (following[bin] / following_total -
                                                      spoken_for[bin] / spoken_total));
}

void wait_counts_note_waits(struct wait_counts *counts, struct segment segment,
                            struct lateness left, float link_s_per_byte) {
    uint8_t bins[DELAY_SEGMENT_SAMPLES];
    unsigned waited[DELAY_SEGMENT_SAMPLES];
    find_bins(segment, bins);
    // Neighbours mostly share a bin, and would wait for each other's count in a single histogram.
    unsigned lanes[COUNT_LANES][DELAY_BINS] = {0};
    unsigned counted = 0;
    unsigned shadowed = 0;
    uint64_t train_bytes = 0;
    for (size_t i = 0; i < segment.count; i++) {
        const struct delay_sample *sample = &segment.samples[i];
        waited[i] = (sample->weight > 0) & (segment.delay_s[i] > STEADY_CLEAR_S);
        lanes[i % COUNT_LANES][bins[i]] += sample->weight;
        counted += sample->weight > 0;
        train_bytes += (uint64_t)sample->weight * sample->ip_bytes;
        if (sample->flags & DELAY_SAMPLE_FOLLOWS && sample->weight > 0)
            shadowed +=
                segment.delay_s[i] < SHADOW_PACKETS * link_s_per_byte * (float)sample->ip_bytes;
    }
    if (counted <= FIXING_SAMPLES)
        return;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        unsigned count = 0;
        for (size_t lane = 0; lane < COUNT_LANES; lane++)
            count += lanes[lane][bin];
        // On their own, the samples that fix the line would pass for a cluster.
        if (bin == 0 && count <= 2 * FIXING_SAMPLES)
            count -= count < FIXING_SAMPLES ? count : FIXING_SAMPLES;
        counts->counts[bin] += (float)count;
    }
    if (counted < segment.count)
        count_followers(counts->counts, segment, bins, link_s_per_byte);
    counts->samples += counted;
    counts->stream_time_s += segment.samples[segment.count - 1].time_s - segment.samples[0].time_s;
    counts->trains += (float)counted;
    counts->train_bytes += (float)train_bytes;
    counts->shadowed += (float)shadowed;
    counts->stalled += left.stall_share * (float)counted;
    counts->doubtful += left.doubtful_share * (float)counted;
    counts->timed_by[left.send_times] += (float)counted;
    count_differences(&counts->consecutive, segment, bins, 1, 2);
    count_differences(&counts->distant, segment, bins, segment.count / 2, 1);
    count_level_pairs(counts, segment, waited);
}

static void add_scaled(float *sums, const float *parts, size_t count, float weight) {
    for (size_t i = 0; i < count; i++)
        sums[i] += weight * parts[i];
}

static void add_differences(struct wait_differences *sum, const struct wait_differences *part,
                            float weight) {
    add_scaled(sum->pairs, part->pairs, DELAY_OCTAVES, weight);
    add_scaled(sum->sum_s, part->sum_s, DELAY_OCTAVES, weight);
}

void wait_counts_add(struct wait_counts *sum, const struct wait_counts *part, double weight,
                     double trust) {
    float scale = (float)weight;
    sum->samples += trust * part->samples;
    sum->stream_time_s += trust * part->stream_time_s;
    add_scaled(sum->counts, part->counts, DELAY_BINS, scale);
    sum->trains += scale * part->trains;
    sum->train_bytes += scale * part->train_bytes;
    sum->shadowed += scale * part->shadowed;
    sum->stalled += scale * part->stalled;
    sum->doubtful += scale * part->doubtful;
    add_scaled(sum->timed_by, part->timed_by, SEND_TIMES_COUNT, scale);
    sum->pairs += scale * part->pairs;
    sum->gap_s += scale * part->gap_s;
    sum->change_s += scale * part->change_s;
    sum->change_s2 += scale * part->change_s2;
    add_differences(&sum->consecutive, &part->consecutive, scale);
    add_differences(&sum->distant, &part->distant, scale);
    sum->waiting_pairs += scale * part->waiting_pairs;
    sum->level_pairs += scale * part->level_pairs;
    sum->near_pairs += scale * part->near_pairs;
    sum->level_afar += scale * part->level_afar;
}

void wait_counts_weigh_by_time(struct wait_counts *counts, double duration_s) {
    double total = waits_total(counts);
    double watched_s = fmin(duration_s, counts->stream_time_s);
    struct wait_counts weighed = {0};
    if (total > 0 && watched_s > 0)
        wait_counts_add(&weighed, counts, watched_s / total, 1);
    *counts = weighed;
}
