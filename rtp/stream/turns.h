// Sources that take turns on one flow: speech, music and key presses, each under its own SSRC. The
// numbers that one skips while another stands in were never sent. That is judged as a packet
// arrives, since it may be measured much later, when the others have moved on.
#ifndef RTP_STREAM_TURNS_H
#define RTP_STREAM_TURNS_H

#include "rtp/stream/table.h"

// Both set packet->unsent. They are for any packet that does not simply follow the last.
void rtp_turns_take(struct rtp_streams *streams, const struct rtp_candidates *candidates,
                    struct rtp_context *context, struct rtp_stream *stream,
                    struct rtp_packet *packet);

// For the packet that the candidate has just been given.
void rtp_turns_take_unconfirmed(struct rtp_streams *streams,
                                const struct rtp_candidates *candidates,
                                struct rtp_context *context, struct rtp_candidate *candidate);

// When the source of these packets last began to send.
int64_t rtp_turns_latest_start_ns(const struct rtp_hold *hold);

#endif
