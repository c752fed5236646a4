// SIP in WebSocket messages (RFC 7118; RFC 6455, 5). A message is known by its own first bytes, so
// the capture need not hold the handshake.
#ifndef CAPTURE_DECODE_WEBSOCKET_H
#define CAPTURE_DECODE_WEBSOCKET_H

#include "capture/decode/framing.h"

// At a glance: the opcode is that of text or binary data, and nothing is compressed.
static inline bool websocket_may_start(struct bytes stream) {
    unsigned opcode = bytes_u8(stream, 0) & 0x7f;
    return opcode == 1 || opcode == 2;
}

// FRAMING_WEBSOCKET, FRAMING_UNDECIDED, FRAMING_TOO_LARGE or FRAMING_NONE. While fragments are
// still to come, the sizes cover those so far and the least that must follow.
struct framing websocket_measure(struct bytes stream);

// Replaces a message's frames by their content, joined and unmasked. Returns its size.
size_t websocket_unwrap(uint8_t *frames, size_t size);

#endif
