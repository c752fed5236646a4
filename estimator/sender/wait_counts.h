// What some waits say about the queue, in a fixed size. The counts of streams and of windows add
// up. A wait here still holds whatever jitter its sender added.
#ifndef ESTIMATOR_SENDER_WAIT_COUNTS_H
#define ESTIMATOR_SENDER_WAIT_COUNTS_H

#include "estimator/path_report.h"
#include "estimator/sender/sample.h"

enum {
    DELAY_OCTAVES = DELAY_BINS / 2
};

// What is left of a sender's lateness in its waits.
struct lateness {
    enum send_times send_times;
    float stall_share;    // of the packets, those whose wait may be a stall that the sender showed
    float doubtful_share; // those whose wait may be the roughness of its timer
};

// The differences between two waits, by the octave of the longer one.
struct wait_differences {
    float pairs[DELAY_OCTAVES];
    float sum_s[DELAY_OCTAVES];
};

struct wait_counts {
    double samples;
    double stream_time_s; // how long the streams were watched, added up

    // The rest are weighted sums.
    float counts[DELAY_BINS];
    float trains; // a sample speaks for a train of packets, mostly of one
    float train_bytes;
    float shadowed; // packets that waited for one captured packet and nothing else
    float stalled;
    float doubtful;
    float timed_by[SEND_TIMES_COUNT];

    // Of consecutive packets of a stream, before the sender's lateness was taken out.
    float pairs;
    float gap_s;
    float change_s; // absolute
    float change_s2;

    struct wait_differences consecutive;
    struct wait_differences distant;
    float waiting_pairs; // consecutive packets that both waited
    float level_pairs;   // as long as each other
    float near_pairs;    // or a little longer or shorter
    // Packets that waited as long as a distant one, as a sender's jitter makes them.
    float level_afar;
};

// Takes delays above the minimum.
void wait_counts_note_delays(struct wait_counts *counts, struct segment segment);

// Takes the same samples as waits. link_s_per_byte is 0 if the link's rate is unknown.
void wait_counts_note_waits(struct wait_counts *counts, struct segment segment,
                            struct lateness left, float link_s_per_byte);

// trust, from 0 to 1, scales the part's samples. weight scales its share in the sum.
void wait_counts_add(struct wait_counts *sum, const struct wait_counts *part, double weight,
                     double trust);

// Scales the weighted sums so that the counts add up to the time in which there were samples.
// Several windows then count by their time, however many calls each had.
void wait_counts_weigh_by_time(struct wait_counts *counts, double duration_s);

#endif
