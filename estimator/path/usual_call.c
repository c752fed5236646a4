#include "estimator/path/usual_call.h"

#include "models/codec.h"

void usual_call_update(struct usual_call *call, const struct members *members) {
    enum {
        MOST_CODECS = 16,
        EXPEDITED_FORWARDING = 46, // RFC 3246
    };
    const struct rtp_stream *examples[MOST_CODECS] = {0};
    size_t counts[MOST_CODECS] = {0};
    size_t commonest = 0;
    for (struct age_link *link = members->list.oldest; link; link = link->newer) {
        const struct member *member = MEMBER_OF(link);
        if (!member->stream || member->window_bytes == 0 ||
            rtp_stream_media(member->stream) != RTP_MEDIA_AUDIO)
            continue;
        const char *codec = rtp_stream_codec(member->stream);
        size_t i = 0;
        while (i < MOST_CODECS && examples[i] && strcmp(rtp_stream_codec(examples[i]), codec) != 0)
            i++;
        if (i == MOST_CODECS)
            continue;
        examples[i] = examples[i] ? examples[i] : member->stream;
        commonest = ++counts[i] > counts[commonest] ? i : commonest;
    }
    if (!examples[commonest])
        return;
    struct rtp_stream_report report;
    rtp_stream_report(examples[commonest], &report);
    _Static_assert(sizeof call->codec == sizeof report.codec, "codec names are copied whole");
    memcpy(call->codec, report.codec, sizeof call->codec);
    call->expedited = report.dscp == EXPEDITED_FORWARDING;
    call->ip_bytes = report.mean_ip_bytes;
    call->packet_interval_s = report.packet_interval_ms / 1e3;
}

double usual_call_bps(const struct usual_call *call) {
    if (call->ip_bytes > 0 && call->packet_interval_s > 0)
        return BITS_PER_BYTE * (call->ip_bytes + CALL_OVERHEAD_BYTES - CALL_IP_HEADER_BYTES) /
               call->packet_interval_s;
    struct call_type g711 = call_type_of(codec_find("G.711"));
    return call_talk_bps(&g711);
}
