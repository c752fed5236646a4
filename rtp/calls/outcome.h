// What a dialog says of its call: the parties, the times, and how the attempt ended.
#ifndef RTP_CALLS_OUTCOME_H
#define RTP_CALLS_OUTCOME_H

#include "rtp/calls/findings.h"
#include "rtp/sip/calls.h"

// The report's in_progress must be set. now_ns is how far the probe has looked.
void call_outcome_judge(const struct sip_call *call, int64_t now_ns, struct call_report *report,
                        struct call_findings *findings);

#endif
