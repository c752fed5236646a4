// What all streams of a tracker share.
#ifndef RTP_CONTEXT_H
#define RTP_CONTEXT_H

#include "base/slab.h"
#include "rtp/calls/table.h"
#include "rtp/measure/drops.h"
#include "rtp/tracker.h"

enum {
    RTP_ARRIVAL_BATCH = 256
};

struct rtp_context {
    size_t arrival_count;
    struct rtp_counters counters;
    struct rtp_observer observer;
    struct rtp_settings settings;
    struct sip_calls calls;
    struct call_table call_table;
    struct rtp_drops drops;
    uint64_t datagrams; // before the group that is being taken
    struct slab stream_pool;
    struct slab reserve_pool;
    size_t held_packets; // by all streams
    bool out_of_memory;  // where the work could go on without it
    struct rtp_arrival arrivals[RTP_ARRIVAL_BATCH];
};

static inline void rtp_context_deliver(struct rtp_context *context) {
    if (context->arrival_count > 0)
        context->observer.arrivals(context->observer.context, context->arrivals,
                                   context->arrival_count);
    context->arrival_count = 0;
}

#endif
