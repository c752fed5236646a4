// IEEE 802.11 data frames (clause 9), and the radio headers that captures put before them.
#include "capture/decode/packet.h"

#define RADIOTAP_MORE_PRESENT 0x80000000U

enum {
    RADIO_HEADER_BYTES = 8,
    RADIOTAP_HAS_TIMER = 1 << 0,
    RADIOTAP_HAS_FLAGS = 1 << 1,
    RADIOTAP_TIMER_BYTES = 8,
    RADIOTAP_PADDED = 0x20,
    RADIOTAP_BAD_CHECKSUM = 0x40,

    // The frame control field, read as a little-endian number.
    WIFI_VERSION_AND_TYPE = 0x000f,
    WIFI_DATA = 0x0008,
    WIFI_NO_PAYLOAD = 0x0040,
    WIFI_QOS = 0x0080,
    WIFI_FOUR_ADDRESSES = 0x0300,
    WIFI_PROTECTED = 0x4000,
    WIFI_HT_CONTROL = 0x8000,
    WIFI_QOS_AGGREGATE = 0x80,

    WIFI_HEADER_BYTES = 24,
    WIFI_ADDRESS_BYTES = 6,
    WIFI_QOS_BYTES = 2,
    WIFI_HT_CONTROL_BYTES = 4,
    WIFI_CIPHER_HEADER_BYTES = 8,
    WIFI_SUBFRAME_HEADER_BYTES = 14,
};

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static bool has_snap_at(struct bytes bytes, size_t offset) {
    return bytes_be32(bytes, offset) == 0xaaaa0300U;
}

// An A-MSDU: each subframe is a packet of its own.
static enum layer decode_subframes(struct packet *packet) {
    struct bytes rest = packet->rest;
    while (has_snap_at(rest, WIFI_SUBFRAME_HEADER_BYTES)) {
        size_t length = bytes_be16(rest, 12);
        struct packet subframe = *packet;
        subframe.rest = bytes_after(rest, WIFI_SUBFRAME_HEADER_BYTES);
        packet_declare(&subframe, length);
        packet_decode(&subframe, LAYER_LLC);
        rest = bytes_after(rest, round_up(WIFI_SUBFRAME_HEADER_BYTES + length, 4));
    }
    return rest.size == packet->rest.size ? LAYER_NOT_IP : LAYER_DONE;
}

struct wifi_header {
    size_t size;
    bool has_data;
    bool aggregate;
    bool in_clear; // SNAP follows
    bool protected;
};

static struct wifi_header read_header(struct bytes frame, bool padded) {
    unsigned control = bytes_le16(frame, 0);
    if ((control & WIFI_VERSION_AND_TYPE) != WIFI_DATA || control & WIFI_NO_PAYLOAD)
        return (struct wifi_header){0};
    struct wifi_header header = {
        .size = WIFI_HEADER_BYTES, .has_data = true, .protected = control & WIFI_PROTECTED};
    if ((control & WIFI_FOUR_ADDRESSES) == WIFI_FOUR_ADDRESSES)
        header.size += WIFI_ADDRESS_BYTES;
    if (control & WIFI_QOS) {
        header.aggregate = bytes_u8(frame, header.size) & WIFI_QOS_AGGREGATE;
        header.size +=
            control & WIFI_HT_CONTROL ? WIFI_QOS_BYTES + WIFI_HT_CONTROL_BYTES : WIFI_QOS_BYTES;
    }
    if (padded)
        header.size = round_up(header.size, 4);
    size_t snap_offset = header.size + (header.aggregate ? WIFI_SUBFRAME_HEADER_BYTES : 0);
    header.in_clear = has_snap_at(frame, snap_offset);
    // Some drivers decrypt, but leave the flag and perhaps the cipher's header.
    if (header.protected && !header.in_clear &&
        has_snap_at(frame, snap_offset + WIFI_CIPHER_HEADER_BYTES)) {
        header.size += WIFI_CIPHER_HEADER_BYTES;
        header.in_clear = true;
    }
    return header;
}

bool wifi_carries_data(struct bytes bytes) {
    return read_header(bytes, false).in_clear;
}

static enum layer decode_frame(struct packet *packet, bool padded) {
    struct wifi_header header = read_header(packet->rest, padded);
    if (!header.has_data)
        return LAYER_NOT_IP;
    if (header.protected && !header.in_clear)
        return packet_skip(packet, CAPTURE_SKIP_ENCRYPTED);
    enum layer next = packet_pass(packet, header.size, LAYER_LLC);
    return header.aggregate && next != LAYER_DONE ? decode_subframes(packet) : next;
}

enum layer decode_wifi(struct packet *packet) {
    return decode_frame(packet, false);
}

// radiotap.org: fields follow the chain of presence words, each aligned to its own size.
static unsigned radiotap_flags(struct bytes header) {
    uint32_t present = bytes_le32(header, 4);
    size_t at = RADIO_HEADER_BYTES;
    while (bytes_le32(header, at - 4) & RADIOTAP_MORE_PRESENT)
        at += 4;
    if (present & RADIOTAP_HAS_TIMER)
        at = round_up(at, RADIOTAP_TIMER_BYTES) + RADIOTAP_TIMER_BYTES;
    return present & RADIOTAP_HAS_FLAGS ? bytes_u8(header, at) : 0;
}

enum layer decode_radiotap(struct packet *packet) {
    size_t size = bytes_le16(packet->rest, 2);
    unsigned flags = radiotap_flags(bytes_first(packet->rest, size));
    if (size < RADIO_HEADER_BYTES || flags & RADIOTAP_BAD_CHECKSUM)
        return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
    if (packet_pass(packet, size, LAYER_WIFI) == LAYER_DONE)
        return LAYER_DONE;
    return decode_frame(packet, flags & RADIOTAP_PADDED);
}

// Per-Packet Information: a length, then the link type of what follows.
enum layer decode_ppi(struct packet *packet) {
    size_t size = bytes_le16(packet->rest, 2);
    enum layer next = layer_of_link_type(bytes_le32(packet->rest, 4));
    if (size < RADIO_HEADER_BYTES)
        return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
    return next == LAYER_DONE ? packet_skip(packet, CAPTURE_SKIP_LINK_TYPE)
                              : packet_pass(packet, size, next);
}
