// A set of calls and streams, and which datagrams are their SIP, RTP and RTCP.
#ifndef RTP_CALLS_SELECTION_H
#define RTP_CALLS_SELECTION_H

#include "base/error.h"
#include "rtp/calls/report.h"

enum {
    SELECTION_MAX_ENTRIES = 1 << 23 // calls and streams together
};

enum selected {
    SELECTED_NOT,
    SELECTED_SIGNALLING,
    SELECTED_MEDIA,
};

struct call_selection;

struct call_selection *call_selection_create(struct error *error);

// These fail at the limit, or when memory ran out.
bool call_selection_add_call(struct call_selection *selection, const struct call_report *call,
                             struct error *error);
bool call_selection_add_stream(struct call_selection *selection,
                               const struct rtp_stream_report *stream, struct error *error);

enum selected call_selection_holds(struct call_selection *selection,
                                   const struct datagram *datagram);

// NULL is allowed.
void call_selection_destroy(struct call_selection *selection);

#endif
