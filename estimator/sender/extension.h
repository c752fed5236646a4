// Send times from the abs-send-time header extension. SDP is often unseen, so any element of three
// bytes is tried, and one that SDP names must prove itself no less.
#ifndef ESTIMATOR_SENDER_EXTENSION_H
#define ESTIMATOR_SENDER_EXTENSION_H

#include "base/hash.h"
#include "base/hash_index.h"
#include "capture/datagram.h"
#include "rtp/arrival.h"

// The streams whose packets have such elements, by their owner. There are no more than streams.
struct extension_clocks {
    struct hash_key hash_key;
    struct hash_index by_owner;
    unsigned (*declared_id)(const void *owner); // by SDP; 0 if none
};

// Gives the arrival its true send time, if its stream has shown that it carries one. datagram is
// NULL if it is no longer at hand. False when memory ran out.
bool extension_rewrite(struct extension_clocks *clocks, const struct datagram *datagram,
                       struct rtp_arrival *arrival);

// When the owner's stream has ended.
void extension_forget(struct extension_clocks *clocks, const void *owner);

void extension_free(struct extension_clocks *clocks);

#endif
