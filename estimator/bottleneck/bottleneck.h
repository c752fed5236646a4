// The kinds of link. Each is a file that gives the laws of the wait and what more calls would do,
// and a line in bottleneck.c.
#ifndef ESTIMATOR_BOTTLENECK_BOTTLENECK_H
#define ESTIMATOR_BOTTLENECK_BOTTLENECK_H

#include "estimator/path_report.h"

enum {
    FULL_PACKET_BYTES = 1514, // with Ethernet's header
    LONG_PACKET_BYTES = 1000, // only bulk transfers and video send longer ones
    LOAD_STEPS = 41,          // utilizations from 0 to 1, evenly spaced
    MOST_WAIT_LAWS = 128,     // of all kinds together; a test shows that the built-in tables fit
};

static inline double load_step_utilization(size_t step) {
    return (double)step / (LOAD_STEPS - 1);
}

// Where a load step lies between two rows of a table.
struct row_place {
    const struct table_row *row; // the lower
    float part;
};

struct table_list {
    const struct table *tables;
    size_t count;
};

// One way in which the wait may depend on the load: a kind of link under one table's traffic.
struct wait_law {
    const struct bottleneck_kind *kind;
    const struct table *table;
    double prior;
    double least_bps; // the rates at which it holds; both 0 for all
    double most_bps;
    double parameters[2]; // the kind's own
    bool is_usual;        // worth trying at every rate, where the rate is unknown
    bool has_memory;      // consecutive waits are as alike as the table says
    bool is_periodic;     // its traffic keeps a period, so that waits hold still
};

struct wait_laws {
    size_t count;
    struct wait_law laws[MOST_WAIT_LAWS];
};

// A law while it is being tabulated.
struct law_on_link {
    const struct wait_law *law;
    const struct bottleneck *link;
    struct row_place places[LOAD_STEPS]; // in the law's table
};

struct forecast {
    double utilization;    // as far as the new calls must share the link with the rest
    double priority_share; // of the priority class; 0 without one
    double loss_share;
    double queueing_s; // the 99th percentile
};

struct bottleneck_kind {
    // How likely the link is of this kind, by what the user said of it. Where that is nothing, the
    // priors are judgements that add up to 1.
    double (*prior)(const struct bottleneck *link);
    // Appends the kind's laws, whose priors add up to about 1.
    void (*list_laws)(struct table_list tables, struct wait_laws *laws);
    // P(wait <= bytes of the link's time), at each load step.
    void (*cumulative)(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]);
    // With added_bps of calls of call_bps each, on a link that is now this busy.
    struct forecast (*forecast)(const struct path_condition *condition, double utilization,
                                double added_bps, double call_bps);
    // Why this link may give no figure. NULL if the kind has no cause of its own.
    enum unknown_cause (*hides_by)(const struct bottleneck *link);
};

extern const struct bottleneck_kind bottleneck_fifo, bottleneck_token_bucket, bottleneck_priority,
    bottleneck_two_hops, bottleneck_wifi;

// The likeliest kind.
const struct bottleneck_kind *bottleneck_kind_of(const struct bottleneck *link);

// UNKNOWN_CAUSE_NONE unless the link itself may hide its load.
enum unknown_cause bottleneck_hides_by(const struct bottleneck *link);

// Whether two links have the same laws, in bytes of their time.
bool bottleneck_shares_laws(const struct bottleneck *a, const struct bottleneck *b);

// Of every kind that the link may be.
void bottleneck_list_laws(const struct bottleneck *link, struct table_list tables,
                          struct wait_laws *laws);

#endif
