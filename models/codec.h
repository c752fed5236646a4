// The voice codecs, and the packets that one direction of a call puts on a link.
#ifndef MODELS_CODEC_H
#define MODELS_CODEC_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define CODEC_NAMES "G.711, G.722, G.726, G.729, G.723.1, GSM, iLBC, Opus, AMR or AMR-WB"

enum {
    BITS_PER_BYTE = 8,
    CALL_IP_HEADER_BYTES = 40,                       // IPv4, UDP and RTP
    CALL_OVERHEAD_BYTES = CALL_IP_HEADER_BYTES + 18, // with Ethernet's header and checksum
};

struct codec {
    const char *name;
    const char *spellings; // in lower case, without punctuation, each followed by a space
    uint8_t payload_type;  // static, or a usual dynamic one
    uint32_t clock_hz;
    double bps; // the default mode, which is the fastest unless the codec has a wide range
    double least_bps, most_bps;
    double frame_s;  // a packet holds a whole number of frames
    double packet_s; // the default
    unsigned frame_header_bytes, payload_header_bytes;
    unsigned descriptor_bytes; // the payload that describes the background noise in silence
    double descriptor_s;
    const double *modes_bps; // ends in 0; NULL if every rate between the limits exists
};

// By any usual spelling: G.711, g711a, PCMU, amr_wb, opus/48000/2. NULL if there is none.
const struct codec *codec_find(const char *name);

struct call_type {
    const struct codec *codec;
    double codec_bps;
    double packet_s;
    double overhead_bytes; // every header of a packet, from RTP down to the link
    bool suppresses_silence;
    double talk_s, silence_s; // mean lengths
};

// The codec's defaults on Ethernet, without silence suppression.
struct call_type call_type_of(const struct codec *codec);

bool call_type_check(const struct call_type *call, struct error *error);

// For a call that has passed its check: false if its codec has no such mode or packet time. Its
// figures can still be worked out, so the message is for a warning.
bool call_type_is_standard(const struct call_type *call, struct error *why);

// The packet time of its codec in its mode.
double call_usual_packet_s(const struct call_type *call);

unsigned call_payload_bytes(const struct call_type *call);

// On the link, with all headers.
double call_packet_bytes(const struct call_type *call);
double call_descriptor_bytes(const struct call_type *call);
double call_talk_bps(const struct call_type *call);
double call_silence_bps(const struct call_type *call);
double call_mean_bps(const struct call_type *call);

// A codec without descriptors of its own sends them as comfort noise.
uint8_t call_descriptor_payload_type(const struct call_type *call);

// In silence, one packet time in this many carries a descriptor.
unsigned call_descriptor_spacing(const struct call_type *call);

// The share of time in which it sends speech.
double call_activity(const struct call_type *call);

#endif
