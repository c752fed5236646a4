// A stream's results as a plain value, safe to copy and to keep. A number that is not known is NAN,
// and a text that is not known is empty. Texts are valid UTF-8 without control characters, but
// come from packets: each output must still escape them.
#ifndef RTP_REPORT_H
#define RTP_REPORT_H

#include "capture/datagram.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    RTP_CODEC_NAME_BYTES = 24,
    RTP_CALL_ID_BYTES = 160,
    RTP_PARTY_BYTES = 96,
    RTP_HISTORY_POINTS = 32,
    RTP_FIXED_BUFFER_MS = 60, // the delay that the fixed jitter buffer can absorb
};

struct rtp_stream;

enum rtp_media {
    RTP_MEDIA_UNKNOWN,
    RTP_MEDIA_AUDIO,
    RTP_MEDIA_VIDEO,
};

enum rtp_clock_source {
    RTP_CLOCK_UNKNOWN,
    RTP_CLOCK_STATIC,
    RTP_CLOCK_SDP,
    RTP_CLOCK_OPTION,
    RTP_CLOCK_INFERRED,
};

// Bit numbers in a report's warnings.
enum rtp_warning {
    RTP_WARNING_CLOCK_UNKNOWN,
    RTP_WARNING_CLOCK_CONTRADICTED,
    RTP_WARNING_SEQUENCE_RESTARTED,
    RTP_WARNING_TIMESTAMP_JUMPED,
    RTP_WARNING_CODEC_CHANGED,
    RTP_WARNING_SEEN_TWICE,
    RTP_WARNING_TIME_STEPPED_BACK,
    RTP_WARNING_RETRANSMISSION,
    RTP_WARNING_CAPTURE_MISSED,
    RTP_WARNING_JOINED_AND_CUT,
    RTP_WARNING_COUNT,
};

// Runs of consecutive packets that were missing when a later one arrived, and stayed so.
struct rtp_bursts {
    uint64_t count;
    uint64_t longest_packets;
    double mean_packets;
    double ratio; // G.107's BurstR: 1 for random loss, more for bursty loss
};

// For audio only.
struct rtp_quality {
    double fixed_discard_share; // of the packets that arrived, those too late to be played
    double adaptive_discard_share;
    double r_factor;
    double mos;
    double worst_window_mos;
    double worst_window_start_s; // from the stream's start
    bool approximate;            // the codec is unknown, or has no published constants
};

// What the stream's receiver said about it in RTCP.
struct rtp_far_end {
    uint64_t reports;  // 0: nothing below is known
    double lost;       // cumulative, and negative if duplicates outnumber losses
    double loss_share; // in the latest report's interval
    double jitter_ms;  // the latest
    double jitter_max_ms;
    double round_trip_ms; // from the probe to the receiver and back
    // From an XR VoIP metrics block (RFC 3611, 4.7).
    double xr_loss_share;
    double xr_discard_share;
    double xr_round_trip_ms; // between the two ends
    double xr_r_factor;
    double xr_mos; // listening quality
};

enum rtp_direction {
    RTP_DIRECTION_UNKNOWN,
    RTP_DIRECTION_FROM_UPSTREAM,
    RTP_DIRECTION_TO_UPSTREAM,
};

// What a second capture, from the link's other side, shows of a stream.
struct rtp_crossing {
    enum rtp_direction direction; // unknown: that capture shows nothing
    uint64_t lost;                // between the two points
};

// Point i covers step_s seconds from i * step_s after the stream's start.
struct rtp_history {
    double step_s;
    unsigned count;
    float jitter_ms[RTP_HISTORY_POINTS]; // the mean; NAN without packets
    float loss_share[RTP_HISTORY_POINTS];
    float mos[RTP_HISTORY_POINTS]; // for audio only
};

struct rtp_stream_report {
    uint64_t id; // rises in the order of the streams' first packets, with gaps
    struct flow flow;
    uint32_t ssrc;
    bool matched; // the pattern of the settings keeps it, or there is none
    unsigned warnings;

    int64_t start_ns;
    double duration_s;

    // Of the payload type that carried most of the media.
    unsigned payload_type;
    char codec[RTP_CODEC_NAME_BYTES]; // as SDP names it: PCMU, G722, opus
    enum rtp_media media;
    double clock_hz;
    enum rtp_clock_source clock_source;
    double packet_interval_ms; // between frames, for video
    double max_delta_ms;       // the longest time between two packets
    unsigned dscp;             // the commonest code point
    double mean_ip_bytes;
    double ip_bps;

    char call_id[RTP_CALL_ID_BYTES];
    char from[RTP_PARTY_BYTES]; // the caller, whichever way the stream runs
    char to[RTP_PARTY_BYTES];

    uint64_t packets;
    uint64_t duplicates;
    uint64_t reordered;
    uint64_t lost;
    uint64_t capture_missed; // of the lost; scores and histories leave these out
    int64_t rfc_lost;
    double loss_share; // lost, of those that were sent
    uint64_t sequence_restarts;
    uint64_t timestamp_jumps;
    uint64_t event_packets; // telephone events

    double rfc_jitter_mean_ms;
    double rfc_jitter_max_ms;
    double jitter_mean_ms;
    double jitter_max_ms;
    double jitter_ms; // at the latest packet

    struct rtp_bursts bursts;
    struct rtp_quality quality;
    struct rtp_far_end far_end;
    struct rtp_crossing crossing;
    struct rtp_history history;
};

// The results so far; the stream need not have ended.
void rtp_stream_report(const struct rtp_stream *stream, struct rtp_stream_report *report);

// These are cheap. The name is the report's codec, and is valid until the tracker is next fed.
const char *rtp_stream_codec(const struct rtp_stream *stream);
enum rtp_media rtp_stream_media(const struct rtp_stream *stream);
bool rtp_stream_matched(const struct rtp_stream *stream);
unsigned rtp_stream_send_time_id(const struct rtp_stream *stream); // by SDP's extmap, or 0
struct rtp_crossing *rtp_stream_crossing(const struct rtp_stream *stream);

// Whether it is the first on its ports to carry its call's speech. Video, repairs and key presses
// are not, nor is a later SSRC. Once true, it stays so.
bool rtp_stream_opens_call(const struct rtp_stream *stream);

// The words that outputs use. NULL for what is unknown.
const char *rtp_media_name(enum rtp_media media);
const char *rtp_direction_name(enum rtp_direction direction);
const char *rtp_clock_source_name(enum rtp_clock_source source);

// A fixed word for programs, such as clock_unknown, and a sentence for people.
const char *rtp_warning_name(enum rtp_warning warning);
const char *rtp_warning_text(enum rtp_warning warning);

// Of the packets sent, those lost that the capture did not merely miss.
static inline double rtp_report_network_loss_share(const struct rtp_stream_report *report) {
    return report->capture_missed == 0
               ? report->loss_share
               : report->loss_share * (1 - (double)report->capture_missed / (double)report->lost);
}

static inline bool rtp_report_warns(const struct rtp_stream_report *report,
                                    enum rtp_warning warning) {
    return (report->warnings >> warning & 1U) != 0;
}

#endif
