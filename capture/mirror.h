// A UDP socket to which a proxy mirrors its SIP in HEP. Each message becomes a frame between
// unspecified addresses, so that it is read in order of time and counts as no path's traffic.
#ifndef CAPTURE_MIRROR_H
#define CAPTURE_MIRROR_H

#include "capture/frame.h"
#include "capture/statistics.h"
#include "capture/wire.h"

struct mirror {
    int descriptor; // which does not block
    bool has_head;
    bool has_warned;
    struct frame head; // the earliest that has not been taken
    uint8_t bytes[IP_MAX_BYTES];
};

// Owns the descriptor from here on, even if it returns NULL for want of memory.
struct mirror *mirror_create(int descriptor);

// Replaces the head by the next message, if one has come. What is not HEP 3 is counted and skipped.
void mirror_advance(struct mirror *mirror, struct capture_statistics *statistics);

// NULL is allowed.
void mirror_destroy(struct mirror *mirror);

#endif
