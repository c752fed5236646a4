#include "rtp/wire/demux.h"

enum {
    // RFC 8489, 5 and 14; RFC 8656, 12.4, 17 and 18. Channels reach as far as in RFC 5766.
    STUN_HEADER_BYTES = 20,
    STUN_MAGIC_COOKIE = 0x2112a442,
    STUN_HIGHEST_TYPE = 0x3fff,
    STUN_ATTRIBUTE_HEADER_BYTES = 4,
    TURN_SEND_INDICATION = 0x0016,
    TURN_DATA_INDICATION = 0x0017,
    TURN_DATA_ATTRIBUTE = 0x0013,
    TURN_LOWEST_CHANNEL = 0x4000,
    TURN_HIGHEST_CHANNEL = 0x7fff,

    // RFC 7983, 7; RFC 6347, 4.1; RFC 6189, 5.
    DTLS_LOWEST_TYPE = 20,
    DTLS_HIGHEST_TYPE = 63,
    DTLS_VERSION_1_0 = 0xfeff,
    DTLS_VERSION_1_2 = 0xfefd, // which 1.3 also writes
    ZRTP_FIRST_BYTE = 0x10,
    ZRTP_MAGIC_COOKIE = 0x5a525450,

    // Zoom publishes no format. These are from the dissector in Princeton-Cabernet/zoom-analysis.
    ZOOM_RELAYED = 5,
    ZOOM_RELAY_HEADER_BYTES = 8,
    ZOOM_RELAYED_SCREEN = 13,
    ZOOM_AUDIO = 15,
    ZOOM_VIDEO = 16,
    ZOOM_SCREEN = 30,
    ZOOM_LOWEST_RTCP = 33,
    ZOOM_HIGHEST_RTCP = 35,
    ZOOM_FEC_PAYLOAD_TYPE = 110,
};

static size_t padded(size_t size) {
    return (size + RTP_WORD_BYTES - 1) / RTP_WORD_BYTES * RTP_WORD_BYTES;
}

static void narrow(struct rtp_payload *payload, size_t offset, size_t size) {
    payload->captured = bytes_slice(payload->captured, offset, size);
    payload->declared_bytes = size;
}

static bool is_stun(struct bytes bytes) {
    return bytes_be16(bytes, 0) <= STUN_HIGHEST_TYPE && bytes_be32(bytes, 4) == STUN_MAGIC_COOKIE;
}

static void unwrap_indication(struct rtp_payload *payload) {
    size_t offset = STUN_HEADER_BYTES;
    while (bytes_has_at(payload->captured, offset, STUN_ATTRIBUTE_HEADER_BYTES)) {
        uint16_t type = bytes_be16(payload->captured, offset);
        size_t size = bytes_be16(payload->captured, offset + 2);
        offset += STUN_ATTRIBUTE_HEADER_BYTES;
        if (type == TURN_DATA_ATTRIBUTE && offset + size <= payload->declared_bytes) {
            narrow(payload, offset, size);
            return;
        }
        offset += padded(size);
    }
}

static bool is_channel(uint16_t type) {
    return type >= TURN_LOWEST_CHANNEL && type <= TURN_HIGHEST_CHANNEL;
}

// Over UDP, a sender may pad a message or not (RFC 8656, 12.5).
size_t rtp_joined_channel_bytes(struct rtp_payload payload) {
    struct bytes datagram = payload.captured;
    uint16_t channel = bytes_be16(datagram, 0);
    if (!is_channel(channel) ||
        !rtp_is_plainly_rtp(bytes_after(datagram, TURN_CHANNEL_HEADER_BYTES)))
        return 0;
    size_t whole = TURN_CHANNEL_HEADER_BYTES + (size_t)bytes_be16(datagram, 2);
    if (whole < TURN_CHANNEL_HEADER_BYTES + RTP_HEADER_BYTES)
        return 0;
    if (datagram.size < payload.declared_bytes && payload.declared_bytes > padded(whole) &&
        !bytes_has_at(datagram, padded(whole), TURN_CHANNEL_HEADER_BYTES + RTP_HEADER_BYTES))
        return payload.declared_bytes % whole == 0 ? whole : padded(whole);
    size_t size = bytes_be16(datagram, whole) == channel ? whole : padded(whole);
    bool repeats = bytes_be16(datagram, size) == channel &&
                   rtp_is_plainly_rtp(bytes_after(datagram, size + TURN_CHANNEL_HEADER_BYTES));
    return repeats ? size : 0;
}

static void unwrap_turn(struct rtp_payload *payload) {
    uint16_t type = bytes_be16(payload->captured, 0);
    if (is_channel(type)) {
        size_t size = bytes_be16(payload->captured, 2);
        size_t whole = TURN_CHANNEL_HEADER_BYTES + size;
        if (payload->declared_bytes >= whole && payload->declared_bytes <= padded(whole))
            narrow(payload, TURN_CHANNEL_HEADER_BYTES, size);
    } else if ((type == TURN_SEND_INDICATION || type == TURN_DATA_INDICATION) &&
               is_stun(payload->captured)) {
        unwrap_indication(payload);
    }
}

// 0 for a type that carries neither RTP nor RTCP.
static size_t zoom_media_header_bytes(struct bytes header) {
    uint8_t type = bytes_u8(header, 0);
    switch (type) {
    case ZOOM_AUDIO:
        return 19;
    case ZOOM_VIDEO: // with or without a frame's number and size
        return bytes_u8(header, 20) == 2 ? 24 : 20;
    case ZOOM_SCREEN:
        return 20;
    case ZOOM_RELAYED_SCREEN:
        return bytes_u8(header, 7) == ZOOM_SCREEN ? 27 : 0;
    default:
        return type >= ZOOM_LOWEST_RTCP && type <= ZOOM_HIGHEST_RTCP ? 16 : 0;
    }
}

// Between two clients there is no relay's header. Error correction shares its stream's SSRC but has
// sequence numbers of its own, so it stays wrapped.
static bool unwrap_zoom(struct rtp_payload *payload) {
    struct bytes bytes = payload->captured;
    size_t relay_bytes = bytes_u8(bytes, 0) == ZOOM_RELAYED ? ZOOM_RELAY_HEADER_BYTES : 0;
    size_t media_bytes = zoom_media_header_bytes(bytes_after(bytes, relay_bytes));
    size_t offset = relay_bytes + media_bytes;
    if (media_bytes == 0 || !bytes_has_at(bytes, offset, RTP_HEADER_BYTES) ||
        bytes_u8(bytes, offset) >> RTP_VERSION_SHIFT != RTP_VERSION ||
        (bytes_u8(bytes, offset + 1) & (RTP_MARKER_BIT - 1)) == ZOOM_FEC_PAYLOAD_TYPE)
        return false;
    narrow(payload, offset, payload->declared_bytes - offset);
    return true;
}

// Payload types 64 to 95 should be avoided, but are not always. With the marker they look like
// RTCP, but for its length.
static bool is_rtcp(struct rtp_payload payload) {
    return rtcp_starts_part(payload.captured) &&
           rtcp_part_bytes(payload.captured) <= payload.declared_bytes;
}

static bool is_text(struct bytes bytes) {
    // SIP begins with a method or its version, in capitals, perhaps after empty lines.
    for (size_t i = 0; i < strlen("ACK"); i++) {
        uint8_t byte = bytes_u8(bytes, i);
        if ((byte < 'A' || byte > 'Z') && byte != '\r' && byte != '\n')
            return false;
    }
    return true;
}

static enum rtp_protocol protocol_of(struct rtp_payload payload) {
    struct bytes bytes = payload.captured;
    uint8_t first = bytes_u8(bytes, 0);
    if (first >> RTP_VERSION_SHIFT == RTP_VERSION) {
        if (is_rtcp(payload))
            return RTP_PROTOCOL_RTCP;
        return bytes_has(bytes, RTP_HEADER_BYTES) ? RTP_PROTOCOL_RTP : RTP_PROTOCOL_OTHER;
    }
    if (is_stun(bytes))
        return RTP_PROTOCOL_STUN;
    if (first == ZRTP_FIRST_BYTE && bytes_be32(bytes, 4) == ZRTP_MAGIC_COOKIE)
        return RTP_PROTOCOL_ZRTP;
    if (first >= DTLS_LOWEST_TYPE && first <= DTLS_HIGHEST_TYPE &&
        (bytes_be16(bytes, 1) == DTLS_VERSION_1_0 || bytes_be16(bytes, 1) == DTLS_VERSION_1_2))
        return RTP_PROTOCOL_DTLS;
    return is_text(bytes) ? RTP_PROTOCOL_TEXT : RTP_PROTOCOL_OTHER;
}

enum rtp_protocol rtp_demux(struct rtp_payload *payload) {
    unwrap_turn(payload);
    enum rtp_protocol protocol = protocol_of(*payload);
    return protocol == RTP_PROTOCOL_OTHER && unwrap_zoom(payload) ? protocol_of(*payload)
                                                                  : protocol;
}
