"""How streams form paths and windows, and what must not pass for load on an idle link."""
import random
import struct

from harness import ProgramTest
from packets import DPORT, DST, MS, SECOND, SPORT, SRC, START_NS, call, frame, merge, pcap, rtp
from signalling import receiver_report

CALL_SHARE = 80_000 / 10_000_000


def steady(seed):
    draw = random.Random(seed)
    return lambda n: round(draw.expovariate(1 / 15_000))


def idle_call(count=1500, seed=1, **options):
    return call(count, delay_ns=steady(seed), **options)


class PathTest(ProgramTest):
    def paths(self, packets, *flags):
        capture = self.write("paths.pcap", pcap(packets))
        return self.run_json("analyze", capture, "--link-rate", "10M", *flags)["paths"]

    def assert_idle(self, packets, share=CALL_SHARE):
        (path,) = self.paths(packets)
        self.assertAlmostEqual(path["utilization"], share, delta=0.025)
        self.assertEqual(path["verdict"], "admit")

    def test_duplicates_are_not_load(self):
        packets = idle_call()
        self.assert_idle(merge(packets, [(time_ns + 3 * MS, data) for time_ns, data in packets]))

    def test_telephone_events_are_not_load(self):
        late = steady(2)
        packets = []
        for n in range(1500):
            into_digit = n % 25
            if n > 50 and into_digit < 10:  # every packet of a digit repeats its timestamp
                event = struct.pack("!BBH", 5, 10, 160 * (into_digit + 1))
                data = rtp(n, 160 * (n - into_digit), payload_type=101, marker=into_digit == 0,
                           payload=event)
            else:
                data = rtp(n, 160 * n)
            packets.append((START_NS + 20 * MS * n + late(n), frame(data)))
        self.assert_idle(packets)

    def test_sizes_that_vary_are_not_load(self):
        draw, late = random.Random(3), steady(3)
        sizes = [draw.randrange(40, 400) for _ in range(1500)]
        self.assert_idle([(START_NS + 20 * MS * n + late(n) + 1600 * size,
                           frame(rtp(n, 960 * n, payload_type=111, payload=bytes(size))))
                          for n, size in enumerate(sizes)])

    def test_video_bursts_count_only_as_their_bytes(self):
        draw = random.Random(4)
        video = []
        for picture in range(750):
            first_ns = START_NS + 40 * MS * picture + 3 * MS + draw.randrange(8 * MS)
            video += [(first_ns + MS * part,
                       frame(rtp(4 * picture + part, 3600 * picture, ssrc=9, payload_type=96,
                                 marker=part == 3, payload=bytes(1200)), sport=SPORT + 2))
                      for part in range(4)]
        self.assert_idle(merge(idle_call(), video), CALL_SHARE + 100 * 1240 * 8 / 10_000_000)

    def test_the_figure_is_never_below_the_traffic_in_the_capture(self):
        def transfer(**flow):
            return [(START_NS + SECOND + MS * n, frame(bytes(1222), sport=9, dport=9, **flow))
                    for n in range(5000)]
        (path,) = self.paths(merge(idle_call(500), transfer()))
        self.assertAlmostEqual(path["observed_bps"], 5_080_000, delta=60_000)
        self.assertGreaterEqual(path["utilization_low"], path["observed_bps"] / 10_000_000 - 1e-6)
        self.assert_idle(merge(idle_call(500), transfer(dst="192.0.2.77")))

    def test_paths_are_source_networks_unless_links_are_named(self):
        sources = ("192.0.2.10", "192.0.2.200", "203.0.113.5", "2001:db8:1:2::1", "2001:db8:1:3::1")
        packets = merge(*(idle_call(100, src=source, ssrc=n + 1,
                                    dst="2001:db8:9::1" if ":" in source else DST)
                          for n, source in enumerate(sources)))
        self.assertEqual(sorted(path["name"] for path in self.paths(packets)),
                         ["192.0.2.0/24", "2001:db8:1::/48", "203.0.113.0/24"])
        links = self.write("links.csv", "name,network,rate\nwan,192.0.2.128/25,2M\nwan,203.0.113.0/24,2M\n")
        self.assertEqual({path["name"]: path["link_bps"] for path in self.paths(packets, "--links", links)},
                         {"192.0.2.0/24": 10e6, "2001:db8:1::/48": 10e6, "wan": 2e6})

    def test_a_links_file_that_no_stream_matches_is_questioned(self):
        packets = pcap(merge(idle_call(100), idle_call(100, src="203.0.113.5", ssrc=2)))
        for network, warns in ("10.0.0.0/8", True), ("192.0.2.0/24", False), ("203.0.113.0/24", False):
            links = self.write("links.csv", f"name,network,rate\nwan,{network},2M\n")
            errors = self.run_program("analyze", "-", "--links", links, "--format", "csv", stdin=packets).stderr
            self.assertEqual("links file, but one came from 192.0.2.0/24" in errors, warns, errors)

    def test_more_streams_than_probes_take_turns_until_a_quiet_one_is_found(self):
        def noisy(seed):
            draw = random.Random(seed)
            return lambda n: draw.randrange(15 * MS)
        calls = [call(1500, ssrc=n + 1, sport=SPORT + 2 * n, delay_ns=noisy(n)) for n in range(33)]
        quiet = idle_call(1400, start_ns=START_NS + 2 * SECOND, ssrc=99, sport=9000)
        (path,) = self.paths(merge(*calls, quiet), "--link-rate", "40M")
        first, *_, last = path["windows"]
        self.assertIsNone(first["utilization"])
        self.assertAlmostEqual(last["utilization"], 34 * 80_000 / 40_000_000, delta=0.03)

    def test_windows_count_from_the_first_packet_across_long_gaps(self):
        year_ns = 365 * 86400 * SECOND
        (path,) = self.paths(merge([(START_NS - 4 * SECOND, frame(b"first", sport=9, dport=9))],
                                   idle_call(250), idle_call(250, start_ns=START_NS + year_ns, ssrc=2)))
        measured = [window["start_s"] for window in path["windows"] if window["utilization"] is not None]
        self.assertEqual(measured, [0, year_ns // SECOND])

    def test_a_clock_that_is_set_back_loses_no_window(self):
        packets = idle_call(1000)
        (path,) = self.paths(packets[:500] + [(time_ns - 3600 * SECOND, data)
                                              for time_ns, data in packets[500:]])
        self.assertEqual([window["verdict"] for window in path["windows"]], ["admit", "admit"])

    def test_a_stream_without_a_clock_says_what_would_help(self):
        draw = random.Random(5)
        ticks = sorted(draw.randrange(1 << 19) for _ in range(600))
        (path,) = self.paths([(START_NS + 20 * MS * n, frame(rtp(n, stamp, payload_type=96)))
                              for n, stamp in enumerate(ticks)])
        self.assertEqual((path["utilization"], path["verdict"]), (None, "unknown"))
        self.assertIn("--clock", path["reason"])

    def test_the_far_ends_jitter_is_looked_up_as_our_own_would_be(self):
        self.run_program("simulate", "--link-rate", "2M", "--load", "0.6", "-o", "link.pcap")
        (stream,) = self.run_json("analyze", "link.pcap")["streams"]
        report = receiver_report(jitter=round(8 * stream["jitter_mean_ms"]))
        reports = [(START_NS + SECOND * second, frame(report, DST, SRC, DPORT + 1, SPORT + 1))
                   for second in range(2, 30, 5)]
        (path,) = self.paths(merge(idle_call(), reports), "--link-rate", "2M")
        self.assertLess(path["utilization"], 0.07)
        self.assertAlmostEqual(path["reported_outbound"]["utilization"], 0.6, delta=0.08)
