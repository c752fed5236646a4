// Judges a call's audio: what is missing, and what was harmed.
#ifndef RTP_CALLS_AUDIO_H
#define RTP_CALLS_AUDIO_H

#include "rtp/calls/findings.h"
#include "rtp/calls/track.h"
#include "rtp/sip/calls.h"

struct call_evidence {
    const struct sip_call *signalling; // NULL without
    const struct call_track *tracks;   // in the order of their first packets
    size_t track_count;
    struct time_span talk; // in which the parties could speak, and the probe was looking
    bool other_leg_has_audio;
    bool streams_elsewhere; // some of its audio may have been counted for another call
};

void call_audio_judge(const struct call_evidence *evidence, struct call_findings *findings);

// That of the worse direction, with audio that stopped counted as lost.
double call_audio_mos(const struct call_evidence *evidence, const struct call_findings *findings);

#endif
