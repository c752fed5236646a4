#include "estimator/path/members.h"

#include "base/time.h"
#include "estimator/path/quiet_streams.h"

enum {
    LINE_BYTES = 64,
    MEMBER_BYTES = (sizeof(struct member) + LINE_BYTES - 1) / LINE_BYTES * LINE_BYTES,
    // An odd number of lines, so that the streams' next samples spread over the whole cache.
    STORE_BYTES = ((sizeof(struct probe_store) + LINE_BYTES - 1) / LINE_BYTES | 1) * LINE_BYTES,
};

static const int64_t SILENCE_NS = 2 * NS_PER_S;
static const int64_t PROBE_IDLE_NS = 30 * NS_PER_S;
static const int64_t LEAST_RATE_SPAN_NS = NS_PER_S / 4;

void members_set_link_rate(struct members *members, double link_bps) {
    members->link.s_per_byte = link_bps > 0 ? (float)(8 / link_bps) : 0;
}

// A token bucket lets packets through closer together than its rate, so it shows no trains.
void members_init(struct members *members, struct bottleneck bottleneck,
                  struct member_memory *memory) {
    bool shaped = bottleneck.burst_bytes > 0;
    *members = (struct members){.learns_rate = !shaped && isnan(bottleneck.link_bps),
                                .link.bottleneck = bottleneck,
                                .memory = memory};
    members_set_link_rate(members, shaped ? NAN : bottleneck.link_bps);
}

static bool may_probe(const struct member *member) {
    const struct members *members = member->members;
    return members->probe_count < PATH_MAX_PROBES && !member->resting &&
           members->memory->probe_count < MONITOR_MAX_PROBES &&
           (!member->video || members->video_probe_count < PATH_MAX_VIDEO_PROBES);
}

bool member_offer_probe(struct member *member) {
    struct members *members = member->members;
    if (!may_probe(member))
        return true;
    struct probe_store *store = slab_take(&members->memory->probe_stores, STORE_BYTES);
    if (!store)
        return false;
    probe_open(&member->probe, store, &members->link);
    members->probe_count++;
    members->video_probe_count += member->video;
    members->memory->probe_count++;
    return true;
}

static void stop_probing(struct member *member) {
    struct members *members = member->members;
    if (!member->probe.store)
        return;
    slab_return(&members->memory->probe_stores, member->probe.store, STORE_BYTES);
    member->probe = (struct probe){0};
    members->probe_count--;
    members->video_probe_count -= member->video;
    members->memory->probe_count--;
}

static void free_member(struct member *member) {
    stop_probing(member);
    age_list_remove(&member->members->list, &member->link);
    slab_return(&member->members->memory->members, member, MEMBER_BYTES);
}

void member_memory_free(struct member_memory *memory) {
    slab_free(&memory->members);
    slab_free(&memory->probe_stores);
}

void members_free(struct members *members) {
    for (struct age_link *link = members->list.oldest, *next; link; link = next) {
        next = link->newer;
        free_member(MEMBER_OF(link));
    }
}

struct member *members_join(struct members *members, const struct rtp_stream *stream) {
    struct member *member = slab_take(&members->memory->members, MEMBER_BYTES);
    if (!member)
        return NULL;
    *member = (struct member){.members = members, .stream = stream};
    age_list_append(&members->list, &member->link);
    members->live_count++;
    return member;
}

uint64_t members_calls_started(const struct members *members) {
    uint64_t calls = members->calls_ended;
    for (struct age_link *link = members->list.oldest; link; link = link->newer)
        calls += MEMBER_OF(link)->stream && rtp_stream_opens_call(MEMBER_OF(link)->stream);
    return calls;
}

void members_leave(struct member *member) {
    member->members->calls_ended += rtp_stream_opens_call(member->stream);
    member->members->live_count--;
    member->stream = NULL;
    if (!member->probe.store) // a probe stays until its window has used its delays
        free_member(member);
}

double members_current_bps(const struct members *members, int64_t start_ns, int64_t end_ns) {
    double bps = 0;
    for (struct age_link *link = members->list.oldest; link; link = link->newer) {
        const struct member *member = MEMBER_OF(link);
        if (member->window_bytes == 0 || end_ns - member->last_ns > SILENCE_NS)
            continue;
        int64_t since_ns = member->window_first_ns > start_ns ? member->window_first_ns : start_ns;
        int64_t span_ns = end_ns - since_ns;
        bps += 8 * (double)member->window_bytes /
               ns_to_s(span_ns > LEAST_RATE_SPAN_NS ? span_ns : LEAST_RATE_SPAN_NS);
    }
    return bps;
}

// If streams are waiting for a turn, the least trusted probes give up theirs.
static void choose_resting(struct member **probes, const double *trusts, size_t count) {
    const size_t turns = 4;
    for (size_t i = 0; i < count; i++) {
        size_t less_trusted = 0;
        for (size_t j = 0; j < count; j++)
            less_trusted += trusts[j] < trusts[i] || (trusts[j] == trusts[i] && j < i);
        probes[i]->resting = less_trusted < turns;
    }
}

// A rate learnt from the packets is too unsure to size the shifts by.
static void note_shifts(struct members *members, struct probe_store *store) {
    for (size_t i = 0; i < store->shift_count; i++)
        steady_calls_note(&members->steady_calls, &store->shifts[i],
                          members->learns_rate ? 0 : members->link.s_per_byte);
    store->shift_count = 0;
}

size_t members_list_probes(const struct members *members, struct member **probes) {
    size_t count = 0;
    for (struct age_link *link = members->list.oldest; count < members->probe_count;
         link = link->newer) {
        if (MEMBER_OF(link)->probe.store)
            probes[count++] = MEMBER_OF(link);
    }
    return count;
}

void members_gather_waits(struct members *members, struct wait_counts *waits) {
    struct member *probes[PATH_MAX_PROBES];
    struct stream_waits streams[PATH_MAX_PROBES] = {0};
    size_t count = 0;
    bool crowded = false;
    for (struct age_link *link = members->list.oldest; link; link = link->newer) {
        struct member *member = MEMBER_OF(link);
        if (!member->probe.store) {
            crowded |= member->window_bytes > 0 && members->probe_count == PATH_MAX_PROBES;
            member->resting = false;
            continue;
        }
        note_shifts(members, member->probe.store);
        streams[count] = (struct stream_waits){&member->probe.store->waits, member->video};
        probes[count++] = member;
    }
    double trusts[PATH_MAX_PROBES];
    quiet_streams_combine(streams, count, trusts, waits);
    for (size_t i = 0; i < count; i++)
        probes[i]->probe.store->waits = (struct wait_counts){0};
    if (crowded)
        choose_resting(probes, trusts, count);
}

void members_start_window(struct members *members) {
    for (struct age_link *link = members->list.oldest, *next; link; link = next) {
        next = link->newer;
        struct member *member = MEMBER_OF(link);
        if (member->resting ||
            (member->window_bytes == 0 && members->last_ns - member->last_ns > PROBE_IDLE_NS))
            stop_probing(member);
        member->window_bytes = 0;
        if (!member->stream)
            free_member(member);
    }
    members->window = (struct window_counts){0};
    members->train_leader = NULL;
    packet_pairs_age(&members->pairs);
}
