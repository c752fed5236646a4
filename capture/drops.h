// Packets that the capture itself is known to have missed. All zero is none.
#ifndef CAPTURE_DROPS_H
#define CAPTURE_DROPS_H

#include <stdint.h>

struct capture_drops {
    // The kernel tells of drops while older packets still wait in its buffer, so the gap that they
    // leave may lie in a later batch.
    uint64_t packets;
    int64_t until_ns;         // by when those had been dropped
    uint64_t untimed_packets; // somewhere in the files, as their statistics say
    int64_t link_returned_ns; // an interface was down until then, and missed any number
};

#endif
