// What a call needs to know of one of its streams, as a value that outlives the stream.
#ifndef RTP_CALLS_TRACK_H
#define RTP_CALLS_TRACK_H

#include "rtp/calls/report.h"
#include "rtp/measure/episodes.h"

struct call_track {
    struct call_stream stream;
    struct rtp_episodes episodes;
    int64_t heard_ns;  // its sender's latest RTCP, or 0
    bool said_bye;     // in RTCP, as its packets ended
    bool sent_noise;   // comfort noise, so it suppresses silence
    bool hears_unseen; // its sender reports on a stream that the probe does not see
};

// The stream's figures, which take the longest, are left out unless asked for.
void call_track_take(struct call_track *track, const struct rtp_stream *stream,
                     enum call_side sender, bool with_figures);

#endif
