// Calls counted by path, for Prometheus. The capturing thread counts, and any thread may read.
#ifndef CLI_HTTP_CALL_TALLY_H
#define CLI_HTTP_CALL_TALLY_H

#include "base/array.h"
#include "estimator/monitor.h"

enum {
    CALL_TALLY_MAX_PATHS = 4096, // the longest idle makes room, as it does after a day in any case
    CALL_TALLY_MOS_BOUNDS = 3,
};

extern const double call_tally_mos_bounds[CALL_TALLY_MOS_BOUNDS];

struct path_tally {
    char name[PATH_NAME_BYTES];
    uint64_t problems[CALL_PROBLEM_KINDS];

    // Of the ended calls whose caller is on the path.
    uint64_t outcomes[CALL_OUTCOMES];
    uint64_t scored_up_to[CALL_TALLY_MOS_BOUNDS];
    uint64_t scored;
    double mos_sum;

    // Of its streams that sent speech in the latest window.
    uint64_t speaking;
    double speaking_mos_sum;
    double speaking_lowest_mos;
};

struct call_tally;

// links may be NULL. NULL without memory.
struct call_tally *call_tally_create(const struct links *links);
void call_tally_destroy(struct call_tally *tally);

// These are false when memory ran out.
bool call_tally_count_problem(struct call_tally *tally, const struct call_problem *problem);
bool call_tally_count_call(struct call_tally *tally, const struct call_report *call);
bool call_tally_survey(struct call_tally *tally, struct monitor *monitor, struct time_span window);

// Fills an empty array with struct path_tally.
bool call_tally_list(struct call_tally *tally, struct array *paths);

#endif
