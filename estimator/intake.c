#include "estimator/intake.h"

#include "estimator/path/arrivals.h"

enum {
    REWRITTEN_AT_ONCE = 256
};

static unsigned declared_id(const void *owner) {
    return rtp_stream_send_time_id(((const struct member *)owner)->stream);
}

void intake_init(struct intake *intake, struct upstream *upstream, bool filtered) {
    *intake = (struct intake){
        .upstream = upstream,
        .extensions = {.hash_key = hash_key_random(), .declared_id = declared_id},
        .traffic = {.filtered = filtered},
    };
}

void intake_free(struct intake *intake) {
    extension_free(&intake->extensions);
}

bool intake_feed(struct intake *intake, struct rtp_tracker *tracker,
                 const struct datagram *datagrams, size_t count) {
    if (intake->upstream)
        upstream_number(intake->upstream, datagrams, intake->first_serial);
    intake->datagrams = datagrams;
    intake->count = (uint32_t)count;
    bool fed = rtp_tracker_feed(tracker, datagrams, count);
    intake->first_serial += intake->count;
    intake->count = 0;
    return fed && !intake->traffic.out_of_memory;
}

// Those that passed for other traffic are in the sample already.
static void sample_departures(const struct rtp_arrival *arrivals, size_t count) {
    for (const struct rtp_arrival *arrival = arrivals; arrival < arrivals + count; arrival++) {
        if (!arrival->owner || arrival->flags & (RTP_ARRIVAL_SEEN_AS_OTHER | RTP_ARRIVAL_DUPLICATE))
            continue;
        struct traffic *traffic = &path_of_member(arrival->owner)->traffic;
        if (traffic->departures)
            traffic_note_call(traffic, arrival);
    }
}

static bool record(const struct intake *intake, const struct rtp_arrival *arrivals, size_t count) {
    if (intake->traffic.departure_room > 0)
        sample_departures(arrivals, count);
    return arrivals_record(arrivals, count);
}

static bool may_hold_send_times(const struct intake *intake, const struct rtp_arrival *arrivals,
                                size_t count) {
    unsigned flags = 0;
    for (size_t i = 0; i < count; i++)
        flags |= arrivals[i].flags;
    return flags & RTP_ARRIVAL_EXTENDED || intake->extensions.by_owner.count > 0;
}

static bool read_extensions(struct intake *intake, struct rtp_arrival *arrivals, size_t count) {
    for (struct rtp_arrival *arrival = arrivals; arrival < arrivals + count; arrival++) {
        uint32_t index = arrival->serial - intake->first_serial;
        bool at_hand = arrival->flags & RTP_ARRIVAL_EXTENDED && index < intake->count;
        if (!extension_rewrite(&intake->extensions, at_hand ? &intake->datagrams[index] : NULL,
                               arrival))
            return false;
    }
    return true;
}

static void read_upstream(const struct intake *intake, struct rtp_arrival *arrivals, size_t count) {
    for (struct rtp_arrival *arrival = arrivals; arrival < arrivals + count; arrival++) {
        struct upstream_news news = upstream_rewrite(intake->upstream, arrival);
        const struct member *member = arrival->owner;
        if (!member || !news.direction)
            continue;
        path_of_member(member)->direction = news.direction;
        struct rtp_crossing *crossing =
            news.newly_lost ? rtp_stream_crossing(member->stream) : NULL;
        if (crossing && (news.newly_lost > 0 || crossing->lost > 0))
            crossing->lost += (uint64_t)(int64_t)news.newly_lost;
    }
}

bool intake_take(struct intake *intake, const struct rtp_arrival *arrivals, size_t count) {
    bool extended = may_hold_send_times(intake, arrivals, count);
    if (!extended && !intake->upstream)
        return record(intake, arrivals, count);
    for (size_t first = 0; first < count; first += REWRITTEN_AT_ONCE) {
        struct rtp_arrival copies[REWRITTEN_AT_ONCE];
        size_t size = count - first < REWRITTEN_AT_ONCE ? count - first : REWRITTEN_AT_ONCE;
        memcpy(copies, arrivals + first, size * sizeof *copies);
        if (extended && !read_extensions(intake, copies, size))
            return false;
        // The better source comes last: its times leave out all that lies before the link.
        if (intake->upstream)
            read_upstream(intake, copies, size);
        if (!record(intake, copies, size))
            return false;
    }
    return true;
}

void intake_end_stream(struct intake *intake, const struct rtp_stream *stream,
                       const struct member *member) {
    extension_forget(&intake->extensions, member);
    upstream_return_crossing(rtp_stream_crossing(stream));
}

void intake_read_window(struct intake *intake, struct path *path, const struct window *window) {
    const struct window_counts *counts = &path->members.window;
    struct traffic_window calls = {
        .start_ns = path_window_start_ns(path, window),
        .end_ns = window->end_ns,
        .rtp_packets = counts->packets,
        .rtp_ip_bytes = counts->ip_bytes,
        .duplicates = counts->duplicates,
        .reclaimed_ip_bytes = counts->reclaimed_bytes,
    };
    traffic_close_window(&path->traffic, &intake->traffic, &calls, &path->traffic_reading);
}

void intake_read_whole(const struct intake *intake, struct path *path) {
    traffic_read_whole(&path->traffic, &intake->traffic, &path->traffic_reading);
}
