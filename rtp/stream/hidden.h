// Gives a stream the packets that were hidden in its joined and cut datagrams: see rtp/wire/cut.h.
// That waits for the next datagram, so that no number is made up which then really comes.
#ifndef RTP_STREAM_HIDDEN_H
#define RTP_STREAM_HIDDEN_H

#include "rtp/find/candidates.h"
#include "rtp/stream/stream.h"

// The size of its IP and UDP headers if it is bare RTP that the capture cut; else 0.
uint8_t rtp_hidden_header_bytes(const struct datagram *datagram);

// Whether more of its datagrams have to show if they are joined.
bool rtp_hidden_in_doubt(const struct rtp_candidate *candidate);

// Puts them into the candidate's hold, and returns what its stream is to go on from.
struct rtp_cut rtp_hidden_restore(struct rtp_candidate *candidate, struct rtp_context *context);

// Adds those of the datagram before next, which is NULL at the stream's end.
void rtp_hidden_close(struct rtp_stream *stream, struct rtp_context *context,
                      const struct rtp_packet *next);

// For a cut datagram that is about to be added, after rtp_hidden_close. It may trim the packet.
// True if it is late, and so must be followed by rtp_hidden_add_late.
bool rtp_hidden_open(struct rtp_stream *stream, uint8_t header_bytes, struct rtp_packet *packet);

void rtp_hidden_add_late(struct rtp_stream *stream, struct rtp_context *context,
                         const struct rtp_packet *datagram);

#endif
