// Whether a stream's timestamps bear out its declared clock rate.
#ifndef RTP_FIND_CLOCK_CHECK_H
#define RTP_FIND_CLOCK_CHECK_H

#include "rtp/format.h"
#include "rtp/wire/packet.h"

enum rtp_clock_verdict {
    RTP_CLOCK_PLAUSIBLE,
    RTP_CLOCK_DOUBTFUL, // more packets may tell
    RTP_CLOCK_WRONG,
};

// A first, rough test of a declared rate against packets of the first one's payload type.
enum rtp_clock_verdict rtp_clock_test(const struct rtp_packet *packets, size_t count, uint32_t hz);

// Watches a stream until its timestamps have once run at the declared rate. All zero is the start.
struct rtp_clock_check {
    int64_t since_ns;
    uint32_t since_timestamp;
    bool started;
    bool verified;
    bool contradicted;
    bool slow;          // just now, so that it may soon be contradicted
    double apparent_hz; // over the last stretch
    double behind_s;    // by the latest stretches, if all were much too slow
};

// To be called about once a second, with the latest media packet's timestamp, and its time
// less the sender's slips.
void rtp_clock_check_update(struct rtp_clock_check *check, const struct rtp_format *declared,
                            int64_t time_ns, uint32_t timestamp, int32_t usual_ticks);

#endif
