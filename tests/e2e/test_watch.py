"""watch on real interfaces: what it reports, and how it ends."""
import os
import pathlib
import signal
import socket
import subprocess
import time

import packets
from harness import PROGRAM, ProgramTest, parse_json
from network import PATH, PATIENCE_S, PHONE, PROBE, NetworkTest, wait_for

QUICK = ("--window", "0.5", "--link-rate", "2M")
NDJSON = (*QUICK, "--format", "ndjson")
ENDLESS = 100000


class UsageTest(ProgramTest):
    def test_mistakes_get_their_cure(self):
        self.assert_refused(["watch"], "-i IFACE")
        self.assert_refused(["watch", "eth0"], "-i eth0")
        self.assert_refused(["watch", "-i", "lo", "--format", "html"], "--duration")
        self.assert_refused(["watch", "-i", "lo", "-i", "any"], "twice")
        self.assert_refused(["watch", "-i", "lo", "--append"], "-o FILE")
        self.assert_refused(["watch", "-i", "lo", "--append", "--duration", "1", "-o", "log.json"], "ndjson")
        for address in "http", "70000", "::1:80", "example.org:80", "1.2.3.4":
            self.assert_refused(["watch", "-i", "lo", "--listen", address], address, "9464")


class WatchTest(NetworkTest):
    def assert_ends_saying(self, watch, *words):
        self.assertEqual(watch.process.wait(PATIENCE_S), 1)
        for word in words:
            self.assertIn(word, watch.errors().splitlines()[-1])

    def test_a_signal_ends_it_with_every_packet_reported(self):
        watches = {signal.SIGINT: self.watch("-i", "wan", *NDJSON),
                   signal.SIGTERM: self.watch("-i", "any", *NDJSON)}
        self.send("calls", 2, 40).wait()
        for signal_number, watch in watches.items():
            self.assertEqual(watch.stop(signal_number), 0)
            self.assertEqual([(s["src"], s["packets"], s["lost"]) for s in watch.lines("stream")],
                             [(PHONE, 40, 0)] * 2)
            self.assertEqual([path["name"] for path in watch.lines("path")], [PATH])
            last = parse_json(watch.out.read_text().splitlines()[-1])
            self.assertEqual((last["type"], last["rtp_packets"], last["dropped"]), ("capture", 80, 0))

    def test_a_links_file_that_no_stream_matches_is_questioned_while_it_runs(self):
        watch = self.watch("-i", "wan", *NDJSON, "--links", self.write("links.csv", "name,network\nwan,10.0.0.0/8\n"))
        self.send("calls", 1, 200)
        wait_for(lambda: len(watch.lines("window")) > 2, "windows")
        self.assertEqual(watch.errors().count(f"links file, but one came from {PATH}"), 1)

    def test_windows_close_when_no_packet_comes(self):
        watch = self.watch("-i", "wan", "-f", "udp", *NDJSON)
        self.send("calls", 1, 60).wait()
        wait_for(lambda: len(watch.lines("window")) >= 4, "a window after the call")
        self.assertEqual([window["start_s"] for window in watch.lines("window")[:4]], [0, 0.5, 1, 1.5])
        self.assertEqual(sum(window["packets"] for window in watch.lines("window")), 60)

    def test_two_interfaces_are_merged_in_order_of_time(self):
        self.phones.join(self.probe, "lte", "203.0.113.10", "198.51.100.2")
        watch = self.watch("-i", "wan", "-i", "lte", "-f", "udp", *NDJSON)
        for sender in self.send("calls", 1, 30), self.send("calls", 1, 50, to="198.51.100.2"):
            sender.wait()
        watch.stop()
        self.assertEqual({s["path"]: s["packets"] for s in watch.lines("stream")},
                         {PATH: 30, "203.0.113.0/24": 50})
        # Two cores may stamp two packets in one order and queue them in the other.
        self.assertLessEqual(watch.lines("capture")[0]["time_steps_back"], 1)

    def test_the_other_formats_end_after_the_duration(self):
        self.send("calls", 1, ENDLESS)
        watches = [self.watch("-i", "wan", *QUICK, "--duration", "1.5", "--format", name)
                   for name in ("text", "csv", "json", "html")]
        self.assertEqual([watch.process.wait(PATIENCE_S) for watch in watches], [0] * 4)
        text, table, document, page = (watch.out.read_text() for watch in watches)
        self.assert_fits_screen(text)
        self.assertRegex(text, rf"(?s)\d\d:\d\d:\d\d {PATH} .*Stream {PHONE}.*Path {PATH}.*Captured")
        self.assertRegex(table, rf"\Aname,start_s,.*\s+{PATH},")
        self.assertEqual(parse_json(document)["paths"][0]["name"], PATH)
        self.assertIn(PATH, page)

    def test_root_is_given_up_in_every_thread(self):
        if pathlib.Path("/proc/self/uid_map").read_text().split()[2:] == ["1"]:
            self.skipTest("this user namespace has no account but root")
        watch = self.watch("-i", "wan", "--listen", "80", "-o", "only-root-can-write")
        tasks = list(pathlib.Path(f"/proc/{watch.process.pid}/task").iterdir())
        self.assertGreater(len(tasks), 1)
        for task in tasks:
            status = dict(line.split(":", 1) for line in (task / "status").read_text().splitlines())
            self.assertNotIn("0", status["Uid"].split() + status["Gid"].split() + status["Groups"].split())
            self.assertEqual(int(status["CapPrm"], 16), 0)
        self.assertEqual(watch.stop(), 0)
        self.assertIn("No RTP", (self.folder / "only-root-can-write").read_text())

    def test_what_cannot_be_opened_gets_its_cure(self):
        self.probe.run("ip link add idle type veth peer name idler")
        self.watch("-i", "wan", "--listen", "9464")
        with self.probe.entered():
            self.assert_refused(["watch", "-i", "nosuch0"], "nosuch0", "ip -brief link", status=1)
            self.assert_refused(["watch", "-i", "idle"], "ip link set idle up", status=1)
            self.assert_refused(["watch", "-i", "wan", "-f", "prot 5"], "pcap-filter")
            self.assert_refused(["watch", "-i", "wan", "--user", "no-such-user"], "no-such-user")
            self.assert_refused(["watch", "-i", "wan", "--listen", "9464"], "another port", status=1)
            done = subprocess.run(["setpriv", "--bounding-set=-net_raw", PROGRAM, "watch", "-i", "wan"],
                                  capture_output=True, text=True, timeout=PATIENCE_S)
        self.assertEqual(done.returncode, 1)
        self.assertIn("setcap cap_net_raw", done.stderr)

    def test_an_interface_that_goes_away_loses_nothing_measured(self):
        watch = self.watch("-i", "wan", *NDJSON)
        # Sent from here, so that the kernel still holds the last packet when the interface goes.
        with self.phones.entered(), socket.socket(type=socket.SOCK_DGRAM) as phone:
            for n in range(20):
                time.sleep(0.02)
                phone.sendto(packets.rtp(n, 160 * n), (PROBE, packets.DPORT))
        self.probe.run("ip link delete wan")
        self.assert_ends_saying(watch, "wan", "once the interface is back")
        self.assertEqual([stream["packets"] for stream in watch.lines("stream")], [20])

    def test_a_closed_pipe_and_a_full_disk(self):
        reading, writing = os.pipe()
        piped = self.watch("-i", "wan", *NDJSON, stdout=writing)
        os.close(reading)
        os.close(writing)
        full = self.watch("-i", "wan", *NDJSON, "-o", "/dev/full")
        self.send("calls", 1, ENDLESS)
        self.assert_ends_saying(piped, "the program that read them has ended")
        self.assert_ends_saying(full, "free some space")

    def test_a_log_outlasts_restarts_and_is_rotated(self):
        log, rotated = self.folder / "log.csv", self.folder / "log.1"
        arguments = "-i", "wan", *QUICK, "--user", "root", "--format", "csv", "--append", "-o", log
        self.send("calls", 1, ENDLESS)
        first = self.watch(*arguments)
        wait_for(lambda: PATH in log.read_text(), "a window")
        first.stop()
        log.write_text(earlier := log.read_text() + "cut sho")
        second = self.watch(*arguments)
        wait_for(lambda: log.read_text().startswith(f"{earlier}\n{PATH},"), "a row after the old ones")

        log.rename(rotated)
        log.mkdir()
        second.process.send_signal(signal.SIGHUP)
        wait_for(lambda: "goes on in the old file" in second.errors(), "a warning")
        size = rotated.stat().st_size
        wait_for(lambda: rotated.stat().st_size > size, "a further row in the old file")
        log.rmdir()
        second.process.send_signal(signal.SIGHUP)
        wait_for(lambda: log.exists() and PATH in log.read_text(), "a row in the new file")
        self.assertEqual(second.stop(), 0)
        for file in rotated, log:
            self.assertEqual([n for n, line in enumerate(file.read_text().split("\n")) if line.startswith("name,")], [0])

    def test_kernel_drops_are_not_the_networks_loss(self):
        watch = self.watch("-i", "wan", "-f", "udp", "--window", "0.5", "--link-rate", "100G",
                           "--format", "ndjson")
        self.send("calls", 1, ENDLESS)
        wait_for(lambda: watch.lines("window"), "a window")
        watch.process.send_signal(signal.SIGSTOP)
        self.send("flood", 60000).wait()
        self.send("calls", 1, 30).wait()
        watch.process.send_signal(signal.SIGCONT)
        self.send("calls", 1, 75).wait()
        watch.stop()
        self.assertGreater(watch.lines("capture")[0]["dropped"], 1000)
        self.assertGreater(max(stream["lost"] for stream in watch.lines("stream")), 20)
        self.assertIn("the kernel dropped", watch.errors())
        self.assertEqual([w["reason"] for w in watch.lines("window") if w["lost"] or "lately lost" in w["reason"]], [])
