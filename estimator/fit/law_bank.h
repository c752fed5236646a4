// The laws of the wait on the grid of delay bins, side by side in groups. Waits are in bytes of the
// link's time, so one bank serves all rates that differ by whole bins.
#ifndef ESTIMATOR_FIT_LAW_BANK_H
#define ESTIMATOR_FIT_LAW_BANK_H

#include "base/lanes.h"
#include "estimator/bottleneck/bottleneck.h"
#include "estimator/fit/sender_jitter.h"

enum {
    BANK_RATES = 44, // 16 kbit/s to 46 Gbit/s
    BANK_PHASES = 4, // between two rates, so that each is met within 4.4%
    BANK_EDGES = JITTER_TAP_REACH_BINS + DELAY_BINS + BANK_RATES - 1,
};

// Each lane is a law.
struct law_row {
    float idle[LANES];
    float cumulative[BANK_EDGES][LANES];
    float jitter_bytes[TABLE_GAP_POINTS][LANES]; // see struct table_row
};

enum law_family {
    LAWS_USUAL,
    LAWS_OTHER,
    LAWS_PERIODIC,
    LAW_FAMILIES,
};

struct law_group {
    enum law_family family;
    struct wait_law laws[LANES]; // without a table where a lane is empty
    float log_prior[LANES];
    struct law_row rows[LOAD_STEPS];
};

struct law_bank {
    struct bottleneck link; // without its rate
    unsigned phase;
    float usual_log_prior; // of those laws together
    size_t group_count;
    struct law_group groups[];
};

// Where a rate lies on the banks' grid.
struct bank_place {
    unsigned phase;
    unsigned first_edge; // JITTER_TAP_REACH_BINS below the first bin's end
};

struct bank_place bank_place_of(double link_bps);
double bank_place_bps(struct bank_place place);

// NULL when memory ran out. Release it with free.
struct law_bank *law_bank_create(struct table_list tables, const struct bottleneck *link,
                                 unsigned phase);

bool law_bank_serves(const struct law_bank *bank, const struct bottleneck *link, unsigned phase);

#endif
