#include "cli/commands/simulate/recording.h"

#include "base/time.h"

#include <arpa/inet.h>

enum {
    RTP_VERSION_2 = 0x80,
    RTP_MARKER = 0x80,
    HOSTS = 250,
    FIRST_PORT = 16384,
    PORT_PAIRS = 16384,
};

// 2024-01-01 00:00:00 UTC. A fixed start makes the same seed give the same file.
static const int64_t START_NS = INT64_C(1704067200) * NS_PER_S;

// RFC 3550, section 5.1.
struct rtp_fixed_header {
    uint8_t version, type;
    uint16_t sequence;
    uint32_t timestamp, ssrc;
};

struct capture_writer *recording_open(const char *path, bool whole, struct error *error) {
    const uint32_t header_bytes = CAPTURE_WRITER_HEADER_BYTES + sizeof(struct rtp_fixed_header);
    return capture_writer_open(path, whole ? CAPTURE_WRITER_WHOLE : header_bytes, error);
}

static struct flow flow_of(uint64_t call) {
    const uint8_t phone[] = {192, 0, 2, (uint8_t)(1 + call % HOSTS)};
    const uint8_t gateway[] = {198, 51, 100, 1};
    return (struct flow){.src = address_from_ipv4(phone),
                         .dst = address_from_ipv4(gateway),
                         .sport = (uint16_t)(FIRST_PORT + 2 * (call / HOSTS % PORT_PAIRS)),
                         .dport = (uint16_t)(FIRST_PORT + 2 * (call % PORT_PAIRS))};
}

bool recording_add(struct capture_writer *writer, const struct simulated_packet *packet,
                   struct error *error) {
    const struct call_type *type = packet->type;
    uint8_t payload_type =
        packet->descriptor ? call_descriptor_payload_type(type) : type->codec->payload_type;
    unsigned payload_bytes =
        packet->descriptor ? type->codec->descriptor_bytes : call_payload_bytes(type);
    const struct rtp_fixed_header header = {
        RTP_VERSION_2, (uint8_t)(payload_type | (packet->marker ? RTP_MARKER : 0)),
        htons(packet->sequence), htonl(packet->timestamp), htonl(packet->ssrc)};
    const struct datagram datagram = {.time_ns = START_NS + packet->time_ns,
                                      .payload = (const uint8_t *)&header,
                                      .flow = flow_of(packet->call),
                                      .captured_bytes = sizeof header,
                                      .declared_bytes = (uint32_t)sizeof header + payload_bytes};
    return capture_writer_add(writer, &datagram, error);
}
