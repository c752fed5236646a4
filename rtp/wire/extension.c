#include "rtp/wire/extension.h"

#include "rtp/wire/packet.h"

enum {
    ONE_BYTE_PROFILE = 0xbede,
    TWO_BYTE_PROFILE = 0x1000,
    TWO_BYTE_APPLICATION_BITS = 0x000f,
    ONE_BYTE_LAST_ID = 14,
};

struct rtp_elements rtp_elements_of(struct bytes packet) {
    uint8_t first = bytes_u8(packet, 0);
    size_t offset = RTP_HEADER_BYTES + (size_t)RTP_WORD_BYTES * (first & RTP_CSRC_COUNT_MASK);
    unsigned profile = bytes_be16(packet, offset);
    bool two_byte = (profile & ~(unsigned)TWO_BYTE_APPLICATION_BITS) == TWO_BYTE_PROFILE;
    if (!(first & RTP_EXTENSION_BIT) || (!two_byte && profile != ONE_BYTE_PROFILE))
        return (struct rtp_elements){0};
    size_t size = (size_t)RTP_WORD_BYTES * bytes_be16(packet, offset + 2);
    return (struct rtp_elements){bytes_slice(packet, offset + RTP_WORD_BYTES, size), two_byte};
}

bool rtp_elements_next(struct rtp_elements *elements, struct rtp_element *element) {
    struct bytes rest = elements->rest;
    while (rest.size > 0 && bytes_u8(rest, 0) == 0) // padding
        rest = bytes_after(rest, 1);
    unsigned first = bytes_u8(rest, 0);
    size_t header_bytes = elements->two_byte ? 2 : 1;
    size_t size = elements->two_byte ? bytes_u8(rest, 1) : 1 + (first & 0x0f);
    element->id = elements->two_byte ? first : first >> 4;
    if (element->id == 0 || (!elements->two_byte && element->id > ONE_BYTE_LAST_ID) ||
        !bytes_has_at(rest, header_bytes, size))
        return false;
    element->data = bytes_slice(rest, header_bytes, size);
    elements->rest = bytes_after(rest, header_bytes + size);
    return true;
}
