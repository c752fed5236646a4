#include "rtp/stream/turns.h"

#include "rtp/stream/sharing.h"

// The change from one source to the next is not seamless, so a shorter pause is none.
static const int64_t HANDOVER_OVERLAP_NS = 100 * NS_PER_MS;
static const int64_t HANDOVER_SILENCE_NS = 2 * NS_PER_S;
// A sender may mute a whole tone, and report it only at its beginning or its end.
static const int64_t TONE_NS = 250 * NS_PER_MS;

enum source_kind {
    SOURCE_UNKNOWN, // it has shown no media, and may be key presses
    SOURCE_AUDIO,
    SOURCE_VIDEO,
};

// What lies between two packets of one source.
struct absence {
    const struct rtp_key *key;
    bool video;
    double interval_s; // between its packets; NAN if unknown
    struct time_span time;
    uint16_t first_missing;
    uint16_t missing;
};

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static int64_t length_ns(struct time_span span) {
    return most(span.to_ns - span.from_ns, 0);
}

static bool is_pause(const struct rtp_packet *previous, const struct rtp_packet *packet) {
    return packet->time_ns - previous->time_ns >= HANDOVER_OVERLAP_NS;
}

int64_t rtp_turns_latest_start_ns(const struct rtp_hold *hold) {
    const struct rtp_packet *packet = &hold->packets[hold->count - 1];
    while (packet > hold->packets && !is_pause(packet - 1, packet))
        packet--;
    return packet->time_ns;
}

// What went on beside the source before it stopped does not stand in for it.
static bool began_in(const struct absence *absence, int64_t start_ns) {
    int64_t overlap_ns = least(HANDOVER_OVERLAP_NS, length_ns(absence->time) / 2);
    return start_ns >= absence->time.from_ns - overlap_ns;
}

static int64_t filled_by(const struct absence *absence, struct time_span turn) {
    return length_ns((struct time_span){most(turn.from_ns, absence->time.from_ns),
                                        least(turn.to_ns, absence->time.to_ns)});
}

// If more time is left empty than a handover takes, the numbers of that time were lost.
static int64_t numbers_in(const struct absence *absence, int64_t filled_ns, int64_t seam_ns) {
    int64_t whole_ns = length_ns(absence->time);
    if (whole_ns - filled_ns <= least(seam_ns, HANDOVER_SILENCE_NS))
        return absence->missing;
    return (int64_t)(absence->missing * (double)filled_ns / (double)whole_ns);
}

// Numbers run on by the other's packets or with the time. A few are loss, as where two talkers who
// suppress silence take turns.
static bool ran_on_beside(const struct absence *absence, const struct rtp_stream *other,
                          int64_t filled_ns) {
    uint16_t offset = (uint16_t)(rtp_stream_latest(other).sequence - absence->first_missing);
    double interval_s = fmax(absence->interval_s, rtp_stream_interval_s(other));
    return offset < absence->missing || !(2 * absence->missing * interval_s < ns_to_s(filled_ns));
}

static int64_t run_on_under_music(const struct absence *absence, const struct rtp_stream *ring) {
    int64_t filled_ns = 0;
    const struct rtp_stream *other = ring;
    do {
        int64_t its_ns = filled_by(
            absence, (struct time_span){other->turn_ns, rtp_stream_latest(other).time_ns});
        if (other->key.ssrc != absence->key->ssrc && other->delay.video == absence->video &&
            began_in(absence, other->turn_ns) && ran_on_beside(absence, other, its_ns))
            filled_ns += its_ns;
        other = other->sibling;
    } while (other != ring);
    // After an outage, one source is always back a little before the other.
    bool stood_in = filled_ns >= least(RTP_GAP_NS, length_ns(absence->time) / 2);
    return stood_in ? numbers_in(absence, filled_ns, filled_ns) : 0;
}

static bool is_during(const struct rtp_press *press, const struct absence *absence) {
    return press->ssrc != absence->key->ssrc && press->time.to_ns >= absence->time.from_ns;
}

// Whether presses that are no longer kept may belong to it too.
static bool outlasts(const struct absence *absence, const struct rtp_keypad *keypad) {
    return keypad->count == RTP_MAX_PRESSES &&
           is_during(&keypad->presses[RTP_MAX_PRESSES - 1], absence);
}

// The missing numbers that the presses carried. One that is lost within a press is left to its own
// stream.
static int64_t lent_to_keys(const struct absence *absence, const struct rtp_keypad *keypad) {
    int64_t lent = 0;
    for (uint32_t i = 0; i < keypad->count; i++) {
        const struct rtp_press *press = &keypad->presses[i];
        int32_t first = rtp_sequence_step(absence->first_missing, press->first_sequence);
        int32_t last = rtp_sequence_step(absence->first_missing, press->last_sequence);
        if (i == RTP_MAX_PRESSES - 1 && outlasts(absence, keypad))
            first = 0;
        bool recent = press->time.to_ns >= absence->time.from_ns - HANDOVER_OVERLAP_NS;
        if (press->ssrc != absence->key->ssrc && recent &&
            last < absence->missing + RTP_SHARING_NEAR_NUMBERS)
            lent += most(least(last + 1, absence->missing) - most(first, 0), 0);
    }
    return lent;
}

static int64_t run_on_under_keys(const struct absence *absence, const struct rtp_keypad *keypad) {
    struct time_span dialling = {TIME_LIMIT_NS, 0};
    for (const struct rtp_press *press = keypad->presses; press < keypad->presses + keypad->count;
         press++) {
        if (press->certain && is_during(press, absence) && began_in(absence, press->time.from_ns))
            dialling = (struct time_span){least(dialling.from_ns, press->time.from_ns),
                                          most(dialling.to_ns, press->time.to_ns)};
    }
    if (dialling.from_ns > dialling.to_ns)
        return 0;
    if (outlasts(absence, keypad))
        dialling.from_ns = absence->time.from_ns;
    int64_t filled_ns = filled_by(absence, dialling);
    return numbers_in(absence, filled_ns, most(filled_ns, TONE_NS));
}

// Of two sources that share a counter, the first to pass a number answers for it.
static int64_t passed_by_voice(const struct absence *absence, const struct rtp_keypad *keypad) {
    int32_t passed = rtp_sequence_step(absence->first_missing, keypad->voice_sequence) + 1;
    return keypad->has_voice && passed <= absence->missing + RTP_SHARING_NEAR_NUMBERS
               ? most(passed, 0)
               : 0;
}

static int64_t unsent_for_keys(const struct absence *absence, struct rtp_keypad *keypad) {
    if (keypad->presses[0].ssrc == absence->key->ssrc)
        return passed_by_voice(absence, keypad);
    if (absence->video)
        return 0;
    return most(lent_to_keys(absence, keypad), run_on_under_keys(absence, keypad));
}

static void take(struct rtp_streams *streams, const struct rtp_candidates *candidates,
                 struct rtp_context *context, const struct rtp_key *key, enum source_kind kind,
                 double interval_s, const struct rtp_packet *previous, struct rtp_packet *packet) {
    const struct absence absence = {
        .key = key,
        .video = kind == SOURCE_VIDEO,
        .interval_s = interval_s,
        .time = {previous->time_ns, packet->time_ns},
        .first_missing = (uint16_t)(previous->sequence + 1),
        .missing = (uint16_t)(packet->sequence - previous->sequence - 1),
    };
    bool paused = is_pause(previous, packet);
    // A long pause can take the numbers more than half way round.
    bool skips = absence.missing > 0 && absence.missing < (paused ? UINT16_MAX : INT16_MAX);
    bool may_be_key = kind == SOURCE_UNKNOWN && rtp_format_fits_event(packet->payload_bytes) &&
                      !rtp_format_static(packet->payload_type);
    if (!skips && !may_be_key && streams->keypads.all.count == 0)
        return;
    uint32_t hash = rtp_streams_flow_hash(streams, &key->flow);
    if (may_be_key)
        context->out_of_memory |= !rtp_keypads_add(&streams->keypads, key, hash, packet);
    struct rtp_keypad *keypad = rtp_keypads_find(&streams->keypads, &key->flow, hash);
    const struct rtp_stream *ring = may_be_key || (skips && paused)
                                        ? rtp_streams_find_on_flow(streams, &key->flow, hash)
                                        : NULL;
    if (may_be_key && keypad && ring)
        rtp_sharing_find_voice(keypad, ring);
    bool shared = keypad && !absence.video &&
                  rtp_sharing_take(streams, candidates, keypad, key, packet->sequence);
    int64_t unsent = skips && keypad ? unsent_for_keys(&absence, keypad) : 0;
    if (shared && rtp_sequence_step(previous->sequence, packet->sequence) < 0)
        unsent = RTP_SHARING_NEAR_NUMBERS; // should it be from before the source's first
    else if (ring && skips && paused)
        unsent = most(unsent, run_on_under_music(&absence, ring));
    packet->unsent = (uint16_t)least(unsent, absence.missing);
}

// A pause that no other source used, such as a silence or an outage, does not end a turn. Nor
// does a short one beside a source that was sending anyway.
static bool gave_way(const struct rtp_stream *stream, struct time_span pause) {
    const struct absence absence = {.time = pause};
    for (const struct rtp_stream *other = stream->sibling; other != stream;
         other = other->sibling) {
        if (other->delay.video == stream->delay.video &&
            rtp_stream_latest(other).time_ns > pause.from_ns &&
            (began_in(&absence, other->turn_ns) ||
             rtp_stream_latest(other).time_ns > pause.from_ns + HANDOVER_SILENCE_NS))
            return true;
    }
    return false;
}

void rtp_turns_take(struct rtp_streams *streams, const struct rtp_candidates *candidates,
                    struct rtp_context *context, struct rtp_stream *stream,
                    struct rtp_packet *packet) {
    struct rtp_packet previous = rtp_stream_latest(stream);
    if (is_pause(&previous, packet) &&
        gave_way(stream, (struct time_span){previous.time_ns, packet->time_ns}))
        stream->turn_ns = packet->time_ns;
    enum source_kind media = stream->delay.video ? SOURCE_VIDEO : SOURCE_AUDIO;
    take(streams, candidates, context, &stream->key, stream->current ? media : SOURCE_UNKNOWN,
         rtp_stream_interval_s(stream), &previous, packet);
}

void rtp_turns_take_unconfirmed(struct rtp_streams *streams,
                                const struct rtp_candidates *candidates,
                                struct rtp_context *context, struct rtp_candidate *candidate) {
    struct rtp_hold *hold = &candidate->hold;
    struct rtp_packet *packet =
        hold->count > 0 ? &hold->packets[hold->count - 1] : &candidate->latest;
    take(streams, candidates, context, &candidate->key, SOURCE_UNKNOWN, NAN,
         hold->count > 0 ? packet - 1 : packet, packet);
}
