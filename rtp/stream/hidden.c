#include "rtp/stream/hidden.h"

#include "rtp/wire/demux.h"

// A datagram, and how it is shared out among its packets.
struct parts {
    struct rtp_packet first;
    uint32_t count;
    uint32_t ticks;      // between them
    uint32_t rest_bytes; // of all but the first
    uint8_t header_bytes;
};

uint8_t rtp_hidden_header_bytes(const struct datagram *datagram) {
    uint32_t header_bytes = datagram->ip_bytes - datagram->declared_bytes;
    bool cut = datagram->captured_bytes < datagram->declared_bytes &&
               datagram->declared_bytes <= UINT16_MAX && datagram->kind == DATAGRAM_UDP &&
               header_bytes <= UINT8_MAX &&
               rtp_is_plainly_rtp(bytes_of(datagram->payload, datagram->captured_bytes));
    return cut ? (uint8_t)header_bytes : 0;
}

static uint16_t size_of(const struct rtp_cut *cut, const struct rtp_packet *packet) {
    uint32_t size = packet->ip_bytes - cut->header_bytes;
    return size <= UINT16_MAX ? (uint16_t)size : 0;
}

// Leaves the first packet's bytes, and returns the rest.
static uint32_t trim(const struct rtp_cut *cut, struct rtp_packet *packet) {
    uint32_t rest_bytes = size_of(cut, packet) - cut->packet_bytes;
    packet->ip_bytes -= rest_bytes;
    packet->payload_bytes =
        packet->payload_bytes > rest_bytes ? (uint16_t)(packet->payload_bytes - rest_bytes) : 0;
    return rest_bytes;
}

static struct rtp_packet part_at(const struct parts *parts, uint32_t place) {
    uint32_t size = (parts->rest_bytes + place - 1) / (parts->count - 1);
    struct rtp_packet packet = parts->first;
    packet.sequence = (uint16_t)(packet.sequence + place);
    packet.timestamp += place * parts->ticks;
    packet.ip_bytes = parts->header_bytes + size;
    if (size > RTP_HEADER_BYTES)
        packet.payload_bytes = (uint16_t)(size - RTP_HEADER_BYTES);
    packet.unsent = 0;
    packet.marker = packet.extended = false;
    return packet;
}

// usual_ticks is 0 if unknown, and next may be NULL. Video's are taken for one frame.
static uint32_t ticks_between(bool video, int32_t usual_ticks, const struct rtp_packet *first,
                              const struct rtp_packet *next) {
    int32_t step = next ? rtp_sequence_step(first->sequence, next->sequence) : 0;
    int32_t ticks =
        step > 0 ? rtp_timestamp_step(first->timestamp, next->timestamp) / step : usual_ticks;
    if (usual_ticks > 0 && ticks > usual_ticks) // a silence followed
        ticks = usual_ticks;
    return video || ticks < 0 ? 0 : (uint32_t)ticks;
}

static bool seems_video(const struct rtp_cut *cut, uint8_t payload_type) {
    const struct rtp_format *format = rtp_format_static(payload_type);
    return format ? format->media == RTP_MEDIA_VIDEO : rtp_cut_suggests_video(cut);
}

static struct rtp_cut learn_from(const struct rtp_candidate *candidate) {
    struct rtp_cut cut = {.header_bytes = candidate->cut_header_bytes};
    const struct rtp_packet *packets = candidate->hold.packets;
    for (uint32_t i = 1; cut.header_bytes > 0 && i < candidate->hold.count; i++)
        rtp_cut_learn(&cut, size_of(&cut, &packets[i - 1]), &packets[i - 1], &packets[i]);
    return cut;
}

bool rtp_hidden_in_doubt(const struct rtp_candidate *candidate) {
    struct rtp_cut cut = learn_from(candidate);
    return rtp_cut_in_doubt(&cut);
}

static void open_datagram(struct rtp_cut *cut, struct rtp_packet *packet) {
    uint16_t size = size_of(cut, packet);
    cut->open_bytes = size > cut->packet_bytes ? size : 0;
    cut->payload_type = packet->payload_type;
    cut->trimmed = rtp_cut_count(cut, size, 0) > 1;
    if (cut->trimmed)
        trim(cut, packet);
}

struct rtp_cut rtp_hidden_restore(struct rtp_candidate *candidate, struct rtp_context *context) {
    struct rtp_cut cut = learn_from(candidate);
    if (cut.header_bytes == 0)
        return cut;
    struct rtp_hold whole = {0};
    struct rtp_packet *last = &candidate->hold.packets[candidate->hold.count - 1];
    bool ok = true;
    for (const struct rtp_packet *packet = candidate->hold.packets; packet < last; packet++) {
        int32_t step = rtp_sequence_step(packet->sequence, packet[1].sequence);
        struct parts parts = {
            .first = *packet,
            .count = step == 0 ? 1 : rtp_cut_count(&cut, size_of(&cut, packet), step),
            .ticks = ticks_between(seems_video(&cut, packet->payload_type), 0, packet, packet + 1),
            .header_bytes = cut.header_bytes,
        };
        if (parts.count > 1)
            parts.rest_bytes = trim(&cut, &parts.first);
        cut.inferred |= parts.count > 1;
        for (uint32_t place = 0; place < parts.count; place++) {
            struct rtp_packet part = place == 0 ? parts.first : part_at(&parts, place);
            ok = ok && rtp_hold_add(&whole, &part);
        }
    }
    open_datagram(&cut, last);
    if (ok && rtp_hold_add(&whole, last)) {
        context->counters.unconfirmed_packets += whole.count - candidate->hold.count;
        rtp_hold_clear(&candidate->hold);
        candidate->hold = whole;
    } else {
        context->out_of_memory = true;
        rtp_hold_clear(&whole);
    }
    return cut;
}

static void add_parts(struct rtp_stream *stream, struct rtp_context *context, struct parts *parts,
                      const struct rtp_packet *next) {
    bool video = stream->current ? stream->delay.video
                                 : seems_video(&stream->cut, parts->first.payload_type);
    parts->ticks = ticks_between(video, stream->delay.usual_ticks, &parts->first, next);
    parts->header_bytes = stream->cut.header_bytes;
    stream->cut.inferred |= parts->count > 1;
    for (uint32_t place = 1; place < parts->count; place++) {
        struct rtp_packet packet = part_at(parts, place);
        bool added = rtp_stream_add(stream, context, &packet);
        context->counters.rtp_packets += added;
        context->out_of_memory |= !added;
    }
}

void rtp_hidden_close(struct rtp_stream *stream, struct rtp_context *context,
                      const struct rtp_packet *next) {
    struct rtp_cut *cut = &stream->cut;
    uint32_t size = cut->open_bytes;
    if (size == 0)
        return;
    struct parts parts = {.first = rtp_stream_latest(stream),
                          .rest_bytes = cut->trimmed ? size - cut->packet_bytes : 0};
    parts.first.payload_type = cut->payload_type;
    parts.first.seen_as_other = false;
    if (stream->hold.count == 0)
        parts.first.dscp = stream->dscp;
    int32_t step = next ? rtp_sequence_step(parts.first.sequence, next->sequence) : 0;
    if (next && step == 0) // a copy
        return;
    if (next) {
        parts.first.serial = next->serial - 1;
        rtp_cut_learn(cut, size, &parts.first, next);
    }
    cut->open_bytes = 0;
    parts.count = step > 0 || cut->inferred ? rtp_cut_count(cut, size, step) : 1;
    add_parts(stream, context, &parts, next);
}

bool rtp_hidden_open(struct rtp_stream *stream, uint8_t header_bytes, struct rtp_packet *packet) {
    struct rtp_cut *cut = &stream->cut;
    cut->header_bytes = header_bytes;
    int32_t step = rtp_sequence_step(rtp_stream_latest(stream).sequence, packet->sequence);
    if (step > 0)
        open_datagram(cut, packet);
    if (cut->open_bytes > 0 || cut->inferred) // the next datagram has to be looked at
        stream->plain_ip_bytes = 0;
    else if (stream->plain_ip_bytes > header_bytes + (uint32_t)cut->packet_bytes)
        stream->plain_ip_bytes = header_bytes + (uint32_t)cut->packet_bytes;
    bool late = step < 0 && cut->inferred && rtp_cut_count(cut, size_of(cut, packet), 0) > 1;
    if (late)
        trim(cut, packet);
    return late;
}

void rtp_hidden_add_late(struct rtp_stream *stream, struct rtp_context *context,
                         const struct rtp_packet *datagram) {
    struct parts parts = {
        .first = *datagram,
        .count = rtp_cut_count(&stream->cut, size_of(&stream->cut, datagram), 0),
    };
    parts.rest_bytes = trim(&stream->cut, &parts.first);
    add_parts(stream, context, &parts, NULL);
}
