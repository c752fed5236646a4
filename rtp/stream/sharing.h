// A voice and key presses that have an SSRC each and one sequence counter. Their packets may
// overtake each other, so each number is told to the other source.
#ifndef RTP_STREAM_SHARING_H
#define RTP_STREAM_SHARING_H

#include "rtp/stream/table.h"

enum {
    RTP_SHARING_NEAR_NUMBERS = 16, // by which reordering may part the two
};

// Asks the flow's streams where the voice is, since its packets in order pass unseen.
void rtp_sharing_find_voice(struct rtp_keypad *keypad, const struct rtp_stream *ring);

// Takes a number that this source carried. Returns whether the other is near it.
bool rtp_sharing_take(const struct rtp_streams *streams, const struct rtp_candidates *candidates,
                      struct rtp_keypad *keypad, const struct rtp_key *key, uint16_t number);

#endif
