#include "estimator/traffic/spacing.h"

#include "base/array.h"
#include "base/time.h"

#include <math.h>
#include <stdlib.h>

enum {
    BYTE_TIME_BINS = 1280, // of one percent each, from 20 Gbit/s down to 55 kbit/s
    PEAKS_TRIED = 4,
    PEAK_BINS = 3,
    SLOWER_BINS = 12, // that a peak must stand out from
    REFITS = 3,
    PORT_GUESSES = 18, // from none to one three times as fast as the link
    // From a link that compresses headers a little to one that carries a tunnel.
    LEAST_OVERHEAD_BYTES = -16,
    MOST_OVERHEAD_BYTES = 128,
    OVERHEAD_STEP_BYTES = 8,
    OVERHEAD_BINS = (MOST_OVERHEAD_BYTES - LEAST_OVERHEAD_BYTES) / OVERHEAD_STEP_BYTES,
    USUAL_OVERHEAD_BYTES = 20,
    BACKGROUND_BANDS = 4, // beside the line, each as wide as the line's own
};

static const double FASTEST_NS_PER_BYTE = 0.4;
static const double BYTE_TIME_BIN_WIDTH = 0.01;
static const double MOST_BULK_GROWTH = 0.25;
static const double LEAST_GAPS = 8;
static const double LEAST_GAIN = 1.02; // a lesser peak leads to the same line, but less exactly
static const double LEAST_CONTRAST = 3;
static const double LEAST_PEAK_CONTRAST = 2;
// A later port is guessed in steps of this share of the link's time for a byte.
static const double PORT_STEP_SHARE = 0.02;
// The port's rate stays as it was guessed where the packets' sizes vary less than this.
static const double PORT_PRIOR_BYTES2 = 1e6;
// The line's half width is this many bytes, or on a fast link the time stamps' noise.
static const double LEAST_BAND_BYTES = 24;
static const double MOST_BAND_BYTES = 64;
static const double STAMP_NOISE_NS = 10e3;
static const double RATE_SLACK = 1.02;
static const double LONGEST_BURST_NS = 0.25 * NS_PER_S;
static const double LEAST_SHAPED_SHARE = 0.02; // of the gaps, that are too short for the line
static const double PORT_TOLERANCE = 0.04;
static const double LEAST_ETHERNET_OVERHEAD_BYTES = 30; // it is 38 with preamble and gap
static const double BUSY_PORT_SHARE = 0.6;

// A link spaces two packets by the second one's size, and some shapers by the first one's.
struct sample {
    const struct departure *departures;
    size_t count;
    bool by_first;
};

// By the packet whose size set the gap.
enum gap_kind {
    GAP_OF_CALL, // next to other traffic
    GAP_BESIDE_CALL,
    GAP_OF_BULK, // a large one, next to one of about its size, so that no later port moves them
    GAP_OF_REST,
    GAP_KINDS,
};

struct gap {
    double ns;
    double bytes;
    double growth_bytes; // from the first packet to the second
    enum gap_kind kind;
};

// A faster port behind the link takes longer over a larger packet, and so moves the two apart.
struct line {
    double ns_per_byte;
    double overhead_bytes;
    double port_ns_per_byte;
};

// The gap before the departure with this index.
static bool read_gap(const struct sample *sample, size_t index, struct gap *gap) {
    const struct departure *first = &sample->departures[index - 1];
    const struct departure *second = &sample->departures[index];
    const struct departure *spacer = sample->by_first ? first : second;
    bool any_call = first->kind == DEPARTURE_CALL || second->kind == DEPARTURE_CALL;
    double growth_bytes = (double)second->ip_bytes - first->ip_bytes;
    bool is_bulk = spacer->ip_bytes >= SPACING_LARGE_BYTES &&
                   fabs(growth_bytes) <= MOST_BULK_GROWTH * spacer->ip_bytes;
    *gap = (struct gap){
        .ns = (double)(second->time_ns - first->time_ns),
        .bytes = spacer->ip_bytes,
        .growth_bytes = growth_bytes,
        .kind = spacer->kind == DEPARTURE_CALL ? GAP_OF_CALL
                : any_call                     ? GAP_BESIDE_CALL
                : is_bulk                      ? GAP_OF_BULK
                                               : GAP_OF_REST,
    };
    // Two calls keep their distance whatever the link, and equal stamps come from a coarse clock.
    return first->kind != DEPARTURE_MERGED && second->kind != DEPARTURE_MERGED && gap->ns > 0 &&
           (first->kind != DEPARTURE_CALL || second->kind != DEPARTURE_CALL);
}

struct byte_time_bin {
    float gaps;
    float ns;
    float bytes;
    float growth_bytes;
};

static void count_byte_times(const struct sample *sample,
                             struct byte_time_bin bins[BYTE_TIME_BINS]) {
    struct gap gap;
    for (size_t i = 1; i < sample->count; i++) {
        if (!read_gap(sample, i, &gap) || gap.kind != GAP_OF_BULK)
            continue;
        double byte_time = gap.ns / (gap.bytes + USUAL_OVERHEAD_BYTES) / FASTEST_NS_PER_BYTE;
        double place = log(byte_time) / BYTE_TIME_BIN_WIDTH;
        if (place < 0 || place >= BYTE_TIME_BINS)
            continue;
        struct byte_time_bin *bin = &bins[(size_t)place];
        bin->gaps++;
        bin->ns += (float)gap.ns;
        bin->bytes += (float)gap.bytes;
        bin->growth_bytes += (float)gap.growth_bytes;
    }
}

// Takes the commonest time per byte out of the bins, and gives its mean gap.
static bool take_peak(struct byte_time_bin bins[BYTE_TIME_BINS], struct gap *mean) {
    size_t top = 0;
    float most = 0;
    for (size_t first = 0; first + PEAK_BINS + SLOWER_BINS <= BYTE_TIME_BINS; first++) {
        float gaps = bins[first].gaps + bins[first + 1].gaps + bins[first + 2].gaps;
        if (gaps <= most || gaps < LEAST_GAPS)
            continue;
        float slower = 0;
        for (size_t i = 0; i < SLOWER_BINS; i++)
            slower += bins[first + PEAK_BINS + i].gaps;
        if (gaps / PEAK_BINS > LEAST_PEAK_CONTRAST * slower / SLOWER_BINS) {
            most = gaps;
            top = first;
        }
    }
    *mean = (struct gap){0};
    for (size_t i = top; most > 0 && i < top + PEAK_BINS; i++) {
        mean->ns += bins[i].ns / most;
        mean->bytes += bins[i].bytes / most;
        mean->growth_bytes += bins[i].growth_bytes / most;
        bins[i] = (struct byte_time_bin){0};
    }
    return most > 0;
}

// The line through the peak for this guess of the port and this overhead.
static struct line line_through(const struct gap *peak, size_t guess, double overhead_bytes) {
    double port_share = (double)guess * PORT_STEP_SHARE;
    double ns_per_byte =
        peak->ns / (peak->bytes + overhead_bytes + port_share * peak->growth_bytes);
    return (struct line){ns_per_byte, overhead_bytes, port_share * ns_per_byte};
}

// Of the lines through the peak, the one that most of the calls' gaps lie on. Returns how many do.
static unsigned draw_line(const struct sample *sample, const struct gap *peak, struct line *line) {
    unsigned votes[PORT_GUESSES][OVERHEAD_BINS + 2] = {0};
    struct gap gap;
    for (size_t i = 1; i < sample->count; i++) {
        if (!read_gap(sample, i, &gap) || gap.kind != GAP_OF_CALL || gap.ns >= peak->ns)
            continue;
        // Both lie on the line, so the overhead follows from the port.
        double without_port = (gap.ns * peak->bytes - peak->ns * gap.bytes) / (peak->ns - gap.ns);
        double for_each_guess = PORT_STEP_SHARE *
                                (gap.ns * peak->growth_bytes - peak->ns * gap.growth_bytes) /
                                (peak->ns - gap.ns);
        for (size_t guess = 0; guess < PORT_GUESSES; guess++) {
            double overhead = without_port + (double)guess * for_each_guess;
            if (overhead >= LEAST_OVERHEAD_BYTES && overhead < MOST_OVERHEAD_BYTES)
                votes[guess]
                     [1 + (size_t)((overhead - LEAST_OVERHEAD_BYTES) / OVERHEAD_STEP_BYTES)]++;
        }
    }
    unsigned most = 0;
    for (size_t guess = 0; guess < PORT_GUESSES; guess++) {
        for (size_t bin = 1; bin <= OVERHEAD_BINS; bin++) {
            unsigned near = votes[guess][bin - 1] + votes[guess][bin] + votes[guess][bin + 1];
            if (near <= most)
                continue;
            most = near;
            *line = line_through(peak, guess,
                                 LEAST_OVERHEAD_BYTES + ((double)bin - 0.5) * OVERHEAD_STEP_BYTES);
        }
    }
    return most;
}

// How far above the line a gap lies, in half widths.
static double height(const struct line *line, const struct gap *gap) {
    double band_bytes =
        fmin(fmax(LEAST_BAND_BYTES, STAMP_NOISE_NS / line->ns_per_byte), MOST_BAND_BYTES);
    double link_ns = gap->ns - line->port_ns_per_byte * gap->growth_bytes;
    return (link_ns / line->ns_per_byte - gap->bytes - line->overhead_bytes) / band_bytes;
}

// Least squares, on the gaps that lie on the line.
static bool refit(const struct sample *sample, struct line *line) {
    enum {
        BYTES,
        GROWTH,
        NS,
        TERMS
    };
    double count = 0;
    double means[TERMS] = {0};
    double moments[NS][TERMS] = {0};
    struct gap gap;
    for (size_t i = 1; i < sample->count; i++) {
        if (!read_gap(sample, i, &gap) || fabs(height(line, &gap)) > 1)
            continue;
        double terms[] = {gap.bytes, gap.growth_bytes,
                          gap.ns - line->port_ns_per_byte * gap.growth_bytes};
        count++;
        for (size_t term = 0; term < TERMS; term++) {
            means[term] += terms[term];
            moments[BYTES][term] += terms[BYTES] * terms[term];
            moments[GROWTH][term] += terms[GROWTH] * terms[term];
        }
    }
    if (count < LEAST_GAPS)
        return false;
    for (size_t term = 0; term < TERMS; term++) {
        moments[BYTES][term] -= means[BYTES] * means[term] / count;
        moments[GROWTH][term] -= means[GROWTH] * means[term] / count;
    }
    moments[GROWTH][GROWTH] += PORT_PRIOR_BYTES2;
    const double *by_bytes = moments[BYTES];
    const double *by_growth = moments[GROWTH];
    double determinant = by_bytes[BYTES] * by_growth[GROWTH] - by_bytes[GROWTH] * by_growth[BYTES];
    double slope = by_bytes[NS] * by_growth[GROWTH] - by_growth[NS] * by_bytes[GROWTH];
    if (determinant <= 0 || slope <= 0)
        return false;
    double port_change =
        (by_growth[NS] * by_bytes[BYTES] - by_bytes[NS] * by_growth[BYTES]) / determinant;
    line->ns_per_byte = slope / determinant;
    line->port_ns_per_byte += port_change;
    line->overhead_bytes =
        ((means[NS] - port_change * means[GROWTH]) / line->ns_per_byte - means[BYTES]) / count;
    return line->overhead_bytes >= LEAST_OVERHEAD_BYTES &&
           line->overhead_bytes <= MOST_OVERHEAD_BYTES;
}

struct support {
    double on;
    double beside;
};

static void support_add(struct support *support, double above) {
    support->on += fabs(above) <= 1;
    support->beside += above > 1 && above <= 1 + 2 * BACKGROUND_BANDS;
}

static bool stands_out(const struct support *support) {
    return support->on >= LEAST_GAPS + LEAST_CONTRAST * support->beside / BACKGROUND_BANDS;
}

static double service_ns(const struct line *line, const struct departure *departure) {
    return (departure->ip_bytes + line->overhead_bytes) * line->ns_per_byte;
}

// Whether a link of this rate, with a token bucket at most, could have carried the sample.
static bool could_carry(const struct sample *sample, const struct line *line) {
    double backlog_ns = 0;
    double spare_ns = 0;
    for (size_t i = 1; i < sample->count; i++) {
        const struct departure *departure = &sample->departures[i];
        double gained_ns = service_ns(line, departure) / RATE_SLACK -
                           (double)(departure->time_ns - departure[-1].time_ns);
        backlog_ns = fmax(0, backlog_ns + gained_ns);
        spare_ns -= gained_ns;
        if (backlog_ns > LONGEST_BURST_NS + service_ns(line, departure))
            return false;
    }
    return spare_ns >= 0;
}

// Over the busiest second, or all of a shorter sample.
static double peak_busy_share(const struct sample *sample, const struct line *line) {
    const struct departure *departures = sample->departures;
    int64_t span_ns = departures[sample->count - 1].time_ns - departures[0].time_ns;
    double busy_ns = 0;
    double most_ns = 0;
    for (size_t first = 0, last = 0; last < sample->count; last++) {
        busy_ns += service_ns(line, &departures[last]);
        while (departures[last].time_ns - departures[first].time_ns > NS_PER_S)
            busy_ns -= service_ns(line, &departures[first++]);
        most_ns = fmax(most_ns, busy_ns);
    }
    return most_ns / (double)(span_ns < NS_PER_S ? span_ns : NS_PER_S);
}

static bool is_port_rate(const struct link_line *found) {
    static const double ethernet_bps[] = {100e6, 1e9, 2.5e9, 5e9, 10e9};
    for (size_t i = 0; i < COUNT_OF(ethernet_bps); i++) {
        if (fabs(found->link_bps / ethernet_bps[i] - 1) < PORT_TOLERANCE)
            return true;
    }
    // Far more links than ports run at this rate, so the framing must be a port's too.
    return fabs(found->link_bps / 10e6 - 1) < PORT_TOLERANCE &&
           found->overhead_bytes >= LEAST_ETHERNET_OVERHEAD_BYTES;
}

static struct link_line judge(const struct sample *sample, const struct line *line) {
    struct support supports[GAP_KINDS] = {0};
    double on = 0;
    double below = 0;
    struct gap gap;
    for (size_t i = 1; i < sample->count; i++) {
        if (!read_gap(sample, i, &gap))
            continue;
        double above = height(line, &gap);
        support_add(&supports[gap.kind], above);
        on += fabs(above) <= 1;
        below += above < -BACKGROUND_BANDS;
    }
    struct link_line found = {
        .link_bps = 8 * (double)NS_PER_S / line->ns_per_byte,
        .overhead_bytes = line->overhead_bytes,
        .gaps = on,
        .port_ns_per_byte = line->port_ns_per_byte,
        .by_first = sample->by_first,
        .shaped = sample->by_first || below > LEAST_SHAPED_SHARE * (double)sample->count,
    };
    if (!stands_out(&supports[GAP_OF_CALL]) || !stands_out(&supports[GAP_BESIDE_CALL]) ||
        !stands_out(&supports[GAP_OF_BULK]) || !could_carry(sample, line))
        return (struct link_line){0};
    // The probe's own port spaces whatever a token bucket lets through at once. A port is the
    // bottleneck only if it is seen to fill.
    if (is_port_rate(&found) && peak_busy_share(sample, line) < BUSY_PORT_SHARE)
        return (struct link_line){0};
    return found;
}

static bool is_better(const struct link_line *found, const struct link_line *best) {
    if (found->gaps == 0 || best->gaps == 0 || is_port_rate(found) == is_port_rate(best))
        return found->gaps > LEAST_GAIN * best->gaps;
    return found->link_bps < best->link_bps;
}

static void try_peaks(const struct sample *sample, struct link_line *best) {
    struct byte_time_bin bins[BYTE_TIME_BINS] = {0};
    count_byte_times(sample, bins);
    struct gap peak;
    for (int tried = 0; tried < PEAKS_TRIED && take_peak(bins, &peak); tried++) {
        struct line line = {0};
        bool holds = draw_line(sample, &peak, &line) >= LEAST_GAPS / 2;
        for (int i = 0; holds && i < REFITS; i++)
            holds = refit(sample, &line);
        struct link_line found = holds ? judge(sample, &line) : (struct link_line){0};
        if (is_better(&found, best))
            *best = found;
    }
}

static int compare_times(const void *first, const void *second) {
    const struct departure *a = first;
    const struct departure *b = second;
    if (a->time_ns != b->time_ns)
        return a->time_ns < b->time_ns ? -1 : 1;
    return (a->ip_bytes > b->ip_bytes) - (a->ip_bytes < b->ip_bytes);
}

void spacing_sort(struct departure *departures, size_t count) {
    qsort(departures, count, sizeof *departures, compare_times);
}

double spacing_bytes_ns(const struct link_line *line, double bytes) {
    return 8 * bytes * NS_PER_S / line->link_bps;
}

double spacing_idle_ns(const struct link_line *line, const struct departure *second) {
    const struct departure *first = second - 1;
    double spacer_bytes = (line->by_first ? first : second)->ip_bytes;
    return (double)(second->time_ns - first->time_ns) -
           line->port_ns_per_byte * ((double)second->ip_bytes - first->ip_bytes) -
           spacing_bytes_ns(line, spacer_bytes + line->overhead_bytes);
}

double spacing_overlap_share(const struct departure *departures, size_t count,
                             const struct link_line *line) {
    double noise_ns = spacing_bytes_ns(line, MOST_BAND_BYTES);
    double busy_ns = 0;
    double overlap_ns = 0;
    for (const struct departure *next = departures + 1; next < departures + count; next++) {
        if (next->kind == DEPARTURE_MERGED || next[-1].kind == DEPARTURE_MERGED)
            continue;
        busy_ns += spacing_bytes_ns(line, next->ip_bytes + line->overhead_bytes);
        overlap_ns += fmax(0, -spacing_idle_ns(line, next) - noise_ns);
    }
    return overlap_ns / busy_ns;
}

struct link_line spacing_find_line(const struct departure *departures, size_t count) {
    struct link_line best = {0};
    if (count < 2)
        return best;
    try_peaks(&(struct sample){departures, count, false}, &best);
    try_peaks(&(struct sample){departures, count, true}, &best);
    return best;
}
