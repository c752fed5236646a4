#include "rtp/find/presses.h"

#include "rtp/format.h"

#include <stdlib.h>

static bool has_flow(const void *entry, const void *wanted) {
    return flow_equal(&((const struct rtp_keypad *)entry)->flow, wanted);
}

struct rtp_keypad *rtp_keypads_find(const struct rtp_keypads *table, const struct flow *flow,
                                    uint32_t hash) {
    return hash_index_find(&table->index, hash, has_flow, flow);
}

static struct rtp_keypad *oldest(const struct rtp_keypads *table) {
    return AGE_ENTRY(table->all.oldest, struct rtp_keypad, age);
}

static void remove_oldest(struct rtp_keypads *table) {
    struct rtp_keypad *keypad = oldest(table);
    hash_index_remove(&table->index, keypad->hash, keypad);
    age_list_remove(&table->all, &keypad->age);
    free(keypad);
}

// Finds or makes it, as the newest. NULL when memory ran out.
static struct rtp_keypad *touch(struct rtp_keypads *table, const struct flow *flow, uint32_t hash) {
    struct rtp_keypad *keypad = rtp_keypads_find(table, flow, hash);
    if (keypad) {
        age_list_remove(&table->all, &keypad->age);
    } else {
        if (table->all.count == RTP_MAX_KEYPADS)
            remove_oldest(table);
        keypad = malloc(sizeof *keypad);
        if (!keypad || !hash_index_insert(&table->index, hash, keypad)) {
            free(keypad);
            return NULL;
        }
        *keypad = (struct rtp_keypad){.flow = *flow, .hash = hash};
    }
    age_list_append(&table->all, &keypad->age);
    return keypad;
}

bool rtp_keypads_add(struct rtp_keypads *table, const struct rtp_key *key, uint32_t hash,
                     const struct rtp_packet *packet) {
    struct rtp_keypad *keypad = touch(table, &key->flow, hash);
    if (!keypad)
        return false;
    struct rtp_press *press = keypad->presses;
    if (keypad->count > 0 && press->ssrc == key->ssrc && press->timestamp == packet->timestamp) {
        press->time.to_ns = packet->time_ns;
        press->certain = true;
        if (rtp_sequence_step(press->last_sequence, packet->sequence) > 0)
            press->last_sequence = packet->sequence;
        if (rtp_sequence_step(press->first_sequence, packet->sequence) < 0)
            press->first_sequence = packet->sequence;
        return true;
    }
    keypad->count += keypad->count < RTP_MAX_PRESSES;
    memmove(press + 1, press, (keypad->count - 1) * sizeof *press);
    *press = (struct rtp_press){.time = {packet->time_ns, packet->time_ns},
                                .ssrc = key->ssrc,
                                .timestamp = packet->timestamp,
                                .first_sequence = packet->sequence,
                                .last_sequence = packet->sequence,
                                .certain = packet->payload_bytes == RTP_EVENT_BYTES};
    return true;
}

static void drop_idle(struct rtp_keypads *table, int64_t now_ns, int64_t idle_ns) {
    while (table->all.oldest && llabs(now_ns - oldest(table)->presses[0].time.to_ns) >= idle_ns)
        remove_oldest(table);
}

void rtp_keypads_expire(struct rtp_keypads *table, int64_t now_ns) {
    drop_idle(table, now_ns, RTP_STREAM_IDLE_NS);
}

void rtp_keypads_free(struct rtp_keypads *table) {
    drop_idle(table, 0, 0);
    hash_index_free(&table->index);
}
