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
    float delay_s; // of a call's packet, above its stream's lowest; else NAN
    enum departure_kind kind;
    bool is_foreign; // not from the path's networks
};

struct link_line {
    double link_bps;
    double overhead_bytes;
    double gaps;             // that lie on it; 0 if there is no line
    double port_ns_per_byte; // of a faster port between the link and the probe
    bool by_first;           // the first of two packets sets their gap, as in some shapers
    bool shaped;
};

void spacing_sort(struct departure *departures, size_t count);

// The departures are in order.
struct link_line spacing_find_line(const struct departure *departures, size_t count);

// Of the link's time that the departures took, the share that two of them took at once.
double spacing_overlap_share(const struct departure *departures, size_t count,
                             const struct link_line *line);

double spacing_bytes_ns(const struct link_line *line, double bytes);

// How much further apart than back to back this departure and the one before it are.
double spacing_idle_ns(const struct link_line *line, const struct departure *second);

#endif
