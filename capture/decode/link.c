// Wired link layers, and the tags and labels between them and IP.
#include "capture/decode/packet.h"

enum {
    ETHER_TYPE_LINUX_LLC = 0x0004,
    ETHER_TYPE_ARP = 0x0806,
    ETHER_TYPE_ERSPAN_3 = 0x22eb,
    ETHER_TYPE_BRIDGED = 0x6558,
    ETHER_TYPE_VLAN = 0x8100,
    ETHER_TYPE_IPV6 = 0x86dd,
    ETHER_TYPE_PPP = 0x880b,
    ETHER_TYPE_MPLS = 0x8847,
    ETHER_TYPE_MPLS_MULTICAST = 0x8848,
    ETHER_TYPE_PPPOE_SESSION = 0x8864,
    ETHER_TYPE_SERVICE_VLAN = 0x88a8,
    ETHER_TYPE_VN_TAG = 0x8926,
    ETHER_TYPE_OLD_SERVICE_VLAN = 0x9100,
    ETHER_TYPE_OLDER_SERVICE_VLAN = 0x9200,
    ETHERNET_MAX_LENGTH_FIELD = 1500,

    VN_TAG_BYTES = 6,
    SNAP_BYTES = 8,
    COOKED_2_BYTES = 20,
    LOOPBACK_BYTES = 4,
    CISCO_HDLC_BYTES = 4,
    CISCO_HDLC_UNICAST = 0x0f,
    CISCO_HDLC_MULTICAST = 0x8f,
    PPPOE_BYTES = 6,
    MPLS_BYTES = 4,

    NFLOG_BYTES = 4,
    NFLOG_ATTRIBUTE_BYTES = 4,
    NFLOG_PAYLOAD = 9,

    PPP_ALL_STATIONS = 0xff03,
    PPP_IPV4 = 0x21,
    PPP_IPV6 = 0x57,
    PPP_MPLS = 0x281,
};

enum layer layer_of_link_type(uint32_t link_type) {
    switch (link_type) {
    case LINK_ETHERNET:
        return LAYER_ETHERNET;
    case LINK_LINUX_COOKED:
        return LAYER_COOKED;
    case LINK_LINUX_COOKED_2:
        return LAYER_COOKED_2;
    case LINK_RAW:
    case LINK_RAW_LEGACY:
    case LINK_RAW_OPENBSD:
    case LINK_IPV4:
    case LINK_IPV6:
        return LAYER_IP;
    case LINK_NULL:
    case LINK_LOOP:
        return LAYER_LOOPBACK;
    case LINK_PPP:
    case LINK_PPP_HDLC:
        return LAYER_SERIAL;
    case LINK_NFLOG:
        return LAYER_NFLOG;
    case LINK_PPPOE:
        return LAYER_PPPOE;
    case LINK_CISCO_HDLC:
        return LAYER_CISCO_HDLC;
    case LINK_WIFI:
        return LAYER_WIFI;
    case LINK_RADIOTAP:
        return LAYER_RADIOTAP;
    case LINK_PPI:
        return LAYER_PPI;
    default:
        return LAYER_DONE;
    }
}

enum layer layer_of_ether_type(uint16_t ether_type) {
    switch (ether_type) {
    case ETHER_TYPE_IPV4:
    case ETHER_TYPE_IPV6:
        return LAYER_IP;
    case ETHER_TYPE_VLAN:
    case ETHER_TYPE_SERVICE_VLAN:
    case ETHER_TYPE_OLD_SERVICE_VLAN:
    case ETHER_TYPE_OLDER_SERVICE_VLAN:
        return LAYER_VLAN;
    case ETHER_TYPE_VN_TAG:
        return LAYER_VN_TAG;
    case ETHER_TYPE_MPLS:
    case ETHER_TYPE_MPLS_MULTICAST:
        return LAYER_MPLS;
    case ETHER_TYPE_PPPOE_SESSION:
        return LAYER_PPPOE;
    case ETHER_TYPE_PPP:
        return LAYER_PPP;
    case ETHER_TYPE_BRIDGED:
        return LAYER_ETHERNET;
    case ETHER_TYPE_ERSPAN_3:
        return LAYER_ERSPAN;
    case ETHER_TYPE_ARP:
        return LAYER_ARP;
    default:
        return ether_type >= ETHER_TYPE_LINUX_LLC && ether_type <= ETHERNET_MAX_LENGTH_FIELD
                   ? LAYER_LLC
                   : LAYER_NOT_IP;
    }
}

static enum layer pass_typed_header(struct packet *packet, size_t header_bytes,
                                    size_t type_offset) {
    return packet_pass(packet, header_bytes,
                       layer_of_ether_type(bytes_be16(packet->rest, type_offset)));
}

enum layer decode_ethernet(struct packet *packet) {
    return pass_typed_header(packet, ETHERNET_HEADER_BYTES, 12);
}

enum layer decode_vlan(struct packet *packet) {
    return pass_typed_header(packet, VLAN_BYTES, 2);
}

// The mark of a Cisco fabric extender's port.
enum layer decode_vn_tag(struct packet *packet) {
    return pass_typed_header(packet, VN_TAG_BYTES, 4);
}

// Of a frame with several VLAN tags, Linux names the type behind the last, but takes off only the
// first. So the content begins with the others, and the last of them repeats that type.
static enum layer pass_cooked_header(struct packet *packet, size_t header_bytes, uint16_t type) {
    enum layer next = packet_pass(packet, header_bytes, layer_of_ether_type(type));
    if (next == LAYER_DONE || ip_packet_fits(packet->rest, packet_wire_bytes(packet)))
        return next;
    size_t at = 2;
    while (layer_of_ether_type(bytes_be16(packet->rest, at)) == LAYER_VLAN)
        at += VLAN_BYTES;
    return type > ETHERNET_MAX_LENGTH_FIELD && bytes_be16(packet->rest, at) == type ? LAYER_VLAN
                                                                                    : next;
}

enum layer decode_cooked(struct packet *packet) {
    size_t header_bytes = COOKED_BYTES;
    // In this version libpcap puts the first tag back.
    if (layer_of_ether_type(bytes_be16(packet->rest, header_bytes - 2)) == LAYER_VLAN)
        header_bytes += VLAN_BYTES;
    return pass_cooked_header(packet, header_bytes, bytes_be16(packet->rest, header_bytes - 2));
}

enum layer decode_cooked_2(struct packet *packet) {
    return pass_cooked_header(packet, COOKED_2_BYTES, bytes_be16(packet->rest, 0));
}

// Netlink attributes, each a length and a type in the byte order of the machine that captured. A
// type is below 256 but for its two top bits, which tells that order.
enum layer decode_nflog(struct packet *packet) {
    struct bytes header = packet->rest;
    bool big_endian = (bytes_u8(header, NFLOG_BYTES + 3) & 0x3f) != 0;
    size_t at = NFLOG_BYTES;
    while (bytes_has_at(header, at, NFLOG_ATTRIBUTE_BYTES)) {
        size_t length = big_endian ? bytes_be16(header, at) : bytes_le16(header, at);
        unsigned type = big_endian ? bytes_be16(header, at + 2) : bytes_le16(header, at + 2);
        if (length < NFLOG_ATTRIBUTE_BYTES)
            return packet_skip(packet, CAPTURE_SKIP_MALFORMED);
        if (type == NFLOG_PAYLOAD) {
            unsigned version = bytes_u8(header, at + NFLOG_ATTRIBUTE_BYTES) >> 4;
            return packet_pass(packet, at + NFLOG_ATTRIBUTE_BYTES,
                               version == 4 || version == 6 ? LAYER_IP : LAYER_NOT_IP);
        }
        at += (length + 3) / 4 * 4;
    }
    return packet->missing_bytes > 0 ? packet_skip(packet, CAPTURE_SKIP_TRUNCATED) : LAYER_NOT_IP;
}

// A serial line may run PPP or Cisco's framing, whatever the file says (RFC 1547, 4.3.1).
enum layer decode_serial(struct packet *packet) {
    unsigned address = bytes_u8(packet->rest, 0);
    return address == CISCO_HDLC_UNICAST || address == CISCO_HDLC_MULTICAST ? LAYER_CISCO_HDLC
                                                                            : LAYER_PPP;
}

enum layer decode_cisco_hdlc(struct packet *packet) {
    return pass_typed_header(packet, CISCO_HDLC_BYTES, 2);
}

// RFC 1042: an Ethernet type follows only SNAP with an organisation code of 00-00-00 or 00-00-f8.
enum layer decode_llc(struct packet *packet) {
    static const uint8_t snap[] = {0xaa, 0xaa, 0x03, 0x00, 0x00};
    if (!bytes_start_with(packet->rest, snap, sizeof snap) || bytes_u8(packet->rest, 5) & 0x07)
        return LAYER_NOT_IP;
    return pass_typed_header(packet, SNAP_BYTES, 6);
}

// The header is an address family, whose number and byte order differ from system to system.
enum layer decode_loopback(struct packet *packet) {
    unsigned version = bytes_u8(packet->rest, LOOPBACK_BYTES) >> 4;
    return packet_pass(packet, LOOPBACK_BYTES,
                       version == 4 || version == 6 ? LAYER_IP : LAYER_NOT_IP);
}

// RFC 2516, 4: session data has code 0.
enum layer decode_pppoe(struct packet *packet) {
    return packet_pass(packet, PPPOE_BYTES,
                       bytes_u8(packet->rest, 1) == 0 ? LAYER_PPP : LAYER_NOT_IP);
}

// RFC 1661, 6.5 and 6.6: address and control may be left out, and the protocol may be one odd byte.
enum layer decode_ppp(struct packet *packet) {
    size_t at = bytes_be16(packet->rest, 0) == PPP_ALL_STATIONS ? 2 : 0;
    bool compressed = bytes_u8(packet->rest, at) & 1;
    unsigned protocol = compressed ? bytes_u8(packet->rest, at) : bytes_be16(packet->rest, at);
    enum layer next = protocol == PPP_MPLS ? LAYER_MPLS : LAYER_NOT_IP;
    if (protocol == PPP_IPV4 || protocol == PPP_IPV6)
        next = LAYER_IP;
    return packet_pass(packet, at + (compressed ? 1 : 2), next);
}

static bool has_ethernet_header(struct bytes bytes) {
    uint16_t type = bytes_be16(bytes, 12);
    return type > ETHERNET_MAX_LENGTH_FIELD && layer_of_ether_type(type) != LAYER_NOT_IP;
}

uint16_t link_type_of_content(const struct frame *frame) {
    struct bytes bytes = frame->captured;
    if (frame->link_type != LINK_ETHERNET)
        return frame->link_type;
    if (wifi_carries_data(bytes))
        return LINK_WIFI;
    size_t wire_bytes = frame->wire_bytes > bytes.size ? frame->wire_bytes : bytes.size;
    // A hardware address may begin as an IP header does.
    bool is_bare =
        ip_packet_fits(bytes, wire_bytes) &&
        !(has_ethernet_header(bytes) && ip_packet_fits(bytes_after(bytes, ETHERNET_HEADER_BYTES),
                                                       wire_bytes - ETHERNET_HEADER_BYTES));
    return is_bare ? LINK_RAW : LINK_ETHERNET;
}

// RFC 3032. Nothing names what the last label carries. RFC 4385 has IP told by its version and a
// pseudowire's control word by a zero, but bare Ethernet may begin with either.
enum layer decode_mpls(struct packet *packet) {
    bool is_last = bytes_u8(packet->rest, 2) & 1;
    if (!is_last || !bytes_has(packet->rest, MPLS_BYTES))
        return packet_pass(packet, MPLS_BYTES, LAYER_MPLS);
    struct bytes inner = bytes_after(packet->rest, MPLS_BYTES);
    size_t wire_bytes = inner.size + packet->missing_bytes;
    unsigned version = bytes_u8(inner, 0) >> 4;
    if ((version == 4 || version == 6) &&
        (ip_packet_fits(inner, wire_bytes) || !has_ethernet_header(inner)))
        return packet_pass(packet, MPLS_BYTES, LAYER_IP);
    bool has_control_word = version == 0 && has_ethernet_header(bytes_after(inner, MPLS_BYTES));
    return packet_pass(packet, has_control_word ? 2 * MPLS_BYTES : MPLS_BYTES, LAYER_ETHERNET);
}

enum layer decode_not_ip(struct packet *packet) {
    return packet_skip(packet, CAPTURE_SKIP_NOT_IP);
}

enum layer decode_arp(struct packet *packet) {
    packet->decoder->statistics.protocols[CAPTURE_PROTOCOL_ARP]++;
    return LAYER_NOT_IP;
}
