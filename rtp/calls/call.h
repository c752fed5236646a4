// One call: its dialog, if there is one, and its streams.
#ifndef RTP_CALLS_CALL_H
#define RTP_CALLS_CALL_H

#include "rtp/calls/findings.h"
#include "rtp/calls/listener.h"
#include "rtp/calls/track.h"
#include "rtp/sip/calls.h"

struct call_leg {
    const struct rtp_stream *stream; // NULL once it has ended
    struct call_track *track;        // from then on
    enum call_side sender;
};

struct call {
    struct flow flow; // without signalling: that of its first stream
    struct age_link age;
    const struct sip_call *signalling;
    uint64_t id;
    struct array legs; // of struct call_leg
    size_t live_legs;
    int64_t forgotten_ns; // the end of the latest leg that made room for another
    bool streams_elsewhere;
    bool other_leg_has_audio;
    bool counted_audio; // in the vantage
    bool counted_two_way;
    uint8_t told[CALL_PROBLEM_KINDS]; // how many problems the listener has heard of
};

// Where reports are built, and what they are built from.
struct call_desk {
    struct call_listener listener;
    const struct call_vantage *vantage;
    int64_t begin_ns; // audio before this was not read
    int64_t now_ns;
    bool matches_unsignalled;
    struct call_findings findings;
    struct call_track tracks[RTP_MAX_CALL_STREAMS];
    struct call_stream streams[RTP_MAX_CALL_STREAMS];
};

enum call_look {
    CALL_LOOK_PROBLEMS, // in progress, and without the streams' figures
    CALL_LOOK_SO_FAR,
    CALL_LOOK_FINAL,
};

// False if there is no call to speak of: streams in one direction and no signalling, or nothing
// since the beginning. The report's lists are valid until the desk is next used.
bool call_report(const struct call *call, struct call_desk *desk, enum call_look look,
                 struct call_report *report);

bool call_is_two_way(const struct call *call);

#endif
