// A tracker that tests feed packet by packet, and that keeps what its observer is told.
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "base/bytes.h"
#include "base/time.h"
#include "rtp/tracker.h"

enum {
    RIG_MOST_ARRIVALS = 4096,
    RIG_MOST_REPORTS = 8,
    RIG_IP_BYTES = 200,
    RIG_PORT = 30000, // every stream goes to it, at 198.51.100.1
};

#define RIG_START_NS (1700000000 * NS_PER_S)

struct rig {
    struct rtp_tracker *tracker;
    int64_t time_ns; // of the packets that follow
    bool out_of_memory;
    size_t started;
    size_t ended;
    size_t arrival_count;
    size_t other_count;
    size_t far_count;
    struct rtp_far_reading far; // the latest
    // The first so many.
    struct rtp_arrival arrivals[RIG_MOST_ARRIVALS];
    struct rtp_stream_report reports[RIG_MOST_REPORTS];
};

struct rig_packet {
    uint32_t sender; // its IPv4 address, and the SSRC too
    uint32_t sequence;
    uint32_t timestamp;
    uint8_t payload_type;
    bool marker;
    uint32_t payload_bytes; // 160 if zero
};

// False if the tracker could not be made.
bool rig_start(struct rig *rig, const char *match_pattern);

// A cmocka fixture whose state is a struct rig.
int rig_set_up(void **state);
int rig_tear_down(void **state);

void rig_send_rtp(struct rig *rig, struct rig_packet packet);

// G.711 packets with these numbers, each followed by 20 ms.
void rig_send_speech(struct rig *rig, uint32_t sender, uint32_t first, uint32_t count);

// back sends it to the sender.
void rig_send_bytes(struct rig *rig, uint32_t sender, bool back, struct bytes payload);

// A request of the call with this number, with SDP for RIG_PORT if attributes is not NULL.
void rig_send_sip(struct rig *rig, const char *method, unsigned call, const char *attributes);

// As a live capture does while nothing arrives.
void rig_wait(struct rig *rig, int64_t span_ns);

// The same numbers on every machine, below the limit.
uint32_t rig_random(uint64_t *seed, uint32_t limit);

#endif
