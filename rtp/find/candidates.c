#include "rtp/find/candidates.h"

#include "rtp/find/evidence.h"
#include "rtp/limits.h"
#include "rtp/measure/episodes.h"

#include <stdlib.h>

static struct age_list *list_of(struct rtp_candidates *table,
                                const struct rtp_candidate *candidate) {
    if (candidate->awaited)
        return &table->awaited;
    return candidate->evidence > 0 ? &table->promising : &table->sightings;
}

static struct rtp_candidate *oldest(const struct age_list *list) {
    return AGE_ENTRY(list->oldest, struct rtp_candidate, age);
}

static struct rtp_candidate *take_out(struct rtp_candidates *table, struct age_list *list,
                                      struct rtp_candidate *candidate) {
    hash_index_remove(&table->index, candidate->hash, candidate);
    age_list_remove(list, &candidate->age);
    rtp_hold_clear(&candidate->hold);
    return candidate;
}

// The memory of the list's oldest entry if the list is full, else NULL.
static struct rtp_candidate *evict_if_full(struct rtp_candidates *table, struct age_list *list) {
    if (list->count < (list == &table->sightings ? RTP_MAX_SIGHTINGS : RTP_MAX_CANDIDATES))
        return NULL;
    table->evicted++;
    return take_out(table, list, oldest(list));
}

static struct rtp_candidate *sight(struct rtp_candidates *table, const struct rtp_key *key,
                                   uint32_t hash, const struct rtp_packet *packet) {
    struct rtp_candidate *candidate = evict_if_full(table, &table->sightings);
    if (!candidate)
        candidate = malloc(sizeof *candidate);
    if (!candidate || !hash_index_insert(&table->index, hash, candidate)) {
        free(candidate);
        return NULL;
    }
    *candidate = (struct rtp_candidate){
        .key = *key, .latest = *packet, .id = table->next_id++, .hash = hash};
    age_list_append(&table->sightings, &candidate->age);
    return candidate;
}

static bool follow(struct rtp_candidates *table, struct rtp_candidate *candidate,
                   const struct rtp_packet *packet) {
    struct rtp_hold *hold = &candidate->hold;
    uint32_t most = candidate->evidence > 0 ? RTP_MAX_CANDIDATE_PACKETS : RTP_MAX_SIGHTING_PACKETS;
    if (hold->count >= most)
        rtp_hold_drop_oldest(hold, 1);
    if ((hold->count == 0 && !rtp_hold_add(hold, &candidate->latest)) ||
        !rtp_hold_add(hold, packet))
        return false;
    age_list_remove(list_of(table, candidate), &candidate->age);
    int evidence = candidate->evidence + rtp_evidence_of_step(&candidate->latest, packet);
    candidate->evidence = (int16_t)(evidence > 0 ? evidence : 0);
    candidate->follows = rtp_evidence_may_follow(&candidate->latest, packet);
    candidate->latest = *packet;
    candidate->awaited = false;
    free(evict_if_full(table, list_of(table, candidate)));
    age_list_append(list_of(table, candidate), &candidate->age);
    return true;
}

// Whether another call has taken over its ports in a silence.
static bool is_succeeded(const struct rtp_candidate *candidate, const struct sip_calls *calls,
                         int64_t time_ns) {
    if (time_ns - candidate->latest.time_ns < RTP_GAP_NS)
        return false;
    const struct sip_call *call = sip_calls_find(calls, &candidate->key.flow, time_ns, time_ns);
    return call && call->dialog.started_ns > candidate->latest.time_ns;
}

struct rtp_candidate *rtp_candidates_add(struct rtp_candidates *table,
                                         const struct sip_calls *calls, const struct rtp_key *key,
                                         uint32_t hash, const struct rtp_packet *packet) {
    struct rtp_candidate *candidate = hash_index_find(&table->index, hash, rtp_key_matches, key);
    if (candidate && is_succeeded(candidate, calls, packet->time_ns)) {
        rtp_candidates_remove(table, candidate);
        candidate = NULL;
    }
    if (!candidate)
        return sight(table, key, hash, packet);
    return follow(table, candidate, packet) ? candidate : NULL;
}

void rtp_candidates_remove(struct rtp_candidates *table, struct rtp_candidate *candidate) {
    free(take_out(table, list_of(table, candidate), candidate));
}

static bool is_awaited(const struct rtp_candidate *candidate, const struct sip_calls *calls,
                       int64_t now_ns) {
    int64_t latest_ns = candidate->latest.time_ns;
    const struct sip_call *call = sip_calls_find(calls, &candidate->key.flow, latest_ns, latest_ns);
    return call && !call->dialog.ended && llabs(now_ns - latest_ns) < RTP_SPARSE_IDLE_NS;
}

static void await(struct rtp_candidates *table, struct age_list *list,
                  struct rtp_candidate *candidate) {
    age_list_remove(list, &candidate->age);
    candidate->awaited = true;
    age_list_append(&table->awaited, &candidate->age);
}

static void drop_idle(struct rtp_candidates *table, struct age_list *list,
                      const struct sip_calls *calls, int64_t now_ns) {
    struct age_link *next = NULL;
    for (struct age_link *link = list->oldest; link; link = next) {
        next = link->newer;
        struct rtp_candidate *candidate = AGE_ENTRY(link, struct rtp_candidate, age);
        if (llabs(now_ns - candidate->latest.time_ns) < RTP_CANDIDATE_IDLE_NS)
            return;
        bool has_room = candidate->awaited || table->awaited.count < RTP_MAX_CANDIDATES;
        if (!has_room || !is_awaited(candidate, calls, now_ns))
            free(take_out(table, list, candidate));
        else if (!candidate->awaited)
            await(table, list, candidate);
    }
}

void rtp_candidates_expire(struct rtp_candidates *table, const struct sip_calls *calls,
                           int64_t now_ns) {
    drop_idle(table, &table->awaited, calls, now_ns);
    drop_idle(table, &table->sightings, calls, now_ns);
    drop_idle(table, &table->promising, calls, now_ns);
}

static void drop_all(struct rtp_candidates *table, struct age_list *list) {
    while (list->oldest)
        free(take_out(table, list, oldest(list)));
}

void rtp_candidates_free(struct rtp_candidates *table) {
    drop_all(table, &table->sightings);
    drop_all(table, &table->promising);
    drop_all(table, &table->awaited);
    hash_index_free(&table->index);
}
