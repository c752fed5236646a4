"""abs-send-time in the packets' header extension."""
import random

from crossing import LINK_BPS, calls_of, capture, changed, data, extension, link, load_of, phone, send_time
from harness import ProgramTest
from packets import DST, MS, SECOND, SRC, START_NS, frame, pcap
from signalling import sdp, sip

TOLERANCE = 0.04


def media_ns(packet):
    return (packet.timestamp - 7000) * 125_000


class SendTimeTest(ProgramTest):
    def cross(self, make_extension, seconds=30, data_bps=900_000):
        """The call behind the link, and the link's load."""
        call = changed(phone(seconds), extension=make_extension)
        crossed = link(changed(call, ip_bytes=lambda p: 200 + len(p.extension)), data(data_bps, seconds))
        return calls_of(crossed), load_of(crossed)

    def path(self, content):
        (path,) = self.run_json("analyze", self.write("in.pcap", content), "--link-rate", LINK_BPS)["paths"]
        return path

    def assert_read(self, make_extension, **scene):
        behind, load = self.cross(make_extension, **scene)
        path = self.path(capture(behind))
        self.assertEqual(path["send_times"], "extension")
        self.assertIsNotNone(path["utilization"], path["reason"])
        self.assertAlmostEqual(path["utilization"], load, delta=TOLERANCE)

    def test_the_one_byte_form_across_its_wrap(self):
        self.assert_read(lambda p: extension((1, b"\x85"), (3, send_time(p.time_ns))), seconds=70)

    def test_the_two_byte_form(self):
        self.assert_read(lambda p: extension((20, b""), (200, send_time(p.time_ns)), two_byte=True))

    def test_behind_other_elements_of_its_size(self):
        self.assert_read(lambda p: extension((2, b"mid"), (4, p.payload[:3]), (9, send_time(p.time_ns))))

    def test_one_that_sdp_names_needs_no_trial(self):
        call = changed(phone(1), extension=lambda p: extension((7, send_time(p.time_ns))))
        extmap = "extmap:7 http://www.webrtc.org/experiments/rtp-hdrext/abs-send-time"
        for attributes, named in ([extmap], True), ([], False):
            with self.subTest(named=named):
                offer = frame(sip(body=sdp(DST, call[0].dport, *attributes)), DST, SRC, 5060, 5060)
                path = self.path(pcap([(START_NS - SECOND, offer), *((p.time_ns, p.frame()) for p in call)]))
                self.assertEqual(path["send_times"] == "extension", named)

    def test_some_packets_without_it_and_a_clock_that_is_set(self):
        self.assert_read(lambda p: extension((3, send_time(p.time_ns + 20 * SECOND * (p.sequence > 65700))))
                         if p.sequence % 9 else b"")

    def test_a_few_packets_leave_much_sooner_after_their_stamp(self):
        chance = random.Random(5)

        def sending_ns():
            return round(chance.uniform(0, 200e3) if chance.random() < 0.02 else chance.gauss(280e3, 40e3))
        self.assert_read(lambda p: extension((3, send_time(p.time_ns - sending_ns()))), seconds=60, data_bps=300_000)

    def test_look_alikes_change_nothing(self):
        chance = random.Random(3)
        plain = self.path(capture(self.cross(lambda p: extension((3, b"ab")))[0]))
        for name, stamp in {
            "constant": lambda p: b"\x01\x02\x03",
            "random": lambda p: p.payload[:3],
            "counter": lambda p: p.sequence.to_bytes(3, "big"),
            "microseconds": lambda p: (p.time_ns // 1000 & 0xFFFFFF).to_bytes(3, "big"),
            "a fifth slow": lambda p: send_time(p.time_ns * 4 // 5),
            "from the timestamp": lambda p: send_time(media_ns(p)),
            "whole milliseconds": lambda p: send_time(p.time_ns // MS * MS),
            "noisy": lambda p: send_time(p.time_ns + chance.randrange(15 * MS)),
        }.items():
            with self.subTest(name):
                self.assertEqual(self.path(capture(self.cross(lambda p: extension((3, stamp(p))))[0])), plain)
