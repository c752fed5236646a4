"""The routes of watch --listen."""
import concurrent.futures
import contextlib
import re
import socket
import time

import packets
from harness import parse_json
from network import PATH, PHONE, NetworkTest, needs_real_time, wait_for

ENDLESS = 100000
LLDP = 0x88CC
G711_BPS = 8 * (160 + 40 + 18) * 50


class HttpTest(NetworkTest):
    def serve(self, *arguments):
        return self.watch("-i", "wan", "--window", "1", "--format", "ndjson", "--listen", "0", *arguments)

    def test_before_any_call_and_with_wrong_requests(self):
        watch = self.serve()
        self.assertEqual(watch.host, "127.0.0.1")
        self.assertEqual(watch.request("/healthz"), (200, "ok\n"))
        self.assertEqual((watch.json("/paths")["paths"], watch.json("/streams")["streams"]), ([], []))
        answer = watch.json("/admit?source=2001:db8::1&codec=g729")
        self.assertEqual([answer[key] for key in ("verdict", "quality_verdict", "calls_available", "path")],
                         ["unknown", "unknown", None, "2001:db8::/48"])
        for method, target, status, word in (
                ("GET", "/admit", 400, "source="), ("GET", "/admit?source=%1b%ff%22", 400, "IP address"),
                ("GET", f"/admit?source={PHONE}&codec=mp3", 400, "G.711"),
                ("GET", f"/admit?source={PHONE}&dry_run=yes", 400, "0 or 1"),
                ("GET", f"/admit?source={PHONE}&call={'k' * 257}", 400, "256 bytes"),
                ("GET", "/nothing", 404, "/metrics"), ("POST", "/metrics", 405, "GET")):
            got, body = watch.request(target, method)
            self.assertEqual(got, status)
            self.assertIn(word, parse_json(body)["error"])

    def test_a_request_in_absolute_form(self):
        watch = self.serve()
        self.assertEqual(watch.json(f"http://127.0.0.1:{watch.port}/admit?source={PHONE}")["path"], PATH)
        self.assertEqual(watch.request("HTTP://127.0.0.1"), watch.request("/"))

    @needs_real_time
    def test_a_key_is_held_once_and_a_dry_run_never(self):
        watch = self.serve("--link-rate", "10M", "--max-delay", "1s")
        self.send("calls", 1, ENDLESS)
        wait_for(lambda: (watch.peek()["calls_available"] or 0) >= 4, "room for calls")
        for query in "dry_run", "dry_run=", "dry_run=1&call=a":
            self.assertEqual(watch.json(f"/admit?source={PHONE}&{query}")["verdict"], "admit")
        self.assertEqual(watch.peek()["pending_calls"], 0)
        answers = [watch.json(f"/admit?source={PHONE}&call={key}") for key in ("a%40b", "c", "a@b")]
        self.assertEqual([(a["verdict"], a["pending_calls"]) for a in answers],
                         [("admit", 0), ("admit", 1), ("admit", 0)])
        self.assertEqual(watch.peek()["pending_calls"], 2)

    @needs_real_time
    def test_quality_answers_where_the_utilization_limit_refuses(self):
        # The call alone takes 4% of the link.
        watch = self.serve("--link-rate", "2M", "--max-utilization", "5%", "--max-delay", "1s")
        self.send("calls", 1, ENDLESS)
        answer = wait_for(lambda: (a := watch.peek())["quality_verdict"] == "admit" and a, "measured delays")
        self.assertEqual(answer["verdict"], "reject")
        metrics = watch.request("/metrics")[1]
        for metric, present in ("verdict", "reject"), ("quality_verdict", "admit"):
            self.assertEqual(dict(re.findall(rf'^rtpgauge_path_{metric}{{path="{PATH}",verdict="(\w+)"}} (\d)$', metrics, re.M)),
                             {verdict: str(int(verdict == present)) for verdict in ("unknown", "admit", "reject")})

    @needs_real_time
    def test_only_a_new_calls_speech_releases_a_place(self):
        watch = self.serve("--link-rate", "10M", "--max-delay", "1s")
        self.send("calls", 1, ENDLESS)
        wait_for(lambda: (watch.peek()["calls_available"] or 0) >= 4, "room for calls")
        self.assertEqual([watch.json(f"/admit?source={PHONE}")["verdict"] for _ in range(4)], ["admit"] * 4)
        self.send("video-call", ENDLESS)
        wait_for(lambda: sum(window["streams"] == 5 for window in watch.lines("window")) >= 2, "all of its streams")
        self.assertEqual(watch.peek()["pending_calls"], 3)

    def test_paths_streams_and_metrics_show_the_calls(self):
        name = 'Köln "A" \\ 1'
        watch = self.serve("--links", self.write("links.csv", f'name,network,rate\n"Köln ""A"" \\ 1",{PATH},2M\n'))
        self.send("calls", 2, ENDLESS)
        (path,) = wait_for(lambda: [p for p in watch.json("/paths")["paths"] if p["streams"] == 2], "a window")
        self.assertEqual((path["name"], path["link_bps"]), (name, 2e6))
        self.assertEqual([(s["dport"], s["codec"], s["path"]) for s in watch.json("/streams")["streams"]],
                         [(30000, "PCMU", name), (30002, "PCMU", name)])
        metrics = wait_for(lambda: "path_mos{" in (text := watch.request("/metrics")[1]) and text, "a score")
        self.assertIn('rtpgauge_path_link_bytes_per_second{path="Köln \\"A\\" \\\\ 1"} 250000\n', metrics)
        self.assertEqual(set(re.findall(r'[{,](\w+)="', metrics)), {"version", "reason", "limit", "verdict", "path", "kind", "outcome", "le"})
        self.assertEqual(watch.stop(), 0)

    def test_a_capture_that_begins_long_before_its_first_ip_packet(self):
        watch = self.serve()
        with self.phones.entered(), socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as link:
            link.sendto(packets.ethernet(bytes(46), LLDP), ("wan", 0))
        time.sleep(1.5)
        self.send("calls", 1, 100).wait()
        window = wait_for(lambda: watch.lines("window"), "a window")[0]
        watch.stop()
        self.assertGreaterEqual(window["start_s"], 1)
        self.assertAlmostEqual(window["start_s"] + 0.5, watch.lines("stream")[0]["start_s"], delta=0.5)

    @needs_real_time
    def test_a_rush_cannot_overfill_the_link_and_silence_is_unknown(self):
        watch = self.serve("--link-rate", "1M", "--max-delay", "1s")
        call = self.send("calls", 1, ENDLESS)
        wait_for(lambda: (watch.peek()["calls_available"] or 0) >= 2, "room for calls")
        watch.request(f"/admit?source={PHONE}", "HEAD")
        self.assertEqual(watch.peek()["pending_calls"], 0)
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            verdicts = list(pool.map(lambda _: watch.json(f"/admit?source={PHONE}")["verdict"], range(40)))
        admitted = verdicts.count("admit")
        self.assertGreater(admitted, 0)
        self.assertLessEqual((admitted + 1) * G711_BPS, 0.8e6)
        self.assertEqual(watch.peek()["pending_calls"], admitted)

        second_call = self.send("calls", 1, ENDLESS)
        wait_for(lambda: watch.peek()["pending_calls"] == admitted - 1, "the new call to be measured")
        call.terminate()
        second_call.terminate()
        wait_for(lambda: "lately" in watch.peek()["reason"], "the measurement to lapse")
        self.assertEqual(watch.peek()["verdict"], "unknown")
        self.assertNotIn("rtpgauge_path_utilization_ratio{", watch.request("/metrics")[1])

    def test_slow_and_malformed_clients_hold_nothing_up(self):
        watch = self.serve()
        requests = (b"", b"GET /metr", b"\x00\xff" * 999, b"GET /streams HTTP/1.1\r\nHost: a\r\n\r\n" * 99,
                    b"GET /" + b"a" * 99999, b"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 999\r\n\r\nx")
        for request in requests * 10:
            connection = watch.connect()
            self.addCleanup(connection.close)
            with contextlib.suppress(ConnectionError):
                connection.sock.sendall(request)
        self.send("calls", 1, 40).wait()
        self.assertEqual(watch.peek()["path"], PATH)
        self.assertEqual(watch.stop(), 0)
        self.assertEqual([(s["packets"], s["lost"]) for s in watch.lines("stream")], [(40, 0)])
