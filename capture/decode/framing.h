// Where messages begin and end in a TCP byte stream: SIP and RTSP text, RTSP-interleaved frames
// (RFC 2326, 10.12), RFC 4571 frames, TURN's STUN and ChannelData (RFC 8656, 12.5), HEP and
// WebSocket. Each is told by its own first bytes, since ports say nothing and a capture may begin
// anywhere.
#ifndef CAPTURE_DECODE_FRAMING_H
#define CAPTURE_DECODE_FRAMING_H

#include "base/bytes.h"

enum {
    FRAMING_MAX_TEXT_BYTES = 1 << 16,
    FRAMING_USUAL_FRAME_BYTES = 1600,
};

enum framing_kind {
    FRAMING_NONE,
    FRAMING_TOO_LARGE,
    FRAMING_UNDECIDED, // more bytes are needed
    FRAMING_OPEN_TEXT, // a start line, whose headers have not ended
    FRAMING_TEXT,      // from here on, the sizes are known
    FRAMING_STUN,
    FRAMING_HEP,
    FRAMING_WEBSOCKET,
    FRAMING_INTERLEAVED,
    FRAMING_RFC_4571,
    FRAMING_CHANNEL,
    FRAMING_KEEPALIVE,
};

struct framing {
    enum framing_kind kind;
    uint32_t prefix_bytes;
    uint32_t content_bytes;
    uint32_t total_bytes; // may be more than the stream holds yet
};

// The message that the stream begins with. If the last call found open text in the first
// searched_bytes, passing them saves searching them again.
struct framing framing_measure(struct bytes stream, size_t searched_bytes);

// For a stream that may begin inside a message: the first offset where one starts beyond reasonable
// doubt, or the stream's size. The latest segment began at segment_offset, and the capture cut
// missing_bytes off its end.
size_t framing_find_start(struct bytes stream, size_t segment_offset, size_t missing_bytes);

#endif
