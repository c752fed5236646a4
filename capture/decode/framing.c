#include "capture/decode/framing.h"

#include "capture/decode/websocket.h"
#include "capture/wire.h"

#include <strings.h>

enum {
    BYTES_TO_DECIDE = 12, // a prefix, then as far as STUN's cookie
    MAX_START_LINE_BYTES = 2048,
    MIN_CONTENT_BYTES = 8, // an empty RTCP report
    STUN_HEADER_BYTES = 20,
    STUN_COOKIE = 0x2112a442,
    ZRTP_COOKIE = 0x5a525450,
    DTLS_MAJOR_VERSION = 0xfe,
    RTP_VERSION = 2,
    RTP_SSRC_OFFSET = 8,
};

static bool is_rtp(struct bytes bytes) {
    return bytes_u8(bytes, 0) >> 6 == RTP_VERSION;
}

static bool is_stun(struct bytes bytes) {
    return bytes_be32(bytes, 4) == STUN_COOKIE && bytes_u8(bytes, 0) >> 6 == 0;
}

// What may share a media port (RFC 7983, 7).
static bool is_media(struct bytes bytes) {
    unsigned first = bytes_u8(bytes, 0);
    bool is_dtls = first >= 20 && first <= 63 && bytes_u8(bytes, 1) == DTLS_MAJOR_VERSION;
    return is_rtp(bytes) || is_stun(bytes) || is_dtls || bytes_be32(bytes, 4) == ZRTP_COOKIE;
}

// Each prefix ends with the length of its content.
static bool frames_media(struct bytes stream, uint32_t prefix_bytes) {
    return is_media(bytes_after(stream, prefix_bytes)) &&
           bytes_be16(stream, prefix_bytes - 2) >= MIN_CONTENT_BYTES;
}

static struct framing measure_binary(struct bytes stream) {
    uint32_t length = bytes_be16(stream, 2);
    if (bytes_start_with(stream, HEP_MAGIC, strlen(HEP_MAGIC)) &&
        bytes_be16(stream, 4) >= BYTES_TO_DECIDE)
        return (struct framing){FRAMING_HEP, 0, bytes_be16(stream, 4), bytes_be16(stream, 4)};
    if (is_stun(stream))
        return (struct framing){FRAMING_STUN, 0, STUN_HEADER_BYTES + length,
                                STUN_HEADER_BYTES + length};
    if (bytes_u8(stream, 0) == '$' && frames_media(stream, 4))
        return (struct framing){FRAMING_INTERLEAVED, 4, length, 4 + length};
    if (frames_media(stream, 2))
        return (struct framing){FRAMING_RFC_4571, 2, bytes_be16(stream, 0),
                                2U + bytes_be16(stream, 0)};
    if (bytes_u8(stream, 0) >> 6 == 1 && frames_media(stream, 4))
        return (struct framing){FRAMING_CHANNEL, 4, length, 4 + (length + 3) / 4 * 4};
    return (struct framing){.kind = FRAMING_NONE};
}

static size_t find_text(struct bytes bytes, size_t from, const char *text) {
    struct bytes rest = bytes_after(bytes, from);
    const uint8_t *found = rest.size ? memmem(rest.data, rest.size, text, strlen(text)) : NULL;
    return found ? (size_t)(found - bytes.data) : bytes.size;
}

static size_t skip_blanks(struct bytes bytes, size_t at) {
    while (bytes_u8(bytes, at) != 0 && strchr(" \t\r\n", bytes_u8(bytes, at)))
        at++;
    return at;
}

static enum framing_kind judge_start_line(struct bytes stream) {
    unsigned first = bytes_u8(stream, 0);
    if (first < 'A' || first > 'Z')
        return FRAMING_NONE;
    size_t end = 1;
    while (end < MAX_START_LINE_BYTES && bytes_u8(stream, end) >= ' ')
        end++;
    if (end == stream.size)
        return FRAMING_UNDECIDED;
    struct bytes line = bytes_first(stream, end);
    static const char *const versions[] = {"SIP/2.0", "RTSP/1.0", "RTSP/2.0"};
    for (size_t i = 0; i < sizeof versions / sizeof versions[0]; i++) {
        size_t length = strlen(versions[i]);
        if (bytes_start_with(line, versions[i], length) ||
            (end > length &&
             bytes_start_with(bytes_after(line, end - length), versions[i], length)))
            return FRAMING_OPEN_TEXT;
    }
    return FRAMING_NONE;
}

// Where the value begins if the line is this header, else 0.
static size_t value_offset(struct bytes line, const char *name) {
    size_t length = strlen(name);
    if (!bytes_has(line, length) || strncasecmp((const char *)line.data, name, length) != 0)
        return 0;
    size_t colon = skip_blanks(line, length);
    return bytes_u8(line, colon) == ':' ? skip_blanks(line, colon + 1) : 0;
}

// RFC 3261, 18.3 and 20.14.
static size_t content_length(struct bytes headers) {
    for (; headers.size > 0; headers = bytes_after(headers, find_text(headers, 0, "\n") + 1)) {
        size_t at = value_offset(headers, "content-length");
        if (at == 0 && (at = value_offset(headers, "l")) == 0)
            continue;
        size_t length = 0;
        for (; length <= FRAMING_MAX_TEXT_BYTES; at++) {
            unsigned digit = (unsigned)bytes_u8(headers, at) - '0';
            if (digit > 9)
                break;
            length = 10 * length + digit;
        }
        return length;
    }
    return 0;
}

static struct framing measure_text(struct bytes stream, size_t searched_bytes) {
    enum framing_kind kind = judge_start_line(stream);
    if (kind != FRAMING_OPEN_TEXT)
        return (struct framing){.kind = kind};
    // Some senders end their lines with a bare line feed.
    size_t from = searched_bytes > 2 ? searched_bytes - 2 : 0;
    size_t blank = find_text(stream, from, "\n\r\n");
    size_t bare_blank = find_text(bytes_first(stream, blank + 1), from, "\n\n");
    size_t size = bare_blank < blank ? bare_blank + 2 : blank + 3;
    if (size <= stream.size) {
        kind = FRAMING_TEXT;
        size += content_length(bytes_first(stream, size));
    }
    if (size > FRAMING_MAX_TEXT_BYTES)
        return (struct framing){.kind = FRAMING_TOO_LARGE};
    return (struct framing){kind, 0, (uint32_t)size, (uint32_t)size};
}

struct framing framing_measure(struct bytes stream, size_t searched_bytes) {
    if (!bytes_has(stream, BYTES_TO_DECIDE))
        return (struct framing){.kind = FRAMING_UNDECIDED};
    struct framing websocket = websocket_measure(stream);
    if (websocket.kind != FRAMING_NONE && websocket.kind != FRAMING_UNDECIDED)
        return websocket;
    struct framing framing = measure_binary(stream);
    if (framing.kind != FRAMING_NONE)
        return framing;
    if (websocket.kind == FRAMING_UNDECIDED)
        return websocket;
    // RFC 5626, 3.5.1, and the null packet of RFC 4571, 2.
    if (bytes_start_with(stream, "\r\n", 2) ||
        (bytes_be16(stream, 0) == 0 && frames_media(bytes_after(stream, 2), 2)))
        return (struct framing){.kind = FRAMING_KEEPALIVE, .total_bytes = 2};
    return measure_text(stream, searched_bytes);
}

// One in four runs of random bytes passes for the start of a frame, so more must agree.
static bool starts_frames(struct bytes stream, bool starts_segment, size_t missing_bytes) {
    struct framing first = measure_binary(stream);
    if (first.kind == FRAMING_NONE || first.kind == FRAMING_STUN || first.kind == FRAMING_HEP)
        return first.kind != FRAMING_NONE;
    if (first.total_bytes == stream.size + missing_bytes)
        return true;
    struct bytes after = bytes_after(stream, first.total_bytes);
    struct framing second = measure_binary(after);
    if (second.kind != first.kind)
        return false;
    size_t ssrc_offset = first.prefix_bytes + RTP_SSRC_OFFSET;
    return (starts_segment && second.total_bytes <= FRAMING_USUAL_FRAME_BYTES) ||
           first.kind == FRAMING_INTERLEAVED ||
           (bytes_has_at(after, ssrc_offset, 4) &&
            bytes_be32(stream, ssrc_offset) == bytes_be32(after, ssrc_offset));
}

// Rules out most places at a glance: STUN and a frame of the usual size have a small number where a
// length's upper byte is.
static bool may_start_frame(struct bytes stream) {
    unsigned first = bytes_u8(stream, 0);
    unsigned most = FRAMING_USUAL_FRAME_BYTES >> 8;
    return (first <= most) | (first == '$') | ((first >> 6 == 1) & (bytes_u8(stream, 2) <= most));
}

size_t framing_find_start(struct bytes stream, size_t segment_offset, size_t missing_bytes) {
    for (size_t at = 0; at < stream.size; at++) {
        struct bytes rest = bytes_after(stream, at);
        bool starts_segment = at == 0 || at == segment_offset;
        if ((starts_segment || may_start_frame(rest)) &&
            starts_frames(rest, starts_segment, missing_bytes))
            return at;
        if (websocket_may_start(rest) && websocket_measure(rest).kind == FRAMING_WEBSOCKET)
            return at;
        if ((starts_segment || bytes_u8(stream, at - 1) == '\n') &&
            judge_start_line(rest) == FRAMING_OPEN_TEXT)
            return at;
    }
    return stream.size;
}
