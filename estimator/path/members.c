#include "estimator/path/members.h"

#include "base/time.h"
#include "estimator/path/quiet_streams.h"

static const size_t MEMBER_BYTES = SLAB_BYTES(sizeof(struct member));
static const size_t STORE_BYTES = SLAB_BYTES(sizeof(struct probe_store));
static const size_t FINDINGS_BYTES = SLAB_BYTES(sizeof(struct probe_findings));
static const size_t SHORT_LOG_BYTES = SLAB_SPREAD_BYTES(sizeof(union log_entry[LOG_SHORT_ENTRIES]));
static const size_t LONG_LOG_BYTES = SLAB_SPREAD_BYTES(sizeof(union log_entry[LOG_LONG_ENTRIES]));

static const int64_t SILENCE_NS = 2 * NS_PER_S;         // longer than most pauses in speech
static const int64_t PROBE_IDLE_NS = 30 * NS_PER_S;     // then its memory serves another stream
static const int64_t LEAST_RATE_SPAN_NS = NS_PER_S / 4; // a first few packets give no rate

void members_set_link_rate(struct members *members, double link_bps) {
    members->s_per_byte = link_bps > 0 ? (float)(8 / link_bps) : 0;
}

// A token bucket lets packets through closer together than its rate, so it shows no trains.
void members_init(struct members *members, struct bottleneck bottleneck,
                  struct member_memory *memory) {
    bool shaped = bottleneck.burst_bytes > 0;
    *members = (struct members){.learns_rate = !shaped && isnan(bottleneck.link_bps),
                                .bottleneck = bottleneck,
                                .memory = memory};
    members_set_link_rate(members, shaped ? NAN : bottleneck.link_bps);
}

static bool may_probe(const struct member *member) {
    const struct members *members = member->members;
    return members->probe_count < PATH_MAX_PROBES && !member->resting &&
           members->memory->probe_count < MONITOR_MAX_PROBES &&
           (!member->video || members->video_probe_count < PATH_MAX_VIDEO_PROBES);
}

// False when memory ran out.
static bool start_probing(struct member *member) {
    struct members *members = member->members;
    struct member_memory *memory = members->memory;
    struct probe_store *store = slab_take(&memory->probe_stores, STORE_BYTES);
    union log_entry *entries = store ? slab_take(&memory->short_logs, SHORT_LOG_BYTES) : NULL;
    if (!entries) {
        if (store)
            slab_return(&memory->probe_stores, store, STORE_BYTES);
        return false;
    }
    probe_open(&member->probe, store, entries, &members->bottleneck);
    members->probe_count++;
    members->video_probe_count += member->video;
    members->memory->probe_count++;
    return true;
}

static void return_log(struct member_memory *memory, struct sample_log log) {
    slab_return(log.is_long ? &memory->long_logs : &memory->short_logs, log.entries,
                log.is_long ? LONG_LOG_BYTES : SHORT_LOG_BYTES);
}

static bool lengthen_log(struct member *member) {
    struct member_memory *memory = member->members->memory;
    struct sample_log before = member->probe.log;
    union log_entry *entries = slab_take(&memory->long_logs, LONG_LOG_BYTES);
    if (!entries)
        return false;
    sample_log_lengthen(&member->probe.log, entries);
    return_log(memory, before);
    return true;
}

// False when memory ran out.
static bool open_findings(struct member *member) {
    struct probe_store *store = member->probe.store;
    if (store->findings)
        return true;
    store->findings = slab_take(&member->members->memory->findings, FINDINGS_BYTES);
    if (store->findings)
        *store->findings = (struct probe_findings){0};
    return store->findings != NULL;
}

static void close_findings(struct member *member) {
    struct probe_store *store = member->probe.store;
    if (store && store->findings) {
        slab_return(&member->members->memory->findings, store->findings, FINDINGS_BYTES);
        store->findings = NULL;
    }
}

bool member_prepare_probe(struct member *member, const struct rtp_arrival *arrival) {
    struct members *members = member->members;
    struct probe *probe = &member->probe;
    if (!probe->store) {
        member->video = (arrival->flags & RTP_ARRIVAL_VIDEO) != 0;
        if (!may_probe(member))
            return true;
        if (!start_probing(member))
            return false;
    }
    if (sample_log_is_full(&probe->log))
        members->memory->digest_full(members->memory->context);
    if (sample_log_takes(&probe->log, arrival))
        return true;
    // Moving any samples ends the train, whose leader may be among them.
    members->train_leader = NULL;
    if (!sample_log_continues(&probe->log, arrival)) {
        if (probe->log.count > 0 && !open_findings(member))
            return false;
        probe_restart(probe, arrival,
                      (struct probe_digestion){members->s_per_byte, members->memory->scratch});
    }
    return !sample_log_is_too_short(&probe->log) || lengthen_log(member);
}

// What the digest will see is fixed now, so that it does not matter whose packet brings it on.
bool member_note_full(struct member *member) {
    struct members *members = member->members;
    members->train_leader = NULL;
    member->full_s_per_byte = members->s_per_byte;
    if (!open_findings(member)) {
        sample_log_drop(&member->probe.log, DELAY_SEGMENT_SAMPLES);
        member->probe.log.origin_lost = true;
        return false;
    }
    member->next_full = members->memory->first_full;
    members->memory->first_full = member;
    return true;
}

void member_digest(struct member *member, bool last, struct tick_scratch *scratch) {
    float s_per_byte = sample_log_is_full(&member->probe.log) ? member->full_s_per_byte
                                                              : member->members->s_per_byte;
    probe_digest(&member->probe, last, (struct probe_digestion){s_per_byte, scratch});
}

static void stop_probing(struct member *member) {
    struct members *members = member->members;
    if (!member->probe.store)
        return;
    close_findings(member);
    slab_return(&members->memory->probe_stores, member->probe.store, STORE_BYTES);
    return_log(members->memory, member->probe.log);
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
    slab_free(&memory->findings);
    slab_free(&memory->short_logs);
    slab_free(&memory->long_logs);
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
static void note_shifts(struct members *members, const struct probe_findings *findings) {
    for (size_t i = 0; i < findings->shift_count; i++)
        steady_calls_note(&members->steady_calls, &findings->shifts[i],
                          members->learns_rate ? 0 : members->s_per_byte);
}

bool members_list_senders_to_study(struct members *members, struct member **probes, size_t *count) {
    for (struct age_link *link = members->list.oldest; link; link = link->newer) {
        struct member *member = MEMBER_OF(link);
        if (!probe_is_worth_studying(&member->probe))
            continue;
        if (probe_sender_polls(&member->probe)) {
            if (!open_findings(member))
                return false;
            members->train_leader = NULL;
        }
        probes[(*count)++] = member;
    }
    return true;
}

void member_study_sender(struct member *member, struct tick_scratch *scratch) {
    if (probe_sender_polls(&member->probe))
        member_digest(member, false, scratch);
    else
        probe_seek_tick(&member->probe, scratch);
}

bool members_list_probes(const struct members *members, struct member **probes, size_t *count) {
    size_t left = members->probe_count;
    for (struct age_link *link = members->list.oldest; left > 0; link = link->newer) {
        struct member *member = MEMBER_OF(link);
        if (!member->probe.store)
            continue;
        if (!open_findings(member))
            return false;
        probes[(*count)++] = member;
        left--;
    }
    return true;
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
        const struct probe_findings *findings = member->probe.store->findings;
        if (!findings)
            continue;
        note_shifts(members, findings);
        streams[count] = (struct stream_waits){&findings->waits, member->video};
        probes[count++] = member;
    }
    double trusts[PATH_MAX_PROBES];
    quiet_streams_combine(streams, count, trusts, waits);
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
        close_findings(member);
        member->window_bytes = 0;
        if (!member->stream)
            free_member(member);
    }
    members->window = (struct window_counts){0};
    members->train_leader = NULL;
    packet_pairs_age(&members->pairs);
}
