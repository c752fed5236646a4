// Files and live interfaces behind one reading loop.
#ifndef CAPTURE_SOURCE_H
#define CAPTURE_SOURCE_H

#include "base/error.h"
#include "capture/datagram.h"
#include "capture/drops.h"
#include "capture/statistics.h"

#include <stddef.h>

enum {
    CAPTURE_MAX_INTERFACES = 16
};

struct capture_source;

// The batch is empty unless the status is CAPTURE_MORE.
enum capture_status {
    CAPTURE_MORE,   // call again; an interface or a pipe gives an empty batch after a short wait
    CAPTURE_END,    // nothing follows
    CAPTURE_FAILED, // nothing follows, and the error says why; what came before still holds
};

// Valid, payloads included, until the next read. Times are as recorded, so they may step back.
struct capture_batch {
    const struct datagram *datagrams;
    size_t count;
    int64_t first_ns; // of the capture's first packet, which need not have given a datagram
    // Everything up to this instant has been handed on. For a file it is the time of the packet
    // read last, and 0 before the first.
    int64_t now_ns;
    struct capture_drops drops; // those that came to light with this batch
};

// Several paths are one rotated capture, read in the order of their first packets, and "-" is
// standard input. filter is BPF, or NULL. The strings must outlive the source.
struct capture_source *capture_open_files(const char *const *paths, size_t path_count,
                                          const char *filter, struct error *error);

// The interfaces' packets come merged in order of time. "any" is all interfaces.
struct capture_source *capture_open_live(const char *const *interfaces, size_t interface_count,
                                         const char *filter, struct error *error);

// The same, and the HEP messages that come to a bound UDP socket that does not block. It owns that
// descriptor, even if it fails. -1 is none.
struct capture_source *capture_open_live_with_hep(const char *const *interfaces,
                                                  size_t interface_count, const char *filter,
                                                  int hep_descriptor, struct error *error);

enum capture_status capture_read(struct capture_source *source, struct capture_batch *batch,
                                 struct error *error);

// Makes a live source end once it has handed on what arrived before now. Keep reading until then.
// A file source ends at the next read.
void capture_stop(struct capture_source *source);

// As of the last batch. Valid until the next read.
const struct capture_statistics *capture_statistics(const struct capture_source *source);

void capture_close(struct capture_source *source);

#endif
