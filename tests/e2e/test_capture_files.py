"""File formats, compression, rotation, damage and filters."""
import gzip
import struct
import subprocess

import packets as p
from harness import ProgramTest

COUNT = 100
# Whole microseconds, so that every resolution holds the same times.
CALL = p.call(COUNT, delay_ns=lambda n: n * 7919 % 5000 * 1000)


def zstd(data, *options):
    return subprocess.run(["zstd", "-c", *options], input=data, capture_output=True, check=True).stdout


def patched_pcap(packets):
    return struct.pack("<IHHIIII", 0xA1B2CD34, 2, 4, 0, 0, 65535, 1) + b"".join(
        struct.pack("<IIII8x", t // p.SECOND, t % p.SECOND // 1000, len(f), len(f)) + f for t, f in packets)


def pcapng_in_ticks(options, ticks):
    return p.section_block() + p.interface_block(options=options) + b"".join(
        p.packet_block(ticks(time_ns), frame) for time_ns, frame in CALL)


class FileTest(ProgramTest):
    def streams(self, *arguments, **options):
        return self.run_json("analyze", *arguments, **options)["streams"]

    def whole(self):
        streams = self.streams(self.write("whole.pcap", p.pcap(CALL)))
        self.assertEqual([stream["packets"] for stream in streams], [COUNT])
        return streams

    def test_every_form_of_a_capture_gives_the_same_stream(self):
        pcap = p.pcap(CALL)
        forms = {
            "microseconds": p.pcap(CALL, nanoseconds=False),
            "big-endian": p.pcap(CALL, order=">"),
            "patched": patched_pcap(CALL),
            "joined with cat": p.pcap(CALL[:40]) + p.pcap(CALL[40:], order=">", nanoseconds=False),
            "pcapng": p.pcapng(CALL),
            "two sections": p.pcapng(CALL[:40], order=">") + p.block(0xBAD, bytes(600000), ">")
            + p.pcapng([(t, frame[14:]) for t, frame in CALL[40:]], p.LINK_RAW),
            "pcapng default resolution": pcapng_in_ticks(b"", lambda t: t // 1000),
            "pcapng offset": pcapng_in_ticks(
                p.option(2, b"eth0.1") + p.option(14, struct.pack("<q", p.START_NS // p.SECOND)),
                lambda t: (t - p.START_NS) // 1000),
            "gzip": gzip.compress(pcap),
            "gzip members, padded": gzip.compress(pcap[:999]) + gzip.compress(pcap[999:]) + bytes(99),
            "zstd": zstd(p.pcapng(CALL)),
            "zstd with a long window": zstd(pcap, "--long=28"),
            "empty records": p.pcap(CALL[:40] + [(CALL[40][0], b""), (0, b"")] + CALL[40:]),
            "zstd frames": struct.pack("<II", 0x184D2A50, 0) + zstd(pcap[:999]) + zstd(pcap[999:]),
        }
        whole = self.whole()
        for name, content in forms.items():
            with self.subTest(name):
                self.assertEqual(self.streams(self.write("no-suffix", content)), whole)
                self.assertEqual(self.streams("-", stdin=content), whole)

    def test_binary_and_picosecond_resolutions(self):
        jitter_ms = self.whole()[0]["jitter_mean_ms"]
        for resolution, ticks_per_s in (0x80 | 30, 2**30), (12, 10**12):
            content = pcapng_in_ticks(p.option(9, bytes([resolution])),
                                      lambda t, per_s=ticks_per_s: (t - p.START_NS) * per_s // p.SECOND)
            self.assertAlmostEqual(self.streams(self.write("c", content))[0]["jitter_mean_ms"], jitter_ms, 4)

    def test_interfaces_of_different_kinds_and_their_drops(self):
        other = p.call(COUNT, ssrc=2, wrap=lambda rtp: p.cooked(p.ipv4(p.udp(rtp, 40000))))
        content = p.section_block() + p.interface_block() + p.interface_block(p.LINK_COOKED, p.option(9, b"\x09"))
        for (time_ns, frame), (other_ns, other_frame) in zip(CALL, other):
            content += p.packet_block(other_ns, other_frame, 1, 56) + p.packet_block(time_ns // 1000, frame)
        for dropped in 3, 5:
            content += p.block(5, bytes(12) + p.option(5, struct.pack("<Q", dropped)))
        result = self.run_json("analyze", self.write("c", content))
        self.assertEqual([stream["packets"] for stream in result["streams"]], [COUNT, COUNT])
        self.assertEqual(result["capture"]["dropped"], 5)
        self.assertEqual([s["sport"] for s in self.streams("c", "-f", "udp src port 40000")], [40000])

    def test_a_rotated_set_in_the_order_of_the_shell(self):
        names = sorted(self.write(f"c.pcap{n}", (gzip.compress if n % 2 else bytes)(p.pcap(CALL[5 * n:5 * n + 5])))
                       for n in range(20))
        self.assertEqual(self.streams(*names), self.whole())

    def test_the_newest_file_of_a_set_may_still_be_empty(self):
        done = self.run_program("analyze", self.write("new", b""), self.write("old", p.pcap(CALL)))
        self.assertIn("new is empty", done.stderr)

    def test_files_of_the_same_time_get_a_warning(self):
        done = self.run_program("analyze", self.write("a", p.pcap(CALL)), self.write("b", p.pcap(CALL)))
        self.assertIn("mergecap", done.stderr)

    def test_what_came_before_the_damage_holds(self):
        pcapng = p.pcapng(CALL)
        damaged = {
            "in a packet": (p.pcap(CALL)[:-1], COUNT - 1),
            "in a record header": (p.pcap(CALL) + bytes(5), COUNT),
            "zeros after a crash": (p.pcap(CALL) + bytes(4096), COUNT),
            "absurd length": (p.pcap(CALL) + b"\xff" * 99, COUNT),
            "in a block": (pcapng[:-9], COUNT - 1),
            "lengths disagree": (pcapng[:-4] + bytes(4), COUNT - 1),
            "unknown interface": (pcapng + p.packet_block(0, bytes(60), 7), COUNT),
            "gzip trailer missing": (gzip.compress(pcapng)[:-4], COUNT),
            "gzip checksum": (gzip.compress(pcapng)[:-8] + bytes(8), COUNT),
            "zstd": (zstd(pcapng) + zstd(pcapng)[:20], COUNT),
        }
        for name, (content, count) in damaged.items():
            with self.subTest(name):
                result = self.run_json("analyze", self.write("c", content))
                self.assertEqual((result["capture"]["cut_off"], result["streams"][0]["packets"]), (True, count))
                self.assertIn(f"after packet {count}", self.run_program("analyze", "c").stderr)

    def test_times_that_step_back_or_cannot_be(self):
        stepped = CALL[:50] + [(time_ns - p.SECOND, frame) for time_ns, frame in CALL[50:]]
        result = self.run_json("analyze", self.write("c", p.pcapng(stepped + [(2**64 - 1, CALL[0][1])])))
        self.assertEqual([(s["packets"], s["lost"]) for s in result["streams"]], [(COUNT, 0)])
        self.assertEqual(result["capture"]["skipped"]["no_time"], 1)

    def test_what_is_no_capture_is_refused_by_name(self):
        for content, word in ((b"", "empty"), (b"ab", "not a pcap"), (b"INVITE sip:a", "not a pcap"),
                              (gzip.compress(b"some text"), "not a pcap"), (b"\xfd7zXZ\0", "xzcat"),
                              (p.pcap([])[:10], "cut off")):
            with self.subTest(word):
                self.assert_refused(["analyze", self.write("odd", content)], "odd", word, status=1)
        self.assert_refused(["analyze", self.write("c", p.pcap(CALL)), "gone"], "gone", "check the name", status=1)
        self.assert_refused(["analyze", self.folder], "name the capture files", status=1)

    def test_a_filter_on_loopback_frames_of_either_byte_order(self):
        for order in "<>":
            frames = [(t, struct.pack(order + "I", 2) + frame[14:]) for t, frame in CALL]
            for content in p.pcap(frames, p.LINK_NULL, order=order), p.pcapng(frames, p.LINK_NULL, order):
                self.assertEqual(self.streams(self.write("c", content), "-f", "udp"), self.whole())

    def test_a_filter_sees_through_a_vlan_tag_as_it_does_live(self):
        self.write("c", p.pcap([(t, p.ethernet(p.vlan(frame[14:]), p.TYPE_VLAN)) for t, frame in CALL]))
        for expression, count in ("udp port 30000", 1), ("not udp", 0), ("vlan 100 and udp", 1), ("vlan 7", 0), \
                ("udp and vlan 100", 1), ("udp and not vlan 7", 1), ("vlan (100)", 1), ("vlan and ether[14:2] = 100", 1):
            self.assertEqual(len(self.streams("c", "-f", expression)), count, expression)

    def test_a_wrong_filter_is_wrong_usage(self):
        self.assert_refused(["analyze", self.write("c", p.pcap(CALL)), "-f", "prot 5"], "prot 5", "pcap-filter")
