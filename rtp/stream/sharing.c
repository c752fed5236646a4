#include "rtp/stream/sharing.h"

#include <stdlib.h>

static bool is_near(uint16_t a, uint16_t b) {
    return abs(rtp_sequence_step(a, b)) <= RTP_SHARING_NEAR_NUMBERS;
}

static void note_voice(struct rtp_keypad *keypad, uint32_t ssrc, uint16_t sequence) {
    if (!keypad->has_voice || keypad->voice_ssrc != ssrc ||
        !is_near(keypad->voice_sequence, sequence) ||
        rtp_sequence_step(keypad->voice_sequence, sequence) > 0)
        keypad->voice_sequence = sequence;
    keypad->voice_ssrc = ssrc;
    keypad->has_voice = true;
}

void rtp_sharing_find_voice(struct rtp_keypad *keypad, const struct rtp_stream *ring) {
    const struct rtp_press *press = keypad->presses;
    const struct rtp_stream *other = ring;
    do {
        uint16_t sequence = rtp_stream_latest(other).sequence;
        if (other->key.ssrc != press->ssrc && !other->delay.video &&
            (other->key.ssrc == keypad->voice_ssrc ||
             (other->current && is_near(press->last_sequence, sequence))))
            note_voice(keypad, other->key.ssrc, sequence);
        other = other->sibling;
    } while (other != ring);
}

// A packet that was overtaken by the other source has left a gap in that.
static void lend(const struct rtp_streams *streams, const struct rtp_candidates *candidates,
                 const struct rtp_key *other, uint16_t number, struct rtp_stream *voice) {
    uint32_t hash = rtp_streams_hash(streams, other);
    struct rtp_stream *stream = rtp_streams_find(streams, other, hash);
    if (stream) {
        rtp_stream_lend(stream, number, voice ? voice : stream); // the keys may send no more
        return;
    }
    struct rtp_candidate *candidate =
        hash_index_find(&candidates->index, hash, rtp_key_matches, other);
    if (candidate && candidate->hold.count > 0)
        rtp_hold_lend(&candidate->hold, candidate->hold.packets[0].sequence, number);
}

bool rtp_sharing_take(const struct rtp_streams *streams, const struct rtp_candidates *candidates,
                      struct rtp_keypad *keypad, const struct rtp_key *key, uint16_t number) {
    const struct rtp_press *press = keypad->presses;
    bool is_key = press->ssrc == key->ssrc;
    if (!is_key && is_near(press->last_sequence, number))
        note_voice(keypad, key->ssrc, number);
    uint16_t others = is_key ? keypad->voice_sequence : press->last_sequence;
    if (!keypad->has_voice || !is_near(others, number))
        return false;
    struct rtp_key other = {key->flow, keypad->voice_ssrc};
    struct rtp_stream *voice = rtp_streams_find(streams, &other, rtp_streams_hash(streams, &other));
    other.ssrc = is_key ? keypad->voice_ssrc : press->ssrc;
    if (rtp_sequence_step(number, others) > 0)
        lend(streams, candidates, &other, number, voice);
    // The voice's next packet may be in order for itself, and yet late for the keys.
    if (voice && rtp_sequence_step(keypad->voice_sequence, press->last_sequence) > 0)
        voice->plain_ip_bytes = 0;
    return true;
}
