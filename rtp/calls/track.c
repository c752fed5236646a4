#include "rtp/calls/track.h"

#include "rtp/stream/stream.h"

static void take_figures(struct call_stream *summary, const struct rtp_stream *stream) {
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    memcpy(summary->codec, report.codec, sizeof summary->codec);
    summary->loss_share = report.loss_share;
    summary->jitter_mean_ms = report.jitter_mean_ms;
    summary->mos = report.quality.mos;
    summary->dscp = report.dscp;
    summary->history = report.history;
}

static bool has_sent_noise(const struct rtp_stream *stream) {
    for (size_t i = 0; i < stream->formats.count; i++) {
        if (RTP_FORMAT_AT(&stream->formats, i)->format.role == RTP_ROLE_NOISE)
            return true;
    }
    return false;
}

void call_track_take(struct call_track *track, const struct rtp_stream *stream,
                     enum call_side sender, bool with_figures) {
    int64_t end_ns = rtp_stream_latest(stream).time_ns;
    *track = (struct call_track){
        .stream = {.id = stream->id,
                   .flow = stream->key.flow,
                   .ssrc = stream->key.ssrc,
                   .sender = sender,
                   .media = rtp_stream_media(stream),
                   .start_ns = stream->start_ns,
                   .end_ns = end_ns > stream->start_ns ? end_ns : stream->start_ns,
                   .packets = stream->packets + stream->hold.count,
                   .mos = NAN,
                   .dscp = NAN},
        .episodes = stream->episodes,
        .heard_ns = stream->heard_ns,
        .said_bye = stream->bye_ns != 0 && end_ns - stream->bye_ns < NS_PER_S,
        .sent_noise = has_sent_noise(stream),
        .hears_unseen = stream->hears_unseen,
    };
    struct rtp_totals totals = rtp_stream_totals(stream);
    rtp_episodes_conclude(&track->episodes, &totals, end_ns);
    // Telephone events alone, or media that cannot be told, are no speech to judge.
    if (track->stream.media != RTP_MEDIA_AUDIO || !stream->current)
        track->episodes.count = 0;
    if (with_figures)
        take_figures(&track->stream, stream);
}
