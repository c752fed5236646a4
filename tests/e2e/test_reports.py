"""What analyze writes, in each format."""
import contextlib
import os
import pty
import re
import signal
import subprocess
import time

from harness import PROGRAM, ROOT, TIMEOUT_S, ProgramTest, parse_json
from packets import MS, SECOND, START_NS, call, ethernet, frame, merge, pcap, rtp
from scenes import LONG_IPV6, MARKUP, crowd, signalled_call, three_calls


def flowing(text):
    return " ".join(text.split())


def keys_of(value):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item)}
    return set(value) | keys_of(list(value.values())) if isinstance(value, dict) else set()


class DataTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.calls = self.write("calls.pcap", three_calls())

    def test_json(self):
        answer = self.run_json(self.calls, "--link-rate", "2M", "--window", 5)
        self.assertEqual(list(answer), ["version", "capture", "streams", "paths", "calls"])
        self.assertEqual([answer["capture"][key] for key in ("packets", "rtp_packets", "dropped", "skipped", "cut_off")],
                         [1880, 1880, None, {}, False])
        self.assertEqual([[s[key] for key in ("ssrc", "start_s", "packets", "lost", "path", "call_id")]
                          for s in answer["streams"]],
                         [["0x00000001", 0, 1000, 0, "192.0.2.0/24", None],
                          ["0x00000002", 1, 500, 0, "2001:db8:1111::/48", None],
                          ["0x00000003", 2, 380, 20, "203.0.113.0/24", None]])
        # J rises to 2 ms by a sixteenth of the rest each packet, and so lags by 15 packets in all.
        self.assertAlmostEqual(answer["streams"][1]["jitter_mean_ms"], 2 * (1 - 15 / 499), places=4)
        self.assertEqual(set(answer["streams"][0]["far_end"].values()), {0, None})
        path = answer["paths"][0]
        self.assertEqual((path["name"], path["link_bps"]), ("192.0.2.0/24", 2000000))
        self.assertEqual([window["start_s"] for window in path["windows"]], [0, 5, 10, 15])

    def test_ndjson_and_csv_hold_what_json_holds(self):
        answer = self.run_json(self.calls)
        lines = self.run_ndjson(self.calls)
        self.assertEqual(lines[-1], {"type": "capture", "version": 1, **answer["capture"]})
        self.assertCountEqual([line for line in lines if line["type"] == "stream"],
                              [{"type": "stream", **stream} for stream in answer["streams"]])
        windows = [(path["name"], w["start_s"], w["packets"]) for path in answer["paths"] for w in path["windows"]]
        self.assertCountEqual([(w["name"], w["start_s"], w["packets"]) for w in lines if w["type"] == "window"], windows)
        self.assertEqual([(row["name"], float(row["start_s"]), int(row["packets"]))
                          for row in self.run_csv(self.calls, "--rows", "windows")], windows)
        self.assertEqual([(row["src"], row["lost"], row["far_end_lost"]) for row in self.run_csv(self.calls)],
                         [("192.0.2.10", "0", ""), (LONG_IPV6, "0", ""), ("203.0.113.7", "20", "")])
        self.assertEqual([row["reason"] for row in self.run_csv(self.calls, "--rows", "paths")],
                         [path["reason"] for path in answer["paths"]])

    def test_every_field_is_documented(self):
        answer = self.run_json(self.calls)
        answer["capture"]["protocols"] = {}
        documented = set(re.findall(r"`(\w+)`", (ROOT / "docs/output.md").read_text()))
        self.assertEqual(keys_of(answer) - documented, set())

    def test_the_order_is_the_same_in_every_run(self):
        capture = self.write("crowd.pcap", crowd(200))
        self.assertEqual([int(s["ssrc"], 16) for s in self.run_json(capture)["streams"]], list(range(200)))
        for form in "text", "json", "ndjson", "html":
            self.assertEqual(*(self.run_program(capture, "--format", form).stdout for _ in range(2)))

    def test_links_name_the_paths_and_give_their_rates(self):
        text = "Сеть;;\r\nname;network;rate\r\nМосква;192.0.2.0/24;1,5M\r\nМосква;2001:db8::/32;\r\n"
        for encoding, options in ("utf-16", []), ("cp1251", ["--links-encoding", "CP1251"]):
            links = self.write("links.csv", text.encode(encoding))
            paths = self.run_json(self.calls, "--links", links, "--link-rate", "9M", *options)["paths"]
            self.assertEqual([(path["name"], path["link_bps"], path["streams"]) for path in paths],
                             [("Москва", 1500000, 2), ("203.0.113.0/24", 9000000, 1)])
        self.assertIn("Windows-1252", self.run_program(self.calls, "--links", links).stderr)
        self.assert_refused([self.calls, "--links", "none.csv"], "none.csv", status=1)
        self.write("links.csv", "a,10.0.0.0/8,2M\nb,10.1.0.0/16,2\n")
        self.assert_refused([self.calls, "--links", "links.csv"], "links.csv: line 2", status=1)

    def test_match_keeps_a_call_and_its_path(self):
        capture = self.write("call.pcap", signalled_call())
        self.assertEqual(len(self.run_json(capture, "--match", "ali?ce")["streams"]), 1)
        answer = self.run_json(capture, "--match", "carol")
        self.assertEqual((answer["streams"], answer["paths"]), ([], []))
        self.assertIn("--match kept none", self.run_program(capture, "--match", "carol").stdout)

    def test_text_from_packets_and_files_stays_text(self):
        capture = self.write("call.pcap", signalled_call(b"\x1b[2J\xff\xc3\xbc", b"=1+2"))
        self.assertNotIn("\x1b", self.run_program(capture).stdout)
        self.assertEqual(self.run_json(capture)["streams"][0]["call_id"], "=1+2")
        self.assertEqual(self.run_csv(capture)[0]["call_id"], "'=1+2")
        links = self.write("links.csv", f"{MARKUP}ü,192.0.2.0/24,2M\n")
        self.assertNotIn("<img", self.run_program(capture, "--links", links, "--format", "html").stdout)
        self.assertEqual(self.run_program(capture, "--links", links, "--format", "csv").stdout[0], "\ufeff")


class TextTest(ProgramTest):
    def report(self, capture, *options):
        text = self.run_program(self.write("in.pcap", capture), *options).stdout
        self.assert_fits_screen(text)
        self.assertNotRegex(text, r" \n|\bnan\b")
        return text

    def test_streams_paths_and_the_conclusion(self):
        text = self.report(three_calls(), "--links", self.write("l.csv", f"{'n' * 120},192.0.2.0/24,2M"))
        self.assertRegex(text, r"0x00000003 +PCMU +7.98 s +380 +20 +5.0% +0.000 +0.000 +\d\.\d\d\n")
        self.assertIn(f"[{LONG_IPV6}]:20000 ->", text)
        self.assertIn("of 3 streams, 0x00000003 from 203.0.113.7:20000, has 5% loss",
                      flowing(text.split("\nConclusion\n")[1]))

    def test_the_conclusion_counts_each_verdict(self):
        steady = call(2500, ssrc=1)
        brief = call(30, ssrc=2, src="198.18.0.1")
        lossy = [packet for n, packet in enumerate(call(2500, ssrc=3, src="203.0.113.7")) if n % 20 != 10]
        text = flowing(self.report(pcap(merge(steady, brief, lossy)), "--link-rate", "2M"))
        self.assertIn("One more call fits on 1 of the 3 paths, is refused on 1 and is in doubt on 1", text)
        self.assertIn("Verdict unknown: No call has crossed the path lately", text)
        self.assertIn("there is no figure because the calls are too short", text)

    def conclusion(self, packets, *options):
        return flowing(self.report(pcap(packets), *options).split("\nConclusion\n")[1])

    def test_a_path_without_a_figure_may_be_the_busiest(self):
        for count, words in (1000, "the busiest is"), (20, "the busiest that could be read is"):
            self.assertIn(words, self.conclusion(merge(call(1000), call(count, ssrc=2, src="198.18.0.1")),
                                                 "--link-rate", "2M"))

    def test_the_conclusion_names_a_cause_other_than_load(self):
        lossy = [packet for n, packet in enumerate(call(1000)) if n % 20 != 10]
        self.assertIn("the path's loss is too high", self.conclusion(lossy, "--link-rate", "2M"))
        self.assertIn("Without --link-rate", self.conclusion(call(1000), "--method", "jitter"))

    def test_without_the_rate_the_count_of_calls_is_a_lower_bound(self):
        example = ROOT / "examples/busy-link.pcap.gz"
        self.assertIn(", and at least ", flowing(self.run_program(example).stdout))
        self.assertNotIn("at least", flowing(self.run_program(example, "--link-rate", "2M").stdout))
        self.assertRegex(self.run_program(example, "--format", "html").stdout, r"that fit</dt>\s*<dd>\d+\+<")

    def test_delay_is_called_queueing_only_where_a_queue_was_read(self):
        for options, words in [(["--load", "60%"], r"ms, queueing \(99th percentile\) [\d.]+ ms"),
                               (["--noise", "30ms", "--noise-shape", "uniform"], "queueing or timing noise"),
                               (["--load", "50%", "--load-step", "20s:300%", "--buffer", "4s"],
                                r"\(99th percentile\) over 2 s")]:
            self.run_program("simulate", *options, "-o", "link.pcap")
            self.assertRegex(flowing(self.run_program("link.pcap").stdout), words)

    def test_a_rate_below_the_traffic_is_questioned(self):
        self.assertIn("check the rate", flowing(self.report(pcap(call()), "--link-rate", "64k")))
        self.assertIn("more than its link's 64 kbit/s", self.conclusion(call(), "--link-rate", "64k"))
        self.assertNotIn("check", self.report(pcap(call()), "--link-rate", "128k"))

    def test_the_call_and_the_far_end_stand_beside_our_figures(self):
        text = flowing(self.report(signalled_call()))
        self.assertRegex(text, r"Call .*caller@a.example.* to .*bob@b.example")
        self.assertIn("Far end lost 7, jitter 5 ms", text)

    def test_a_crowd_is_cut_short_unless_all_is_asked_for(self):
        text = self.report(crowd(1000))
        self.assertIn("The worst 30 of 1,000 streams", text)
        self.assertLess(len(text.splitlines()), 130)
        text = self.report(crowd(1000), "--all")
        self.assertEqual((text.count(" -> "), text.count("\nPath ")), (1000, 50))

    def test_a_capture_without_rtp_says_what_it_held(self):
        capture = pcap([(START_NS + n * MS, frame(bytes(30), dport=53)) for n in range(5)]
                       + [(START_NS + SECOND, ethernet(bytes(28), 0x0806))])
        self.assertIn("No RTP stream was found in 6 packets. The capture holds DNS (5), ARP (1).",
                      flowing(self.report(capture)))
        self.assertIn("DNS (5)", self.run_program("in.pcap", "--format", "csv").stderr)
        self.assertIn("the filter left out all 6", flowing(self.report(capture, "-f", "tcp")))
        self.assertIn("tcpdump -s", flowing(self.report(pcap(call(), snap_bytes=40))))

    def test_a_limit_that_was_reached_is_told(self):
        flood = pcap([(START_NS + n, frame(rtp(1, 1, ssrc=n, payload=b""))) for n in range(70000)])
        self.assertRegex(self.report(flood), r"Limits were reached: [\d,]+ unconfirmed flows")
        done = self.run_program("in.pcap", "--format", "json")
        self.assertIn("warning: Limits were reached", done.stderr)
        self.assertGreater(parse_json(done.stdout)["capture"]["limits"]["flows_evicted"], 0)

    def test_a_cut_off_file_gives_its_results_and_a_warning(self):
        done = self.run_program(self.write("cut.pcap", pcap(call())[:-10]))
        self.assertIn("99 packets", done.stdout)
        self.assertIn("warning", done.stderr)


class PipeTest(ProgramTest):
    def start(self, *options, **streams):
        process = subprocess.Popen([PROGRAM, "-", *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   env={**os.environ, "TERM": "xterm"}, **streams)
        self.addCleanup(process.communicate, timeout=TIMEOUT_S)
        process.stdin.write(pcap(call(600, payload=b"")))
        process.stdin.flush()
        return process

    def test_lines_come_while_the_pipe_is_open_and_an_interrupt_ends_it_in_order(self):
        process = self.start("--format", "ndjson")
        self.assertEqual(parse_json(process.stdout.readline())["type"], "window")
        for _ in range(2):  # as timeout(1) sends it
            process.send_signal(signal.SIGINT)
            time.sleep(0.001)
        self.assertEqual(parse_json(process.stdout.readlines()[-1])["type"], "capture")
        self.assertEqual(process.wait(), 0)

    def test_a_long_run_shows_its_progress_on_a_terminal(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        process = self.start(stderr=terminal)
        os.close(terminal)
        shown = b""
        while b"Reading packets: 600" not in shown:
            shown += os.read(screen, 1000)
        process.terminate()
        with contextlib.suppress(OSError):  # how a terminal tells that its program has gone
            while True:
                shown += os.read(screen, 1000)
        self.assertTrue(shown.endswith(b"\r\x1b[K"), shown)
