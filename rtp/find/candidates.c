#include "rtp/find/candidates.h"

#include "rtp/find/evidence.h"
#include "rtp/limits.h"

#include <stdlib.h>

static struct age_list *list_of(struct rtp_candidates *table,
                                const struct rtp_candidate *candidate) {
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
    free(evict_if_full(table, list_of(table, candidate)));
    age_list_append(list_of(table, candidate), &candidate->age);
    return true;
}

struct rtp_candidate *rtp_candidates_add(struct rtp_candidates *table, const struct rtp_key *key,
                                         uint32_t hash, const struct rtp_packet *packet) {
    struct rtp_candidate *candidate = hash_index_find(&table->index, hash, rtp_key_matches, key);
    if (!candidate)
        return sight(table, key, hash, packet);
    return follow(table, candidate, packet) ? candidate : NULL;
}

void rtp_candidates_remove(struct rtp_candidates *table, struct rtp_candidate *candidate) {
    free(take_out(table, list_of(table, candidate), candidate));
}

static void drop_idle(struct rtp_candidates *table, struct age_list *list, int64_t now_ns,
                      int64_t idle_ns) {
    while (list->oldest && llabs(now_ns - oldest(list)->latest.time_ns) >= idle_ns)
        free(take_out(table, list, oldest(list)));
}

void rtp_candidates_expire(struct rtp_candidates *table, int64_t now_ns) {
    drop_idle(table, &table->sightings, now_ns, RTP_CANDIDATE_IDLE_NS);
    drop_idle(table, &table->promising, now_ns, RTP_CANDIDATE_IDLE_NS);
}

void rtp_candidates_free(struct rtp_candidates *table) {
    drop_idle(table, &table->sightings, 0, 0);
    drop_idle(table, &table->promising, 0, 0);
    hash_index_free(&table->index);
}
