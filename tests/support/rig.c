#include "tests/support/rig.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

static void *on_start(void *context, const struct rtp_stream *stream, const struct flow *flow) {
    (void)stream, (void)flow;
    ((struct rig *)context)->started++;
    return context;
}

static void on_arrivals(void *context, const struct rtp_arrival *arrivals, size_t count) {
    struct rig *rig = context;
    for (size_t i = 0; i < count; i++, rig->arrival_count++) {
        if (rig->arrival_count < RIG_MOST_ARRIVALS)
            rig->arrivals[rig->arrival_count] = arrivals[i];
    }
}

static void on_far_reading(void *context, const struct address *sender,
                           const struct address *reporter, const struct rtp_far_reading *reading) {
    (void)sender, (void)reporter;
    struct rig *rig = context;
    rig->far = *reading;
    rig->far_count++;
}

static void on_other(void *context, const struct datagram *datagram) {
    (void)datagram;
    ((struct rig *)context)->other_count++;
}

static void on_end(void *context, const struct rtp_stream *stream, void *owner) {
    (void)owner;
    struct rig *rig = context;
    if (rig->ended < RIG_MOST_REPORTS)
        rtp_stream_report(stream, &rig->reports[rig->ended]);
    rig->ended++;
}

bool rig_start(struct rig *rig, const char *match_pattern) {
    struct rtp_settings settings = {.window_ns = 10 * NS_PER_S, .match_pattern = match_pattern};
    struct rtp_observer observer = {rig, on_start, on_arrivals, on_far_reading, on_other, on_end};
    struct error error;
    memset(rig, 0, sizeof *rig);
    rig->time_ns = RIG_START_NS;
    rig->tracker = rtp_tracker_create(&settings, &observer, &error);
    return rig->tracker != NULL;
}

int rig_set_up(void **state) {
    *state = malloc(sizeof(struct rig));
    return *state && rig_start(*state, NULL) ? 0 : -1;
}

int rig_tear_down(void **state) {
    rtp_tracker_destroy(((struct rig *)*state)->tracker);
    free(*state);
    return 0;
}

static void feed(struct rig *rig, uint32_t sender, bool back, struct bytes payload,
                 uint32_t cut_bytes) {
    uint32_t source = htonl(sender);
    struct address near = address_from_ipv4((const uint8_t *)&source);
    struct address far = address_from_ipv4((uint8_t[]){198, 51, 100, 1});
    struct datagram datagram = {
        .time_ns = rig->time_ns,
        .payload = payload.data,
        .flow = back ? (struct flow){far, near, RIG_PORT, 20000}
                     : (struct flow){near, far, 20000, RIG_PORT},
        .captured_bytes = (uint32_t)payload.size,
        .declared_bytes = (uint32_t)payload.size + cut_bytes,
        .ip_bytes = RIG_IP_BYTES,
    };
    rig->out_of_memory |= !rtp_tracker_feed(rig->tracker, &datagram, 1);
}

void rig_send_bytes(struct rig *rig, uint32_t sender, bool back, struct bytes payload) {
    feed(rig, sender, back, payload, 0);
}

void rig_send_rtp(struct rig *rig, struct rig_packet packet) {
    uint32_t first = 2U << 30 | (uint32_t)packet.marker << 23 | (uint32_t)packet.payload_type << 16;
    uint32_t header[] = {htonl(first | (uint16_t)packet.sequence), htonl(packet.timestamp),
                         htonl(packet.sender)};
    feed(rig, packet.sender, false, bytes_of(header, sizeof header),
         packet.payload_bytes ? packet.payload_bytes : 160);
}

void rig_send_speech(struct rig *rig, uint32_t sender, uint32_t first, uint32_t count) {
    for (uint32_t n = first; n < first + count; n++) {
        rig_send_rtp(rig,
                     (struct rig_packet){.sender = sender, .sequence = n, .timestamp = 160 * n});
        rig->time_ns += 20 * NS_PER_MS;
    }
}

void rig_send_sip(struct rig *rig, const char *method, unsigned call, const char *attributes) {
    char text[512];
    int size = snprintf(text, sizeof text,
                        "%s sip:b@b.example SIP/2.0\r\ni: call-%u\r\nf: sip:a@a.example\r\n\r\n",
                        method, call);
    if (attributes)
        size += snprintf(text + size, sizeof text - (size_t)size,
                         "v=0\r\nc=IN IP4 198.51.100.1\r\nm=audio %u RTP/AVP 0\r\n%s",
                         call == 0 ? RIG_PORT : 1 + call % 1000, attributes);
    rig_send_bytes(rig, 1, true, bytes_of(text, (size_t)size));
}

void rig_wait(struct rig *rig, int64_t span_ns) {
    for (int64_t end_ns = rig->time_ns + span_ns; rig->time_ns < end_ns;) {
        rig->time_ns += end_ns - rig->time_ns < NS_PER_S ? end_ns - rig->time_ns : NS_PER_S;
        rtp_tracker_advance(rig->tracker, rig->time_ns);
    }
}

uint32_t rig_random(uint64_t *seed, uint32_t limit) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U; // Knuth's MMIX generator
    return (uint32_t)(*seed >> 33) % limit;
}
