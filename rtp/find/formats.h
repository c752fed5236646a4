// The payload types that one stream has used, and what each has turned out to be.
#ifndef RTP_FIND_FORMATS_H
#define RTP_FIND_FORMATS_H

#include "rtp/context.h"

struct rtp_used_format {
    struct rtp_format format;
    uint64_t packets;
    uint64_t review_at; // the count of packets at which a doubtful guess is made anew, or 0
    unsigned payload_type;
    unsigned longest_payload_bytes; // of a packet or so each second
    uint32_t rebound_hz; // of another codec that SDP has since given its payload type to, or 0
    unsigned rebound_votes;
    bool retired; // that codec has taken over
};

enum {
    RTP_USUAL_FORMATS = 2, // speech, and key presses or comfort noise
    RTP_FURTHER_FORMATS = RTP_MAX_STREAM_FORMATS - RTP_USUAL_FORMATS,
};

// Empty with a count of 0.
struct rtp_formats {
    size_t count;
    struct rtp_used_format *further; // the caller's room for RTP_FURTHER_FORMATS
    struct rtp_used_format first[RTP_USUAL_FORMATS];
};

// A macro, so that it keeps a table's const.
#define RTP_FORMAT_AT(formats, i)                                                                  \
    ((i) < RTP_USUAL_FORMATS ? &(formats)->first[i] : &(formats)->further[(i)-RTP_USUAL_FORMATS])

// Where a stream's payload types may be declared, besides RFC 3551.
struct rtp_declarations {
    const struct rtp_settings *settings;
    const struct sip_call *call; // may be NULL
    const struct flow *flow;
};

// NULL if the stream has not used it.
struct rtp_used_format *rtp_formats_find(struct rtp_formats *formats, unsigned payload_type);

// Adds the payload type if it is new. NULL if there is no room.
struct rtp_used_format *rtp_formats_use(struct rtp_formats *formats, unsigned payload_type,
                                        const struct rtp_declarations *declarations);

// Replaces guesses by what is declared now. Media that SDP had described is only marked as rebound.
void rtp_formats_redeclare(struct rtp_formats *formats,
                           const struct rtp_declarations *declarations);

// Returns the entry for the rebound payload type's new codec.
struct rtp_used_format *rtp_formats_rebind(struct rtp_formats *formats,
                                           struct rtp_used_format *rebound,
                                           const struct rtp_declarations *declarations);

// Decides the format of the first of the held packets from those that follow. False if it needs
// more of them, which it never does on its last chance.
bool rtp_formats_decide(struct rtp_formats *formats, struct rtp_used_format *undecided,
                        const struct rtp_packet *held, size_t count, bool last_chance,
                        const struct rtp_declarations *declarations);

// Until many more of its packets have come than those counted and held so far.
void rtp_formats_put_off_review(struct rtp_used_format *used, size_t held_count);

// Tries to infer the clock of media from more packets than before. True if it is known now.
bool rtp_formats_retry_clock(struct rtp_used_format *media, const struct rtp_packet *packets,
                             size_t count);

#endif
