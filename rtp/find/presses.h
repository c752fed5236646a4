// The latest key presses (RFC 4733) that came under SSRCs of their own, for each flow. They are
// kept apart from the streams, since a press may be too short ever to become one.
#ifndef RTP_FIND_PRESSES_H
#define RTP_FIND_PRESSES_H

#include "base/age_list.h"
#include "base/hash_index.h"
#include "base/period.h"
#include "rtp/find/key.h"
#include "rtp/limits.h"
#include "rtp/wire/packet.h"

struct rtp_press {
    struct time_span time;
    uint32_t ssrc;
    uint32_t timestamp;
    uint16_t first_sequence;
    uint16_t last_sequence;
    bool certain; // that it is no small frame of speech
};

struct rtp_keypad {
    struct flow flow;
    struct age_link age;
    uint32_t hash;
    uint32_t count;
    bool has_voice;          // a source whose numbers were near those of the keys
    uint16_t voice_sequence; // the highest that was looked at
    uint32_t voice_ssrc;
    struct rtp_press presses[RTP_MAX_PRESSES]; // newest first
};

// All zero is an empty table.
struct rtp_keypads {
    struct hash_index index;
    struct age_list all;
};

// hash is that of the flow alone. NULL if it has had no press.
struct rtp_keypad *rtp_keypads_find(const struct rtp_keypads *table, const struct flow *flow,
                                    uint32_t hash);

// Takes a packet that may be an event. False when memory ran out.
bool rtp_keypads_add(struct rtp_keypads *table, const struct rtp_key *key, uint32_t hash,
                     const struct rtp_packet *packet);

void rtp_keypads_expire(struct rtp_keypads *table, int64_t now_ns);

void rtp_keypads_free(struct rtp_keypads *table);

#endif
