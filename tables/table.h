// A jitter-utilization table: what a probe packet meets on a link, for one kind of traffic at
// each load. Times are in bytes of work at the link's rate, so that a table serves every rate.
#ifndef TABLES_TABLE_H
#define TABLES_TABLE_H

#include "models/on_off.h"
#include "models/talkers.h"

#include <math.h>
#include <stddef.h>

enum {
    TABLE_NAME_BYTES = 32,
    TABLE_MAX_ROWS = 1000,
    TABLE_WAIT_POINTS_PER_OCTAVE = 8,
    TABLE_WAIT_POINTS = 145, // 4 bytes to 1 MiB
    TABLE_GAP_POINTS = 17,   // 256 bytes to 16 MiB, one to the octave
};

static inline double table_wait_point_bytes(size_t point) {
    return 4 * exp2((double)point / TABLE_WAIT_POINTS_PER_OCTAVE);
}

static inline double table_gap_point_bytes(size_t point) {
    return 256 * exp2((double)point);
}

enum table_solver {
    TABLE_SOLVER_QBD,        // data: Poisson batches of packets
    TABLE_SOLVER_MMDP,       // voice: periodic talkers that fall silent
    TABLE_SOLVER_QBD_PHASES, // data: sources that turn on and off
    TABLE_SOLVER_COUNT,
};

// W is the unfinished work that a probe finds, and D the change of W between two probes.
struct table_row {
    float load;                                // offered; may pass 1
    float utilization;                         // P(W > 0)
    float loss_share;                          // of the traffic; the upper bound for voice
    float loss_low_share;                      // the lower bound for voice; otherwise the same
    float wait_tail[TABLE_WAIT_POINTS];        // P(W > wait point)
    float jitter_mean_bytes[TABLE_GAP_POINTS]; // E|D|, for probes one gap point apart
    float jitter_rms_bytes[TABLE_GAP_POINTS];  // the root of E[D^2]
};

// Without its rows, a table is the recipe for them.
struct table {
    char name[TABLE_NAME_BYTES];
    enum table_solver solver;
    double link_bps; // the rate that it was solved for; 0 if it holds at every rate
    double buffer_bytes;
    double largest_packet_bytes;
    struct packet_mix mix;        // of one size for voice
    struct talker talker;         // for voice only
    double mean_batch_packets;    // 1 for Poisson traffic and for voice
    const struct table_row *rows; // by rising load, from 0
    size_t row_count;
    struct on_off_sources on_off; // for TABLE_SOLVER_QBD_PHASES only
};

// "qbd", "mmdp" or "qbd-phases".
const char *table_solver_name(enum table_solver solver);

// A name has 1 to 31 letters, digits, dots, dashes and underscores.
bool table_is_name(const char *text);

// Solved when the program is built. The first is the default: Poisson traffic of 40, 576 and
// 1500 byte packets in the ratio 7:4:1.
extern const struct table table_builtins[];
extern const size_t table_builtin_count;

#endif
