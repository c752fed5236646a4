// One confirmed stream. Only rtp/ looks inside.
#ifndef RTP_STREAM_STREAM_H
#define RTP_STREAM_STREAM_H

#include "rtp/context.h"
#include "rtp/find/clock_check.h"
#include "rtp/find/formats.h"
#include "rtp/find/hold.h"
#include "rtp/find/key.h"
#include "rtp/find/rates.h"
#include "rtp/measure/delay.h"
#include "rtp/measure/dscp.h"
#include "rtp/measure/episodes.h"
#include "rtp/measure/far_end.h"
#include "rtp/measure/missed.h"
#include "rtp/measure/sequence.h"
#include "rtp/measure/timeline.h"
#include "rtp/wire/cut.h"

enum {
    RTP_CACHE_LINE_BYTES = 64,
    RTP_NO_PAYLOAD_TYPE = RTP_PAYLOAD_TYPES,
};

// What only an unusual stream writes to. Until then it takes no memory.
struct rtp_stream_reserve {
    _Alignas(RTP_CACHE_LINE_BYTES) struct rtp_gap gaps[RTP_MAX_GAPS];
    struct rtp_rise rise;
    struct rtp_used_format further_formats[RTP_FURTHER_FORMATS];
    float dscp_packets[RTP_DSCP_VALUES];
};

// An ordinary packet touches only what lies before RTP_STREAM_HOT_BYTES.
struct rtp_stream {
    _Alignas(RTP_CACHE_LINE_BYTES) struct rtp_key key;
    uint8_t steady_type;    // of the current media, while no packet is held
    uint8_t withheld_flags; // from each arrival
    uint8_t added_flags;
    uint8_t dscp;            // of the latest packet
    uint32_t plain_ip_bytes; // a larger datagram may be several packets joined
    void *owner;
    int64_t update_due_ns;
    uint64_t packets; // not counting those held
    uint64_t ip_bytes;
    int64_t max_delta_ns;
    double ns_per_tick;           // 0 while the clock is unknown
    struct rtp_jitter rfc_jitter; // its time is that of the latest packet
    struct rtp_delay delay;
    struct rtp_sequence sequence;

    struct age_link age;
    uint64_t id;
    int64_t start_ns;
    int64_t origin_ns;  // start_ns, moved along when the capture's clock steps back
    int64_t resumed_ns; // its first packet since a gap
    int64_t turn_ns;    // and since it took over from a sibling, whether measured or held
    int64_t heard_ns;   // its latest RTCP report
    int64_t swept_ns;   // the time of its latest packet at the last sweep
    int64_t bye_ns;     // its latest RTCP BYE, or 0
    bool matched_without_call;
    bool hears_unseen; // its sender reports on a stream that the probe does not see
    bool codec_changed;
    bool opens_call;
    bool joined;   // a datagram of it has held several packets
    bool repaired; // by a retransmission stream
    bool listed_by_flow;
    bool listed_by_source;
    struct rtp_cut cut;
    struct rtp_crossing *crossing; // the observer's, or NULL
    struct rtp_stream *sibling;    // in a ring of those on its flow, or itself
    struct sip_call *call;
    struct call_link link;
    uint32_t call_revision;
    uint32_t next_decision_at; // the count of held packets
    struct rtp_hold hold;
    struct rtp_hold untimed; // every packet so far, while the clock rate has never been known
    struct rtp_used_format *current; // the latest media; NULL before any
    uint64_t current_counted;        // packets, when the current format's count was last right
    struct rtp_clock_check clock_check;
    struct rtp_formats formats;
    struct rtp_timeline timeline;
    struct rtp_episodes episodes;
    struct rtp_feedback feedback;
    struct rtp_unseen unseen;
    struct rtp_missed missed;
    struct rtp_stream_reserve *reserve;
    int64_t untold_loss; // a correction that no arrival has carried yet
    struct rtp_dscp_tally dscp_tally;
};

#define RTP_STREAM_HOT_BYTES offsetof(struct rtp_stream, sequence.lowest)

// The stream takes over the packets in hold, and leaves it empty. repairs says that it resends
// another stream's packets. NULL when memory ran out.
struct rtp_stream *rtp_stream_create(struct rtp_context *context, const struct rtp_key *key,
                                     uint64_t id, struct rtp_hold *hold, bool repairs);

void rtp_stream_destroy(struct rtp_stream *stream, struct rtp_context *context, int64_t now_ns);

// settle.c holds packets until their format is known, and then hands them to measure.c. used is
// NULL for a payload type that found no room in the table.
bool rtp_stream_add_unsteady(struct rtp_stream *stream, struct rtp_context *context,
                             const struct rtp_packet *packet);
void rtp_stream_measure_as(struct rtp_stream *stream, struct rtp_context *context,
                           const struct rtp_packet *packet, struct rtp_used_format *used);
void rtp_stream_measure_steady(struct rtp_stream *stream, struct rtp_context *context,
                               const struct rtp_packet *packet);

// Until the timestamps have borne out the clock rate. While they do not, no arrival is timed.
void rtp_stream_check_clock(struct rtp_stream *stream);

// gaps.c counts a packet that is not the next in order, and finds who is to blame for a gap.
// lost_change is the network's part of it.
enum rtp_order rtp_stream_take_out_of_order(struct rtp_stream *stream, struct rtp_context *context,
                                            const struct rtp_packet *packet, enum rtp_role role,
                                            int64_t *lost_change);

// Another source that shares its counter has carried this number, which is then no loss. The
// observer learns that from the next packet of teller, a stream on the same flow.
void rtp_stream_lend(struct rtp_stream *stream, uint16_t number, struct rtp_stream *teller);

// Weighs the gaps against what the receiver reports, and corrects that for skipped numbers.
void rtp_stream_take_report(struct rtp_stream *stream, struct rtcp_report_block *block,
                            int64_t time_ns);

// Whether the packet simply follows the last. Joined datagrams, another call and another clock all
// break that, so only then is it worth looking for them.
static inline bool rtp_stream_expects(const struct rtp_stream *stream,
                                      const struct rtp_packet *packet) {
    int32_t ticks = rtp_timestamp_step(stream->delay.jitter.timestamp, packet->timestamp);
    return packet->sequence == (uint16_t)(stream->sequence.highest + 1) &&
           packet->ip_bytes <= stream->plain_ip_bytes && packet->time_ns < stream->update_due_ns &&
           (ticks == stream->delay.usual_ticks || ticks == 0);
}

// False when memory ran out.
static inline bool rtp_stream_add(struct rtp_stream *stream, struct rtp_context *context,
                                  const struct rtp_packet *packet) {
    if (packet->payload_type != stream->steady_type)
        return rtp_stream_add_unsteady(stream, context, packet);
    rtp_stream_measure_steady(stream, context, packet);
    return true;
}

// Forgets what was measured, and expects this packet next.
void rtp_stream_reset(struct rtp_stream *stream, const struct rtp_context *context,
                      const struct rtp_packet *first);

// Measures the held packets as far as their formats can be told; all of them on the last chance.
void rtp_stream_release(struct rtp_stream *stream, struct rtp_context *context, bool last_chance);

// Settles what is still open, since no more packets will come.
void rtp_stream_conclude(struct rtp_stream *stream, struct rtp_context *context);

static inline struct rtp_declarations rtp_stream_declarations(const struct rtp_stream *stream,
                                                              const struct rtp_context *context) {
    return (struct rtp_declarations){&context->settings, stream->call, &stream->key.flow};
}

// Catches up with signalling that came after the stream began.
void rtp_stream_follow_call(struct rtp_stream *stream, struct rtp_context *context,
                            int64_t latest_ns);

// Whether a packet at this time belongs to another call, which has taken over its ports.
bool rtp_stream_is_succeeded(const struct rtp_stream *stream, const struct rtp_context *context,
                             int64_t time_ns);

// The time and timestamp of the latest packet, held or not, and the newest sequence number.
struct rtp_packet rtp_stream_latest(const struct rtp_stream *stream);

// The format that carried most of the media. Never NULL.
const struct rtp_used_format *rtp_stream_main_format(const struct rtp_stream *stream);

// Between packets, or frames of video. NAN if unknown.
double rtp_stream_interval_s(const struct rtp_stream *stream);

// used may be NULL.
struct rtp_codec_impairment rtp_stream_impairment(const struct rtp_stream *stream,
                                                  const struct rtp_used_format *used);

struct rtp_totals rtp_stream_totals(const struct rtp_stream *stream);

#endif
