#include "capture/decode/websocket.h"

enum {
    FINAL = 0x80,
    OPCODE_CONTINUATION = 0,
    OPCODE_CONTROL = 0x08,
    MASKED = 0x80,
    LENGTH_IN_2_BYTES = 126,
    LENGTH_IN_8_BYTES = 127,
    LEAST_HEADER_BYTES = 2,
    MASK_BYTES = 4,
    BYTES_TO_DECIDE = 8,
    MAX_FRAGMENTS = 64,
};

struct fragment {
    size_t header_bytes;
    size_t content_bytes;
    uint8_t mask[MASK_BYTES];
    uint8_t opcode; // with the reserved bits
    bool final;
};

static struct fragment read_fragment(struct bytes bytes) {
    struct fragment fragment = {.header_bytes = LEAST_HEADER_BYTES,
                                .opcode = bytes_u8(bytes, 0) & (FINAL - 1),
                                .final = bytes_u8(bytes, 0) & FINAL};
    uint64_t length = bytes_u8(bytes, 1) & (MASKED - 1);
    if (length == LENGTH_IN_2_BYTES) {
        length = bytes_be16(bytes, 2);
        fragment.header_bytes += 2;
    } else if (length == LENGTH_IN_8_BYTES) {
        length = bytes_be64(bytes, 2);
        fragment.header_bytes += 8;
    }
    fragment.content_bytes = length > FRAMING_MAX_TEXT_BYTES ? FRAMING_MAX_TEXT_BYTES + 1 : length;
    if (bytes_u8(bytes, 1) & MASKED) {
        bytes_copy(bytes, fragment.header_bytes, fragment.mask, MASK_BYTES);
        fragment.header_bytes += MASK_BYTES;
    }
    return fragment;
}

// The version, or a method and the first letter of its URI's scheme.
static bool starts_sip(const char *text) {
    size_t letters = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (letters == BYTES_TO_DECIDE || strcmp(text, "SIP/2.0 ") == 0)
        return true;
    return letters >= strlen("ACK") && text[letters] == ' ' &&
           (letters + 1 == BYTES_TO_DECIDE ||
            (text[letters + 1] >= 'a' && text[letters + 1] <= 'z'));
}

static enum framing_kind judge_start(struct bytes stream) {
    if (!websocket_may_start(stream))
        return FRAMING_NONE;
    struct fragment first = read_fragment(stream);
    if (!bytes_has_at(stream, first.header_bytes, BYTES_TO_DECIDE))
        return FRAMING_UNDECIDED;
    char text[BYTES_TO_DECIDE + 1] = "";
    for (size_t i = 0; i < BYTES_TO_DECIDE; i++)
        text[i] = (char)(bytes_u8(stream, first.header_bytes + i) ^ first.mask[i % MASK_BYTES]);
    return first.content_bytes >= BYTES_TO_DECIDE && starts_sip(text) ? FRAMING_WEBSOCKET
                                                                      : FRAMING_NONE;
}

struct framing websocket_measure(struct bytes stream) {
    struct framing framing = {.kind = judge_start(stream)};
    if (framing.kind != FRAMING_WEBSOCKET)
        return framing;
    for (unsigned count = 0; count < MAX_FRAGMENTS; count++) {
        struct bytes rest = bytes_after(stream, framing.total_bytes);
        struct fragment fragment = read_fragment(rest);
        if (!bytes_has(rest, fragment.header_bytes)) {
            framing.total_bytes += (uint32_t)fragment.header_bytes;
            return framing;
        }
        // A ping may come between two fragments.
        bool control = fragment.opcode & OPCODE_CONTROL;
        if (count > 0 && !control && fragment.opcode != OPCODE_CONTINUATION)
            return (struct framing){.kind = FRAMING_NONE};
        framing.total_bytes += (uint32_t)(fragment.header_bytes + fragment.content_bytes);
        framing.content_bytes += control ? 0 : (uint32_t)fragment.content_bytes;
        if (framing.total_bytes > FRAMING_MAX_TEXT_BYTES)
            break;
        if (fragment.final && !control)
            return framing;
    }
    return (struct framing){.kind = FRAMING_TOO_LARGE};
}

size_t websocket_unwrap(uint8_t *frames, size_t size) {
    size_t joined_bytes = 0;
    for (struct bytes rest = bytes_of(frames, size); rest.size > 0;) {
        struct fragment fragment = read_fragment(rest);
        struct bytes content = bytes_slice(rest, fragment.header_bytes, fragment.content_bytes);
        for (size_t i = 0; i < content.size && !(fragment.opcode & OPCODE_CONTROL); i++)
            frames[joined_bytes++] = content.data[i] ^ fragment.mask[i % MASK_BYTES];
        rest = bytes_after(rest, fragment.header_bytes + fragment.content_bytes);
    }
    return joined_bytes;
}
