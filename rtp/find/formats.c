#include "rtp/find/formats.h"

#include "rtp/find/clock.h"

#include <strings.h>

enum {
    FIRST_REVIEW_PACKETS = 64,
    REVIEW_GROWTH = 2,
    MOST_STRAY_PACKETS = 16, // such as keep-alives, which are no change of codec
};

static const char EVENT_NAME[] = "telephone-event";

// The option prevails over SDP, and SDP over RFC 3551 only if it names another codec: G722/16000
// is a common mistake.
static struct rtp_format declared_format(unsigned payload_type,
                                         const struct rtp_declarations *declarations) {
    const struct rtp_format *assigned = rtp_format_static(payload_type);
    const struct rtp_format *described =
        declarations->call ? sip_call_format(declarations->call, declarations->flow, payload_type)
                           : NULL;
    struct rtp_format format = {.role = RTP_ROLE_UNDECIDED};
    if (assigned && (!described || strcasecmp(described->name, assigned->name) == 0))
        format = *assigned;
    else if (described)
        format = *described;

    uint32_t option_hz = declarations->settings->clock_hz[payload_type];
    if (option_hz != 0) {
        format.clock_hz = option_hz;
        format.clock_source = RTP_CLOCK_OPTION;
    }
    return format;
}

struct rtp_used_format *rtp_formats_find(struct rtp_formats *formats, unsigned payload_type) {
    for (size_t i = 0; i < formats->count; i++) {
        struct rtp_used_format *used = RTP_FORMAT_AT(formats, i);
        if (used->payload_type == payload_type && !used->retired)
            return used;
    }
    return NULL;
}

struct rtp_used_format *rtp_formats_use(struct rtp_formats *formats, unsigned payload_type,
                                        const struct rtp_declarations *declarations) {
    struct rtp_used_format *used = rtp_formats_find(formats, payload_type);
    if (!used && formats->count < RTP_MAX_STREAM_FORMATS) {
        used = RTP_FORMAT_AT(formats, formats->count);
        formats->count++;
        *used = (struct rtp_used_format){.format = declared_format(payload_type, declarations),
                                         .payload_type = payload_type};
    }
    if (used && used->review_at != 0 && used->packets >= used->review_at)
        used->format.role = RTP_ROLE_UNDECIDED;
    return used;
}

void rtp_formats_redeclare(struct rtp_formats *formats,
                           const struct rtp_declarations *declarations) {
    for (size_t i = 0; i < formats->count; i++) {
        struct rtp_used_format *used = RTP_FORMAT_AT(formats, i);
        struct rtp_format format = declared_format(used->payload_type, declarations);
        if (used->retired || format.role == RTP_ROLE_UNDECIDED)
            continue;
        bool in_use = used->format.clock_source == RTP_CLOCK_SDP &&
                      used->format.role == RTP_ROLE_MEDIA && used->packets > 0;
        bool differs = format.clock_hz != used->format.clock_hz ||
                       strcasecmp(format.name, used->format.name) != 0;
        used->rebound_hz = in_use && differs ? format.clock_hz : 0;
        used->review_at = 0;
        if (used->rebound_hz == 0)
            used->format = format;
    }
}

struct rtp_used_format *rtp_formats_rebind(struct rtp_formats *formats,
                                           struct rtp_used_format *rebound,
                                           const struct rtp_declarations *declarations) {
    rebound->rebound_hz = 0;
    rebound->retired = formats->count < RTP_MAX_STREAM_FORMATS;
    if (!rebound->retired)
        rebound->format = declared_format(rebound->payload_type, declarations);
    return rtp_formats_use(formats, rebound->payload_type, declarations);
}

static bool has_timed_media(const struct rtp_formats *formats) {
    for (size_t i = 0; i < formats->count; i++) {
        const struct rtp_format *format = &RTP_FORMAT_AT(formats, i)->format;
        if (format->role == RTP_ROLE_MEDIA && format->clock_hz != 0)
            return true;
    }
    return false;
}

// Events have one small size, and repeat their timestamp. Beside known media, their exact size is
// enough.
static bool are_events(const struct rtp_packet *held, size_t count, bool beside_media) {
    unsigned size = held[0].payload_bytes;
    if (!rtp_format_fits_event(size))
        return false;
    bool repeats = false;
    const struct rtp_packet *previous = &held[0];
    for (size_t i = 1; i < count; i++) {
        if (held[i].payload_type != held[0].payload_type)
            continue;
        if (held[i].payload_bytes != size)
            return false;
        repeats |=
            held[i].timestamp == previous->timestamp && held[i].sequence != previous->sequence;
        previous = &held[i];
    }
    return repeats || (beside_media && size == RTP_EVENT_BYTES);
}

// The commonest payload type that could be the media. Events are passed over: they can outnumber
// it for a while.
static unsigned leading_type(struct rtp_formats *formats, const struct rtp_packet *held,
                             size_t count, bool first_is_event) {
    uint32_t counts[RTP_PAYLOAD_TYPES] = {0};
    unsigned leader = held[0].payload_type;
    for (size_t i = 0; i < count; i++) {
        unsigned type = held[i].payload_type;
        const struct rtp_used_format *used = rtp_formats_find(formats, type);
        bool aside = (first_is_event && type == held[0].payload_type) ||
                     (used && used->format.role > RTP_ROLE_MEDIA);
        if (!aside && ++counts[type] > counts[leader])
            leader = type;
    }
    return leader;
}

static struct rtp_format inferred_format(const struct rtp_packet *packets, size_t count,
                                         unsigned payload_type, bool last_chance) {
    struct rtp_clock_guess guess = rtp_clock_infer(packets, count, payload_type, last_chance);
    return (struct rtp_format){
        .clock_hz = guess.hz,
        .clock_source = guess.hz != 0 ? RTP_CLOCK_INFERRED : RTP_CLOCK_UNKNOWN,
        .media = guess.media,
        .role = RTP_ROLE_MEDIA,
    };
}

// The format of a payload type that is taken to be the media.
static struct rtp_format media_format(struct rtp_format known, unsigned payload_type,
                                      const struct rtp_packet *held, size_t count,
                                      bool last_chance) {
    if (known.role == RTP_ROLE_MEDIA && known.clock_hz != 0)
        return known;
    if (known.clock_source != RTP_CLOCK_OPTION)
        return inferred_format(held, count, payload_type, last_chance);
    return (struct rtp_format){.clock_hz = known.clock_hz,
                               .clock_source = RTP_CLOCK_OPTION,
                               .media = rtp_rate_media(known.clock_hz),
                               .role = RTP_ROLE_MEDIA};
}

void rtp_formats_put_off_review(struct rtp_used_format *used, size_t held_count) {
    used->review_at = REVIEW_GROWTH * (used->packets + held_count) + FIRST_REVIEW_PACKETS;
}

bool rtp_formats_decide(struct rtp_formats *formats, struct rtp_used_format *undecided,
                        const struct rtp_packet *held, size_t count, bool last_chance,
                        const struct rtp_declarations *declarations) {
    bool beside_media = has_timed_media(formats);
    bool events = are_events(held, count, beside_media);
    unsigned leader = leading_type(formats, held, count, events);
    const struct rtp_used_format *leading = rtp_formats_find(formats, leader);
    struct rtp_format known = leading && leading->format.role == RTP_ROLE_MEDIA
                                  ? leading->format
                                  : declared_format(leader, declarations);
    struct rtp_format format = media_format(known, leader, held, count, last_chance);
    if (format.clock_hz == 0 && !last_chance && !(events && beside_media))
        return false;

    bool stray = beside_media && format.clock_hz == 0 && count <= MOST_STRAY_PACKETS;
    if (events) {
        format.role = RTP_ROLE_EVENT;
        format.media = RTP_MEDIA_AUDIO;
        memcpy(format.name, EVENT_NAME, sizeof EVENT_NAME);
    } else if (leader != undecided->payload_type || stray) {
        format.role = RTP_ROLE_COMPANION;
        format.name[0] = '\0';
    }
    undecided->format = format;
    undecided->review_at = 0;
    if (format.role != RTP_ROLE_MEDIA || format.clock_hz == 0)
        rtp_formats_put_off_review(undecided, count);
    return true;
}

bool rtp_formats_retry_clock(struct rtp_used_format *media, const struct rtp_packet *packets,
                             size_t count) {
    if (media->format.clock_hz == 0)
        media->format = inferred_format(packets, count, media->payload_type, true);
    if (media->format.clock_hz != 0)
        media->review_at = 0;
    return media->format.clock_hz != 0;
}
