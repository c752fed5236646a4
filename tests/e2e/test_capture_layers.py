"""A stream is the same stream, whatever it is wrapped in."""
import random
import struct

import packets as p
from encapsulations import ENCAPSULATIONS, MISLABELLED, esp, nested_in_ip
from harness import ProgramTest
from signalling import ZOOM_HEADERS, ZOOM_RELAY, sdp, sip, websocket

COUNT = 30


class LayerTest(ProgramTest):
    def analyze(self, packets, **file):
        return self.run_json("analyze", self.write("c.pcap", p.pcap(packets, **file)))

    def assert_one_whole_stream(self, result, sport=p.SPORT, dport=p.DPORT):
        (stream,) = result["streams"]
        self.assertIn(stream["src"], (p.SRC, "2001:db8:1::10"))
        self.assertEqual([stream[key] for key in ("sport", "dport", "packets", "lost", "duplicates")],
                         [sport, dport, COUNT, 0, 0])

    def assert_all_skipped(self, reason, wrap, **file):
        result = self.analyze(p.call(COUNT, wrap=wrap), **file)
        self.assertEqual(result["streams"], [])
        self.assertEqual({name: n for name, n in result["capture"]["skipped"].items() if n},
                         {reason: COUNT})

    def test_each_link_layer_and_tunnel(self):
        for name, (link, wrap) in ENCAPSULATIONS.items():
            with self.subTest(name):
                packets = p.call(COUNT, wrap=lambda rtp, wrap=wrap: wrap(p.udp(rtp)))
                self.assert_one_whole_stream(self.analyze(packets, link=link))

    def test_what_is_wrongly_called_ethernet_is_read_with_a_warning_and_filtered(self):
        for name, wrap in MISLABELLED.items():
            with self.subTest(name):
                result = self.analyze(p.call(COUNT, wrap=lambda rtp, wrap=wrap: wrap(p.udp(rtp))))
                self.assertEqual([stream["packets"] for stream in result["streams"]], [COUNT])
                (warning,) = result["capture"]["warnings"]
                self.assertIn("Wi-Fi" if "802.11" in name else "bare IP", warning)
                self.assertEqual(self.run_json("analyze", "c.pcap", "-f", "udp")["streams"], result["streams"])

    def test_a_hardware_address_like_an_ip_header_is_still_ethernet(self):
        wrap = lambda rtp: b"\x48\x00" + struct.pack("!H", len(p.frame(rtp, dport=5004))) + p.frame(rtp, dport=5004)[4:]
        result = self.analyze(p.call(COUNT, wrap=wrap))
        self.assert_one_whole_stream(result, dport=5004)
        self.assertEqual(result["capture"]["warnings"], [])

    def test_ip_in_mpls_whose_source_reads_as_an_ethernet_type(self):
        for src in "34.235.1.1", "8.0.1.1", "129.0.1.1":
            for trailer in bytes(4), bytes(13):
                with self.subTest(src=src, trailer=len(trailer)):
                    result = self.analyze(p.call(COUNT, wrap=lambda rtp: p.ethernet(
                        p.mpls(p.ipv4(p.udp(rtp), src)), p.TYPE_MPLS) + trailer))
                    self.assertEqual([(s["src"], s["packets"]) for s in result["streams"]], [(src, COUNT)])

    def test_encrypted_esp_is_only_traffic(self):
        noise = random.Random(1)
        result = self.analyze([(p.START_NS + n, p.outer(noise.randbytes(204), 50)) for n in range(5000)])
        self.assertEqual(result["capture"]["protocols"], {"IPsec": 5000})

    def test_zooms_headers_without_its_error_correction(self):
        for name, header in ZOOM_HEADERS.items():
            for prefix in header, ZOOM_RELAY + header:
                with self.subTest(name, bytes=len(prefix)):
                    media = p.call(COUNT, payload_type=112, wrap=lambda rtp: p.frame(prefix + rtp))
                    repair = [(t, p.frame(prefix + p.rtp(n, 160 * n, payload_type=110))) for n, (t, _) in enumerate(media)]
                    self.assert_one_whole_stream(self.analyze(p.merge(media, repair)))

    def assert_signalled(self, segments, wrap=lambda segment: p.ipv4(segment, protocol=p.TCP), messages=1):
        frames = [(p.START_NS - p.SECOND + n, p.ethernet(wrap(p.tcp(segment, len(b"".join(segments[:n])), dport=8088))))
                  for n, segment in enumerate(segments)]
        result = self.analyze(frames + p.call(COUNT))
        self.assertEqual(([s["call_id"] for s in result["streams"]], result["capture"]["sip_messages"]),
                         (["one@a.example"], messages))

    def test_sip_over_websocket(self):
        invite, mask = sip(body=sdp()), b"\x11\x9a\x00\xfe"
        whole, ping = websocket(invite, mask), websocket(b"", mask, 0x89)
        for name, segments in {
            "after the handshake": [b"GET / HTTP/1.1\r\nUpgrade: websocket\r\n\r\n", whole],
            "a response, binary and not masked": [websocket(sip(200, sdp()), first=0x82)],
            "the header alone": [whole[:8], whole[8:100], whole[100:]],
            "in fragments around a ping": [websocket(invite[:50], mask, 0x01), ping, websocket(invite[50:], mask, 0x80)],
        }.items():
            with self.subTest(name):
                self.assert_signalled(segments)
        options = websocket(sip("OPTIONS", call_id=b"other"), mask)
        self.assert_signalled([options, ping, websocket(b"\r\n\r\n", mask) + whole + options], messages=3)

    def test_sip_over_tcp_in_esp(self):
        invite = sip(body=sdp())
        self.assert_signalled([invite[:99], invite[99:]], lambda segment: p.ipv6(esp(segment, p.TCP), protocol=50))

    def test_mpeg_ts_stamped_in_milliseconds(self):
        for step_ms in 1, 2, 3:
            with self.subTest(step_ms):
                packets = p.call(3000, interval_ns=step_ms * p.MS, ticks=step_ms, payload_type=33, payload=bytes(376))
                (stream,) = self.analyze(packets[:1000] + packets[1003:])["streams"]
                self.assertEqual((stream["packets"], stream["lost"], stream["warnings"]),
                                 (2997, 3, ["clock_contradicted"]))

    def test_a_call_on_a_tunnel_port_is_no_tunnel(self):
        for port in 1701, 2152, 4500, 4754, 4789, 4790, 6081, 8472, 37008:
            with self.subTest(port):
                self.assert_one_whole_stream(self.analyze(p.call(COUNT, dport=port)), dport=port)

    def test_headers_only_inside_a_tunnel(self):
        packets = p.call(COUNT, wrap=lambda rtp: p.vxlan(p.frame(rtp)))
        self.assert_one_whole_stream(self.analyze(packets, snap_bytes=50 + 54))

    def test_fragments_in_reverse_order(self):
        for split in p.ipv4_fragments, p.ipv6_fragments:
            with self.subTest(split.__name__):
                self.assert_one_whole_stream(self.analyze([
                    (time_ns, p.ethernet(part))
                    for n, (time_ns, datagram) in enumerate(p.call(COUNT, wrap=p.udp))
                    for part in reversed(split(datagram, 64, n))]))

    def test_a_fragmented_tunnel(self):
        self.assert_one_whole_stream(self.analyze([
            (time_ns, p.ethernet(part)) for time_ns, packet in p.call(COUNT, wrap=lambda r: p.ipv4(p.udp(r)))
            for part in p.ipv4_fragments(p.gre(packet), 128, src="203.0.113.1", protocol=p.GRE)]))

    def test_rtp_over_tcp(self):
        for name, prefix in ("RFC 4571", b""), ("RTSP", b"$\x00"), ("TURN", b"\x40\x00"):
            with self.subTest(name):
                frames = p.call(COUNT, wrap=lambda r, prefix=prefix: prefix + struct.pack("!H", len(r)) + r)
                self.assert_one_whole_stream(self.analyze([
                    (time_ns, p.ethernet(p.ipv4(p.tcp(data[start:end], n * len(data) + start), protocol=p.TCP)))
                    for n, (time_ns, data) in enumerate(frames) for start, end in ((0, 2), (2, None))]))

    def test_what_is_skipped_is_counted_by_reason(self):
        quote = lambda rtp: bytes([3, 3]) + bytes(6) + p.ipv4(p.udp(rtp))
        self.assert_all_skipped("icmp_error", lambda r: p.ethernet(p.ipv4(quote(r), protocol=p.ICMP)))
        self.assert_all_skipped("icmp_error", lambda r: p.ethernet(p.ipv6(quote(r), protocol=58)))
        self.assert_all_skipped("not_ip", lambda r: p.ethernet(r, 0x88CC))
        self.assert_all_skipped("truncated", p.frame, snap_bytes=40)
        self.assert_all_skipped("malformed", lambda r: p.ethernet(b"\x42" + p.ipv4(p.udp(r))[1:]))
        self.assert_all_skipped("too_deep", lambda r: nested_in_ip(p.udp(r), 40))
        self.assert_all_skipped("unknown_link_type", p.frame, link=147)
        self.assert_all_skipped("encrypted", lambda r: p.wifi(r, 0x4188), link=p.LINK_WIFI)
        self.assert_all_skipped("malformed", lambda r: p.radiotap(p.wifi(p.snap(p.ipv4(p.udp(r)))), 0x40),
                                link=p.LINK_RADIOTAP)
        self.assert_all_skipped("incomplete_fragments",
                                lambda r: p.ethernet(p.ipv4_fragments(p.udp(r), 64)[0]))
