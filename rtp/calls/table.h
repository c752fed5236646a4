// Gathers streams into calls, and tells a listener of them. A call with signalling lives as long as
// its sip_call, and one without as long as its streams, so their limits bound this table.
#ifndef RTP_CALLS_TABLE_H
#define RTP_CALLS_TABLE_H

#include "rtp/calls/call.h"

// In each stream. All zero is none yet.
struct call_link {
    struct call *call;
    const struct sip_call *signalling; // that of the call
    bool settled;                      // nothing more is to be counted for it
};

// All zero is a table that nobody listens to, and that keeps nothing.
struct call_table {
    struct call_desk *desk;
    struct sip_calls *signalling;
    struct call_vantage *vantage;
    struct age_list all;
    struct age_list idle;      // without signalling, and with no stream left
    struct hash_index by_flow; // those without signalling
    uint64_t next_id;
};

// False, here and below, when memory ran out.
bool call_table_start(struct call_table *table, struct sip_calls *signalling,
                      const struct call_listener *listener, bool matches_unsignalled);

bool call_table_place(struct call_table *table, struct rtp_stream *stream);

// Puts the stream into its call, or into the one that late signalling has shown. Call it about once
// a second.
static inline bool call_table_follow(struct call_table *table, struct rtp_stream *stream,
                                     const struct call_link *link,
                                     const struct sip_call *signalling) {
    bool unchanged = link->settled && link->signalling == signalling &&
                     !(signalling && signalling->dialog.ended);
    return unchanged || !table->desk || call_table_place(table, stream);
}

bool call_table_end_stream(struct call_table *table, struct rtp_stream *stream);

static inline void call_table_advance(struct call_table *table, int64_t now_ns) {
    if (table->desk)
        table->desk->now_ns = now_ns;
}

// Tells of the problems that calls in progress have shown since the last review.
void call_table_review(struct call_table *table);

void call_table_each(struct call_table *table,
                     void (*visit)(void *context, const struct call_report *call), void *context);

// Ends the calls without signalling whose streams have all ended.
void call_table_end_idle(struct call_table *table);

// Tells the listener nothing.
void call_table_free(struct call_table *table);

#endif
