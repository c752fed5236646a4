// A packet part-way through its headers. Each layer's function takes one header off and names the
// layer that follows.
#ifndef CAPTURE_DECODE_PACKET_H
#define CAPTURE_DECODE_PACKET_H

#include "capture/decode/decoder.h"
#include "capture/wire.h"

enum layer {
    LAYER_DONE,
    LAYER_NOT_IP,
    LAYER_ARP,
    LAYER_ETHERNET,
    LAYER_VLAN,
    LAYER_VN_TAG,
    LAYER_LLC,
    LAYER_COOKED,
    LAYER_COOKED_2,
    LAYER_NFLOG,
    LAYER_LOOPBACK,
    LAYER_SERIAL,
    LAYER_CISCO_HDLC,
    LAYER_PPPOE,
    LAYER_PPP,
    LAYER_MPLS,
    LAYER_RADIOTAP,
    LAYER_PPI,
    LAYER_WIFI,
    LAYER_IP, // of either version
    LAYER_IPV6_OPTIONS,
    LAYER_IPV6_FRAGMENT,
    LAYER_AUTHENTICATION,
    LAYER_GRE,
    LAYER_ERSPAN,
    LAYER_ETHER_IP,
    LAYER_VXLAN,
    LAYER_GENEVE,
    LAYER_GTP,
    LAYER_TZSP,
    LAYER_L2TP,
    LAYER_UDP,
    LAYER_TCP,
    LAYER_ICMP,
    LAYER_ICMPV6,
    LAYER_ESP,
    LAYER_OTHER_IP,
    LAYERS
};

struct packet {
    int64_t time_ns;
    struct datagram *datagram; // from the first IP header on: the store's next, as far as is known
    struct decoder *decoder;
    struct bytes rest;
    size_t missing_bytes; // that followed rest on the wire
    unsigned headers;
};

static inline enum layer packet_skip(const struct packet *packet, enum capture_skip reason) {
    packet->decoder->statistics.skipped[reason]++;
    return LAYER_DONE;
}

static inline size_t packet_wire_bytes(const struct packet *packet) {
    return packet->rest.size + packet->missing_bytes;
}

// Takes a header off, or skips the packet if the header is not all there.
static inline enum layer packet_pass(struct packet *packet, size_t header_bytes, enum layer next) {
    if (!bytes_has(packet->rest, header_bytes))
        return packet_skip(packet, packet_wire_bytes(packet) >= header_bytes
                                       ? CAPTURE_SKIP_TRUNCATED
                                       : CAPTURE_SKIP_MALFORMED);
    packet->rest = bytes_after(packet->rest, header_bytes);
    return next;
}

// A header has said how long the rest is. Padding goes, and what is not there counts as cut, since
// switches that slice mirrored packets leave no other trace of it.
static inline void packet_declare(struct packet *packet, size_t declared_bytes) {
    packet->rest = bytes_first(packet->rest, declared_bytes);
    packet->missing_bytes = declared_bytes - packet->rest.size;
}

// Runs the layers, from this one to the end.
void packet_decode(struct packet *packet, enum layer layer);

// LAYER_DONE for a link type that is not known.
enum layer layer_of_link_type(uint32_t link_type);
enum layer layer_of_ether_type(uint16_t ether_type);
enum layer layer_of_ip_protocol(uint8_t protocol);
// The tunnel that this UDP payload is, by its port and its first bytes; else LAYER_DONE.
enum layer layer_of_udp_tunnel(uint16_t port, struct bytes payload);

// Tests of content, for where nothing names what follows or the name is wrong.
bool ip_packet_fits(struct bytes bytes, size_t wire_bytes);
bool wifi_carries_data(struct bytes bytes);
bool esp_is_in_clear(struct bytes bytes);
// The frame's own, unless that says Ethernet and the content is bare IP or 802.11.
uint16_t link_type_of_content(const struct frame *frame);

// Narrows an ESP packet to what it carries, if that is in the clear; else LAYER_DONE.
enum layer esp_unwrap_null(struct packet *packet);

enum layer decode_ethernet(struct packet *packet);
enum layer decode_vlan(struct packet *packet);
enum layer decode_vn_tag(struct packet *packet);
enum layer decode_llc(struct packet *packet);
enum layer decode_cooked(struct packet *packet);
enum layer decode_cooked_2(struct packet *packet);
enum layer decode_nflog(struct packet *packet);
enum layer decode_loopback(struct packet *packet);
enum layer decode_serial(struct packet *packet);
enum layer decode_cisco_hdlc(struct packet *packet);
enum layer decode_pppoe(struct packet *packet);
enum layer decode_ppp(struct packet *packet);
enum layer decode_mpls(struct packet *packet);
enum layer decode_not_ip(struct packet *packet);
enum layer decode_arp(struct packet *packet);

enum layer decode_radiotap(struct packet *packet);
enum layer decode_ppi(struct packet *packet);
enum layer decode_wifi(struct packet *packet);

enum layer decode_ip(struct packet *packet);
enum layer decode_ipv6_options(struct packet *packet);
enum layer decode_ipv6_fragment(struct packet *packet);
enum layer decode_authentication(struct packet *packet);

enum layer decode_gre(struct packet *packet);
enum layer decode_erspan(struct packet *packet);
enum layer decode_ether_ip(struct packet *packet);
enum layer decode_vxlan(struct packet *packet);
enum layer decode_geneve(struct packet *packet);
enum layer decode_gtp(struct packet *packet);
enum layer decode_tzsp(struct packet *packet);
enum layer decode_l2tp(struct packet *packet);

enum layer decode_udp(struct packet *packet);
enum layer decode_tcp(struct packet *packet);
enum layer decode_icmp(struct packet *packet);
enum layer decode_icmpv6(struct packet *packet);
enum layer decode_esp(struct packet *packet);
enum layer decode_other_ip(struct packet *packet);

#endif
