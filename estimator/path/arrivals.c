#include "estimator/path/arrivals.h"

#include "base/time.h"
#include "estimator/path/members.h"

// Two packets are back to back if no more than this many of their own times lie between them.
static const float TRAIN_GAP_PACKETS = 1.2F;
// Exact send times would show a packet that a shaper's late timer held up as one that met traffic.
static const float EXACT_TRAIN_GAP_PACKETS = 1.5F;
// A few streams seldom collide, and when they do it is always the same one that follows. It may
// have the quietest sender, unless a second capture makes them all alike.
static const uint64_t LEAST_TRAIN_STREAMS = 6;
static const uint64_t RATE_READ_PACKETS = 256; // reading it for each would be too slow

static void count_traffic(struct member *member, const struct rtp_arrival *arrival) {
    struct window_counts *window = &member->members->window;
    if (member->window_bytes == 0) {
        member->window_first_ns = arrival->time_ns;
        if (window->streams++ == 0 || arrival->time_ns < window->first_ns)
            window->first_ns = arrival->time_ns;
    }
    member->last_ns = arrival->time_ns;
    member->window_bytes += arrival->ip_bytes + LINK_FRAMING_BYTES;
    window->packets++;
    window->ip_bytes += arrival->ip_bytes;
    window->lost += arrival->lost_change;
}

static bool follows_directly(struct members *members, const struct rtp_arrival *arrival,
                             int64_t gap_ns) {
    // A link spaces two packets by the second one's size, and a shaper by the first one's.
    uint32_t own_bytes = arrival->ip_bytes + LINK_FRAMING_BYTES;
    uint32_t bytes = own_bytes > members->last_bytes ? own_bytes : members->last_bytes;
    if (members->learns_rate) {
        packet_pairs_note(&members->pairs, gap_ns, own_bytes + members->last_bytes - bytes);
        if (members->window.packets % RATE_READ_PACKETS == 0)
            members_set_link_rate(
                members, packet_pairs_read(&members->pairs, members->window.streams).peak_bps);
    }
    members->last_ns = arrival->time_ns;
    members->last_bytes = own_bytes;
    float packets =
        arrival->flags & RTP_ARRIVAL_SENT_UPSTREAM ? EXACT_TRAIN_GAP_PACKETS : TRAIN_GAP_PACKETS;
    return gap_ns >= 0 &&
           (float)gap_ns < packets * (float)NS_PER_S * members->s_per_byte * (float)bytes;
}

static bool record(struct member *member, const struct rtp_arrival *arrival) {
    struct members *members = member->members;
    if (arrival->flags & RTP_ARRIVAL_SEEN_AS_OTHER)
        members->window.reclaimed_bytes += arrival->ip_bytes;
    if (arrival->flags & RTP_ARRIVAL_DUPLICATE) {
        members->window.duplicates++;
        return true;
    }
    count_traffic(member, arrival);
    int64_t gap_ns = arrival->time_ns - members->last_ns;
    bool follows = follows_directly(members, arrival, gap_ns);
    members->packets_ahead = follows ? members->packets_ahead + 1 : 0;
    bool in_train = follows && (members->window.streams >= LEAST_TRAIN_STREAMS ||
                                arrival->flags & RTP_ARRIVAL_SENT_UPSTREAM);
    if (!in_train)
        members->train_leader = NULL;
    if (!(arrival->flags & RTP_ARRIVAL_TIMED)) {
        member->probe.log.origin_lost |= (arrival->flags & RTP_ARRIVAL_NEW_ORIGIN) != 0;
        return true;
    }

    members->window.timed++;
    struct sample_log *log = &member->probe.log;
    bool may_sample = log->entries || members->probe_count < PATH_MAX_PROBES;
    if (may_sample && !sample_log_takes(log, arrival) && !member_prepare_probe(member, arrival))
        return false;
    unsigned flags =
        follows ? DELAY_SAMPLE_FOLLOWS | delay_sample_number_flags(members->packets_ahead)
                : delay_sample_number_flags(delay_bin_of((float)gap_ns * (1.0F / (float)NS_PER_S)));
    struct logged_sample *sample = log->entries ? sample_log_record(log, arrival, flags) : NULL;
    if (in_train) {
        if (members->train_leader && members->train_leader->weight < UINT8_MAX)
            members->train_leader->weight++;
    } else {
        members->train_leader = sample;
        if (sample)
            sample->weight = 1;
    }
    return !sample || !sample_log_is_full(log) || member_note_full(member);
}

__attribute__((always_inline)) static inline void fetch_places(const struct member *member) {
    if (!member)
        return;
    __builtin_prefetch(&member->members->window, 1);
    __builtin_prefetch(&member->members->last_ns, 1);
    const struct sample_log *log = &member->probe.log;
    if (log->entries)
        __builtin_prefetch(log->entries + log->used_entries + 1, 1);
}

bool arrivals_record(const struct rtp_arrival *arrivals, size_t count) {
    const size_t lead = 16;
    for (size_t i = 0; i < count && i < lead; i++)
        fetch_places(arrivals[i].owner);
    for (size_t i = 0; i < count; i++) {
        if (i + lead < count)
            fetch_places(arrivals[i + lead].owner);
        if (arrivals[i].owner && !record(arrivals[i].owner, &arrivals[i]))
            return false;
    }
    return true;
}
