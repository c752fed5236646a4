"""live.py TOOLS: watch under thousands of streams on a veth pair, while it is scraped and asked.

The kernel copies each packet into the capture buffer on the sender's time, so that is not counted.
"""
import bisect
import contextlib
import itertools
import json
import os
import statistics
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

from network import NetworkTest
from replay import Replay

SECONDS, PACKETS_PER_S = 35, 50
MOST_WINDOW_DELAY_S, MOST_ANSWER_MS, MOST_LATE_MS = 1.5, 100, 1000


def cpu_seconds(pid):
    with open(f"/proc/{pid}/stat") as stat:
        return sum(map(int, stat.read().rsplit(")", 1)[1].split()[11:13])) / os.sysconf("SC_CLK_TCK")


def ask_ms(connection):
    start_s = time.perf_counter()
    connection.request("GET", "/admit?source=127.1.7.1")
    connection.getresponse().read()
    return 1e3 * (time.perf_counter() - start_s)


def follow_size(watch):
    """(bytes of output, Unix time) until it ends. Through a pipe, a slow reader would hold the probe up."""
    sizes = []
    while watch.process.poll() is None:
        sizes.append((watch.out.stat().st_size, time.time()))
        time.sleep(0.01)
    return sizes + [(watch.out.stat().st_size, time.time())]


def records_with_times(watch, sizes):
    lines = watch.out.read_bytes().splitlines(keepends=True)
    return [{**json.loads(line), "read_unix_s": sizes[bisect.bisect_left(sizes, (end,))][1]}
            for line, end in zip(lines, itertools.accumulate(map(len, lines)))]


def scrape(watch, replay):
    while replay.is_running():
        for target in "/metrics", "/streams":
            watch.request(target)
        time.sleep(5)


class LiveBenchmark(NetworkTest):
    def ask_throughout(self, watch, replay):
        """Milliseconds on one open connection, and on new ones."""
        kept, fresh = [], []
        with contextlib.closing(watch.connect()) as connection:
            while replay.is_running():
                kept.append(ask_ms(connection))
                with self.probe.entered(), contextlib.closing(HTTPConnection(watch.host, watch.port)) as unopened:
                    fresh.append(ask_ms(unopened))
                time.sleep(0.02)
        return kept, fresh

    def measure(self, kind, count, streams, *options):
        with ThreadPoolExecutor() as pool:
            watch = self.watch("-i", "wan", *options, "--listen", "0", "--format", "ndjson")
            try:
                following = pool.submit(follow_size, watch)
                replay = Replay(self, kind, count, SECONDS)
                scraping = pool.submit(scrape, watch, replay)
                kept, fresh = self.ask_throughout(watch, replay)
                wall_s, cpu_s = time.monotonic() - replay.start_s, cpu_seconds(watch.process.pid)
                late_ms = replay.finish()
                scraping.result()
            finally:
                stop_unix_s, status = time.time(), watch.stop()
        records = records_with_times(watch, following.result())
        (capture,) = (record for record in records if record["type"] == "capture")
        # The last window is cut short by the stop, and may be dated by its last packet.
        windows = [record for record in records if record["type"] == "window"]
        last_start_s = max(window["start_s"] for window in windows)
        delays = {window["start_s"]: window["read_unix_s"] - window["end_unix_s"] for window in windows
                  if window["start_s"] < last_start_s and window["end_unix_s"] < stop_unix_s}  # of each one's last line
        print(f"\n{capture['streams']:,} streams on {len({window['name'] for window in windows}):,} paths, "
              f"{capture['rtp_packets'] / wall_s:,.0f} packets/s for {wall_s:.0f} s, sent at most {late_ms:.0f} ms late\n"
              f"  {capture['dropped']} dropped by the kernel, {cpu_s / wall_s:.1%} of a core, "
              f"windows out after {', '.join(f'{delay_s:.2f}' for delay_s in delays.values())} s\n"
              f"  /admit with Python's own time: median {statistics.median(kept):.2f} ms on an open connection and "
              f"{statistics.median(fresh):.2f} ms on a new one, at most {max(kept + fresh):.0f} ms", flush=True)
        self.assertLessEqual(late_ms, MOST_LATE_MS, "the machine is too busy to send at the full rate")
        self.assertEqual((status, capture["rtp_packets"], capture["dropped"]), (0, streams * PACKETS_PER_S * SECONDS, 0))
        self.assertLessEqual(max(delays.values()), MOST_WINDOW_DELAY_S)
        self.assertLessEqual(max(kept + fresh), MOST_ANSWER_MS)

    def test_few_paths(self):
        self.measure("steady", 2000, 2000, "--link-rate", "10M")

    def test_many_paths(self):
        self.measure("hosted", 2000, 4000)

    def test_polling_senders(self):
        self.measure("polling", 2000, 4000)


if __name__ == "__main__":
    unittest.main()
