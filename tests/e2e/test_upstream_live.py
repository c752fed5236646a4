"""A second capture that comes as it happens: a pipe that lags, stalls or ends, and an interface."""
import os
import pathlib
import socket
import threading
import time

from network import PHONE, PROBE, Namespace, NetworkTest, wait_for
from packets import SECOND, frame, pcap, rtp

HOURS_NS = 5 * 3600 * SECOND
LOST_BEFORE, LOST_BETWEEN = {30, 31, 70}, {45, 90, 640}


class FeedTest(NetworkTest):
    """The test is the phone, and writes what a capture beside the phone would."""

    def setUp(self):
        super().setUp()
        self.pipe = self.folder / "feed"
        os.mkfifo(self.pipe, 0o600)
        self.probe_watch = self.watch("-i", "wan", "--upstream", self.pipe, "--window", 1, "--format", "ndjson")
        self.feed = open(self.pipe, "wb", buffering=0)
        self.addCleanup(self.feed.close)
        self.feed.write(pcap([]))
        with self.phones.entered():
            self.phone = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.addCleanup(self.phone.close)
        self.phone.bind((PHONE, 20000))
        self.start_s = time.monotonic()

    def talk(self, numbers, lag_s=None):
        """Without a lag, the feed hears nothing of these packets."""
        records, writers = [], []
        for n in numbers:
            time.sleep(max(0, self.start_s + n / 50 - time.monotonic()))
            if n not in LOST_BEFORE:
                records.append(pcap([(time.time_ns() + HOURS_NS, frame(rtp(n, 160 * n), "10.0.0.5", PROBE))])[24:])
            if n not in LOST_BEFORE | LOST_BETWEEN:
                self.phone.sendto(rtp(n, 160 * n), (PROBE, 30000))
            if lag_s is not None and (n % 10 == 9 or n == numbers[-1]):
                writers.append(threading.Timer(lag_s, self.feed.write, [b"".join(records)]))
                writers[-1].start()
                records = []
        return writers

    def finish(self, writers):
        for writer in writers:
            writer.join()
        self.feed.close()
        self.assertEqual(self.probe_watch.stop(), 0)
        (stream,) = self.probe_watch.lines("stream")
        return stream

    def test_a_feed_that_lags_by_seconds(self):
        stream = self.finish(self.talk(range(300), lag_s=3))
        self.assertEqual((stream["packets"], stream["lost"], stream["upstream_lost"]), (295, 5, 2))
        self.assertEqual(self.probe_watch.lines("window")[-1]["direction"], "from_upstream")
        self.assertNotIn("warning", self.probe_watch.errors())

    def test_a_feed_that_stalls_comes_back_and_ends(self):
        self.talk(range(150), lag_s=0)
        self.talk(range(150, 550))
        wait_for(lambda: "stalled" in self.probe_watch.errors(), "a word on the stall")
        wait_for(lambda: len(self.probe_watch.lines("window")) >= 9, "windows from one point")
        for writer in self.talk(range(550, 700), lag_s=0):
            writer.join()
        self.feed.close()
        self.talk(range(700, 800))
        wait_for(lambda: "has ended" in self.probe_watch.errors(), "a word on the end")
        stream = self.finish([])
        self.assertEqual((stream["packets"], stream["upstream_lost"]), (794, 3))

    def test_a_feed_that_never_sends_a_packet(self):
        self.talk(range(350))
        wait_for(lambda: "stalled" in self.probe_watch.errors() and self.probe_watch.lines("window"), "measuring")
        self.assertEqual(self.probe_watch.stop(), 0)
        self.assertIsNone(self.probe_watch.lines("stream")[0]["upstream_lost"])


class InterfaceTest(NetworkTest):
    def test_a_router_that_sees_both_sides(self):
        server, address = Namespace(), "203.0.113.9"
        self.addCleanup(server.close)
        self.probe.join(server, "lan", "203.0.113.1", address)
        with self.probe.entered():
            pathlib.Path("/proc/sys/net/ipv4/ip_forward").write_text("1")
        self.phones.run(f"ip route add {address} via {PROBE}")
        watch = self.watch("-i", "lan", "--upstream-interface", "wan", "--format", "ndjson")
        self.send("calls", 2, 150, to=address).wait()
        self.assertEqual(watch.stop(), 0)
        self.assertEqual([(s["packets"], s["upstream_lost"], s["direction"]) for s in watch.lines("stream")],
                         [(150, 0, "from_upstream")] * 2)

    def test_mistakes(self):
        self.write("old.pcap", pcap([]))
        with self.probe.entered():
            self.assert_refused(["watch", "-i", "wan", "--upstream", "old.pcap"], "pipe")
            self.assert_refused(["watch", "-i", "wan", "--upstream-interface", "wan"], "each side")
