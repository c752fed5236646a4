// Packets that wait until it is known what they are. All zero is an empty hold.
#ifndef RTP_FIND_HOLD_H
#define RTP_FIND_HOLD_H

#include "rtp/wire/packet.h"

struct rtp_hold {
    struct rtp_packet *packets;
    uint32_t count;
    uint32_t capacity;
};

// False when memory ran out.
bool rtp_hold_add(struct rtp_hold *hold, const struct rtp_packet *packet);

// Gives the memory back when nothing is left.
void rtp_hold_drop_oldest(struct rtp_hold *hold, uint32_t count);

// Marks a number as unsent on the recent packet that skipped it. before came before the hold.
void rtp_hold_lend(struct rtp_hold *hold, uint16_t before, uint16_t number);

void rtp_hold_clear(struct rtp_hold *hold);

#endif
