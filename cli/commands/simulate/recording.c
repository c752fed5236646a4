#include "cli/commands/simulate/recording.h"

#include "base/time.h"

#include <arpa/inet.h>
#include <math.h>

enum {
    RTP_VERSION_2 = 0x80,
    RTP_HAS_EXTENSION = 0x10,
    RTP_MARKER = 0x80,
    HOSTS = 250,
    FIRST_PORT = 16384,
    PORT_PAIRS = 16384,
    NAT_PORT_SHIFT = 10000,
    HIDDEN_PORT = 5001,
    DSCP_EXPEDITED = 46,
    ONE_BYTE_PROFILE = 0xbede,
    ABS_SEND_TIME_ID = 3,
    ABS_SEND_TIME_BYTES = 3,
    ABS_SEND_TIME_FRACTION_BITS = 18,
    ABS_SEND_TIME_WRAP_S = 64,
};

// 2024-01-01 00:00:00 UTC. A fixed start makes the same seed give the same file.
static const int64_t START_NS = INT64_C(1704067200) * NS_PER_S;

// RFC 3550, section 5.1, with one element of an RFC 8285 extension.
struct rtp_header_bytes {
    uint8_t version, type;
    uint16_t sequence;
    uint32_t timestamp, ssrc;
    uint16_t profile, extension_words;
    uint32_t element;
};

static uint32_t header_bytes(const struct recording *recording) {
    return sizeof(struct rtp_header_bytes) -
           (recording->abs_send_time ? 0 : RECORDING_EXTENSION_BYTES);
}

bool recording_open(struct recording *recording, struct error *error) {
    if (!recording->path)
        return true;
    uint32_t snap_bytes = recording->whole_packets
                              ? CAPTURE_WRITER_WHOLE
                              : CAPTURE_WRITER_HEADER_BYTES + header_bytes(recording);
    recording->writer = capture_writer_open(recording->path, snap_bytes, error);
    return recording->writer != NULL;
}

static struct flow call_flow(uint64_t call, bool inside_nat) {
    const uint8_t phone[] = {192, 0, 2, (uint8_t)(1 + call % HOSTS)};
    const uint8_t private_phone[] = {10, 0, 2, phone[3]};
    const uint8_t gateway[] = {198, 51, 100, 1};
    return (struct flow){.src = address_from_ipv4(inside_nat ? private_phone : phone),
                         .dst = address_from_ipv4(gateway),
                         .sport = (uint16_t)(FIRST_PORT + 2 * (call / HOSTS % PORT_PAIRS) +
                                             (inside_nat ? NAT_PORT_SHIFT : 0)),
                         .dport = (uint16_t)(FIRST_PORT + 2 * (call % PORT_PAIRS))};
}

static struct flow hidden_flow(uint64_t source) {
    const uint8_t host[] = {203, 0, 113, (uint8_t)(1 + source % HOSTS)};
    const uint8_t server[] = {198, 51, 100, 2};
    return (struct flow){.src = address_from_ipv4(host),
                         .dst = address_from_ipv4(server),
                         .sport = (uint16_t)(FIRST_PORT + source / HOSTS % PORT_PAIRS),
                         .dport = HIDDEN_PORT};
}

static uint32_t abs_send_time_element(int64_t clock_ns) {
    const int64_t wrap_ns = ABS_SEND_TIME_WRAP_S * NS_PER_S;
    int64_t within_ns = (clock_ns % wrap_ns + wrap_ns) % wrap_ns;
    uint32_t head = ABS_SEND_TIME_ID << 4 | (ABS_SEND_TIME_BYTES - 1);
    return head << 24 | (uint32_t)((within_ns << ABS_SEND_TIME_FRACTION_BITS) / NS_PER_S);
}

static struct rtp_header_bytes header_of(const struct simulated_packet *packet, bool extended) {
    const struct call_type *type = packet->type;
    uint8_t payload_type =
        packet->descriptor ? call_descriptor_payload_type(type) : type->codec->payload_type;
    return (struct rtp_header_bytes){RTP_VERSION_2 | (extended ? RTP_HAS_EXTENSION : 0),
                                     (uint8_t)(payload_type | (packet->marker ? RTP_MARKER : 0)),
                                     htons(packet->sequence),
                                     htonl(packet->timestamp),
                                     htonl(packet->ssrc),
                                     htons(ONE_BYTE_PROFILE),
                                     htons(1),
                                     htonl(abs_send_time_element(packet->sender_clock_ns))};
}

bool recording_add(struct recording *recording, const struct simulated_packet *packet,
                   struct error *error) {
    if (!recording->writer)
        return true;
    const struct call_type *type = packet->type;
    double error_s = recording->clock_offset_s + recording->clock_skew * ns_to_s(packet->time_ns);
    struct datagram datagram = {.time_ns = START_NS + packet->time_ns + llround(error_s * NS_PER_S),
                                .dscp = packet->expedited ? DSCP_EXPEDITED : 0};
    struct rtp_header_bytes header = {0};
    datagram.payload = (const uint8_t *)&header;
    if (type) {
        header = header_of(packet, recording->abs_send_time);
        datagram.flow = call_flow(packet->call, recording->inside_nat);
        datagram.captured_bytes = header_bytes(recording);
        datagram.declared_bytes =
            datagram.captured_bytes +
            (packet->descriptor ? type->codec->descriptor_bytes : call_payload_bytes(type));
    } else {
        datagram.flow = hidden_flow(packet->call);
        datagram.declared_bytes = (uint32_t)fmax(
            0, round(packet->bytes - recording->link_overhead_bytes) - RECORDING_LEAST_IP_BYTES);
    }
    return capture_writer_add(recording->writer, &datagram, error);
}

bool recording_close(struct recording *recording, struct error *error) {
    struct capture_writer *writer = recording->writer;
    recording->writer = NULL;
    return !writer || capture_writer_close(writer, error);
}
