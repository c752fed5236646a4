#include "rtp/wire/cut.h"

enum {
    CONVINCING_GAPS = 5,
    MOST_JOINED = 128,       // Linux's UDP_MAX_SEGMENTS
    LARGEST_UNJOINED = 1472, // in Ethernet's usual MTU
    LEAST_VIDEO_BYTES = 600, // half a full packet
    AUDIO_SIZE_SPREAD = 2,   // between the largest packet of a codec and those joined with it
    TYPE_PCMU = 0,
    TYPE_PCMA = 8,
    TYPE_G722 = 9,
};

static uint32_t divide_up(uint32_t whole, uint32_t part) {
    return (whole + part - 1) / part;
}

// These codecs send a byte for each tick, so the timestamps tell a packet's size.
static bool is_one_by_its_codec(const struct rtp_packet *first, const struct rtp_packet *next,
                                uint32_t size, int32_t step) {
    uint8_t type = first->payload_type;
    int64_t ticks = rtp_timestamp_step(first->timestamp, next->timestamp) / step;
    return (type == TYPE_PCMU || type == TYPE_PCMA || type == TYPE_G722) &&
           size < 2 * (RTP_HEADER_BYTES + ticks);
}

void rtp_cut_learn(struct rtp_cut *cut, uint32_t size, const struct rtp_packet *first,
                   const struct rtp_packet *next) {
    int32_t step = rtp_sequence_step(first->sequence, next->sequence);
    if (size <= cut->packet_bytes || step < 1 || step > MOST_JOINED)
        return;
    uint32_t quotient = divide_up(size, (uint32_t)step);
    if (quotient > cut->packet_bytes) {
        cut->packet_bytes = (uint16_t)quotient;
        cut->seen_alone = step == 1;
    }
    if (size % cut->packet_bytes != 0)
        cut->uneven = 2; // one multiple may be chance
    else if (cut->uneven > 0)
        cut->uneven--;
    if (step == 1)
        cut->gaps = 0;
    else if (cut->gaps < CONVINCING_GAPS && quotient > RTP_HEADER_BYTES &&
             !is_one_by_its_codec(first, next, size, step))
        cut->gaps++;
}

bool rtp_cut_in_doubt(const struct rtp_cut *cut) {
    return cut->gaps > 0 && cut->gaps < CONVINCING_GAPS && !cut->seen_alone;
}

bool rtp_cut_suggests_video(const struct rtp_cut *cut) {
    return cut->packet_bytes >= LEAST_VIDEO_BYTES;
}

uint32_t rtp_cut_count(const struct rtp_cut *cut, uint32_t size, int32_t step) {
    uint32_t unit = cut->packet_bytes;
    if (unit <= RTP_HEADER_BYTES || size <= unit)
        return 1;
    uint32_t count = divide_up(size, unit);
    bool whole = size % unit == 0;
    bool joined = cut->gaps == CONVINCING_GAPS || (whole && cut->seen_alone) ||
                  (size > LARGEST_UNJOINED && unit <= LARGEST_UNJOINED);
    if (!joined || count > MOST_JOINED)
        return 1;
    if (step <= 0)
        return count;
    if ((!whole || (cut->uneven > 0 && cut->gaps == CONVINCING_GAPS)) &&
        !rtp_cut_suggests_video(cut))
        count *= AUDIO_SIZE_SPREAD;
    return count < (uint32_t)step ? count : (uint32_t)step;
}
