// Tunnels, and the encapsulations that carry mirrored traffic to a probe.
#include "capture/decode/packet.h"
#include "capture/decode/ports.h"

enum {
    GRE_CHECKSUM = 0x8000,
    GRE_ROUTING = 0x4000,
    GRE_KEY = 0x2000,
    GRE_SEQUENCE = 0x1000,
    GRE_ACKNOWLEDGMENT = 0x0080,
    GRE_VERSION = 0x0007,
    GRE_UNUSED = 0x4fff,
    GRE_TYPE_ERSPAN = 0x88be,

    ERSPAN_2_BYTES = 8,
    ERSPAN_3_BYTES = 12,
    ERSPAN_3_PLATFORM_BYTES = 8,
    ERSPAN_3_FRAME_IS_IP = 2,
    ETHER_IP_BYTES = 2,

    VXLAN_BYTES = 8,
    VXLAN_HAS_NETWORK = 0x08,
    VXLAN_HAS_PROTOCOL = 0x04,
    VXLAN_HAS_POLICY = 0x80,
    VXLAN_PROTOCOL_ETHERNET = 3,
    GENEVE_BYTES = 8,

    GTP_BYTES = 8,
    GTP_OPTIONAL_BYTES = 4,
    GTP_VERSION_1 = 0x30,
    GTP_HAS_EXTENSION = 0x04,
    GTP_HAS_OPTIONAL = 0x07,
    GTP_USER_DATA = 0xff,

    TZSP_BYTES = 4,
    TZSP_ETHERNET = 1,
    TZSP_WIFI = 18,
    TZSP_TAG_PADDING = 0,
    TZSP_TAG_END = 1,

    L2TP_CONTROL = 0x8000,
    L2TP_LENGTH = 0x4000,
    L2TP_SEQUENCE = 0x0800,
    L2TP_OFFSET = 0x0200,
    L2TP_VERSION = 0x000f,
    L2TP_BYTES = 6,
};

// Plain VXLAN has one flag. With group policy it begins as RTP does, but RTP rarely has 8 sources.
static bool is_vxlan(struct bytes payload) {
    unsigned flags = bytes_u8(payload, 0);
    return flags == (VXLAN_HAS_POLICY | VXLAN_HAS_NETWORK) || (flags & ~0x07U) == VXLAN_HAS_NETWORK;
}

// With a checksum it begins as RTP does, so then the type must be known and the reserved field
// zero.
static bool is_gre(struct bytes payload) {
    unsigned flags = bytes_be16(payload, 0);
    uint16_t type = bytes_be16(payload, 2);
    if (flags & GRE_UNUSED || type < ETHER_TYPE_IPV4)
        return false;
    return !(flags & GRE_CHECKSUM) ||
           (bytes_be16(payload, 6) == 0 &&
            (type == GRE_TYPE_ERSPAN || layer_of_ether_type(type) != LAYER_NOT_IP));
}

// A call may use any of these ports by chance, so the header has to fit too.
enum layer layer_of_udp_tunnel(uint16_t port, struct bytes payload) {
    switch (port) {
    case PORT_VXLAN:
    case PORT_VXLAN_GPE:
    case PORT_VXLAN_LINUX:
        return is_vxlan(payload) ? LAYER_VXLAN : LAYER_DONE;
    case PORT_GENEVE:
        return bytes_u8(payload, 0) >> 6 == 0 && bytes_be16(payload, 2) >= ETHER_TYPE_IPV4 &&
                       layer_of_ether_type(bytes_be16(payload, 2)) != LAYER_NOT_IP
                   ? LAYER_GENEVE
                   : LAYER_DONE;
    case PORT_GTP_USER:
        return (bytes_u8(payload, 0) & 0xf0) == GTP_VERSION_1 &&
                       bytes_u8(payload, 1) == GTP_USER_DATA
                   ? LAYER_GTP
                   : LAYER_DONE;
    case PORT_TZSP: // version 1; a received or a transmitted frame
        return bytes_u8(payload, 0) == 1 && bytes_u8(payload, 1) <= 1 &&
                       (bytes_be16(payload, 2) == TZSP_ETHERNET ||
                        bytes_be16(payload, 2) == TZSP_WIFI)
                   ? LAYER_TZSP
                   : LAYER_DONE;
    case PORT_L2TP:
        return (bytes_be16(payload, 0) & (L2TP_CONTROL | L2TP_VERSION)) == 2 ? LAYER_L2TP
                                                                             : LAYER_DONE;
    case PORT_GRE_IN_UDP:
        return is_gre(payload) ? LAYER_GRE : LAYER_DONE;
    case PORT_IPSEC_NAT:
        return esp_is_in_clear(payload) ? LAYER_ESP : LAYER_DONE;
    default:
        return LAYER_DONE;
    }
}

// RFC 2784 and 2890, and version 1 of RFC 2637.
enum layer decode_gre(struct packet *packet) {
    unsigned flags = bytes_be16(packet->rest, 0);
    uint16_t type = bytes_be16(packet->rest, 2);
    if (flags & GRE_ROUTING || (flags & GRE_VERSION) > 1)
        return LAYER_OTHER_IP;
    unsigned fields = GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE;
    if (flags & GRE_VERSION)
        fields |= GRE_ACKNOWLEDGMENT;
    enum layer next = layer_of_ether_type(type);
    if (type == GRE_TYPE_ERSPAN) // type I has neither a sequence number nor a header
        next = flags & GRE_SEQUENCE ? LAYER_ERSPAN : LAYER_ETHERNET;
    if (next == LAYER_NOT_IP)
        return LAYER_OTHER_IP;
    return packet_pass(packet, 4 + 4 * (size_t)__builtin_popcount(flags & fields), next);
}

// draft-foschiano-erspan, 4.2 and 4.3. Types II and III have versions 1 and 2.
enum layer decode_erspan(struct packet *packet) {
    if (bytes_u8(packet->rest, 0) >> 4 != 2)
        return packet_pass(packet, ERSPAN_2_BYTES, LAYER_ETHERNET);
    unsigned frame_type = bytes_u8(packet->rest, 10) >> 2 & 0x1f;
    bool has_platform_header = bytes_u8(packet->rest, 11) & 1;
    return packet_pass(packet, ERSPAN_3_BYTES + (has_platform_header ? ERSPAN_3_PLATFORM_BYTES : 0),
                       frame_type == ERSPAN_3_FRAME_IS_IP ? LAYER_IP : LAYER_ETHERNET);
}

// RFC 3378.
enum layer decode_ether_ip(struct packet *packet) {
    return packet_pass(packet, ETHER_IP_BYTES, LAYER_ETHERNET);
}

// RFC 7348, and the generic protocol extension, whose protocols 1 and 2 are IPv4 and IPv6.
enum layer decode_vxlan(struct packet *packet) {
    unsigned protocol = bytes_u8(packet->rest, 0) & VXLAN_HAS_PROTOCOL ? bytes_u8(packet->rest, 3)
                                                                       : VXLAN_PROTOCOL_ETHERNET;
    enum layer next = protocol == 1 || protocol == 2 ? LAYER_IP : LAYER_NOT_IP;
    return packet_pass(packet, VXLAN_BYTES,
                       protocol == VXLAN_PROTOCOL_ETHERNET ? LAYER_ETHERNET : next);
}

// RFC 8926, 3.4.
enum layer decode_geneve(struct packet *packet) {
    size_t option_bytes = (size_t)(bytes_u8(packet->rest, 0) & 0x3f) * 4;
    return packet_pass(packet, GENEVE_BYTES + option_bytes,
                       layer_of_ether_type(bytes_be16(packet->rest, 2)));
}

// 3GPP TS 29.281, 5.1 and 5.2. Each extension begins with its length and ends with the next's type.
enum layer decode_gtp(struct packet *packet) {
    unsigned flags = bytes_u8(packet->rest, 0);
    size_t size = GTP_BYTES + (flags & GTP_HAS_OPTIONAL ? GTP_OPTIONAL_BYTES : 0);
    while (flags & GTP_HAS_EXTENSION && bytes_u8(packet->rest, size - 1) != 0) {
        size_t extension_bytes = (size_t)bytes_u8(packet->rest, size) * 4;
        if (extension_bytes == 0)
            return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
        size += extension_bytes;
    }
    return packet_pass(packet, size, LAYER_IP);
}

// The TaZmen Sniffer Protocol: tagged fields up to an end tag, then the frame.
enum layer decode_tzsp(struct packet *packet) {
    struct bytes header = packet->rest;
    size_t at = TZSP_BYTES;
    while (at < header.size && bytes_u8(header, at) != TZSP_TAG_END)
        at += bytes_u8(header, at) == TZSP_TAG_PADDING ? 1 : 2 + (size_t)bytes_u8(header, at + 1);
    return packet_pass(packet, at + 1,
                       bytes_be16(header, 2) == TZSP_WIFI ? LAYER_WIFI : LAYER_ETHERNET);
}

// RFC 2661, 3.1.
enum layer decode_l2tp(struct packet *packet) {
    unsigned flags = bytes_be16(packet->rest, 0);
    size_t size = L2TP_BYTES + (flags & L2TP_LENGTH ? 2U : 0) + (flags & L2TP_SEQUENCE ? 4U : 0);
    if (flags & L2TP_OFFSET)
        size += 2 + (size_t)bytes_be16(packet->rest, size);
    return packet_pass(packet, size, LAYER_PPP);
}
