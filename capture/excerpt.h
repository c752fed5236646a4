// Copies the frames that carried certain datagrams from capture files to a new one, unchanged.
#ifndef CAPTURE_EXCERPT_H
#define CAPTURE_EXCERPT_H

#include "capture/source.h"

struct capture_excerpt {
    const char *const *paths; // read twice, so none may be a pipe
    size_t path_count;
    const char *filter;
    bool (*wants)(void *context, const struct datagram *datagram);
    void *context;
    const char *output_path; // as for capture_writer_open
};

// With every fragment of a wanted datagram, and every TCP segment that held a part of it. The
// output is not touched unless there is a frame to write.
bool capture_write_excerpt(const struct capture_excerpt *excerpt, uint64_t *frame_count,
                           struct error *error);

#endif
