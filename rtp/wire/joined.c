#include "rtp/wire/joined.h"

enum {
    SSRC_OFFSET = 8,
    MOST_SEQUENCE_STEP = 32, // some may have been lost in between
};

static bool has_headers_every(struct bytes datagram, size_t size) {
    for (size_t at = size; at < datagram.size; at += size) {
        if (bytes_u8(datagram, at) >> RTP_VERSION_SHIFT != RTP_VERSION)
            return false;
    }
    return true;
}

size_t rtp_joined_packet_bytes(struct bytes datagram, uint32_t ssrc, uint16_t sequence) {
    const uint8_t wanted[] = {(uint8_t)(ssrc >> 24), (uint8_t)(ssrc >> 16), (uint8_t)(ssrc >> 8),
                              (uint8_t)ssrc};
    for (size_t size = RTP_HEADER_BYTES; bytes_has_at(datagram, size, RTP_HEADER_BYTES); size++) {
        struct bytes rest = bytes_after(datagram, size + SSRC_OFFSET);
        const uint8_t *found = memmem(rest.data, rest.size, wanted, sizeof wanted);
        if (!found)
            break;
        size += (size_t)(found - rest.data);
        int32_t step = rtp_sequence_step(sequence, bytes_be16(datagram, size + 2));
        if (step > 0 && step <= MOST_SEQUENCE_STEP && has_headers_every(datagram, size))
            return size;
    }
    return 0;
}
