"""A softphone that polls, an HTB link, and tcpdump on both sides of it: from files and from a pipe."""
import statistics
import subprocess

from harness import PROGRAM, ProgramTest, parse_json
from network import end, needs_real_time
from phones import MEDIA_PORT
from record_phones import between, record
from shaped_link import LINK_BPS, needs

CALLS, SECONDS, WINDOW_S = 2, 70, 20
TOLERANCE = 0.03


@needs("baresip", "sipp", "tcpdump")
@needs_real_time
class TwoCapturesTest(ProgramTest):
    def start_watch(self, site):
        """The probe sees the calls alone, and the feed all that reaches the router."""
        feed = site.start(site.router, site.folder, *"tcpdump -i lan -Q in --nano -U -s 96 -w - udp".split(),
                          stdout=subprocess.PIPE)
        with feed.stdout, open(self.folder / "live", "wb") as out, site.probe.entered():
            watch = subprocess.Popen(
                [PROGRAM, "watch", "-i", "wan", "-f", f"udp dst port {MEDIA_PORT}", "--upstream", "-",
                 *f"--link-rate {LINK_BPS} --window {WINDOW_S} --format ndjson".split()],
                stdin=feed.stdout, stdout=out, start_new_session=True)
        site.stack.callback(end, watch)

    def assert_near(self, source, readings, truth):
        print(f"\n  {source}: true load {truth:.3f}, read as {[r['utilization'] for r in readings]}", end=" ", flush=True)
        for reading in readings:
            self.assertEqual(reading["send_times"], "upstream")
            self.assertIsNotNone(reading["utilization"], reading["reason"])
        self.assertAlmostEqual(statistics.mean(r["utilization"] for r in readings), truth, delta=TOLERANCE)

    def measure(self, load):
        try:
            case = record(self.folder, "case", "baresip", LINK_BPS, load, CALLS, SECONDS, self.start_watch)
        except SystemExit as no_calm_minute:
            self.skipTest(str(no_calm_minute))
        result = self.run_json("analyze", case["file"], "--upstream", case["upstream"], "--link-rate", LINK_BPS)
        self.assert_near("files", result["paths"], float(case["utilization"]))

        frames = case["frames"]
        lines = map(parse_json, (self.folder / "live").read_text().split("\n")[:-1])
        windows = [line for line in lines if line["type"] == "window" and
                   frames[0][0] / 1e9 + WINDOW_S <= line["end_unix_s"] <= frames[-1][0] / 1e9]
        self.assertGreaterEqual(len(windows), 2)
        to_ns, span_s = windows[-1]["end_unix_s"] * 1e9, len(windows) * WINDOW_S
        carried_bytes = sum(length for _, length, _ in between(frames, to_ns - span_s * 1e9, to_ns))
        self.assert_near("pipe", windows, 8 * carried_bytes / (span_s * LINK_BPS))

    def test_a_light_link(self):
        self.measure(0.3)

    def test_a_nearly_full_link(self):
        self.measure(0.9)
