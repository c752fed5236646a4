// IPv4 (RFC 791), and IPv6 with its extension headers (RFC 8200).
#include "capture/decode/packet.h"

#include <netinet/in.h>

enum {
    IPV4_MORE_FRAGMENTS = 0x2000,
    IPV4_FRAGMENT_OFFSET = 0x1fff,
    IPV6_MORE_FRAGMENTS = 0x0001,
    IPV6_FRAGMENT_OFFSET = 0xfff8,
    IPV6_FRAGMENT_HEADER_BYTES = 8,
    FRAME_CHECKSUM_BYTES = 4,
    PROTOCOL_ETHER_IP = 97,
    PROTOCOL_MPLS = 137,
    PROTOCOL_ETHERNET = 143,
    // With segmentation left to the network card, a sender's own capture has a length of 0.
    MAX_OFFLOADED_BYTES = 1 << 20,
};

enum layer layer_of_ip_protocol(uint8_t protocol) {
    switch (protocol) {
    case IPPROTO_UDP:
        return LAYER_UDP;
    case IPPROTO_TCP:
        return LAYER_TCP;
    case IPPROTO_IPIP:
    case IPPROTO_IPV6:
        return LAYER_IP;
    case IPPROTO_GRE:
        return LAYER_GRE;
    case PROTOCOL_ETHER_IP:
        return LAYER_ETHER_IP;
    case PROTOCOL_MPLS:
        return LAYER_MPLS;
    case PROTOCOL_ETHERNET:
        return LAYER_ETHERNET;
    case IPPROTO_HOPOPTS:
    case IPPROTO_ROUTING:
    case IPPROTO_DSTOPTS:
        return LAYER_IPV6_OPTIONS;
    case IPPROTO_FRAGMENT:
        return LAYER_IPV6_FRAGMENT;
    case IPPROTO_AH:
        return LAYER_AUTHENTICATION;
    case IPPROTO_ICMP:
        return LAYER_ICMP;
    case IPPROTO_ICMPV6:
        return LAYER_ICMPV6;
    case IPPROTO_ESP:
        return LAYER_ESP;
    default:
        return LAYER_OTHER_IP;
    }
}

// RFC 1071.
static bool has_right_checksum(struct bytes header) {
    uint32_t sum = 0;
    for (size_t at = 0; at < header.size; at += 2)
        sum += bytes_be16(header, at);
    return sum % UINT16_MAX == 0;
}

bool ip_packet_fits(struct bytes bytes, size_t wire_bytes) {
    unsigned version = bytes_u8(bytes, 0) >> 4;
    size_t header_bytes = (size_t)(bytes_u8(bytes, 0) & 0x0f) * 4;
    size_t total_bytes = bytes_be16(bytes, 2);
    if (version == 6)
        total_bytes = (size_t)bytes_be16(bytes, 4) + IPV6_HEADER_BYTES;
    else if (version != 4 || header_bytes < IPV4_HEADER_BYTES || total_bytes < header_bytes)
        return false;
    if (total_bytes == wire_bytes || total_bytes + FRAME_CHECKSUM_BYTES == wire_bytes)
        return true;
    // Padding and the trailers of taps have any length.
    return version == 4 && total_bytes < wire_bytes && bytes_has(bytes, header_bytes) &&
           has_right_checksum(bytes_first(bytes, header_bytes));
}

static enum layer pass_ip_header(struct packet *packet, size_t header_bytes, size_t total_bytes,
                                 uint8_t protocol) {
    if (total_bytes == 0)
        total_bytes = packet_wire_bytes(packet);
    if (total_bytes < header_bytes || total_bytes > MAX_OFFLOADED_BYTES)
        return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
    packet->datagram->ip_bytes = (uint32_t)total_bytes;
    packet_declare(packet, total_bytes);
    return packet_pass(packet, header_bytes, layer_of_ip_protocol(protocol));
}

static enum layer decode_ipv4(struct packet *packet) {
    struct bytes header = packet->rest;
    if (!bytes_has(header, IPV4_HEADER_BYTES))
        return packet_pass(packet, IPV4_HEADER_BYTES, LAYER_DONE);
    size_t header_bytes = (size_t)(bytes_u8(header, 0) & 0x0f) * 4;
    if (header_bytes < IPV4_HEADER_BYTES)
        return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
    address_set_ipv4(&packet->datagram->flow.src, header.data + 12);
    address_set_ipv4(&packet->datagram->flow.dst, header.data + 16);
    packet->datagram->dscp = bytes_u8(header, 1) >> IP_ECN_BITS;
    uint8_t protocol = bytes_u8(header, 9);
    enum layer next = pass_ip_header(packet, header_bytes, bytes_be16(header, 2), protocol);
    unsigned fragment = bytes_be16(header, 6);
    if (next == LAYER_DONE || !(fragment & (IPV4_MORE_FRAGMENTS | IPV4_FRAGMENT_OFFSET)))
        return next;
    struct fragment place = {.id = (uint32_t)protocol << 16 | bytes_be16(header, 4),
                             .offset_bytes = (fragment & IPV4_FRAGMENT_OFFSET) * 8,
                             .is_last = !(fragment & IPV4_MORE_FRAGMENTS),
                             .protocol = protocol};
    return fragments_add(packet, &place) ? next : LAYER_DONE;
}

static enum layer decode_ipv6(struct packet *packet) {
    struct bytes header = packet->rest;
    if (!bytes_has(header, IPV6_HEADER_BYTES))
        return packet_pass(packet, IPV6_HEADER_BYTES, LAYER_DONE);
    struct flow *flow = &packet->datagram->flow;
    bytes_copy(header, 8, &flow->src, sizeof flow->src);
    bytes_copy(header, 24, &flow->dst, sizeof flow->dst);
    packet->datagram->dscp = (uint8_t)(bytes_be16(header, 0) >> 4) >> IP_ECN_BITS;
    size_t payload_bytes = bytes_be16(header, 4);
    return pass_ip_header(packet, IPV6_HEADER_BYTES,
                          payload_bytes ? IPV6_HEADER_BYTES + payload_bytes : 0,
                          bytes_u8(header, 6));
}

enum layer decode_ip(struct packet *packet) {
    packet->datagram = batch_store_next(packet->decoder->store);
    if (!packet->datagram)
        return LAYER_DONE;
    packet->datagram->time_ns = packet->time_ns;
    packet->datagram->dropped_before = 0;
    packet->datagram->flow.sport = packet->datagram->flow.dport = 0;
    unsigned version = bytes_u8(packet->rest, 0) >> 4;
    if (version == 4 || packet->rest.size == 0)
        return decode_ipv4(packet);
    return version == 6 ? decode_ipv6(packet) : packet_skip(packet, CAPTURE_SKIP_MALFORMED);
}

enum layer decode_ipv6_options(struct packet *packet) {
    return packet_pass(packet, ((size_t)bytes_u8(packet->rest, 1) + 1) * 8,
                       layer_of_ip_protocol(bytes_u8(packet->rest, 0)));
}

// RFC 4302, 2.2.
enum layer decode_authentication(struct packet *packet) {
    return packet_pass(packet, ((size_t)bytes_u8(packet->rest, 1) + 2) * 4,
                       layer_of_ip_protocol(bytes_u8(packet->rest, 0)));
}

enum layer decode_ipv6_fragment(struct packet *packet) {
    struct bytes header = packet->rest;
    struct fragment place = {.id = bytes_be32(header, 4),
                             .offset_bytes = bytes_be16(header, 2) & IPV6_FRAGMENT_OFFSET,
                             .is_last = !(bytes_be16(header, 2) & IPV6_MORE_FRAGMENTS),
                             .protocol = bytes_u8(header, 0)};
    if (packet_pass(packet, IPV6_FRAGMENT_HEADER_BYTES, LAYER_IP) == LAYER_DONE)
        return LAYER_DONE;
    bool is_whole = (place.offset_bytes == 0 && place.is_last) || fragments_add(packet, &place);
    return is_whole ? layer_of_ip_protocol(place.protocol) : LAYER_DONE;
}
