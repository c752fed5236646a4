#include "estimator/traffic/cover.h"

#include "base/time.h"
#include "estimator/delay_bins.h"

#include <math.h>
#include <stdlib.h>

enum {
    // Of a long wait only the end counts, so that a sender's rare stalls weigh little.
    MOST_WAIT_BYTES = 6000,
    MOST_PACKETS_AHEAD = 256,
    LEAST_IDLE_BYTES = 64,
};

// Short, so that a clock's drift is nothing and its steps are soon forgotten.
static const int64_t BLOCK_NS = 500 * NS_PER_MS;
static const double LATENESS_QUANTILE = 0.95;

float cover_delay_s(struct recent_minima *minima, const struct rtp_arrival *arrival) {
    struct recent_minimum *minimum = minima->streams;
    while (minimum->owner && minimum->owner != arrival->owner) {
        if (++minimum == minima->streams + COVER_STREAMS)
            return NAN;
    }
    if (!minimum->owner || arrival->flags & (RTP_ARRIVAL_NEW_ORIGIN | RTP_ARRIVAL_TALKSPURT))
        *minimum = (struct recent_minimum){arrival->owner, arrival->time_ns, INT64_MAX, INT64_MAX};
    if (!(arrival->flags & RTP_ARRIVAL_TIMED))
        return NAN;
    if (llabs(arrival->time_ns - minimum->block_start_ns) >= BLOCK_NS)
        *minimum = (struct recent_minimum){arrival->owner, arrival->time_ns, INT64_MAX,
                                           minimum->this_block_ns};
    if (arrival->transit_ns < minimum->this_block_ns)
        minimum->this_block_ns = arrival->transit_ns;
    double lowest_ns = fmin((double)minimum->this_block_ns, (double)minimum->last_block_ns);
    return (float)(((double)arrival->transit_ns - lowest_ns) / NS_PER_S);
}

// A packet that found the link idle did not wait, unless traffic is hidden. Then this is too long,
// which leaves fewer waits to judge by, but the same holes in them.
static double most_lateness_s(const struct departure *departures, size_t count,
                              const struct link_line *line) {
    double least_idle_ns = spacing_bytes_ns(line, LEAST_IDLE_BYTES);
    unsigned counts[DELAY_BINS] = {0};
    double total = 0;
    for (const struct departure *next = departures + 1; next < departures + count; next++) {
        if (!isnan(next->delay_s) && spacing_idle_ns(line, next) > least_idle_ns) {
            counts[delay_bin_of(next->delay_s)]++;
            total++;
        }
    }
    size_t bin = 0;
    for (double below = counts[0]; below < LATENESS_QUANTILE * total;)
        below += counts[++bin];
    return delay_bin_end_s(bin);
}

// In the time before the link began on this packet. The stamps' noise cancels in the sum.
static double idle_ns_before(const struct departure *packet, const struct departure *first,
                             const struct link_line *line, double span_ns) {
    double idle_ns = 0;
    for (int ahead = 0; span_ns > 0 && packet > first && ahead < MOST_PACKETS_AHEAD; ahead++) {
        double gap_ns = spacing_idle_ns(line, packet--);
        idle_ns += fmin(gap_ns, span_ns);
        span_ns -= gap_ns + spacing_bytes_ns(line, packet->ip_bytes + line->overhead_bytes);
    }
    return fmax(0, idle_ns);
}

struct wait_cover cover_measure(const struct departure *departures, size_t count,
                                const struct link_line *line) {
    struct wait_cover cover = {0};
    double lateness_s = most_lateness_s(departures, count, line);
    double byte_ns = spacing_bytes_ns(line, 1);
    for (const struct departure *packet = departures; packet < departures + count; packet++) {
        cover.waits -= isnan(packet->delay_s) ? 0 : 1 - LATENESS_QUANTILE;
        if (!(packet->delay_s > lateness_s))
            continue;
        cover.waits++;
        double wait_ns = fmin((packet->delay_s - lateness_s) * NS_PER_S, MOST_WAIT_BYTES * byte_ns);
        cover.waited_bytes += wait_ns / byte_ns;
        cover.idle_bytes +=
            fmin(wait_ns, idle_ns_before(packet, departures, line, wait_ns)) / byte_ns;
    }
    return cover;
}
