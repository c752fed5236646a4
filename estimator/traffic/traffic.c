#include "estimator/traffic/traffic.h"

#include "base/time.h"
#include "estimator/traffic/top_talkers.h"

#include <math.h>
#include <stdlib.h>

enum {
    MTU_BYTES = 1500,
    IPV4_TCP_HEADER_BYTES = 52, // with the timestamp option
    IPV6_TCP_HEADER_BYTES = 72,

    // Less than this in a window is the calls' own signalling and reports.
    LEAST_LARGE_PACKETS = 16,
    FIRST_DEPARTURES = 512,
    MOST_DEPARTURES = 16384,
    MOST_DEPARTURES_IN_ALL = 1 << 19,
    MOST_TALKER_TABLES = 1024,
};

static const int64_t SAMPLE_LIFE_NS = 60 * NS_PER_S;
static const int64_t REST_NS = 20 * NS_PER_S;
static const int64_t FOREIGN_REST_NS = 300 * NS_PER_S;
static const int64_t MIRROR_COPY_NS = 200 * NS_PER_US;
static const double SAME_RATE_TOLERANCE = 0.03;
static const double OUTRUN_RATIO = 1.05;
static const double LEAST_TALKER_SHARE = 0.05; // of the path's bytes
static const double MOST_OVERLAP_SHARE = 0.01;
static const double MOST_IDLE_SHARE = 0.5;     // of the calls' waits
static const double MOST_DOUBLED_SHARE = 0.75; // of packets that are no copy

struct talker_tables {
    struct top_talkers window;
    struct top_talkers foreign; // of the window
    struct top_talkers whole;
};

static void grow_sample(struct traffic *traffic) {
    struct traffic_context *context = traffic->context;
    uint32_t added = traffic->departure_room ? traffic->departure_room : FIRST_DEPARTURES;
    // Most is kept for samples that have begun, so that a crowd of paths does not starve them all.
    size_t limit = traffic->departures ? MOST_DEPARTURES_IN_ALL : MOST_DEPARTURES_IN_ALL / 16;
    if (traffic->departure_room == MOST_DEPARTURES || context->departure_room + added > limit)
        return;
    struct departure *grown =
        realloc(traffic->departures, (traffic->departure_room + (size_t)added) * sizeof *grown);
    context->out_of_memory |= !grown;
    if (!grown)
        return;
    traffic->departures = grown;
    traffic->departure_room += added;
    context->departure_room += added;
}

static void end_sample(struct traffic *traffic) {
    if (traffic->departures)
        traffic->context->departure_room -= traffic->departure_room;
    free(traffic->departures);
    traffic->departures = NULL;
    traffic->departure_count = traffic->departure_room = traffic->departures_tried = 0;
}

static bool sample_is_full(const struct traffic *traffic) {
    return traffic->departure_count == traffic->departure_room;
}

// A sample that once could not grow stays full, so that it has no holes.
static void add_departure(struct traffic *traffic, struct departure departure) {
    if (sample_is_full(traffic))
        return;
    if (departure.ip_bytes > MTU_BYTES)
        departure.kind = DEPARTURE_MERGED;
    traffic->departures[traffic->departure_count++] = departure;
    if (sample_is_full(traffic))
        grow_sample(traffic);
}

// A clock that is set back far ends the wait.
static bool is_before(int64_t time_ns, int64_t until_ns, int64_t longest_ns) {
    return time_ns < until_ns && time_ns >= until_ns - longest_ns;
}

static bool rests(const struct traffic *traffic, int64_t time_ns) {
    return is_before(time_ns, traffic->rest_until_ns, REST_NS);
}

static void take_interest(struct traffic *traffic, struct traffic_context *context,
                          int64_t time_ns) {
    traffic->context = context;
    if (!traffic->talkers && context->talker_tables < MOST_TALKER_TABLES) {
        traffic->talkers = calloc(1, sizeof *traffic->talkers);
        context->talker_tables += traffic->talkers != NULL;
        context->out_of_memory |= !traffic->talkers;
    }
    // With a rate, every window needs a sample to tell whether traffic is hidden.
    if (!traffic->departures && (traffic->line.gaps > 0 || !rests(traffic, time_ns)))
        grow_sample(traffic);
}

// A network card may hand over many segments as one, with a single header. Fragments have kept
// theirs.
static void count_other(struct traffic *traffic, struct packet_tally *tally,
                        const struct datagram *datagram) {
    uint32_t packets = 1;
    uint32_t header_bytes = 0;
    if (datagram->ip_bytes > MTU_BYTES) {
        if (datagram->kind == DATAGRAM_OTHER)
            header_bytes = address_is_ipv4(&datagram->flow.src) ? IPV4_TCP_HEADER_BYTES
                                                                : IPV6_TCP_HEADER_BYTES;
        packets += (datagram->ip_bytes - header_bytes - 1) / (MTU_BYTES - header_bytes);
    }
    tally->packets += packets;
    tally->ip_bytes += datagram->ip_bytes + (uint64_t)(packets - 1) * header_bytes;
    if (datagram->ip_bytes >= SPACING_LARGE_BYTES && traffic->large_packets < LEAST_LARGE_PACKETS)
        traffic->large_packets += packets;
}

void traffic_note_other(struct traffic *traffic, struct traffic_context *context,
                        const struct datagram *datagram, bool is_foreign) {
    if (is_foreign && is_before(datagram->time_ns, traffic->foreign_from_ns, FOREIGN_REST_NS))
        return;
    count_other(traffic, is_foreign ? &traffic->foreign : &traffic->own, datagram);
    if (traffic->large_packets >= LEAST_LARGE_PACKETS)
        take_interest(traffic, context, datagram->time_ns);
    if (traffic->talkers)
        top_talkers_note(is_foreign ? &traffic->talkers->foreign : &traffic->talkers->window,
                         &datagram->flow, datagram->ip_bytes);
    bool merged = datagram->kind == DATAGRAM_TCP_MESSAGE;
    add_departure(traffic,
                  (struct departure){datagram->time_ns, datagram->ip_bytes, NAN,
                                     merged ? DEPARTURE_MERGED : DEPARTURE_OTHER, is_foreign});
}

void traffic_note_call(struct traffic *traffic, const struct rtp_arrival *arrival) {
    // Video's large packets are load like any other.
    enum departure_kind kind =
        arrival->ip_bytes < SPACING_LARGE_BYTES ? DEPARTURE_CALL : DEPARTURE_OTHER;
    add_departure(traffic, (struct departure){arrival->time_ns, arrival->ip_bytes,
                                              cover_delay_s(&traffic->minima, arrival), kind});
}

// A sample that was full stays so.
static void shorten_sample(struct traffic *traffic, uint32_t count) {
    if (sample_is_full(traffic)) {
        traffic->context->departure_room -= traffic->departure_room - count;
        traffic->departure_room = count;
    }
    traffic->departure_count = count;
}

// The copy that a mirror port makes follows its original at once.
static void drop_copies(struct traffic *traffic) {
    struct departure *departures = traffic->departures;
    uint32_t kept = traffic->departures_tried;
    for (uint32_t i = kept; i < traffic->departure_count; i++) {
        if (kept == 0 || departures[i].ip_bytes != departures[kept - 1].ip_bytes ||
            llabs(departures[i].time_ns - departures[kept - 1].time_ns) > MIRROR_COPY_NS)
            departures[kept++] = departures[i];
    }
    shorten_sample(traffic, kept);
}

static void drop_foreign(struct traffic *traffic) {
    uint32_t kept = traffic->departures_tried;
    for (uint32_t i = kept; i < traffic->departure_count; i++) {
        if (!traffic->departures[i].is_foreign)
            traffic->departures[kept++] = traffic->departures[i];
    }
    shorten_sample(traffic, kept);
}

static void take_line(struct traffic *traffic, struct link_line line) {
    bool same =
        fabs(line.link_bps - traffic->line.link_bps) < SAME_RATE_TOLERANCE * traffic->line.link_bps;
    if (line.gaps > (same ? traffic->line.gaps : 0))
        traffic->line = line;
}

// Packets that crossed one link never overlap on it. A link that only foreign packets show must
// also be the one at which the calls wait, and no later hop that they merely share.
static bool foreign_crossed(struct traffic *traffic, int64_t now_ns) {
    const struct departure *added = traffic->departures + traffic->departures_tried;
    size_t count = traffic->departure_count - traffic->departures_tried;
    if (traffic->line.gaps > 0 &&
        spacing_overlap_share(added, count, &traffic->line) <= MOST_OVERLAP_SHARE)
        return true;
    struct link_line line =
        rests(traffic, now_ns) ? (struct link_line){0} : spacing_find_line(added, count);
    if (line.gaps == 0 || spacing_overlap_share(added, count, &line) > MOST_OVERLAP_SHARE)
        return false;
    struct wait_cover cover = cover_measure(added, count, &line);
    if (cover.waits < COVER_LEAST_WAITS || cover.idle_bytes > MOST_IDLE_SHARE * cover.waited_bytes)
        return false;
    traffic->line = line;
    return true;
}

static void settle_foreign(struct traffic *traffic, int64_t now_ns) {
    if (foreign_crossed(traffic, now_ns)) {
        traffic->own.packets += traffic->foreign.packets;
        traffic->own.ip_bytes += traffic->foreign.ip_bytes;
        traffic->foreign = (struct packet_tally){0};
        traffic->foreign_has_crossed = true;
        if (traffic->talkers)
            top_talkers_add(&traffic->talkers->window, &traffic->talkers->foreign, 1);
        return;
    }
    // It would crowd the path's own packets out of every sample.
    if (!traffic->foreign_has_crossed && traffic->foreign.packets > MOST_DEPARTURES)
        traffic->foreign_from_ns = now_ns + FOREIGN_REST_NS;
    drop_foreign(traffic);
}

// A sample for the rate grows over several windows. Returns the cover of the last one's part.
static struct wait_cover read_sample(struct traffic *traffic, int64_t now_ns, bool doubled) {
    if (doubled)
        drop_copies(traffic);
    struct departure *added = traffic->departures + traffic->departures_tried;
    spacing_sort(added, traffic->departure_count - traffic->departures_tried);
    if (traffic->foreign.packets > 0)
        settle_foreign(traffic, now_ns);
    size_t added_count = traffic->departure_count - traffic->departures_tried;
    traffic->departures_tried = traffic->departure_count;
    bool searches = !rests(traffic, now_ns);
    if (searches && added_count > 0)
        take_line(traffic, spacing_find_line(traffic->departures, traffic->departure_count));
    struct wait_cover cover = {0};
    if (traffic->line.gaps > 0)
        cover = cover_measure(added, added_count, &traffic->line);
    bool is_spent = sample_is_full(traffic) || traffic->departure_count == 0 ||
                    llabs(now_ns - traffic->departures[0].time_ns) >= SAMPLE_LIFE_NS;
    if (is_spent || !searches)
        end_sample(traffic);
    if (is_spent && searches)
        traffic->rest_until_ns = now_ns + REST_NS;
    return cover;
}

static void read_counts(const struct traffic *traffic, const struct traffic_context *context,
                        const struct traffic_counts *counts, struct traffic_reading *reading) {
    const struct link_line *line = &traffic->line;
    *reading = (struct traffic_reading){
        .found_link_bps = line->gaps > 0 ? line->link_bps : NAN,
        .overhead_bytes = line->overhead_bytes,
        .found_shaped = line->shaped,
        .filtered = context->filtered,
        .other_ip_bytes = counts->other_ip_bytes,
        .other_packets = counts->other_packets,
        .unplaced_ip_bytes = counts->unplaced_ip_bytes,
        .foreign_has_crossed = traffic->foreign_has_crossed,
        .cover = counts->cover,
    };
}

static void read_talkers(const struct top_talkers *talkers, const struct traffic_counts *counts,
                         double seen_once, struct traffic_reading *reading) {
    if (counts->duration_s <= 0 || counts->other_ip_bytes <= 0)
        return;
    double all_bps = 8 * (counts->rtp_ip_bytes + counts->other_ip_bytes) / counts->duration_s;
    top_talkers_read(talkers, 8 * seen_once / counts->duration_s, LEAST_TALKER_SHARE * all_bps,
                     reading);
}

static struct traffic_counts take_counts(struct traffic *traffic,
                                         const struct traffic_window *window, double seen_once) {
    double rtp_packets = (double)window->rtp_packets;
    double reclaimed_bytes = (double)window->reclaimed_ip_bytes;
    double reclaimed_packets =
        window->rtp_ip_bytes ? rtp_packets * reclaimed_bytes / (double)window->rtp_ip_bytes : 0;
    struct traffic_counts counts = {
        .duration_s = ns_to_s(window->end_ns - window->start_ns),
        .rtp_ip_bytes = (double)window->rtp_ip_bytes,
        .other_packets = seen_once * fmax(0, (double)traffic->own.packets - reclaimed_packets),
        .other_ip_bytes = seen_once * fmax(0, (double)traffic->own.ip_bytes - reclaimed_bytes),
    };
    counts.unplaced_ip_bytes = seen_once * (double)traffic->foreign.ip_bytes;
    traffic->own = traffic->foreign = (struct packet_tally){0};
    traffic->large_packets = 0;
    return counts;
}

static void add_counts(struct traffic_counts *sum, const struct traffic_counts *part) {
    sum->duration_s += part->duration_s;
    sum->rtp_ip_bytes += part->rtp_ip_bytes;
    sum->other_packets += part->other_packets;
    sum->other_ip_bytes += part->other_ip_bytes;
    sum->unplaced_ip_bytes += part->unplaced_ip_bytes;
    wait_cover_add(&sum->cover, &part->cover, 1);
}

void traffic_close_window(struct traffic *traffic, const struct traffic_context *context,
                          const struct traffic_window *window, struct traffic_reading *reading) {
    // A mirror port that doubles RTP doubles the rest too.
    double rtp_seen = (double)(window->rtp_packets + window->duplicates);
    double seen_once = window->rtp_packets ? (double)window->rtp_packets / rtp_seen : 1;
    struct wait_cover cover = {0};
    if (traffic->departures)
        cover = read_sample(traffic, window->end_ns, seen_once < MOST_DOUBLED_SHARE);
    struct traffic_counts counts = take_counts(traffic, window, seen_once);
    // A link that carried more than its rate has been changed.
    if (8 * (counts.rtp_ip_bytes + counts.other_ip_bytes) >
        OUTRUN_RATIO * traffic->line.link_bps * (counts.duration_s + 1))
        traffic->line = (struct link_line){0};
    else
        counts.cover = cover;
    traffic->minima = (struct recent_minima){0};

    read_counts(traffic, context, &counts, reading);
    struct talker_tables *tables = traffic->talkers;
    if (tables)
        read_talkers(&tables->window, &counts, seen_once, reading);
    // Between calls nothing is measured, so nothing is counted either.
    if (window->rtp_packets > 0) {
        add_counts(&traffic->whole, &counts);
        if (tables)
            top_talkers_add(&tables->whole, &tables->window, seen_once);
    }
    if (tables)
        tables->window = tables->foreign = (struct top_talkers){0};
}

void traffic_read_whole(const struct traffic *traffic, const struct traffic_context *context,
                        struct traffic_reading *reading) {
    read_counts(traffic, context, &traffic->whole, reading);
    if (traffic->talkers)
        read_talkers(&traffic->talkers->whole, &traffic->whole, 1, reading);
}

void traffic_free(struct traffic *traffic) {
    end_sample(traffic);
    if (traffic->talkers)
        traffic->context->talker_tables--;
    free(traffic->talkers);
    traffic->talkers = NULL;
}
