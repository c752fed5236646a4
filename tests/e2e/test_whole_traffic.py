"""Captures that hold the link's other traffic too."""
import random

from crossing import (DATA_HOST, LINK_BPS, SERVER, Sent, between, calls_of, capture, changed, data, in_order, link,
                      load_of, phone)
from harness import ProgramTest
from packets import MS, SECOND, START_NS


def trains(count, length, gap_ns, every_ns):
    """Full packets at a sender's own pace."""
    chance = random.Random(count)
    starts = [START_NS + n * every_ns + chance.randrange(every_ns // 4) for n in range(count)]
    return [Sent(start + n * gap_ns, 1500, src=DATA_HOST, dst=SERVER) for start in starts for n in range(length)]


def through_port(packets):
    return link(packets, bps=100_000_000, overhead=38)


class WholeTrafficTest(ProgramTest):
    def path(self, packets, *options):
        (path,) = self.run_json("analyze", self.write("in.pcap", capture(packets)), *options)["paths"]
        return path

    def assert_found(self, packets, bps, overhead):
        path = self.path(packets)
        self.assertIsNotNone(path["found_link_bps"])
        self.assertAlmostEqual(path["found_link_bps"] / bps, 1, delta=0.01)
        self.assertAlmostEqual(path["found_overhead_bytes"], overhead, delta=4)
        self.assertIsNone(path["link_bps"])
        return path

    def test_the_rate_and_its_overhead(self):
        for bps, overhead, load in (512_000, 7, 0.5), (3_000_000, 38, 0.2), (10_000_000, 4, 0.4), (7_000_000, 90, 0.7):
            with self.subTest(bps):
                self.assert_found(link(phone(20), data(load * bps, 20), bps=bps, overhead=overhead), bps, overhead)

    def test_the_load_is_counted_whatever_the_sender_and_the_bursts(self):
        for name, cross in ("steady", data(900_000)), ("bursts", trains(100, 20, 120_000, 300 * MS)):
            crossed = link(phone(), cross, overhead=38)
            for options in (), ("--link-rate", "2048k"):
                with self.subTest(name, options=options):
                    path, load = self.path(crossed, *options), load_of(crossed, overhead=38)
                    self.assertEqual(path["method"], "observed")
                    self.assertAlmostEqual(path["utilization"], load, delta=0.01)
                    self.assertLess(path["utilization_high"] - path["utilization_low"], 0.06)
        self.assertEqual(self.path(crossed, "--method", "distribution")["method"], "distribution")

    def test_the_first_window_is_counted_from_the_first_call_on(self):
        crossed = link(phone(), data(900_000))
        self.assertAlmostEqual(self.path(crossed)["windows"][0]["utilization"], load_of(between(crossed, 0, 10)), delta=0.015)

    def test_the_found_rate_counts_the_calls_that_fit(self):
        crossed = link(phone(), data(500_000))
        room = (0.8 - load_of(crossed)) * LINK_BPS / (50 * 8 * 214)
        path = self.path(crossed)
        self.assertEqual(path["verdict"], "admit")
        self.assertTrue(room - 2 < path["calls_available"] <= room, (room, path["reason"]))

    def test_traffic_that_the_capture_or_a_filter_hides(self):
        crossed = link(phone(lateness_ns=MS // 20), data(600_000), data(500_000, seed=2, dport=873))
        elsewhere = changed(crossed, src=lambda p: "10.7.7.7" if p.dport == 873 else p.src)
        for name, path in (("another network", self.path(elsewhere)),
                           ("a filter", self.path(crossed, "-f", "not port 873"))):
            with self.subTest(name):
                self.assertEqual(path["method"], "distribution")
                self.assertAlmostEqual(path["utilization"], load_of(crossed), delta=0.04)
                self.assertGreater(path["utilization_high"], load_of(crossed))
        self.assertEqual(self.path(crossed, "-f", "not port 22")["method"], "observed")

    def test_data_from_other_networks_to_where_the_calls_go(self):
        truth = self.run_json("simulate", "--load", 0.6, "--whole-traffic", "--noise", "4ms", "--noise-shape", "sleep",
                              "-o", "all.pcap")
        (path,) = self.run_json("analyze", "all.pcap")["paths"]
        self.assertAlmostEqual(path["found_link_bps"] / 2e6, 1, delta=0.01)
        self.assertAlmostEqual(path["utilization"], truth["utilization"], delta=0.01)
        self.assertEqual((path["method"], path["top_senders"][0]["host"]), ("observed", "203.0.113.1"))

    def test_such_data_that_did_not_cross_the_link(self):
        crossed = link(phone(lateness_ns=MS // 20), data(700_000))
        beside = data(600_000, seed=2, src="10.7.7.7", dst="198.51.100.9")
        path = self.assert_found(in_order(crossed, beside), 2_000_000, 14)
        self.assertAlmostEqual(path["utilization"], load_of(crossed), delta=0.01)
        self.assertEqual([talker["host"] for talker in path["top_senders"]], [DATA_HOST])

    def test_such_data_on_a_later_hop_is_not_the_calls_link(self):
        crossed = link(phone(15, lateness_ns=MS // 20), data(1_000_000, 15))
        later = link(calls_of(crossed), data(6_000_000, 15, seed=2, src="10.7.7.7", dst="198.51.100.9"), bps=20_000_000)
        self.assertIsNone(self.path(later)["found_link_bps"])

    def test_hidden_traffic_that_begins_later(self):
        hidden = between(data(900_000, 60, seed=2, src="10.7.7.7"), 40, 60)
        crossed = link(phone(60, lateness_ns=MS), data(700_000, 60), hidden)
        windows = self.path(crossed)["windows"]
        self.assertEqual((windows[3]["verdict"], windows[4]["verdict"]), ("admit", "reject"))
        self.assertAlmostEqual(windows[5]["utilization"], load_of(between(crossed, 50, 60)), delta=0.08)

    def test_a_port_between_the_link_and_the_probe(self):
        for bps, port_bps in (6_000_000, 100_000_000), (30_000_000, 1_000_000_000), (1_500_000, 10_000_000):
            with self.subTest(bps):
                crossed = link(phone(8), phone(8, 2), data(bps / 2, 8), bps=bps)
                self.assert_found(link(crossed, bps=port_bps, overhead=38), bps, 14)

    def test_a_token_bucket_on_a_port(self):
        shaped = link(phone(), phone(seed=2), data(1_400_000, sizes=[52, 52, 576, 1500]), burst=6000)
        self.assert_found(through_port(shaped), 2_000_000, 14)

    def test_a_mirror_that_doubles_every_packet(self):
        crossed = link(phone(), data(900_000))
        path = self.assert_found(in_order(crossed, changed(crossed, time_ns=lambda p: p.time_ns + 9000)), 2_000_000, 14)
        self.assertAlmostEqual(path["top_senders"][0]["ip_bps"] / 900_000, 1, delta=0.07)

    def test_segments_that_the_card_merged(self):
        crossed = link(phone(), data(1_100_000, sizes=[1500]))
        merged = []
        for packet in crossed:
            joins = merged and merged[-1].ip_bytes >= 1500 == packet.ip_bytes and packet.time_ns % 3 == 0
            if joins:
                packet = packet._replace(ip_bytes=merged.pop().ip_bytes + 1448)
            merged.append(packet)
        self.assertLess(len(merged), len(crossed) - 300)
        self.assertAlmostEqual(self.assert_found(merged, 2_000_000, 14)["utilization"], load_of(crossed), delta=0.015)

    def test_no_rate_without_evidence(self):
        chance = random.Random(4)
        air = []
        for packet in in_order(phone(), data(6_000_000)):
            free_ns = max(packet.time_ns, air[-1].time_ns if air else 0)
            backoff_ns = 130_000 + 9000 * chance.randrange(16)
            air.append(packet._replace(time_ns=free_ns + backoff_ns + packet.ip_bytes * 8 * SECOND // 54_000_000))
        for name, packets in {
            "calls alone": link(*(phone(seed=seed) for seed in range(1, 9))),
            "the probe's port": through_port(in_order(phone(), phone(seed=2), trains(600, 40, 0, 50 * MS))),
            "a bucket that never empties": through_port(link(phone(), trains(600, 10, 0, 50 * MS), bps=20_000_000, burst=99_000)),
            "a sender's port": link(phone(), trains(100, 40, 1_230_400, 300 * MS), bps=10**9),
            "a sender's pacing": link(phone(lateness_ns=0), trains(1, 3000, 10 * MS, SECOND), bps=10**9),
            "pacing before a port": through_port(in_order(*(phone(seed=seed) for seed in range(1, 5)), trains(150, 200, 600_000, 200 * MS))),
            "Wi-Fi": air,
        }.items():
            with self.subTest(name):
                self.assertIsNone(self.path(packets)["found_link_bps"])

    def test_a_rate_that_the_packets_contradict(self):
        self.write("in.pcap", capture(link(phone(), data(900_000))))
        self.assertEqual(self.run_program("analyze", "in.pcap", "--link-rate", "2048k").stderr, "")
        warning = self.run_program("analyze", "in.pcap", "--link-rate", "100M", "--format", "ndjson").stderr
        self.assertRegex(warning, r"warning: .* 100 Mbit/s, but .* 2 Mbit/s")
        self.write("calls.pcap", capture(in_order(*(phone(seed=seed) for seed in range(1, 6)))))
        (warning,) = self.run_json("analyze", "calls.pcap", "--link-rate", "256k")["capture"]["warnings"]
        self.assertRegex(warning, r"256 kbit/s, but .* 40\d kbit/s")

    def test_who_filled_the_link(self):
        crowd = changed(data(300_000, seed=3), src=lambda p: f"192.0.2.{101 + p.time_ns % 150}",
                        dst=lambda p: f"203.0.{p.time_ns % 100}.9", dport=80)
        backup = data(700_000, seed=1, src="192.0.2.50", dport=873)
        others = in_order(data(250_000, seed=2), crowd)
        local = data(900_000, seed=4, src="192.0.2.77", dst="192.0.2.78")
        path = self.path(in_order(link(phone(), backup, others), local))
        self.assertEqual([talker["host"] for talker in path["top_senders"]], ["192.0.2.50", DATA_HOST])
        self.assertEqual([talker["host"] for talker in path["top_receivers"]], [SERVER])
        self.assertEqual([talker["port"] for talker in path["top_ports"]], [873, 80, 443])
        self.assertAlmostEqual(path["top_senders"][0]["ip_bps"] / load_of(backup, 1, 0), 1, delta=0.02)
        self.assertRegex(self.run_program("analyze", "in.pcap").stdout, r"Most data +from 192\.0\.2\.50 \(")
        (row,) = self.run_csv("analyze", "in.pcap", "--rows", "paths")
        self.assertEqual(row["top_ports"], "873 80 443")
        self.assertEqual(self.path(link(phone()))["top_senders"], [])
