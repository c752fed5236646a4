"""`simulate`: its capture must hold what its report says."""
import gzip
import struct
import subprocess

from harness import PROGRAM, ProgramTest, parse_json


def frames(path):
    """Each frame's time in nanoseconds, its length on the wire, and the bytes kept from IP on."""
    data, at, found = path.read_bytes(), 24, []
    while at < len(data):
        seconds, nanoseconds, kept, length = struct.unpack_from("=IIII", data, at)
        found.append((seconds * 10**9 + nanoseconds, length, data[at + 30:at + 16 + kept]))
        at += 16 + kept
    return found


class SimulateTest(ProgramTest):
    def test_the_capture_holds_the_calls_and_their_losses(self):
        truth = self.run_json("simulate", "--calls", 3, "--codec", "pcma,g729:40ms,g722", "--load",
                              "110%", "--buffer", "20p", "--loss", "1%", "-o", "full.pcap.gz")
        streams = self.run_json("analyze", "full.pcap.gz")["streams"]
        self.assertEqual([stream["clock_hz"] for stream in streams], [8000] * 3)
        self.assertAlmostEqual(truth["packets_sent"], 3000 + 1500 + 3000, delta=3)
        self.assertGreater(truth["packets_dropped"], 100)
        missing = truth["packets_dropped"] + truth["packets_lost_at_random"]
        self.assertEqual(sum(stream["packets"] for stream in streams), truth["packets_sent"] - missing)
        # Losses at either end of a stream leave no gap.
        self.assertAlmostEqual(sum(stream["lost"] for stream in streams), missing, delta=10)

    def test_silence_is_no_loss(self):
        self.run_program("simulate", "--silence", "--whole-packets", "-o", "quiet.pcap")
        [stream] = self.run_json("analyze", "quiet.pcap")["streams"]
        self.assertEqual(stream["lost"], 0)
        self.assertAlmostEqual(stream["packets"], 60 * (0.35 * 50 + 0.65 * 10), delta=300)
        self.assertLess(stream["jitter_mean_ms"], 0.5)

    def test_the_seed_decides_the_file(self):
        for name, seed in ("a.pcap", 7), ("b.pcap.gz", 7), ("c.pcap", 8):
            self.run_program("simulate", "--load", 0.5, "--duration", 2, "--seed", seed, "-o", name)
        first = (self.folder / "a.pcap").read_bytes()
        self.assertEqual(first, gzip.decompress((self.folder / "b.pcap.gz").read_bytes()))
        self.assertNotEqual(first, (self.folder / "c.pcap").read_bytes())
        self.assertEqual((len(first) - 24) % (16 + 54), 0)

    def test_the_load_includes_the_calls_and_steps(self):
        truth = self.run_json("simulate", "--calls", 4, "--load", 0.4, "--load-step", "20s:80%",
                              "--mix", "100:1,300:2", "--duration", 35)
        self.assertEqual([window["start_s"] for window in truth["windows"]], [0, 10, 20, 30])
        for window, load in zip(truth["windows"], [0.4, 0.4, 0.8, 0.8]):
            self.assertAlmostEqual(window["utilization"], load, delta=0.03)

    def test_a_piped_capture_sends_the_truth_to_standard_error(self):
        done = subprocess.run([PROGRAM, "simulate", "-o", "-", "--format", "json"], check=True,
                              capture_output=True)
        [stream] = self.run_json("analyze", "-", stdin=done.stdout)["streams"]
        self.assertEqual(stream["packets"], parse_json(done.stderr)["packets_sent"])

    def test_the_upstream_capture_gives_each_wait_on_another_clock(self):
        truth = self.run_json("simulate", "--load", "105%", "--buffer", "20p", "--calls", 2, "--wifi", "30%",
                              "-o", "b.pcap", "--upstream", "a.pcap", "--upstream-offset", "-2h",
                              "--upstream-skew", 80, "--upstream-nat")
        before, behind = frames(self.folder / "a.pcap"), frames(self.folder / "b.pcap")
        self.assertEqual(len(before), truth["packets_sent"])
        self.assertEqual(len(before) - len(behind), truth["packets_dropped"])
        self.assertEqual({ip[12:15] for _, _, ip in before}, {bytes([10, 0, 2])})
        start_ns = 1704067200 * 10**9
        sent_ns = {ip[28:]: (at_ns - start_ns + 7200 * 10**9) / (1 + 80e-6) for at_ns, _, ip in before}
        waits_s = [(at_ns - start_ns - sent_ns[ip[28:]]) / 1e9 - 218 * 8 / 2e6 for at_ns, _, ip in behind]
        self.assertAlmostEqual(sum(waits_s) / len(waits_s), truth["delay_mean_s"], delta=1e-6)

    def test_abs_send_time_follows_a_late_sender_across_its_wrap(self):
        self.run_program("simulate", "--abs-send-time", "--noise", "10ms", "--noise-shape", "sleep",
                         "--skew", 0, "--duration", 70, "-o", "a.pcap")
        found = frames(self.folder / "a.pcap")
        self.assertEqual({(length, ip[28], ip[40:45].hex()) for _, length, ip in found},
                         {(222, 0x90, "bede000132")})
        first_ns, first = found[0][0], int.from_bytes(found[0][2][45:48], "big")
        for at_ns, _, ip in found:
            error_s = (int.from_bytes(ip[45:48], "big") - first) / 2**18 - (at_ns - first_ns) / 1e9
            self.assertLess(abs((error_s + 32) % 64 - 32), 2**-17)

    def test_the_whole_traffic_adds_up_and_only_calls_are_marked(self):
        truth = self.run_json("simulate", "--load", 0.8, "--whole-traffic", "--priority-rate", "600k",
                              "--cross", "markov", "-o", "all.pcap")
        found = frames(self.folder / "all.pcap")
        self.assertEqual({(length, ip[1] >> 2) for _, length, ip in found},
                         {(214, 46), (54, 0), (590, 0), (1514, 0)})
        self.assertAlmostEqual(sum(length + 4 for _, length, _ in found) * 8 / 60 / 2e6,
                               truth["utilization"], delta=0.001)
        spare_ns = [b[0] - a[0] - (b[1] + 4) * 4000 for a, b in zip(found, found[1:])]
        self.assertAlmostEqual(min(spare_ns), 0, delta=1)
        self.assertEqual(len(self.run_json("analyze", "all.pcap")["streams"]), 1)

    def test_text_fits_the_screen(self):
        self.assert_fits_screen(self.run_program("simulate").stdout)
        self.assert_fits_screen(self.run_program("simulate", "--help").stdout)

    def test_mistakes_are_named_and_write_nothing(self):
        for arguments, word in [(["--load", "60"], "60%"), (["--load", 0.5, "--data", "1M"], "one of"),
                                (["--load-step", "0.9"], "30s:90%"), (["--cross", "tcp"], "onoff"),
                                (["--clock-step", "90s:1s"], "outside"), (["--mix", "x"], "imix"),
                                (["--priority-rate", "3M"], "faster"), (["--stalls", "5s"], "5s:40ms"),
                                (["--priority-rate", "1M", "--burst", 3000], "one of"),
                                (["--second-hop", "3M:50%"], "less room"), (["--wifi", "95%"], "90%"),
                                (["--frozen-timestamps"], "--silence"), (["--slow-clock", "60%"], "50%"),
                                (["--noise-shape", "sleep"], "0.1ms"), (["--upstream", "never.pcap"], "own"),
                                (["--upstream-nat"], "--upstream FILE"), (["--markov-sources", 0], "1 or more"),
                                (["--markov-times", "1s:2s"], "--cross markov"),
                                (["--window", 0], "--window"), (["out.pcap"], "-o out.pcap")]:
            with self.subTest(arguments):
                self.assert_refused(["simulate", "-o", "never.pcap", *arguments], word)
        self.assertFalse((self.folder / "never.pcap").exists())
        self.assert_refused(["simulate", "-o", "missing/a.pcap"], "cannot write", status=1)
        self.assert_refused(["simulate", "--calls", 100000, "--duration", "1d"], "limit", status=1)
