// One packet's delay, on its way to becoming a wait.
#ifndef ESTIMATOR_SENDER_SAMPLE_H
#define ESTIMATOR_SENDER_SAMPLE_H

#include "estimator/delay_bins.h"

enum {
    DELAY_SEGMENT_SAMPLES = 540, // the most that are worked on at once: a usual window's, and some
    // What a link adds to an IP packet is unknown; mostly, Ethernet's header.
    LINK_FRAMING_BYTES = 14,
};

#define LONGEST_PACKET_GAP_S 0.25F // packets further apart lie either side of a silence

enum delay_sample_flag {
    DELAY_SAMPLE_TALKSPURT = 1 << 0,
    DELAY_SAMPLE_AFTER_LOSS = 1 << 1,
    DELAY_SAMPLE_FOLLOWS = 1 << 2, // it left the link right behind another captured packet
    // The remaining bits: if it follows, how many such packets were ahead; or else the bin of its
    // gap to the last captured packet.
    DELAY_SAMPLE_NUMBER_UNIT = 1 << 3,
};

// Both times count from the start of the segment that holds the sample.
struct delay_sample {
    float time_s;
    float transit_s;
    uint16_t ip_bytes;
    uint8_t flags;
    uint8_t weight; // the packets that it speaks for; 0 if it only followed another
};

// Consecutive samples of a stream, and what is left of each one's delay so far.
struct segment {
    const struct delay_sample *samples;
    float *delay_s;
    size_t count;
};

static inline struct segment segment_part(struct segment segment, size_t first, size_t end) {
    return (struct segment){segment.samples + first, segment.delay_s + first, end - first};
}

static inline unsigned delay_sample_number_flags(size_t number) {
    const size_t most = UINT8_MAX / DELAY_SAMPLE_NUMBER_UNIT;
    return (unsigned)(DELAY_SAMPLE_NUMBER_UNIT * (number < most ? number : most));
}

static inline unsigned delay_sample_number(const struct delay_sample *sample) {
    return sample->flags / DELAY_SAMPLE_NUMBER_UNIT;
}

#endif
