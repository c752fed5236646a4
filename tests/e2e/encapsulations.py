"""Every way that a UDP datagram may be wrapped: name -> (link type, function from it to a frame)."""
import struct

from packets import *  # noqa: F403


def plain(datagram):
    return ethernet(ipv4(datagram))


def with_ipv4_options(datagram):
    packet = ipv4(b"\x01\x01\x01\x00" + datagram)
    return b"\x46" + packet[1:]


def with_ipv6_extensions(datagram):
    """Hop-by-hop, routing, authentication and destination options, and a lone fragment."""
    chain = (bytes([43, 0]) + bytes(6) + bytes([51, 2]) + bytes(22) + bytes([60, 4]) + bytes(22)
             + bytes([IPV6_FRAGMENT, 1]) + bytes(14) + bytes([UDP]) + bytes(7))
    return ipv6(chain + datagram, protocol=0)


def erspan_3(payload, frame_type=0, platform=b""):
    header = struct.pack("!HHIHH", 2 << 12, 1, 0, 0, frame_type << 10 | bool(platform))
    return outer(gre(header + platform + payload, 0x22EB, 0x1000), GRE)


def gtp(packet, flags=0x30, optional=b""):
    return outer_udp(struct.pack("!BBHI", flags, 0xFF, len(optional + packet), 7) + optional + packet,
                     2152)


def l2tp(payload):
    """With a length, and an offset of two bytes."""
    return outer_udp(struct.pack("!5H2x", 0x4202, 12 + len(payload), 1, 1, 2) + payload, 1701)


def subframe(packet):
    return bytes(12) + struct.pack("!H", len(snap(packet))) + snap(packet)


def esp(payload, protocol, check_bytes=12, iv=b""):
    """With the NULL cipher (RFC 4303, 2)."""
    padding = bytes(range(1, 1 + -(len(payload) + 2) % 4))
    return (struct.pack("!II", 0x1234, 1) + iv + payload + padding + bytes([len(padding), protocol])
            + b"\xa5" * check_bytes)


def nflog(packet, order="<"):
    """With a hook, a prefix that needs padding, and the packet."""
    return b"\x02\x00\x00\x05" + b"".join(
        pad4(struct.pack(order + "HH", 4 + len(value), kind) + value)
        for kind, value in ((1, bytes.fromhex("08000100")), (10, b"voice\0"), (9, packet)))


def cooked_with_tags_left(packet, tags):
    """What Linux leaves of a frame with several VLAN tags. Priority 2 makes a tag look like IPv4."""
    return b"\x45\x64\x81\x00" * (tags - 1) + b"\x45\x64" + struct.pack("!H", type_of(packet)) + packet


def nested_in_ip(datagram, depth):
    packet = ipv4(datagram)
    for _ in range(depth):
        packet = ipv4(packet, "203.0.113.1", "203.0.113.2", IP_IN_IP)
    return ethernet(packet)


ON_ETHERNET = {
    "plain": plain,
    "padding and checksum": lambda d: plain(d) + bytes(14),
    "IPv4 options": lambda d: ethernet(with_ipv4_options(d)),
    "IPv4 length left to the card": lambda d: plain(d)[:16] + bytes(2) + plain(d)[18:],
    "IPv6": lambda d: ethernet(ipv6(d)),
    "IPv6 extensions": lambda d: ethernet(with_ipv6_extensions(d)),
    "VLAN": lambda d: ethernet(vlan(ipv4(d)), TYPE_VLAN),
    "QinQ": lambda d: ethernet(vlan(vlan(ipv6(d)), TYPE_VLAN), 0x88A8),
    "old QinQ": lambda d: ethernet(vlan(vlan(ipv4(d)), TYPE_VLAN), 0x9100),
    "VN-Tag": lambda d: ethernet(bytes(4) + b"\x81\x00" + vlan(ipv4(d)), 0x8926),
    "802.3 with SNAP": lambda d: ethernet(snap(ipv4(d)), len(snap(ipv4(d)))),
    "PPPoE": lambda d: ethernet(pppoe(ipv4(d)), TYPE_PPPOE),
    "PPPoE IPv6 in VLAN": lambda d: ethernet(vlan(pppoe(ipv6(d)), TYPE_PPPOE), TYPE_VLAN),
    "MPLS": lambda d: ethernet(mpls(ipv4(d), 3), TYPE_MPLS),
    "MPLS IPv6": lambda d: ethernet(mpls(ipv6(d)), TYPE_MPLS),
    "pseudowire": lambda d: ethernet(mpls(bytes(4) + plain(d), 2), TYPE_MPLS),
    "bare pseudowire": lambda d: ethernet(mpls(plain(d)), TYPE_MPLS),
    "bare pseudowire like IPv4": lambda d: ethernet(mpls(b"\x44" + plain(d)[1:]), TYPE_MPLS),
    "IP in IP, 8 deep": lambda d: nested_in_ip(d, 8),
    "IPv6 in IPv4": lambda d: outer(ipv6(d), IPV6_IN_IP),
    "IPv4 in IPv6": lambda d: ethernet(ipv6(ipv4(d), "2001:db8::a", "2001:db8::b", IP_IN_IP)),
    "EtherIP": lambda d: outer(b"\x30\x00" + plain(d), 97),
    "GRE": lambda d: outer(gre(ipv4(d)), GRE),
    "GRE with all fields": lambda d: outer(gre(ipv6(d), flags=0xB000), GRE),
    "GRE bridge": lambda d: outer(gre(plain(d), TYPE_BRIDGED, 0x2000), GRE),
    "GRE in UDP": lambda d: outer_udp(gre(ipv4(d)), 4754),
    "GRE in UDP with a checksum": lambda d: outer_udp(gre(ipv4(d), flags=0xA000), 4754),
    "ESP": lambda d: ethernet(ipv4(esp(d, UDP), protocol=50)),
    "ESP with a long check value": lambda d: ethernet(ipv6(esp(d, UDP, 32), protocol=50)),
    "ESP tunnel with GMAC": lambda d: outer(esp(ipv6(d), IPV6_IN_IP, 16, b"\x5a" * 8), 50),
    "ESP tunnel in UDP": lambda d: outer_udp(esp(ipv4(d), IP_IN_IP, 16), 4500),
    "PPTP": lambda d: outer(gre(b"\x21" + ipv4(d), 0x880B, 0x3081), GRE),
    "ERSPAN I": lambda d: outer(gre(plain(d), 0x88BE), GRE),
    "ERSPAN II": lambda d: outer(gre(b"\x10" + bytes(7) + plain(d), 0x88BE, 0x1000), GRE),
    "ERSPAN III": lambda d: erspan_3(plain(d)),
    "ERSPAN III platform header": lambda d: erspan_3(plain(d), platform=bytes(8)),
    "ERSPAN III of IP": lambda d: erspan_3(ipv4(d), frame_type=2),
    "VXLAN": lambda d: vxlan(plain(d)),
    "VXLAN-GPE": lambda d: outer_udp(b"\x0c\x00\x00\x01" + bytes(4) + ipv4(d), 4790),
    "GENEVE options": lambda d: outer_udp(b"\x02\x00\x65\x58" + bytes(12) + plain(d), 6081),
    "GTP-U": lambda d: gtp(ipv4(d)),
    "GTP-U sequence": lambda d: gtp(ipv4(d), 0x32, b"\x00\x01\x00\x85"),
    "GTP-U extensions": lambda d: gtp(ipv6(d), 0x34, bytes.fromhex("00000085 01100540 01086800")),
    "TZSP tags": lambda d: outer_udp(bytes.fromhex("01000001 00 0a0101 29020101 01") + plain(d), 37008),
    "TZSP 802.11": lambda d: outer_udp(bytes.fromhex("01000012 01") + wifi(snap(ipv4(d))), 37008),
    "L2TP": lambda d: l2tp(b"\xff\x03" + ppp(ipv4(d))),
    "GTP-U in VXLAN in ERSPAN": lambda d: erspan_3(vxlan(gtp(ipv4(d)))),
}

ENCAPSULATIONS = {name: (LINK_ETHERNET, wrap) for name, wrap in ON_ETHERNET.items()} | {
    "cooked": (LINK_COOKED, lambda d: cooked(ipv4(d))),
    "cooked 2": (LINK_COOKED_2, lambda d: cooked_2(ipv6(d))),
    "cooked VLAN": (LINK_COOKED, lambda d: bytes(14) + b"\x81\x00" + vlan(ipv4(d))),
    "cooked QinQ": (LINK_COOKED, lambda d: bytes(14) + b"\x88\xa8" + vlan(
        cooked_with_tags_left(ipv4(d), 1), TYPE_IPV4)),
    "cooked 2 with three tags": (LINK_COOKED_2, lambda d: cooked_2(ipv6(d))[:20] + cooked_with_tags_left(ipv6(d), 2)),
    "NFLOG": (239, lambda d: nflog(ipv4(d))),
    "NFLOG big-endian": (239, lambda d: nflog(ipv6(d), ">")),
    "PPP in HDLC": (50, lambda d: b"\xff\x03" + ppp(ipv4(d))),
    "Cisco framing for PPP in HDLC": (50, lambda d: b"\x8f\x00\x08\x00" + ipv4(d)),
    "raw": (LINK_RAW, ipv4),
    "raw IPv6": (229, ipv6),
    "BSD loopback": (LINK_NULL, lambda d: struct.pack("<I", 30) + ipv6(d)),
    "OpenBSD loopback": (108, lambda d: struct.pack("!I", 2) + ipv4(d)),
    "PPP": (LINK_PPP, lambda d: b"\xff\x03" + ppp(ipv4(d))),
    "Cisco HDLC": (104, lambda d: b"\x0f\x00\x08\x00" + ipv4(d)),
    "802.11": (LINK_WIFI, lambda d: wifi(snap(ipv4(d)), 0x0108, b"")),
    "802.11 four addresses, HT": (LINK_WIFI, lambda d: wifi(snap(ipv4(d)), 0x8388, bytes(12))),
    "802.11 decrypted": (LINK_WIFI, lambda d: wifi(bytes(8) + snap(ipv4(d)), 0x4188)),
    "802.11 aggregate": (LINK_WIFI, lambda d: wifi(
        pad4(subframe(ipv4(b"\x08" + bytes(8), protocol=ICMP))) + subframe(ipv4(d)), extra=b"\x80\x00")),
    "radiotap": (LINK_RADIOTAP, lambda d: radiotap(wifi(snap(ipv4(d))) + bytes(4), 0x10)),
    "radiotap padded": (LINK_RADIOTAP, lambda d: radiotap(wifi(bytes(2) + snap(ipv4(d))), 0x20)),
    "PPI": (192, lambda d: struct.pack("<HHI", 0, 8, LINK_WIFI) + wifi(snap(ipv4(d)))),
}

# Link type Ethernet, wrongly. The addresses put a known Ethernet type where that would be.
MISLABELLED = {
    "802.11": lambda d: wifi(snap(ipv4(d)), 0x0108, b""),
    "802.11 decrypted": lambda d: wifi(snap(ipv6(d)), 0x4288),
    "IPv4": ipv4,
    "IPv4 from 8.0.0.0/16": lambda d: ipv4(d, src="8.0.0.1"),
    "IPv6": ipv6,
}
