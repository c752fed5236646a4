// A link's rate from the packets that left it back to back. Their gaps lie on a line: size plus
// overhead, over the rate.
//
// A sender's port or pacing draws such a line too, but holds up no call. So a line counts only if
// the calls' packets lie on it as well as large ones, and the traffic never outruns it for long.
#ifndef ESTIMATOR_TRAFFIC_SPACING_H
#define ESTIMATOR_TRAFFIC_SPACING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SPACING_LARGE_BYTES = 500
};

enum departure_kind {
    DEPARTURE_CALL,
    DEPARTURE_OTHER,
    DEPARTURE_MERGED, // several packets under one time stamp
};

struct departure {
    int64_t time_ns;
    uint32_t ip_bytes;
    enum departure_kind kind;
};

struct link_line {
    double link_bps;
    double overhead_bytes;
    double gaps; // that lie on it; 0 if there is no line
    bool shaped;
};

// Sorts the departures.
struct link_line spacing_find_line(struct departure *departures, size_t count);

#endif
