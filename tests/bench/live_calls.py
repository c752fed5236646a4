"""live_calls.py: the memory of watch over a day's 100,000 calls, which are placed in a few minutes.

One in a hundred fails. Each of the others has ten packets each way, so that its streams are found.
"""
import pathlib
import unittest

from conversations import Conversation
from network import NetworkTest

CALLS, CALLS_PER_S, PARTS = 100_000, 250, 8
MEDIA_PORTS = 400


def memory_mib(pid: int) -> float:
    status = pathlib.Path(f"/proc/{pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


def call_frames(number: int) -> list[tuple[int, bytes]]:
    start_s = number / CALLS_PER_S
    call = Conversation(number % MEDIA_PORTS, call_id=f"{number}@a.example").invite(start_s)
    call.ssrcs = [2 * number + 1, 2 * number + 2]
    if number % 100 == 0:
        return call.respond(start_s + 0.01, 503).frames()
    return call.answer(start_s + 0.01).talk(start_s + 0.02, start_s + 0.22).hang_up(start_s + 0.25).frames()


class LiveCallsBenchmark(NetworkTest):
    def runTest(self) -> None:
        watch = self.watch("-i", "wan", "-f", "udp", "--listen", "0", "--format", "ndjson")
        levels = []
        for first in range(0, CALLS, CALLS_PER_S):
            self.play(sorted(frame for n in range(first, first + CALLS_PER_S) for frame in call_frames(n)))
            if (first + CALLS_PER_S) % (CALLS // PARTS) == 0:
                levels.append(memory_mib(watch.process.pid))
                watch.request("/metrics")
        self.assertEqual(watch.stop(), 0)
        with watch.out.open() as log:
            ended = sum(line.startswith('{"type":"call"') for line in log)
        print(f"{ended:,} calls, MiB after every {CALLS // PARTS:,}:", ", ".join(f"{mib:.0f}" for mib in levels))
        self.assertEqual(ended, CALLS)


if __name__ == "__main__":
    unittest.main()
