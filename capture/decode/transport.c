// Where decoding ends: UDP, TCP, and what counts only as traffic.
#include "capture/decode/packet.h"
#include "capture/decode/ports.h"

enum {
    TCP_HEADER_BYTES = 20,
    TCP_SYN = 0x02,
    ICMPV6_FIRST_INFORMATIONAL = 128,
    // Unreachable, source quench, redirect, time exceeded and parameter problem (RFC 792).
    ICMP_ERROR_TYPES = 1 << 3 | 1 << 4 | 1 << 5 | 1 << 11 | 1 << 12,
};

static enum capture_protocol protocol_of_port(uint16_t port, enum capture_protocol transport) {
    switch (port) {
    case PORT_DNS:
    case PORT_MULTICAST_DNS:
        return CAPTURE_PROTOCOL_DNS;
    case PORT_DHCP:
    case PORT_DHCP_6:
        return CAPTURE_PROTOCOL_DHCP;
    case PORT_HTTP:
        return transport == CAPTURE_PROTOCOL_TCP ? CAPTURE_PROTOCOL_HTTP : transport;
    case PORT_NTP:
        return CAPTURE_PROTOCOL_NTP;
    case PORT_NETBIOS_NAME:
    case PORT_NETBIOS_DATAGRAM:
    case PORT_NETBIOS_SESSION:
        return CAPTURE_PROTOCOL_NETBIOS;
    case PORT_HTTPS:
        return transport == CAPTURE_PROTOCOL_TCP ? CAPTURE_PROTOCOL_TLS : CAPTURE_PROTOCOL_UDP_443;
    case PORT_IKE:
    case PORT_IPSEC_NAT:
        return CAPTURE_PROTOCOL_IPSEC;
    case PORT_OPENVPN:
        return CAPTURE_PROTOCOL_OPENVPN;
    case PORT_SIP:
    case PORT_SIP_TLS:
        return CAPTURE_PROTOCOL_SIP;
    case PORT_WIREGUARD:
        return CAPTURE_PROTOCOL_WIREGUARD;
    default:
        return transport;
    }
}

static void count_by_port(const struct packet *packet, uint16_t sport, uint16_t dport,
                          enum capture_protocol transport) {
    enum capture_protocol protocol = protocol_of_port(dport, transport);
    if (protocol == transport)
        protocol = protocol_of_port(sport, transport);
    packet->decoder->statistics.protocols[protocol]++;
}

enum layer decode_udp(struct packet *packet) {
    struct bytes header = packet->rest;
    if (packet_pass(packet, UDP_HEADER_BYTES, LAYER_UDP) == LAYER_DONE)
        return LAYER_DONE;
    uint16_t sport = bytes_be16(header, 0);
    uint16_t dport = bytes_be16(header, 2);
    size_t length = bytes_be16(header, 4); // 0 in a jumbogram
    if (length > 0 && length < UDP_HEADER_BYTES)
        return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
    if (length > 0 && length - UDP_HEADER_BYTES < packet_wire_bytes(packet))
        packet_declare(packet, length - UDP_HEADER_BYTES);

    enum layer tunnel = layer_of_udp_tunnel(dport, packet->rest);
    if (tunnel == LAYER_DONE)
        tunnel = layer_of_udp_tunnel(sport, packet->rest);
    if (tunnel != LAYER_DONE)
        return tunnel;

    count_by_port(packet, sport, dport, CAPTURE_PROTOCOL_UDP);
    struct datagram *datagram = packet->datagram;
    datagram->flow.sport = sport;
    datagram->flow.dport = dport;
    datagram->kind = DATAGRAM_UDP;
    datagram->payload = packet->rest.data;
    datagram->captured_bytes = (uint32_t)packet->rest.size;
    datagram->declared_bytes = (uint32_t)packet_wire_bytes(packet);
    packet->decoder->store->count++;
    return LAYER_DONE;
}

static enum layer add_traffic(const struct packet *packet) {
    struct datagram *datagram = packet->datagram;
    datagram->kind = DATAGRAM_OTHER;
    datagram->payload = NULL;
    datagram->captured_bytes = datagram->declared_bytes = 0;
    packet->decoder->store->count++;
    return LAYER_DONE;
}

// RFC 9293, 3.1.
enum layer decode_tcp(struct packet *packet) {
    struct bytes header = packet->rest;
    struct flow *flow = &packet->datagram->flow;
    flow->sport = bytes_be16(header, 0);
    flow->dport = bytes_be16(header, 2);
    count_by_port(packet, flow->sport, flow->dport, CAPTURE_PROTOCOL_TCP);
    size_t header_bytes = (size_t)(bytes_u8(header, 12) >> 4) * 4;
    if (header_bytes < TCP_HEADER_BYTES || !bytes_has(header, header_bytes))
        return add_traffic(packet);
    struct tcp_segment segment = {
        .time_ns = packet->time_ns,
        .sequence = bytes_be32(header, 4),
        .opens = bytes_u8(header, 13) & TCP_SYN,
        .data = bytes_after(header, header_bytes),
        .missing_bytes = (uint32_t)packet->missing_bytes,
        .ip_bytes = packet->datagram->ip_bytes,
        .dscp = packet->datagram->dscp,
    };
    // Messages take the datagram's place in the store.
    struct datagram traffic = {.time_ns = segment.time_ns,
                               .flow = *flow,
                               .ip_bytes = segment.ip_bytes,
                               .kind = DATAGRAM_OTHER,
                               .dscp = segment.dscp};
    struct frame_parts *parts = &packet->decoder->parts;
    parts->is_segment = true;
    parts->opens = segment.opens;
    parts->connection = traffic.flow;
    parts->sequence = segment.sequence;
    parts->ip_bytes = segment.ip_bytes;
    parts->is_followed = tcp_take(packet->decoder, &traffic.flow, segment);
    if (!parts->is_followed)
        batch_store_add(packet->decoder->store, &traffic);
    return LAYER_DONE;
}

static enum layer add_counted_traffic(struct packet *packet, enum capture_protocol protocol) {
    packet->decoder->statistics.protocols[protocol]++;
    return add_traffic(packet);
}

// The packet that an error quotes never counts.
static enum layer decode_control_message(struct packet *packet, bool is_error) {
    return is_error ? packet_skip(packet, CAPTURE_SKIP_ICMP_ERROR)
                    : add_counted_traffic(packet, CAPTURE_PROTOCOL_ICMP);
}

enum layer decode_icmp(struct packet *packet) {
    unsigned type = bytes_u8(packet->rest, 0);
    return decode_control_message(packet, type < 16 && ICMP_ERROR_TYPES >> type & 1);
}

enum layer decode_icmpv6(struct packet *packet) {
    return decode_control_message(packet, bytes_u8(packet->rest, 0) < ICMPV6_FIRST_INFORMATIONAL);
}

enum layer decode_esp(struct packet *packet) {
    enum layer content = esp_unwrap_null(packet);
    return content != LAYER_DONE ? content : add_counted_traffic(packet, CAPTURE_PROTOCOL_IPSEC);
}

enum layer decode_other_ip(struct packet *packet) {
    return add_counted_traffic(packet, CAPTURE_PROTOCOL_OTHER_IP);
}
