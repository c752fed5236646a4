// How strongly a run of packets says that it is RTP. A quarter of all random datagrams have the
// form of an RTP header, so the proof lies in how each packet follows from the one before.
#ifndef RTP_FIND_EVIDENCE_H
#define RTP_FIND_EVIDENCE_H

#include "rtp/wire/packet.h"

enum {
    RTP_EVIDENCE_PROOF = 12,
    RTP_EVIDENCE_PACKETS = 5, // that give it, in perfect order
};

// Positive if next follows from previous as in a stream, negative if it cannot.
int rtp_evidence_of_step(const struct rtp_packet *previous, const struct rtp_packet *next);

// The least that can be asked: number and timestamp both advance, by however much.
bool rtp_evidence_may_follow(const struct rtp_packet *previous, const struct rtp_packet *next);

#endif
