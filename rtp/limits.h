// Every limit and expiry of stream tracking. rtpgauge-streams(7) lists them for users.
#ifndef RTP_LIMITS_H
#define RTP_LIMITS_H

#include "base/time.h"

enum {
    RTP_MAX_STREAMS = 65536,
    RTP_MAX_SIGHTINGS = 65536,  // flows in which no packet has yet followed from another
    RTP_MAX_CANDIDATES = 32768, // flows on their way to becoming streams
    RTP_MAX_SIGHTING_PACKETS = 16,
    RTP_MAX_CANDIDATE_PACKETS = 64,
    RTP_MAX_HELD_PACKETS = 131072,   // of a stream that waits for its clock rate
    RTP_MAX_UNTIMED_PACKETS = 16384, // of one that has waited in vain
    RTP_MAX_HELD_IN_ALL = 1 << 21,
    RTP_MAX_STREAM_FORMATS = 8,
    RTP_MAX_KEYPADS = 16384, // flows with key presses under an SSRC of their own
    RTP_MAX_PRESSES = 8,
    RTP_MAX_GAPS = 48, // of a stream, that a late packet can still fill

    RTP_MAX_EPISODES = 8, // of loss, jitter or gaps in one stream

    RTP_MAX_CALLS = 65536,
    RTP_MAX_CALLS_BETWEEN_LEGS = 32, // for two dialogs to be found as legs of one call
    RTP_MAX_CALL_STREAMS = 32,
    RTP_MAX_CALL_STEPS = 36, // SIP messages, without retransmissions
    RTP_MAX_CALL_PAUSES = 8,
    RTP_MAX_CALL_PROBLEMS = 24,
    RTP_MAX_CALL_MEDIA = 16,
    RTP_MAX_MEDIA_IN_ALL = 131072,
    RTP_MAX_MEDIA_FORMATS = 32,
    RTP_MAX_MEDIA_ADDRESSES = 8,
    RTP_MAX_SIP_BYTES = 65536,
    RTP_MAX_SIP_HEADER_BYTES = 1024,
    RTP_MAX_REGEX_STEPS = 20000, // from each place in the text
    RTP_MAX_REGEX_HEAP_KIB = 4096,
};

#define RTP_MAX_HOLD_NS (6 * NS_PER_S)

// How long each may be silent.
#define RTP_STREAM_IDLE_NS (120 * NS_PER_S)
#define RTP_STREAM_IDLE_ON_HOLD_NS (3600 * NS_PER_S)
#define RTP_STREAM_IDLE_AFTER_BYE_NS (15 * NS_PER_S)
#define RTP_STREAM_IDLE_IN_CROWD_NS (5 * NS_PER_S)
#define RTP_CANDIDATE_IDLE_NS (60 * NS_PER_S)
#define RTP_SPARSE_IDLE_NS                                                                         \
    (3600 * NS_PER_S)                     // a sparse stream or a candidate, while its call goes on
#define RTP_CALL_IDLE_NS (300 * NS_PER_S) // without a stream
#define RTP_CALL_IDLE_AFTER_END_NS (32 * NS_PER_S) // RFC 3261's 64 * T1, when retransmissions end
#define RTP_CALL_IDLE_ESTABLISHED_NS (4 * NS_PER_S * 3600)

#endif
