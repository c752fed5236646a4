// RTP, RTCP and TURN. The input is a series of records: a byte whose top bit is the direction and
// whose rest scales the time step, the signed step, the bytes that the capture cut off, a length,
// and a payload of that length. The highest scales add a notice of the capture's own drops.
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/tracking.h"

enum {
    RECORD_HEADER_BYTES = 4,
    BACK_BIT = 0x80,
    SCALES = 56,
};

static void note_drops(struct tracking *tracking, unsigned scale, uint8_t count) {
    struct capture_drops drops = {.until_ns = tracking->time_ns};
    tracking->dropped_before = scale == SCALES ? count : 0;
    drops.packets = scale == SCALES + 1 ? count : 0;
    drops.untimed_packets = scale == SCALES + 2 ? count : 0;
    drops.link_returned_ns = scale == SCALES + 3 ? tracking->time_ns : 0;
    rtp_tracker_note_drops(tracking->tracker, &drops);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct tracking tracking;
    tracking_start(&tracking, NULL);
    for (struct bytes rest = bytes_of(data, size); bytes_has(rest, RECORD_HEADER_BYTES);) {
        uint8_t control = bytes_u8(rest, 0);
        int64_t step_ns = (int8_t)bytes_u8(rest, 1) * (INT64_C(1) << control % BACK_BIT % SCALES);
        if (tracking.time_ns + step_ns >= 0 && tracking.time_ns + step_ns < TIME_LIMIT_NS)
            tracking.time_ns += step_ns;
        note_drops(&tracking, control % BACK_BIT, bytes_u8(rest, 1));
        struct bytes payload = bytes_slice(rest, RECORD_HEADER_BYTES, bytes_u8(rest, 3));
        tracking_feed(&tracking, control & BACK_BIT, payload, bytes_u8(rest, 2));
        rest = bytes_after(rest, RECORD_HEADER_BYTES + payload.size);
    }
    tracking_finish(&tracking);
    return 0;
}
