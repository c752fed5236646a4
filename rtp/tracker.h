// Finds the RTP streams among datagrams and measures each.
#ifndef RTP_TRACKER_H
#define RTP_TRACKER_H

#include "base/error.h"
#include "capture/datagram.h"
#include "capture/drops.h"
#include "rtp/arrival.h"
#include "rtp/calls/listener.h"
#include "rtp/report.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    RTP_PAYLOAD_TYPES = 128
};

struct rtp_tracker;

// Every member but the last must be set. Calls come from inside the tracker's functions. Arrivals
// are gathered into batches: each is delivered before its stream ends, and before the function
// returns.
struct rtp_observer {
    void *context;
    // The result comes back as the owner of the stream's arrivals. It may be NULL.
    void *(*stream_started)(void *context, const struct rtp_stream *stream,
                            const struct flow *flow);
    void (*arrivals)(void *context, const struct rtp_arrival *arrivals, size_t count);
    // A report on traffic from sender to reporter.
    void (*far_reading)(void *context, const struct address *sender, const struct address *reporter,
                        const struct rtp_far_reading *reading);
    // A datagram that belongs to no stream, or to none yet: see RTP_ARRIVAL_SEEN_AS_OTHER.
    void (*other_traffic)(void *context, const struct datagram *datagram);
    // The stream is freed when this returns.
    void (*stream_ended)(void *context, const struct rtp_stream *stream, void *owner);
    // Asked as a stream starts. The result, which may be NULL, must last until the stream has
    // ended.
    struct rtp_crossing *(*crossing_of)(void *context, const struct flow *flow, uint32_t ssrc);
};

struct rtp_settings {
    uint32_t clock_hz[RTP_PAYLOAD_TYPES]; // given by the user; 0 where not
    int64_t window_ns;                    // for a stream's worst window; positive
    // Only calls whose From, To or Call-ID match this are reported, but every stream is observed,
    // since each loads its path. NULL reports all.
    const char *match_pattern;
};

struct rtp_counters {
    uint64_t rtp_packets; // of confirmed streams
    uint64_t streams;
    uint64_t calls; // SIP dialogs that described media
    struct call_vantage vantage;

    // What else the datagrams were.
    uint64_t rtcp_packets;
    uint64_t sip_messages;
    uint64_t sip_cut; // of those, by the capture's snap length
    uint64_t hep_messages;
    uint64_t hep_skipped;  // of those, malformed, oversized or compressed
    uint64_t stun_packets; // TURN's control messages too
    uint64_t dtls_packets;
    uint64_t zrtp_packets;
    uint64_t unconfirmed_packets; // had an RTP header's form, but never became a stream

    // Limits that were reached; rtp/limits.h has their values.
    uint64_t streams_evicted; // idle streams that were ended early to make room
    uint64_t streams_refused; // times that a new stream found no room
    uint64_t flows_evicted;   // unconfirmed flows
    uint64_t calls_evicted;
    uint64_t sip_oversized;       // messages that were read only in part
    uint64_t regex_limit_reached; // searches that were given up
};

// NULL when memory ran out. The settings and the observer are copied.
struct rtp_tracker *rtp_tracker_create(const struct rtp_settings *settings,
                                       const struct rtp_observer *observer, struct error *error);

// Tell it before the batch that came with them. Gaps that they explain are not the network's loss.
void rtp_tracker_note_drops(struct rtp_tracker *tracker, const struct capture_drops *drops);

// False when memory ran out. What was measured before still holds, and can be finished.
bool rtp_tracker_feed(struct rtp_tracker *tracker, const struct datagram *datagrams, size_t count);

// From then on streams are gathered into calls. Ask before the first datagram. False when memory
// ran out.
bool rtp_tracker_follow_calls(struct rtp_tracker *tracker, const struct call_listener *listener);

// Reads only the SIP among the datagrams, and counts none as traffic. False when memory ran out.
bool rtp_tracker_feed_signalling(struct rtp_tracker *tracker, const struct datagram *datagrams,
                                 size_t count);

// Audio before this time is not fed, and so is not missed. Calls that are over by then go untold.
void rtp_tracker_begin_at(struct rtp_tracker *tracker, int64_t begin_ns);

// Ends the streams and forgets the calls that are due by now_ns. Cheap enough for every batch.
void rtp_tracker_advance(struct rtp_tracker *tracker, int64_t now_ns);

// Ends every stream, in the order in which they started for the observer.
void rtp_tracker_finish(struct rtp_tracker *tracker);

// Ends every call. The streams must have been finished.
void rtp_tracker_finish_calls(struct rtp_tracker *tracker);

// Looks for new problems in the calls that are in progress.
void rtp_tracker_review_calls(struct rtp_tracker *tracker);

// The calls that have not been reported as ended.
void rtp_tracker_each_call(struct rtp_tracker *tracker,
                           void (*visit)(void *context, const struct call_report *call),
                           void *context);

// The streams that have not ended.
void rtp_tracker_each_stream(const struct rtp_tracker *tracker,
                             void (*visit)(void *context, const struct rtp_stream *stream,
                                           void *owner),
                             void *context);

const struct rtp_counters *rtp_tracker_counters(const struct rtp_tracker *tracker);

// Tells the observer nothing. NULL is allowed.
void rtp_tracker_destroy(struct rtp_tracker *tracker);

#endif
