#include "models/codec.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    LONGEST_SPELLING = 15,
    MOST_OVERHEAD_BYTES = 1000,
    COMFORT_NOISE_BYTES = 11, // RFC 3389: a level and ten coefficients
    COMFORT_NOISE_PAYLOAD_TYPE = 13,
    ILBC_SHORT_BPS = 15200,
    MODE_LIST_BYTES = 96,
};

static const double ROUNDING = 1e-6;
static const double LONGEST_PACKET_S = 0.2; // RFC 3551, section 4.2
static const double ILBC_SHORT_FRAME_S = 0.02;
static const double LONGEST_OPUS_PACKET_S = 0.12; // RFC 6716, section 3.2.5
// Rates are quoted rounded, or with their frames' padding: 6.4k for 6.3k.
static const double MODE_TOLERANCE = 0.02;
static const double TALK_S = 0.352;
static const double SILENCE_S = 0.65;

#define G711(type, names)                                                                          \
    {                                                                                              \
        "G.711", names, type, 8000, 64000, 64000, 64000, 0.0005, 0.02, 0, 0, COMFORT_NOISE_BYTES,  \
            0.1                                                                                    \
    }

#define G726(bps, names)                                                                           \
    {                                                                                              \
        "G.726", names, 99, 8000, bps, 16000, 40000, 0.001, 0.02, 0, 0, COMFORT_NOISE_BYTES, 0.1,  \
            G726_MODES                                                                             \
    }

static const double G726_MODES[] = {16000, 24000, 32000, 40000, 0};
static const double G723_MODES[] = {5300, 6300, 0};
static const double ILBC_MODES[] = {13330, ILBC_SHORT_BPS, 0};
static const double AMR_MODES[] = {4750, 5150, 5900, 6700, 7400, 7950, 10200, 12200, 0};
static const double AMR_WB_MODES[] = {6600,  8850,  12650, 14250, 15850,
                                      18250, 19850, 23050, 23850, 0};

// Payloads follow RFC 3551, 3952 (iLBC), 7587 (Opus) and 4867 (AMR, octet-aligned). Only AMR and
// Opus fix how often a descriptor is sent; for the others ten a second is assumed.
static const struct codec CODECS[] = {
    G711(0, "g711 g711u g711mu g711ulaw pcmu ulaw mulaw "),
    G711(8, "g711a g711alaw pcma alaw "),
    {"G.722", "g722 ", 9, 8000, 64000, 64000, 64000, 0.0005, 0.02, 0, 0, COMFORT_NOISE_BYTES, 0.1},
    G726(32000, "g726 g72632 "),
    G726(16000, "g72616 "),
    G726(24000, "g72624 "),
    G726(40000, "g72640 "),
    {"GSM", "gsm gsmfr gsm0610 ", 3, 8000, 13200, 13000, 13200, 0.02, 0.02, 0, 0,
     COMFORT_NOISE_BYTES, 0.1},
    {"G.729", "g729 g729a g729b g729ab ", 18, 8000, 8000, 8000, 8000, 0.01, 0.02, 0, 0, 2, 0.1},
    {"G.723.1", "g7231 g723 ", 4, 8000, 6300, 5300, 6400, 0.03, 0.03, 0, 0, 4, 0.1, G723_MODES},
    {"iLBC", "ilbc ", 97, 8000, 13330, 13300, ILBC_SHORT_BPS, 0.03, 0.03, 0, 0, COMFORT_NOISE_BYTES,
     0.1, ILBC_MODES},
    {"Opus", "opus ", 111, 48000, 32000, 6000, 510000, 0.0025, 0.02, 0, 0, 3, 0.4},
    {"AMR", "amr amrnb ", 96, 8000, 12200, 4750, 12200, 0.02, 0.02, 1, 1, 7, 0.16, AMR_MODES},
    {"AMR-WB", "amrwb g7222 ", 98, 16000, 23850, 6600, 23850, 0.02, 0.02, 1, 1, 7, 0.16,
     AMR_WB_MODES},
};

static bool is_spelled(const struct codec *codec, const char *word, size_t length) {
    for (const char *at = codec->spellings; *at; at = strchr(at, ' ') + 1)
        if (strncmp(at, word, length) == 0 && at[length] == ' ')
            return true;
    return false;
}

const struct codec *codec_find(const char *name) {
    char word[LONGEST_SPELLING + 1] = "";
    size_t length = 0;
    for (; *name && *name != '/' && length < LONGEST_SPELLING; name++)
        if (!strchr(".-_ ", *name))
            word[length++] = (char)tolower((unsigned char)*name);
    for (size_t i = 0; i < sizeof CODECS / sizeof *CODECS; i++)
        if (is_spelled(&CODECS[i], word, length))
            return &CODECS[i];
    return NULL;
}

struct call_type call_type_of(const struct codec *codec) {
    return (struct call_type){.codec = codec,
                              .codec_bps = codec->bps,
                              .packet_s = codec->packet_s,
                              .overhead_bytes = CALL_OVERHEAD_BYTES,
                              .talk_s = TALK_S,
                              .silence_s = SILENCE_S};
}

static bool holds_whole_frames(double packet_s, double frame_s) {
    return packet_s > frame_s / 2 && fabs(remainder(packet_s / frame_s, 1)) < ROUNDING;
}

static bool is_near(double bps, double mode_bps) {
    return fabs(bps - mode_bps) <= MODE_TOLERANCE * mode_bps;
}

static bool has_short_ilbc_rate(const struct call_type *call) {
    return strcmp(call->codec->name, "iLBC") == 0 && is_near(call->codec_bps, ILBC_SHORT_BPS);
}

// iLBC has a second mode, chosen by its rate or by a packet time that only its frame divides.
static bool is_short_ilbc(const struct call_type *call) {
    return has_short_ilbc_rate(call) ||
           (strcmp(call->codec->name, "iLBC") == 0 &&
            !holds_whole_frames(call->packet_s, call->codec->frame_s) &&
            holds_whole_frames(call->packet_s, ILBC_SHORT_FRAME_S));
}

double call_usual_packet_s(const struct call_type *call) {
    return has_short_ilbc_rate(call) ? ILBC_SHORT_FRAME_S : call->codec->packet_s;
}

bool call_type_is_standard(const struct call_type *call, struct error *why) {
    const struct codec *codec = call->codec;
    if (strcmp(codec->name, "Opus") == 0 && call->packet_s > LONGEST_OPUS_PACKET_S + ROUNDING)
        return error_fail(why, ERROR_INVALID, "Opus has no packets of %g ms; the longest is %gms",
                          call->packet_s * 1e3, LONGEST_OPUS_PACKET_S * 1e3);
    if (!codec->modes_bps)
        return true;
    char modes[MODE_LIST_BYTES] = "";
    for (const double *mode = codec->modes_bps; *mode > 0; mode++) {
        if (is_near(call->codec_bps, *mode))
            return true;
        size_t used = strlen(modes);
        snprintf(modes + used, sizeof modes - used, "%s%gk", used > 0 ? ", " : "", *mode / 1e3);
    }
    return error_fail(why, ERROR_INVALID, "%s has no mode of %gk; it has %s", codec->name,
                      call->codec_bps / 1e3, modes);
}

bool call_type_check(const struct call_type *call, struct error *error) {
    const struct codec *codec = call->codec;
    double frame_s = is_short_ilbc(call) ? ILBC_SHORT_FRAME_S : codec->frame_s;
    if (!holds_whole_frames(call->packet_s, frame_s) ||
        call->packet_s > LONGEST_PACKET_S + ROUNDING)
        return error_fail(error, ERROR_INVALID,
                          "%s%s has no packet time of %g ms; use a multiple of %gms up to %gms",
                          codec->name, has_short_ilbc_rate(call) ? " at 15.2k" : "",
                          call->packet_s * 1e3, frame_s * 1e3, LONGEST_PACKET_S * 1e3);
    if (!(call->codec_bps >= codec->least_bps && call->codec_bps <= codec->most_bps))
        return error_fail(error, ERROR_INVALID, "%s does not run at %g bit/s; use %g to %g bit/s",
                          codec->name, call->codec_bps, codec->least_bps, codec->most_bps);
    if (!(call->overhead_bytes >= 0 && call->overhead_bytes <= MOST_OVERHEAD_BYTES))
        return error_fail(error, ERROR_INVALID, "no packet has %g bytes of headers; use 0 to %d",
                          call->overhead_bytes, MOST_OVERHEAD_BYTES);
    if (call->suppresses_silence && !(fmin(call->talk_s, call->silence_s) >= call->packet_s))
        return error_fail(error, ERROR_INVALID,
                          "talk and silence are shorter than a packet; make each %gms or more",
                          call->packet_s * 1e3);
    return true;
}

static double whole_bytes(double bps, double seconds) {
    return ceil(bps * seconds / BITS_PER_BYTE - ROUNDING);
}

unsigned call_payload_bytes(const struct call_type *call) {
    const struct codec *codec = call->codec;
    if (is_short_ilbc(call))
        return (unsigned)whole_bytes(ILBC_SHORT_BPS, call->packet_s);
    // Opus fills a packet with frames as long as will fit, so its shortest frame pads nothing.
    double frame_s = strcmp(codec->name, "Opus") == 0 ? call->packet_s : codec->frame_s;
    double frame_bytes = whole_bytes(call->codec_bps, frame_s) + codec->frame_header_bytes;
    return (unsigned)(round(call->packet_s / frame_s) * frame_bytes) + codec->payload_header_bytes;
}

double call_packet_bytes(const struct call_type *call) {
    return call_payload_bytes(call) + call->overhead_bytes;
}

double call_descriptor_bytes(const struct call_type *call) {
    return call->codec->descriptor_bytes + call->overhead_bytes;
}

uint8_t call_descriptor_payload_type(const struct call_type *call) {
    return call->codec->descriptor_bytes == COMFORT_NOISE_BYTES ? COMFORT_NOISE_PAYLOAD_TYPE
                                                                : call->codec->payload_type;
}

unsigned call_descriptor_spacing(const struct call_type *call) {
    return (unsigned)fmax(1, floor(call->codec->descriptor_s / call->packet_s + ROUNDING));
}

double call_talk_bps(const struct call_type *call) {
    return call_packet_bytes(call) * BITS_PER_BYTE / call->packet_s;
}

double call_silence_bps(const struct call_type *call) {
    return call_descriptor_bytes(call) * BITS_PER_BYTE /
           (call->packet_s * call_descriptor_spacing(call));
}

double call_activity(const struct call_type *call) {
    return call->suppresses_silence ? call->talk_s / (call->talk_s + call->silence_s) : 1;
}

double call_mean_bps(const struct call_type *call) {
    double activity = call_activity(call);
    return activity * call_talk_bps(call) + (1 - activity) * call_silence_bps(call);
}
