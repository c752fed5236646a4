#include "estimator/traffic/top_talkers.h"

#include <stdlib.h>

static void credit(struct talker_tally *tallies, const struct address *name, uint64_t bytes) {
    size_t place = 0;
    while (place < TALKER_PLACES && !address_equal(&tallies[place].name, name))
        place++;
    if (place == TALKER_PLACES) {
        tallies[--place].name = *name;
        tallies[place].own_bytes = 0;
    }
    tallies[place].own_bytes += bytes;
    tallies[place].most_bytes += bytes;
    // Kept in order, so that most searches end at once and the last place is the one to take.
    for (; place > 0 && tallies[place].most_bytes > tallies[place - 1].most_bytes; place--) {
        struct talker_tally overtaken = tallies[place - 1];
        tallies[place - 1] = tallies[place];
        tallies[place] = overtaken;
    }
}

void top_talkers_note(struct top_talkers *talkers, const struct flow *flow, uint32_t ip_bytes) {
    credit(talkers->tallies[TALKER_SENDER], &flow->src, ip_bytes);
    credit(talkers->tallies[TALKER_RECEIVER], &flow->dst, ip_bytes);
    uint16_t port = flow->sport < flow->dport ? flow->sport : flow->dport;
    struct address name = {0};
    memcpy(name.bytes, &port, sizeof port);
    if (port != 0)
        credit(talkers->tallies[TALKER_PORT], &name, ip_bytes);
}

void top_talkers_add(struct top_talkers *sum, const struct top_talkers *part, double weight) {
    for (size_t role = 0; role < TALKER_ROLES; role++) {
        for (size_t place = 0; place < TALKER_PLACES; place++) {
            const struct talker_tally *tally = &part->tallies[role][place];
            if (tally->own_bytes > 0)
                credit(sum->tallies[role], &tally->name,
                       (uint64_t)(weight * (double)tally->own_bytes));
        }
    }
}

static int compare_own_bytes(const void *first, const void *second) {
    const struct talker_tally *a = first;
    const struct talker_tally *b = second;
    if (a->own_bytes != b->own_bytes)
        return a->own_bytes < b->own_bytes ? 1 : -1;
    return memcmp(&a->name, &b->name, sizeof a->name);
}

void top_talkers_read(const struct top_talkers *talkers, double bps_per_byte, double least_bps,
                      struct traffic_reading *reading) {
    struct top_talkers sorted = *talkers;
    for (size_t role = 0; role < TALKER_ROLES; role++) {
        struct talker_tally *tallies = sorted.tallies[role];
        qsort(tallies, TALKER_PLACES, sizeof *tallies, compare_own_bytes);
        for (size_t rank = 0; rank < TRAFFIC_TOP_TALKERS; rank++) {
            double ip_bps = (double)tallies[rank].own_bytes * bps_per_byte;
            if (ip_bps < least_bps)
                break;
            struct top_talker *talker = &reading->talkers[role][rank];
            talker->ip_bps = (float)ip_bps;
            if (role == TALKER_PORT)
                memcpy(&talker->port, tallies[rank].name.bytes, sizeof talker->port);
            else
                talker->host = tallies[rank].name;
        }
    }
}
