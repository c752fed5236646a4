#include "rtp/find/hold.h"

#include <stdlib.h>

enum {
    FIRST_CAPACITY = 8,
    RECENT_PACKETS = 16,
};

bool rtp_hold_add(struct rtp_hold *hold, const struct rtp_packet *packet) {
    if (hold->count == hold->capacity) {
        uint32_t capacity = hold->capacity ? 2 * hold->capacity : FIRST_CAPACITY;
        struct rtp_packet *packets = realloc(hold->packets, capacity * sizeof *packets);
        if (!packets)
            return false;
        hold->packets = packets;
        hold->capacity = capacity;
    }
    hold->packets[hold->count++] = *packet;
    return true;
}

void rtp_hold_drop_oldest(struct rtp_hold *hold, uint32_t count) {
    if (count >= hold->count) {
        rtp_hold_clear(hold);
        return;
    }
    hold->count -= count;
    memmove(hold->packets, hold->packets + count, hold->count * sizeof *hold->packets);
}

void rtp_hold_lend(struct rtp_hold *hold, uint16_t before, uint16_t number) {
    uint32_t i = hold->count > RECENT_PACKETS ? hold->count - RECENT_PACKETS : 0;
    uint16_t highest = i > 0 ? hold->packets[i - 1].sequence : before;
    for (; i < hold->count && rtp_sequence_step(highest, number) > 0; i++) {
        struct rtp_packet *packet = &hold->packets[i];
        if (rtp_sequence_step(number, packet->sequence) > 0) {
            if (packet->unsent < UINT16_MAX)
                packet->unsent++;
            return;
        }
        if (rtp_sequence_step(highest, packet->sequence) > 0)
            highest = packet->sequence;
    }
}

void rtp_hold_clear(struct rtp_hold *hold) {
    free(hold->packets);
    *hold = (struct rtp_hold){0};
}
