// The groups of laws, each at a link rate, that a fit weighs, with their priors.
#ifndef ESTIMATOR_FIT_CANDIDATES_H
#define ESTIMATOR_FIT_CANDIDATES_H

#include "estimator/fit/law_bank.h"

enum {
    SCOUTING_RATES = 4,  // of the guessed rates, one in so many
    MOST_CANDIDATES = 64 // two groups at each guessed rate, and all groups at one more
};

struct fit_workspace;

// What a fit is told about the link, beside the waits.
struct fit_link {
    struct bottleneck bottleneck;
    // What packets that left back to back say of an unknown rate; 0 where they say nothing.
    double pairs_least_bps;
    double pairs_bps;     // kept by many packets: the link's rate, or else their sender's
    bool pairs_are_links; // no sender would space its packets so
    double rtp_bps;       // of the captured streams
    double loss_share;    // NAN if unknown
};

struct candidate {
    const struct law_group *group;
    size_t first_edge;
    double link_bps;
    size_t first_free_bin; // a match must hold up to here
    bool is_guess;         // one of a ladder of rates
    bool scouts;           // it stands for those near it in the list
    float log_prior[LANES];
    float free_tail_log_prior[LANES]; // beside that
    // Where the gap between a stream's packets lies among the tables' gap points.
    size_t gap_point;
    float gap_part;
};

struct candidates {
    size_t count;
    struct candidate list[MOST_CANDIDATES];
};

// False when memory ran out.
bool candidates_list(struct fit_workspace *workspace, const struct fit_link *link, bool periodic,
                     double gap_s, struct candidates *candidates);

#endif
