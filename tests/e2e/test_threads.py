"""The number of threads changes no result."""
import random

from harness import ProgramTest
from packets import call, merge, pcap

PATHS = 270  # more than close in one round


def delays(seed):
    """A queue that is busy a part of the time, and for every fifth sender a tick of 3 ms."""
    draw = random.Random(seed)
    tick_ns = 1 if seed % 5 else 3_000_000
    busy = draw.random()
    return lambda n: -n * 20_000_000 % tick_ns + round(
        draw.expovariate(1 / 20_000) + (draw.random() < busy) * draw.expovariate(1 / 900_000))


class ThreadTest(ProgramTest):
    def test_any_number_of_threads_writes_the_same_lines(self):
        sources = [f"10.{n // 256}.{n % 256}.1" for n in range(PATHS)] + [f"10.0.0.{n}" for n in range(2, 42)]
        capture = self.write("many.pcap", pcap(merge(*(
            call(240, src=source, ssrc=n + 1, delay_ns=delays(n)) for n, source in enumerate(sources)))))
        # More kinds of link than a thread keeps the laws of.
        links = self.write("links.csv", "name,network,rate,burst\n" + "".join(
            f"shaped{n},10.0.{n}.0/24,{n}M,{1000 * n}\n" for n in range(2, 18)))
        alone, *others = (self.run_ndjson("analyze", capture, "--links", links, "--window", "3", "--threads", count)
                          for count in ("1", "2", "7"))
        windows = [line for line in alone if line["type"] == "window"]
        self.assertEqual(len(windows), 2 * PATHS)
        self.assertGreater(len({window["utilization_high"] for window in windows}), PATHS / 2)
        for lines in others:
            self.assertTrue(lines == alone)

    def test_a_probe_that_fills_within_a_window_does_not_depend_on_other_paths(self):
        calls = [call(1700, src=f"10.0.{n}.1", ssrc=n + 1, delay_ns=delays(n)) for n in range(12)]
        together, alone = (
            {path["name"]: (path["utilization_low"], path["utilization_high"], path["jitter_mean_ms"])
             for path in self.run_json("analyze", self.write("long.pcap", pcap(merge(*chosen))), "--link-rate", "10M",
                                       "--window", "60", "--threads", count)["paths"]}
            for chosen, count in ((calls, "4"), (calls[:1], "1")))
        self.assertEqual(len(together), 12)
        self.assertEqual(alone, {"10.0.0.0/24": together["10.0.0.0/24"]})

    def test_a_count_out_of_range_is_refused(self):
        for count in "0", "17":
            self.assert_refused(["analyze", "any.pcap", "--threads", count], "--threads", "1 to 16")
