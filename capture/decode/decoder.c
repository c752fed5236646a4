#include "base/time.h"
#include "capture/decode/packet.h"
#include "capture/decode/ports.h"

#include <netinet/in.h>

#define SWEEP_INTERVAL_NS (250 * NS_PER_MS)

static enum layer (*const layers[LAYERS])(struct packet *) = {
    [LAYER_NOT_IP] = decode_not_ip,
    [LAYER_ARP] = decode_arp,
    [LAYER_ETHERNET] = decode_ethernet,
    [LAYER_VLAN] = decode_vlan,
    [LAYER_VN_TAG] = decode_vn_tag,
    [LAYER_LLC] = decode_llc,
    [LAYER_COOKED] = decode_cooked,
    [LAYER_COOKED_2] = decode_cooked_2,
    [LAYER_NFLOG] = decode_nflog,
    [LAYER_LOOPBACK] = decode_loopback,
    [LAYER_SERIAL] = decode_serial,
    [LAYER_CISCO_HDLC] = decode_cisco_hdlc,
    [LAYER_PPPOE] = decode_pppoe,
    [LAYER_PPP] = decode_ppp,
    [LAYER_MPLS] = decode_mpls,
    [LAYER_RADIOTAP] = decode_radiotap,
    [LAYER_PPI] = decode_ppi,
    [LAYER_WIFI] = decode_wifi,
    [LAYER_IP] = decode_ip,
    [LAYER_IPV6_OPTIONS] = decode_ipv6_options,
    [LAYER_IPV6_FRAGMENT] = decode_ipv6_fragment,
    [LAYER_AUTHENTICATION] = decode_authentication,
    [LAYER_GRE] = decode_gre,
    [LAYER_ERSPAN] = decode_erspan,
    [LAYER_ETHER_IP] = decode_ether_ip,
    [LAYER_VXLAN] = decode_vxlan,
    [LAYER_GENEVE] = decode_geneve,
    [LAYER_GTP] = decode_gtp,
    [LAYER_TZSP] = decode_tzsp,
    [LAYER_L2TP] = decode_l2tp,
    [LAYER_UDP] = decode_udp,
    [LAYER_TCP] = decode_tcp,
    [LAYER_ICMP] = decode_icmp,
    [LAYER_ICMPV6] = decode_icmpv6,
    [LAYER_ESP] = decode_esp,
    [LAYER_OTHER_IP] = decode_other_ip,
};

void packet_decode(struct packet *packet, enum layer layer) {
    while (layer != LAYER_DONE) {
        layer = ++packet->headers > DECODER_MAX_HEADERS ? packet_skip(packet, CAPTURE_SKIP_TOO_DEEP)
                                                        : layers[layer](packet);
    }
}

void decoder_init(struct decoder *decoder) {
    *decoder = (struct decoder){.hash_key = hash_key_random()};
}

void decoder_advance(struct decoder *decoder, int64_t now_ns) {
    // By intervals of the clock itself, so that live and recorded runs sweep alike.
    if (now_ns >= decoder->swept_ns && now_ns - decoder->swept_ns < SWEEP_INTERVAL_NS)
        return;
    decoder->swept_ns = now_ns - now_ns % SWEEP_INTERVAL_NS;
    fragments_expire(decoder, decoder->swept_ns);
    tcp_expire(decoder, decoder->swept_ns);
}

// Nearly every packet of a large capture is UDP in plain IPv4 on Ethernet, and this takes a third
// of the time that the layers do. It gives what they would, and leaves them everything unusual.
static bool decode_plain_udp(const struct frame *frame, struct datagram *datagram) {
    enum {
        IP = ETHERNET_HEADER_BYTES,
        UDP = IP + IPV4_HEADER_BYTES,
        PAYLOAD = UDP + UDP_HEADER_BYTES
    };
    struct bytes bytes = frame->captured;
    if (frame->link_type != LINK_ETHERNET || !bytes_has(bytes, PAYLOAD + 1) ||
        bytes_be16(bytes, IP - 2) != ETHER_TYPE_IPV4 ||
        bytes_u8(bytes, IP) != IPV4_WITHOUT_OPTIONS ||
        (bytes_be16(bytes, IP + 6) & ~IPV4_DONT_FRAGMENT) != 0 ||
        bytes_u8(bytes, IP + 9) != IPPROTO_UDP)
        return false;
    uint32_t ip_bytes = bytes_be16(bytes, IP + 2);
    uint32_t udp_bytes = bytes_be16(bytes, UDP + 4);
    uint16_t sport = bytes_be16(bytes, UDP);
    uint16_t dport = bytes_be16(bytes, UDP + 2);
    if (udp_bytes < UDP_HEADER_BYTES || ip_bytes != IPV4_HEADER_BYTES + udp_bytes ||
        !port_is_anonymous(sport) || !port_is_anonymous(dport))
        return false;
    struct bytes payload = bytes_slice(bytes, PAYLOAD, udp_bytes - UDP_HEADER_BYTES);
    datagram->time_ns = frame->time_ns;
    datagram->payload = payload.data;
    address_set_ipv4(&datagram->flow.src, bytes.data + IP + 12);
    address_set_ipv4(&datagram->flow.dst, bytes.data + IP + 16);
    datagram->flow.sport = sport;
    datagram->flow.dport = dport;
    datagram->captured_bytes = (uint32_t)payload.size;
    datagram->declared_bytes = udp_bytes - UDP_HEADER_BYTES;
    datagram->ip_bytes = ip_bytes;
    datagram->kind = DATAGRAM_UDP;
    datagram->dropped_before = 0;
    datagram->dscp = bytes_u8(bytes, IP + 1) >> IP_ECN_BITS;
    return true;
}

// Takes frames for as long as they are plain UDP, in order of time, and before the next sweep.
static size_t take_plain_run(struct decoder *decoder, const struct frame *frames, size_t count) {
    struct batch_store *store = decoder->store;
    struct datagram *datagrams = batch_store_next(store);
    size_t room = store->capacity - store->count;
    count = count < room ? count : room;
    int64_t last_ns = frames[0].time_ns;
    int64_t sweep_ns = decoder->swept_ns + SWEEP_INTERVAL_NS;
    size_t taken = 0;
    for (; taken < count; taken++) {
        int64_t time_ns = frames[taken].time_ns;
        if (time_ns < last_ns || time_ns >= sweep_ns ||
            !decode_plain_udp(&frames[taken], &datagrams[taken]))
            break;
        last_ns = time_ns;
    }
    store->count += taken;
    decoder->statistics.protocols[CAPTURE_PROTOCOL_UDP] += taken;
    decoder->statistics.last_ns = last_ns;
    return taken;
}

static void warn_of_link_type(struct capture_statistics *statistics, uint16_t link_type) {
    if (statistics->skipped[CAPTURE_SKIP_LINK_TYPE]++ == 0)
        capture_warn(statistics,
                     "packets of link type %u are skipped; man rtpgauge-captures lists the types "
                     "that can be read",
                     link_type);
}

static void warn_of_wrong_label(struct capture_statistics *statistics, uint16_t link_type) {
    if (statistics->mislabelled++ == 0)
        capture_warn(statistics,
                     "the capture says Ethernet but holds %s, as some Windows tools write; they "
                     "are read as what they are",
                     link_type == LINK_WIFI ? "Wi-Fi frames" : "bare IP packets");
}

// Takes the first frame, and any that follow it in a plain run. Returns how many.
static size_t take_some(struct decoder *decoder, const struct frame *frame, size_t count) {
    struct capture_statistics *statistics = &decoder->statistics;
    if (frame->time_ns == FRAME_NO_TIME) {
        statistics->skipped[CAPTURE_SKIP_NO_TIME]++;
        return 1;
    }
    if (statistics->packets == statistics->skipped[CAPTURE_SKIP_NO_TIME])
        statistics->first_ns = frame->time_ns;
    statistics->time_steps_back += frame->time_ns < statistics->last_ns;
    statistics->last_ns = frame->time_ns;
    decoder_advance(decoder, frame->time_ns);
    size_t plain = take_plain_run(decoder, frame, count);
    if (plain > 0)
        return plain;

    uint16_t link_type = link_type_of_content(frame);
    if (link_type != frame->link_type)
        warn_of_wrong_label(statistics, link_type);
    enum layer layer = layer_of_link_type(link_type);
    if (layer == LAYER_DONE)
        warn_of_link_type(statistics, frame->link_type);
    size_t captured_bytes = frame->captured.size;
    struct packet packet = {
        .time_ns = frame->time_ns,
        .decoder = decoder,
        .rest = frame->captured,
        .missing_bytes =
            frame->wire_bytes > captured_bytes ? frame->wire_bytes - captured_bytes : 0,
    };
    packet_decode(&packet, layer);
    return 1;
}

void decoder_take(struct decoder *decoder, const struct frame *frames, size_t count) {
    for (size_t first = 0, taken; first < count; first += taken) {
        taken = take_some(decoder, frames + first, count - first);
        decoder->statistics.packets += taken;
    }
}

void decoder_finish(struct decoder *decoder) {
    fragments_clear(decoder);
    tcp_finish(decoder);
}

void decoder_free(struct decoder *decoder) {
    fragments_clear(decoder);
    tcp_clear(&decoder->connections);
}
