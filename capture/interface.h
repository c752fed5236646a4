// One network interface, opened through libpcap.
#ifndef CAPTURE_INTERFACE_H
#define CAPTURE_INTERFACE_H

#include "base/error.h"
#include "capture/frame.h"
#include "capture/statistics.h"

enum {
    // The kernel holds a packet for up to this long, to hand over many at once.
    INTERFACE_HOLD_MS = 50,
    INTERFACE_BUFFER_BYTES = 64 << 20,
};

// libpcap's, which wrap.
struct drop_counters {
    uint32_t by_kernel;
    uint32_t by_card;
};

struct interface {
    const char *name;
    struct pcap *handle;
    int descriptor;
    uint16_t link_type;
    int64_t ns_per_tick;
    struct drop_counters drops;
};

enum interface_status {
    INTERFACE_FRAME, // valid until the next call
    INTERFACE_IDLE,
    INTERFACE_FAILED,
};

// filter may be NULL. The interface must be closed even if this fails.
bool interface_open(struct interface *interface, const char *name, const char *filter,
                    struct capture_statistics *statistics, struct error *error);

// Never waits.
enum interface_status interface_next(struct interface *interface, struct frame *frame,
                                     struct error *error);

// The packets for which the kernel or the card had no room, since the last call.
uint64_t interface_new_drops(struct interface *interface);

// How many more the counters show now than before. The card's fall when its driver resets them.
static inline uint64_t drops_between(struct drop_counters before, struct drop_counters now) {
    int32_t by_card = (int32_t)(now.by_card - before.by_card);
    return (uint64_t)(now.by_kernel - before.by_kernel) + (by_card > 0 ? (uint64_t)by_card : 0);
}

void interface_close(struct interface *interface);

#endif
