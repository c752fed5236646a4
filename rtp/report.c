#include "rtp/report.h"

static const struct {
    const char *name;
    const char *text;
} warnings[RTP_WARNING_COUNT] = {
    [RTP_WARNING_CLOCK_UNKNOWN] = {"clock_unknown",
                                   "The clock rate cannot be told, so there is no jitter; give it "
                                   "with --clock PT=HZ."},
    [RTP_WARNING_CLOCK_CONTRADICTED] = {"clock_contradicted",
                                        "The timestamps do not run at the declared clock rate, so "
                                        "there is no jitter; give the true rate with --clock "
                                        "PT=HZ."},
    [RTP_WARNING_SEQUENCE_RESTARTED] = {"sequence_restarted",
                                        "The sender restarted its sequence numbers; that is not "
                                        "counted as loss."},
    [RTP_WARNING_TIMESTAMP_JUMPED] =
        {"timestamp_jumped", "The sender's timestamps jumped or slipped, as after a transfer "
                             "or a pause; that is not counted as jitter."},
    [RTP_WARNING_CODEC_CHANGED] = {"codec_changed",
                                   "The codec changed; the one shown carried the most packets."},
    [RTP_WARNING_SEEN_TWICE] = {"seen_twice", "Most packets were captured twice, as from a mirror "
                                              "port; the copies hide no loss."},
    [RTP_WARNING_TIME_STEPPED_BACK] = {"time_stepped_back",
                                       "The capture's clock stepped back; that is not counted as "
                                       "jitter."},
    [RTP_WARNING_RETRANSMISSION] = {"retransmission",
                                    "It repairs another stream, whose timestamps it carries, so "
                                    "there is no jitter."},
    [RTP_WARNING_CAPTURE_MISSED] = {"capture_missed",
                                    "The capture itself missed packets; they count as lost, but "
                                    "not against the score or the path."},
    [RTP_WARNING_JOINED_AND_CUT] = {"joined_and_cut",
                                    "Its datagrams seem to be several packets joined, and the "
                                    "capture cut them, so the count is inferred and may hide loss; "
                                    "capture whole packets, or turn off GRO and GSO."},
};

const char *rtp_warning_name(enum rtp_warning warning) {
    return warnings[warning].name;
}

const char *rtp_warning_text(enum rtp_warning warning) {
    return warnings[warning].text;
}

const char *rtp_media_name(enum rtp_media media) {
    static const char *const names[] = {[RTP_MEDIA_AUDIO] = "audio", [RTP_MEDIA_VIDEO] = "video"};
    return names[media];
}

const char *rtp_clock_source_name(enum rtp_clock_source source) {
    static const char *const names[] = {
        [RTP_CLOCK_STATIC] = "static",
        [RTP_CLOCK_SDP] = "sdp",
        [RTP_CLOCK_OPTION] = "option",
        [RTP_CLOCK_INFERRED] = "inferred",
    };
    return names[source];
}

const char *rtp_direction_name(enum rtp_direction direction) {
    static const char *const names[] = {
        [RTP_DIRECTION_FROM_UPSTREAM] = "from_upstream",
        [RTP_DIRECTION_TO_UPSTREAM] = "to_upstream",
    };
    return names[direction];
}
