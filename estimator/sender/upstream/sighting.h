// An RTP packet as one of the two capture points saw it: just enough to know it again at the other.
// "Here" is the capture that is measured, and "there" the second one.
#ifndef ESTIMATOR_SENDER_UPSTREAM_SIGHTING_H
#define ESTIMATOR_SENDER_UPSTREAM_SIGHTING_H

#include "capture/datagram.h"
#include "rtp/find/key.h"

struct sighting {
    int64_t time_ns;
    struct rtp_key key;
    uint32_t timestamp;
    uint32_t digest; // of the payload's start; 0 if the capture cut that off, or it was not wanted
    uint16_t sequence;
};

// False if the datagram has not the form of RTP over UDP. TCP's delays would not be the link's.
bool sighting_of(const struct datagram *datagram, bool with_digest, struct sighting *sighting);

static inline bool sighting_keys_equal(const struct rtp_key *a, const struct rtp_key *b) {
    return a->ssrc == b->ssrc && flow_equal(&a->flow, &b->flow);
}

#endif
