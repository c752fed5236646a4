"""dashboard.py TOOLS: what top costs when idle and under load, and how soon it follows its terminal."""
import pathlib
import time
import unittest

import scenes
from network import NetworkTest
from replay import Replay
from screen import Screen, has_exited

IDLE_S, STREAMS, LOAD_S = 10, 2000, 15


def share_of_a_core(pid, wait):
    def cpu_s():
        return sum(int(thread.read_text().split()[0])
                   for thread in pathlib.Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
    start_s, start_cpu_s = time.monotonic(), cpu_s()
    wait()
    return (cpu_s() - start_cpu_s) / (time.monotonic() - start_s)


def exit_ms(screen):
    pid, start_s = screen.pid(), time.monotonic()
    screen.close()
    while not has_exited(pid):
        time.sleep(0.001)
    return 1e3 * (time.monotonic() - start_s)


class DashboardBenchmark(NetworkTest):
    def live(self):
        with self.probe.entered():
            screen = Screen(self, "-i", "wan", "-f", "udp", "--link-rate", "10M")
        screen.expect("Waiting for packets")
        return screen

    def load(self):
        Replay(self, "steady", STREAMS, LOAD_S).finish()

    def report(self, what, screen, wait):
        share = share_of_a_core(screen.pid(), wait)
        print(f"{what}: {share:.2%} of a core; gone {exit_ms(screen):.0f} ms after its terminal")

    def runTest(self):
        self.report("A quiet interface", self.live(), lambda: time.sleep(IDLE_S))
        recording = Screen(self, self.write("crowd.pcap", scenes.crowd(10000)))
        recording.press("2").expect("Streams 10,000")
        self.report("A recording of 10,000 streams", recording, lambda: time.sleep(IDLE_S))
        self.report(f"{STREAMS:,} live streams", self.live().press("2"), self.load)

        blocked = self.live().press("C-s")
        self.load()
        blocked.press("C-q").expect(f"Streams {STREAMS:,}")
        dropped = blocked.text().splitlines()[0].rsplit(", ", 1)[1]
        print(f"The same behind a terminal that is blocked for {LOAD_S} s: {dropped}")
        self.assertIn(f"{STREAMS * 50 * LOAD_S:,} packets", blocked.press("q").expect_exit())


if __name__ == "__main__":
    unittest.main()
