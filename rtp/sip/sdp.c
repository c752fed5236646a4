#include "rtp/sip/sdp.h"

#include "rtp/sip/text.h"
#include "rtp/tracker.h"

// Reads the next line that matters, unless it starts another media section.
static bool next_attribute(struct sdp_reader *reader, struct sip_match *line) {
    if (!sip_search(reader->patterns, SIP_PATTERN_SDP_LINE, reader->rest, 0, line) ||
        line->last_group == SDP_LINE_MEDIA)
        return false;
    reader->rest = bytes_after(reader->rest, line->end);
    return true;
}

static unsigned refusals_of(struct bytes direction) {
    if (sip_is_word(direction, "inactive"))
        return SDP_SENDS_NOT | SDP_RECEIVES_NOT;
    if (sip_is_word(direction, "sendonly"))
        return SDP_RECEIVES_NOT;
    return sip_is_word(direction, "recvonly") ? SDP_SENDS_NOT : 0;
}

struct sdp_reader sdp_reader_start(struct sip_patterns *patterns, struct bytes description) {
    struct sdp_reader reader = {.patterns = patterns, .rest = description};
    struct sip_match line;
    while (next_attribute(&reader, &line)) {
        if (line.last_group == SDP_LINE_SEND_TIME_ID)
            reader.session_send_time_id = sip_number(line.groups[SDP_LINE_SEND_TIME_ID]);
        if (line.last_group == SDP_LINE_CONNECTION)
            reader.session_connection = line.groups[SDP_LINE_CONNECTION];
        else if (line.last_group == SDP_LINE_DIRECTION)
            reader.session_refusals = refusals_of(line.groups[SDP_LINE_DIRECTION]);
    }
    reader.sections = reader.rest;
    return reader;
}

static bool parse_address(struct bytes text, struct address *address) {
    char terminated[ADDRESS_TEXT_BYTES] = "";
    sip_text_append(terminated, sizeof terminated, text, false);
    return address_parse(terminated, address);
}

static void add_format(struct sip_patterns *patterns, struct bytes rtpmap,
                       struct sdp_media *media) {
    struct sip_match match;
    if (media->format_count == RTP_MAX_MEDIA_FORMATS ||
        !sip_search(patterns, SIP_PATTERN_RTPMAP, rtpmap, 0, &match))
        return;
    struct sdp_format entry = {
        .payload_type = sip_number(match.groups[1]),
        .format = {.clock_hz = sip_number(match.groups[3]),
                   .clock_source = RTP_CLOCK_SDP,
                   .media = media->kind},
    };
    sip_text_append(entry.format.name, sizeof entry.format.name, match.groups[2], false);
    entry.format.role = rtp_format_role_of_name(entry.format.name);
    if (entry.payload_type < RTP_PAYLOAD_TYPES && entry.format.clock_hz > 0)
        media->formats[media->format_count++] = entry;
}

static void add_candidate(struct sip_patterns *patterns, struct bytes candidate,
                          struct sdp_media *media) {
    struct sip_match match;
    struct address address;
    // One place is kept for the connection address.
    if (media->endpoint_count < RTP_MAX_MEDIA_ADDRESSES - 1 &&
        sip_search(patterns, SIP_PATTERN_CANDIDATE, candidate, 0, &match) &&
        sip_number(match.groups[2]) <= UINT16_MAX && parse_address(match.groups[1], &address))
        media->endpoints[media->endpoint_count++] =
            (struct sdp_endpoint){address, (uint16_t)sip_number(match.groups[2])};
}

static void add_connection(struct sip_patterns *patterns, struct bytes connection,
                           struct sdp_media *media) {
    struct sip_match match;
    struct address address;
    if (!sip_search(patterns, SIP_PATTERN_CONNECTION, connection, 0, &match) ||
        !parse_address(match.groups[1], &address))
        return;
    // The old way to put a call on hold (RFC 3264, 8.4).
    if (sip_is_word(match.groups[1], "0.0.0.0") || sip_is_word(match.groups[1], "::")) {
        media->refusals |= SDP_RECEIVES_NOT;
        return;
    }
    memmove(media->endpoints + 1, media->endpoints,
            media->endpoint_count++ * sizeof *media->endpoints);
    media->endpoints[0] = (struct sdp_endpoint){address, media->port};
}

// Returns whether the section is bundle-only.
static bool read_attributes(struct sdp_reader *reader, struct sdp_media *media) {
    bool bundle_only = false;
    struct bytes connection = reader->session_connection;
    struct sip_match line;
    media->refusals = reader->session_refusals;
    media->send_time_id = reader->session_send_time_id;
    media->endpoint_count = media->format_count = 0;
    while (next_attribute(reader, &line)) {
        struct bytes value = line.groups[line.last_group];
        if (line.last_group == SDP_LINE_CONNECTION)
            connection = value;
        else if (line.last_group == SDP_LINE_RTPMAP)
            add_format(reader->patterns, value, media);
        else if (line.last_group == SDP_LINE_CANDIDATE)
            add_candidate(reader->patterns, value, media);
        else if (line.last_group == SDP_LINE_DIRECTION) // overrides the session's (RFC 8866, 6.7)
            media->refusals = refusals_of(value);
        else if (line.last_group == SDP_LINE_SEND_TIME_ID)
            media->send_time_id = sip_number(value);
        else
            bundle_only |= line.last_group == SDP_LINE_BUNDLE_ONLY;
    }
    add_connection(reader->patterns, connection, media);
    return bundle_only;
}

// Passes the next media line, and gives its media, port and protocol.
static bool next_section(struct sdp_reader *reader, struct sip_match *fields) {
    struct sip_match line;
    while (sip_search(reader->patterns, SIP_PATTERN_SDP_LINE, reader->rest, 0, &line)) {
        reader->rest = bytes_after(reader->rest, line.end);
        if (sip_search(reader->patterns, SIP_PATTERN_MEDIA, line.groups[SDP_LINE_MEDIA], 0,
                       fields) &&
            sip_number(fields->groups[2]) <= UINT16_MAX)
            return true;
    }
    return false;
}

// Bundle-only media has port 0, and is received where the bundle is (RFC 9143, 6): at the first
// section that has a port, which need not be RTP.
static bool join_bundle(struct sdp_reader reader, struct sdp_media *media) {
    struct sip_match fields;
    struct sdp_media bundle = {0};
    reader.rest = reader.sections;
    while (bundle.port == 0 && next_section(&reader, &fields))
        bundle.port = (uint16_t)sip_number(fields.groups[2]);
    read_attributes(&reader, &bundle);
    media->port = bundle.port;
    media->endpoint_count = bundle.endpoint_count;
    memcpy(media->endpoints, bundle.endpoints, sizeof media->endpoints);
    return bundle.port != 0;
}

bool sdp_next_media(struct sdp_reader *reader, struct sdp_media *media) {
    struct sip_match fields;
    while (next_section(reader, &fields)) {
        struct bytes protocol = fields.groups[3];
        if (!memmem(protocol.data, protocol.size, "RTP/", strlen("RTP/")))
            continue;
        media->port = (uint16_t)sip_number(fields.groups[2]);
        media->kind = sip_is_word(fields.groups[1], "audio")   ? RTP_MEDIA_AUDIO
                      : sip_is_word(fields.groups[1], "video") ? RTP_MEDIA_VIDEO
                                                               : RTP_MEDIA_UNKNOWN;
        bool bundle_only = read_attributes(reader, media);
        if (media->port != 0)
            return true;
        if (bundle_only && join_bundle(*reader, media))
            return true;
        if (bundle_only) // no section has a port, so searching again would be in vain
            break;
    }
    return false;
}
