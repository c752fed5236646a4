// A packet as it was captured.
#ifndef CAPTURE_FRAME_H
#define CAPTURE_FRAME_H

#include "base/bytes.h"

#define FRAME_NO_TIME INT64_C(-1)

struct frame {
    int64_t time_ns; // below TIME_LIMIT_NS, or FRAME_NO_TIME
    struct bytes captured;
    uint32_t wire_bytes;
    uint16_t link_type;
    uint32_t dropped_before; // since the frame before, where a file records that
};

#endif
