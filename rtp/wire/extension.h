// The elements of an RTP header extension, in its one-byte or two-byte form (RFC 8285, 4).
#ifndef RTP_WIRE_EXTENSION_H
#define RTP_WIRE_EXTENSION_H

#include "base/bytes.h"

struct rtp_elements {
    struct bytes rest;
    bool two_byte;
};

struct rtp_element {
    unsigned id;
    struct bytes data;
};

// packet starts at the RTP header. Any other extension, an encrypted one too, has no elements.
struct rtp_elements rtp_elements_of(struct bytes packet);

// False at the end, or at an element that is not whole.
bool rtp_elements_next(struct rtp_elements *elements, struct rtp_element *element);

#endif
