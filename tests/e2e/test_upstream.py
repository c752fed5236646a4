"""A second capture from before the link."""
import functools
import random

from crossing import (LINK_BPS, between, calls_of, capture, changed, data, in_order, link, load_of, on_other_clock,
                      phone)
from harness import ROOT, ProgramTest, parse_json
from packets import DST, MS, SRC

TOLERANCE = 0.04
BACK = {"src": DST, "dst": SRC}


@functools.cache
def scene(data_bps=800_000, seeds=(1, 2), **flow):
    """The calls before the link and behind it, and the link's load."""
    before = in_order(*(phone(seed=seed, **flow) for seed in seeds))
    crossed = link(before, data(data_bps, seed=data_bps))
    return before, calls_of(crossed), load_of(crossed)


def without(packets, numbers, ssrc=0x1001):
    return [p for p in packets if p.ssrc != ssrc or p.sequence - 65000 not in numbers]


def relayed(packets):
    return changed(packets, ssrc=lambda p: p.ssrc + 77, sequence=lambda p: p.sequence + 999,
                   timestamp=lambda p: p.timestamp + 12345, src="192.0.2.1", dport=lambda p: p.dport + 100)


class UpstreamTest(ProgramTest):
    def analyze(self, here, there, *options, snap_bytes=96, piped=False):
        self.write("here.pcap", capture(here, snap_bytes))
        second = self.write("there.pcap", capture(there, snap_bytes))
        done = self.run_program("analyze", "here.pcap", "--upstream", "-" if piped else second, "--link-rate", LINK_BPS,
                                "--format", "json", *options, stdin=second.read_bytes() if piped else b"")
        result = parse_json(done.stdout)
        for warning in result["capture"]["warnings"]:
            self.assertIn(warning, done.stderr)
        return result

    def assert_read(self, result, load, *warnings, tolerance=TOLERANCE):
        (path,) = result["paths"]
        self.assertEqual((path["direction"], path["send_times"]), ("from_upstream", "upstream"))
        self.assertIsNotNone(path["utilization"], path["reason"])
        self.assertAlmostEqual(path["utilization"], load, delta=tolerance)
        self.assertEqual(len(result["capture"]["warnings"]), len(warnings), result["capture"]["warnings"])
        for text, words in zip(result["capture"]["warnings"], warnings):
            self.assertIn(words, text)

    def assert_one_point(self, result, words):
        alone = self.run_json("analyze", "here.pcap", "--link-rate", LINK_BPS)
        self.assertEqual((result["paths"], result["streams"]), (alone["paths"], alone["streams"]))
        (warning,) = result["capture"]["warnings"]
        self.assertIn(words, warning)
        self.assertIn("one point", warning)

    def test_other_clock_nat_and_sequence_wrap(self):
        before, behind, load = scene()
        there = on_other_clock(changed(before, src="10.0.0.5", sport=lambda p: p.sport + 2000))
        for piped in False, True:
            with self.subTest(piped=piped):
                self.assert_read(self.analyze(behind, there, piped=piped), load)

    def test_the_example_pair(self):
        """The shaper's load was counted when it was recorded."""
        behind, before = (ROOT / f"examples/two-points-{side}.pcap.gz" for side in ("behind", "before"))
        self.assert_read(self.run_json("analyze", behind, "--upstream", before, "--link-rate", "10M"), 0.601)

    def test_rotated_files_and_a_mirror_that_doubles(self):
        before, behind, load = scene()
        doubled = in_order(before, changed(before, time_ns=lambda p: p.time_ns + 2000))
        early = self.write("early.pcap", capture(between(doubled, 0, 12)))
        result = self.analyze(in_order(behind, behind), between(doubled, 12, 99), "--upstream", early)
        self.assert_read(result, load)
        self.assertEqual([s["upstream_lost"] for s in result["streams"]], [0, 0])

    def test_either_capture_may_begin_long_before_the_other(self):
        before, behind, load = scene()
        earlier = phone(200, seed=5, start_s=-300, src="192.0.2.55")
        self.assert_read(self.analyze(behind, on_other_clock(earlier + before, 7200)), load)
        result = self.analyze(changed(earlier, src="10.9.9.9") + behind, on_other_clock(before, 7200))
        self.assertIsNone(result["streams"][0]["upstream_lost"])
        self.assert_read({**result, "paths": result["paths"][1:]}, load)

    def test_measuring_goes_on_when_the_second_capture_ends(self):
        before, behind, _ = scene()
        result = self.analyze(behind, between(before, 0, 15))
        (warning,) = result["capture"]["warnings"]
        self.assertIn("has ended", warning)
        self.assertEqual([(s["packets"], s["upstream_lost"]) for s in result["streams"]], [(1500, 0)] * 2)
        self.assertGreater(result["paths"][0]["windows"][2]["jitter_mean_ms"], 0)

    def test_a_clock_that_is_set_meanwhile(self):
        before, behind, load = scene()
        for step_s in -3600, 3600:
            with self.subTest(step_s):
                there = between(before, 0, 14) + on_other_clock(between(before, 14, 99), step_s, 0)
                self.assert_read(self.analyze(behind, there), load)

    def test_only_loss_between_the_points_counts_against_the_link(self):
        before, behind, _ = scene()
        earlier, on_link = set(range(100, 1400, 10)), {3, 205, 206, 207, 999}
        result = self.analyze(without(behind, earlier | on_link), without(before, earlier))
        streams = {s["ssrc"]: (s["lost"], s["upstream_lost"]) for s in result["streams"]}
        self.assertEqual(streams, {"0x00001001": (len(earlier | on_link), len(on_link)), "0x00001002": (0, 0)})
        self.assertEqual((result["paths"][0]["lost"], result["paths"][0]["verdict"]), (len(on_link), "admit"))
        result = self.analyze(without(behind, earlier), before)
        self.assertEqual((result["paths"][0]["lost"], result["paths"][0]["verdict"]), (len(earlier), "reject"))

    def test_an_outage_is_loss_but_disorder_and_the_second_captures_own_drops_are_not(self):
        before, behind, _ = scene()
        late = in_order(changed(behind, time_ns=lambda p: p.time_ns + 50 * MS * (p.sequence % 100 == 0)))
        result = self.analyze(without(late, range(500, 900)), without(before, range(40, 400, 7)))
        self.assertEqual({s["ssrc"]: s["upstream_lost"] for s in result["streams"]}, {"0x00001001": 400, "0x00001002": 0})

    def test_both_directions_get_a_figure(self):
        before, behind, load = scene()
        back_before, back_behind, back_load = scene(300_000, (3, 4), **BACK)
        here = in_order(behind, without(back_before, {50}, 0x1003))
        there = in_order(before, without(back_behind, {50, 60, 61}, 0x1003))
        result = self.analyze(here, on_other_clock(there))
        self.assertEqual(result["capture"]["warnings"], [])
        paths = {path["direction"]: path for path in result["paths"]}
        self.assertEqual({way: (path["name"], path["lost"]) for way, path in paths.items()},
                         {"from_upstream": ("192.0.2.0/24", 0), "to_upstream": ("198.51.100.0/24", 2)})
        self.assertAlmostEqual(paths["from_upstream"]["utilization"], load, delta=TOLERANCE)
        self.assertAlmostEqual(paths["to_upstream"]["utilization"], back_load, delta=TOLERANCE)
        (lossy,) = [s for s in result["streams"] if s["ssrc"] == "0x00001003"]
        self.assertEqual((lossy["direction"], lossy["lost"], lossy["upstream_lost"]), ("to_upstream", 1, 2))
        text = self.run_program("analyze", "here.pcap", "--upstream", "there.pcap").stdout
        self.assertIn("from here to the upstream point", text)
        self.assertIn("from the upstream point to here", text)

    def test_calls_that_are_sent_together(self):
        first = phone(lateness_ns=MS // 4)
        before = in_order(*(changed(first, ssrc=n, sport=20000 + 2 * n, time_ns=lambda p: p.time_ns + n * 20_000)
                            for n in range(1, 4)))
        crossed = link(before, data(350_000))
        self.assert_read(self.analyze(calls_of(crossed), on_other_clock(before)), load_of(crossed))

    def test_a_routers_interrupts_are_no_waits(self):
        chance = random.Random(1)
        before = in_order(*(phone(seconds=60, seed=seed, lateness_ns=20 * MS - 1) for seed in (1, 2)))
        crossed = link(before, data(400_000, seconds=60))
        held = changed(calls_of(crossed), time_ns=lambda p: p.time_ns + round(chance.expovariate(1 / 5000)) +
                       (chance.random() < 0.05) * chance.randrange(30_000, 70_000))
        self.assert_read(self.analyze(in_order(held), on_other_clock(before)), load_of(crossed), tolerance=0.02)

    def test_calls_behind_each_other_at_a_shaper_whose_timer_is_late(self):
        chance = random.Random(1)
        before = in_order(*(changed(phone(lateness_ns=0), ssrc=n, sport=20000 + 2 * n,
                                    time_ns=lambda p: p.time_ns + chance.randrange(8 * MS)) for n in range(1, 4)))
        crossed = link(before, overhead=14 + 70)
        self.assert_read(self.analyze(crossed, on_other_clock(before)), load_of(crossed), tolerance=0.02)

    def test_calls_that_replay_one_recording(self):
        before = in_order(*(phone(seed=seed, ssrc=7, start_s=seed / 10) for seed in range(1, 5)))
        crossed = link(before, data(600_000))
        result = self.analyze(calls_of(crossed), on_other_clock(changed(before, src="10.0.0.5", sport=lambda p: p.sport + 8)))
        self.assert_read(result, load_of(crossed))

    def test_a_relay_is_named_and_payloads_are_matched(self):
        before, behind, load = scene()
        silent = {"payload": lambda p: b"\xff" * 160 if p.sequence // 50 % 3 == 0 else p.payload}
        here = relayed(without(changed(behind, **silent), {310, 360, 410}))
        result = self.analyze(here, on_other_clock(changed(before, **silent)))
        self.assert_read(result, load, "rewrote the RTP headers")
        self.assertEqual(sorted(s["upstream_lost"] for s in result["streams"]), [0, 3])
        self.assert_one_point(self.analyze(here, before, snap_bytes=54), "relay or SBC")

    def test_nothing_in_common(self):
        for piped in False, True:
            with self.subTest(piped=piped):
                self.assert_one_point(self.analyze(scene()[1], phone(seed=8), piped=piped), "no packet in common")
        silent = {"payload": bytes(160)}
        self.assert_one_point(self.analyze(changed(scene()[1], **silent), changed(phone(seed=8), **silent)),
                              "no packet in common")
        self.assert_one_point(self.analyze(scene()[1], data(100_000)), "no RTP")

    def test_the_same_file_twice(self):
        self.assert_one_point(self.analyze(scene()[1], scene()[1]), "the same capture")

    def test_the_wrong_way_round(self):
        for data_bps in 100_000, 1_700_000:
            with self.subTest(data_bps):
                before, behind, _ = scene(data_bps)
                self.assert_one_point(self.analyze(before, on_other_clock(behind)), "wrong way round")

    def test_a_part_of_the_time_and_admit(self):
        before, behind, load = scene()
        result = self.analyze(without(behind, {100, 700, 1480}), before, "--since", "4s", "--until", "29s")
        self.assert_read(result, load)
        self.assertEqual(sorted(s["upstream_lost"] for s in result["streams"]), [0, 1])
        self.run_program("admit", "here.pcap", "--upstream", "there.pcap", "--link-rate", LINK_BPS)

    def test_a_cut_off_second_capture_keeps_what_it_gave(self):
        before, behind, load = scene()
        self.write("here.pcap", capture(behind))
        self.write("cut.pcap", capture(before)[:-30])
        self.assert_read(self.run_json("analyze", "here.pcap", "--upstream", "cut.pcap", "--link-rate", LINK_BPS),
                         load, "cut.pcap is cut off")

    def test_mistakes(self):
        self.write("here.pcap", capture(phone(1)))
        self.write("notes.txt", "no capture")
        self.assert_refused(["analyze", "here.pcap", "--upstream", "gone.pcap"], "gone.pcap", status=1)
        self.assert_refused(["analyze", "here.pcap", "--upstream", "notes.txt"], "not a pcap", status=1)
        self.assert_refused(["analyze", "here.pcap", "--upstream-interface", "lo"], "live capture")
        self.assert_refused(["analyze", "here.pcap", "--upstream", "-", "--upstream-interface", "lo"], "not both")
        self.assert_refused(["analyze", "-", "--upstream", "-"], "only one", stdin=capture(phone(1)))
