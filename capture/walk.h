// Capture files read a frame at a time, for work that needs to know which frames a datagram was in.
#ifndef CAPTURE_WALK_H
#define CAPTURE_WALK_H

#include "capture/frame.h"
#include "capture/source.h"

// The larger wholes that a frame held a part of.
struct frame_parts {
    bool is_fragment;
    bool completes; // its datagram
    struct flow fragment_hosts;
    uint32_t fragment_id;

    bool is_segment;
    bool is_followed; // its bytes will be billed to later datagrams, and not to one of its own
    bool opens;
    struct flow connection;
    uint32_t sequence;
    uint32_t ip_bytes;
};

struct capture_step {
    const struct frame *frame; // NULL for what is left over at the end
    struct frame_parts parts;
    // Those that the frame completed. TCP messages that had waited in vain may come first.
    const struct datagram *datagrams;
    size_t count;
};

// The files and the filter are those of capture_open_files. visit returns false, with the error
// set, to end the walk as a failure.
struct capture_walk {
    const char *const *paths;
    size_t path_count;
    const char *filter;
    bool (*visit)(void *context, const struct capture_step *step, struct error *error);
    void *context;
};

bool capture_walk_files(const struct capture_walk *walk, struct error *error);

#endif
