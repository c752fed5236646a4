"""Which packets are streams, and which calls they belong to."""
import random
import struct

import packets
from packets import DPORT, DST, MS, SECOND, SPORT, SRC, START_NS, frame
from signalling import multipart, receiver_report, sdp, sip, stun, turn_channel, turn_indication
from streams import StreamTest, frames_of, shifted, speech

AMR_WB = "rtpmap:96 AMR-WB/16000"


def timed(payloads, start_ns=START_NS, **flow):
    return [(start_ns + n * 20 * MS, frame(payload, **flow)) for n, payload in enumerate(payloads)]


def signalled(*messages, at_ns=-SECOND, src=SRC):
    return timed(messages, START_NS + at_ns, src=src, sport=5080, dport=15060)


class Finding(StreamTest):
    def test_five_packets_on_any_ports_are_a_stream(self):
        found = self.streams(frames_of(speech(5), sport=53, dport=443), frames_of(speech(4)))
        self.assertEqual([(s["sport"], s["packets"]) for s in found], [(53, 5)])

    def test_other_protocols_on_the_port_are_not_counted(self):
        others = [stun(1), receiver_report(), b"\x16\xfe\xfd" + bytes(40),
                  b"\x10\0\0\1ZRTP" + struct.pack("!I", packets.SSRC)]
        self.assert_fields(self.stream(speech(), beside=timed(others * 30)), packets=300, lost=0)

    def test_turn_wrappers_are_taken_off(self):
        for wrap in (turn_channel, lambda data: packets.pad4(turn_channel(data)), turn_indication,
                     lambda data: turn_indication(data, 0x0016)):
            found = self.streams(frames_of(speech(size=33), wrap, dport=3478))
            self.assertEqual([(s["dport"], s["packets"]) for s in found], [(3478, 300)])

    def test_csrcs_and_extensions_do_not_hide_an_event(self):
        def extended(data):
            return b"\x92" + data[1:12] + bytes(8) + b"\xbe\xde\0\5" + bytes(20) + data[12:]
        stream = speech()
        stream[100] = stream[100]._replace(payload_type=101, size=4)
        self.assert_fields(self.streams(frames_of(stream, extended))[0], event_packets=1)

    def test_a_payload_type_among_rtcps_is_not_lost_with_its_marker(self):
        self.assert_fields(self.stream(speech(payload_type=90, marker=True)), packets=300)

    def test_probes_with_ssrc_and_timestamp_zero_are_a_stream(self):
        probes = [p._replace(timestamp=0) for p in speech(15, payload_type=97, ssrc=0)]
        self.assert_fields(self.stream(probes), packets=15, clock_hz=None)

    def test_many_sources_share_one_flow(self):
        found = self.streams(*(frames_of(speech(20, ssrc=n)) for n in range(30)))
        self.assertEqual([(s["ssrc"], s["packets"]) for s in found],
                         [(f"0x{n:08x}", 20) for n in range(30)])

    def test_what_only_looks_like_rtp_is_no_stream(self):
        noise = random.Random(1).randbytes
        kinds = {
            "ciphertext": lambda n: noise(60),
            "DNS": lambda n: struct.pack("!6H", 0x8000 + n, 0x0100, 1, 0, 0, 0) + b"\7example\0",
            "NetBIOS": lambda n: struct.pack("!6H", 0x8000 + n // 3, 0x0110, 1, 0, 0, 0) + bytes(38),
            "ESP": lambda n: struct.pack("!III", 0x80001234, n, 0) + noise(60),
            "QUIC": lambda n: b"\x80\0\0\0\1\x08connect!" + noise(60),
            "counter and checksum": lambda n: struct.pack("!HH4sI", 0x8060, n, noise(4), 7),
            "two counters": lambda n: struct.pack("!HHII", 0x8060, n, n + 9, 7),
            "little-endian counter": lambda n: b"\x80\x60" + struct.pack("<H", n) + struct.pack("!II", 160 * n, 7),
            "counter and zeros": lambda n: struct.pack("!I", 2**31 + n) + bytes(40),
            "header longer than the packet": lambda n: b"\x8f" + packets.rtp(n, 160 * n, payload=b"")[1:],
        }
        for name, make in kinds.items():
            with self.subTest(name):
                self.assertEqual(self.streams(timed(map(make, range(1000)))), [])


class Calls(StreamTest):
    def call(self, *messages, options=(), **where):
        return self.stream(speech(ticks=320, payload_type=96), *options,
                           beside=signalled(*messages, **where))

    def assert_named(self, found):
        self.assert_fields(found, call_id="one@a.example", codec="AMR-WB", clock_hz=16000,
                           clock_source="sdp", to="sip:bob@b.example",
                           **{"from": "Alice <sip:alice@a.example>"})

    def test_either_ends_description_names_the_stream(self):
        self.assert_named(self.call(sip(200, sdp(DST, DPORT, AMR_WB))))
        self.assert_named(self.call(sip("INVITE", sdp(SRC, SPORT, AMR_WB))))

    def test_two_packets_are_enough_after_sdp(self):
        self.assert_fields(self.stream(speech(2), beside=signalled(sip(body=sdp()))), packets=2)

    def test_compact_folded_and_oddly_cased_headers_with_bare_line_feeds(self):
        message = (b'\r\n\r\nINVITE sip:b SIP/2.0\r\nIn-Reply-To: x\r\nF:\r\n\t"Alice"\r\n'
                   b" <sip:alice@a.example>\r\n ;tag=1\r\nt : sip:bob@b.example;tag=2\r\n"
                   b"Subject: x\r\n i: other\r\ncALL-iD:\r\n one@a.example \r\n\r\n"
                   + sdp(DST, DPORT, AMR_WB))
        self.assert_named(self.call(message))
        self.assert_named(self.call(message.replace(b"\r", b"")))

    def test_multipart_bodies(self):
        body = multipart((b"application/isup", bytes(range(256))),
                         (b"application/sdp", sdp(DST, DPORT, AMR_WB)),
                         (b"text/plain", b"c=IN IP4 203.0.113.9\r\n"))
        self.assert_named(self.call(sip(body=body, content_type=b"multipart/mixed;boundary=part")))

    def test_each_media_section_has_its_own_address_and_formats(self):
        far = "2001:db8:2::1"
        body = sdp("0.0.0.0", 5004, "rtpmap:96 H264/90000", media="video") + (
            f"m=image 5006 udptl t38\r\nm=audio {DPORT} RTP/SAVP 96\r\nc=IN IP6 {far}\r\n"
            f"a=rtpmap:bad\r\na={AMR_WB}\r\n").encode()
        media = frames_of(speech(ticks=320, payload_type=96), src="2001:db8:1::10", dst=far)
        self.assert_named(self.streams(signalled(sip(body=body)), media)[0])

    def test_a_call_may_move_its_media_again_and_again(self):
        moves = [sip(body=sdp(DST, 4000 + 2 * n)) for n in range(40)]
        self.assert_named(self.call(*moves, sip(body=sdp(DST, DPORT, AMR_WB))))

    def test_a_line_that_the_capture_cut_is_not_believed(self):
        invite = signalled(sip(body=sdp(DST, DPORT, AMR_WB)))
        capture = packets.pcap(invite + frames_of(speech(ticks=320, payload_type=96)),
                               snap_bytes=len(invite[0][1]) - len("0\r\n"))
        self.assert_fields(self.run_json("analyze", self.write("in.pcap", capture))["streams"][0],
                           call_id="one@a.example", clock_hz=16000, clock_source="inferred")

    def test_sip_in_tcp_segments(self):
        message = sip(body=sdp(DST, DPORT, AMR_WB))
        segments = [(START_NS - SECOND + at, packets.ethernet(packets.ipv4(
            packets.tcp(message[at:at + 50], at, 40000, 7777), protocol=packets.TCP)))
            for at in range(0, len(message), 50)]
        self.assert_named(self.stream(speech(ticks=320, payload_type=96), beside=segments))

    def test_an_answer_that_comes_after_the_media(self):
        self.assert_named(self.call(sip(200, sdp(DST, DPORT, AMR_WB)), at_ns=3 * SECOND))

    def test_addresses_that_nat_has_changed(self):
        self.assert_named(self.call(sip(body=sdp("10.0.0.5", SPORT, AMR_WB))))
        self.assert_named(self.call(sip(body=sdp("10.0.0.5", 4000, AMR_WB)), sip(200, sdp())))
        self.assert_named(self.call(sip(body=sdp("10.0.0.5", SPORT, AMR_WB)),
                                    sip(200, sdp("172.16.0.9", DPORT)), src="203.0.113.9"))
        self.assert_named(self.call(sip(body=sdp(
            "10.0.0.5", 9, AMR_WB, f"candidate:1 1 udp 1 {DST} {DPORT} typ srflx"))))

    def test_what_does_not_announce_the_stream_does_not_name_it(self):
        for messages in ([sip(body=sdp("203.0.113.9", DPORT))], [sip(200, sdp(), method="OPTIONS")],
                         [sip(body=sdp()), sip(486)], [sip(body=sdp()), sip("BYE")],
                         [sip(body=sdp().replace(b"RTP/AVP", b"udptl"))]):
            self.assert_fields(self.call(*messages, at_ns=-5 * SECOND), call_id=None)
        self.assert_fields(self.call(sip(body=sdp()), at_ns=9 * SECOND), call_id=None)

    def test_a_challenged_invite_goes_on(self):
        offer = sip(body=sdp(DST, DPORT, AMR_WB))
        self.assert_named(self.call(offer, sip(407), offer, at_ns=-5 * SECOND))

    def test_the_receivers_numbering_counts(self):
        self.assert_named(self.call(sip(body=sdp(DST, DPORT, AMR_WB)),
                                    sip(200, sdp(SRC, SPORT, "rtpmap:96 opus/48000/2"))))

    def test_a_reinvite_gives_the_new_stream_its_codec_and_leaves_the_old(self):
        old, new = self.streams(
            signalled(sip(body=sdp(DST, DPORT, AMR_WB))),
            frames_of(speech(ticks=320, payload_type=96)),
            signalled(sip(body=sdp(DST, DPORT, "rtpmap:96 opus/48000/2")), at_ns=6 * SECOND),
            frames_of(shifted(speech(ticks=960, payload_type=96, ssrc=2), 0, time_ns=7 * SECOND)))
        self.assert_named(old)
        self.assert_fields(new, call_id="one@a.example", codec="opus", clock_hz=48000)

    def test_calls_that_share_a_servers_port_are_told_apart(self):
        dialogs = [message for port, name in ((SPORT, b"first"), (4000, b"second")) for message in
                   (sip(body=sdp(SRC, port), call_id=name), sip(200, sdp(), call_id=name))]
        found = self.streams(signalled(*dialogs), frames_of(speech()), frames_of(speech(), sport=4000))
        self.assertEqual({s["sport"]: s["call_id"] for s in found}, {SPORT: "first", 4000: "second"})

    def test_declared_events_and_retransmissions(self):
        stream = speech()
        stream[100] = stream[100]._replace(payload_type=96, size=40, timestamp=0)
        offer = signalled(sip(body=sdp(DST, DPORT, "rtpmap:96 telephone-event/8000")))
        self.assert_fields(self.stream(stream, beside=offer), event_packets=1, timestamp_jumps=0)
        self.assert_fields(self.call(sip(body=sdp(DST, DPORT, "rtpmap:96 rtx/90000", media="video"))),
                           jitter_mean_ms=None, warnings=["retransmission"])

    def test_names_become_clean_text(self):
        caller = '"Zoë \\"Z\\"\x1b[2J'.encode() + b'\xff" <sip:z@a.example>;tag=1'
        self.assertEqual(self.call(sip(body=sdp(), caller=caller))["from"],
                         'Zoë "Z"\ufffd[2J\ufffd <sip:z@a.example>')
        long_name = self.call(sip(body=sdp(), caller="é".encode() * 3000 + b"<sip:z>"))["from"]
        self.assertEqual(set(long_name), {"é"})

    def matching(self, pattern, caller=b"<sip:alice@a.example>;tag=xyz"):
        return [s["sport"] for s in self.streams(
            signalled(sip(body=sdp(SRC, SPORT), caller=caller)), frames_of(speech()),
            frames_of(speech(), sport=4000), options=("--match", pattern))]

    def test_match_keeps_calls_by_party_or_call_id(self):
        for pattern in "^sip:alice@", "(?i)BOB", "one@.*e$", "":
            self.assertEqual(self.matching(pattern), [SPORT], pattern)
        for pattern in "carol", "xyz":
            self.assertEqual(self.matching(pattern), [], pattern)

    def test_a_pattern_that_explodes_is_given_up(self):
        self.assertEqual(self.matching("^(a|aa)+$", b"a" * 90 + b"!"), [])

    def test_text_is_also_matched_as_it_is(self):
        for pattern in "+4930", "(+49", "sip:+4930":
            self.assertEqual(self.matching(pattern, b'"(+49) 30" <sip:+4930@a>'), [SPORT], pattern)
        self.assertEqual(self.matching("+4931", b"<sip:+4930@a>"), [])
