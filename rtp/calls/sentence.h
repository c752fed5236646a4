// A problem in one plain sentence, with its likely cause.
#ifndef RTP_CALLS_SENTENCE_H
#define RTP_CALLS_SENTENCE_H

#include "rtp/calls/report.h"

struct call_sentence {
    char text[320];
};

// It holds no text from packets.
struct call_sentence call_problem_sentence(const struct call_problem *problem);

#endif
