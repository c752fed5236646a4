// One network interface, opened through libpcap.
#ifndef CAPTURE_INTERFACE_H
#define CAPTURE_INTERFACE_H

#include "base/error.h"
#include "capture/frame.h"

enum {
    // The kernel holds a packet for up to this long, to hand over many at once.
    INTERFACE_HOLD_MS = 50,
    INTERFACE_BUFFER_BYTES = 64 << 20,
};

struct interface {
    const char *name;
    struct pcap *handle;
    int descriptor;
    uint16_t link_type;
    int64_t ns_per_tick;
    uint32_t drops_seen; // libpcap's counter, which wraps
};

enum interface_status {
    INTERFACE_FRAME, // valid until the next call
    INTERFACE_IDLE,
    INTERFACE_FAILED,
};

// filter may be NULL. The interface must be closed even if this fails.
bool interface_open(struct interface *interface, const char *name, const char *filter,
                    struct error *error);

// Never waits.
enum interface_status interface_next(struct interface *interface, struct frame *frame,
                                     struct error *error);

// The packets for which the kernel or the card had no room, since the last call.
uint32_t interface_new_drops(struct interface *interface);

void interface_close(struct interface *interface);

#endif
