"""The whole loop: SIPp calls through the example's Kamailio, which asks rtpgauge."""
import os
import re
import select
import signal
import socket
import subprocess
import threading
import time

from harness import ROOT
from network import PATIENCE_S, PHONE, PROBE, NetworkTest, needs_real_time, wait_for
from shaped_link import HIDE_CROSS, LINK_BPS, ShapedLinkTest, needs

WINDOW_S = 5
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def start_kamailio(test, *prefix):
    with open(test.folder / "kamailio.log", "wb") as log:
        test.start(test.probe, *prefix, "kamailio", "-f", ROOT / "examples/kamailio.cfg", "-DD", "-E", "-Y", test.folder,
                   "-A", f"SIP_SOCKET=udp:{PROBE}:5060", "-A", f'NEXT_HOP="sip:{PROBE}:5080"', stdout=log, stderr=log)
    wait_for(lambda: all(port in test.probe.run("ss -lun") for port in (":5060", ":5080")), "SIP servers")


class Stalls:
    """The milliseconds in which a core ran nothing, as happens to a virtual machine."""

    def __init__(self, test):
        self.stalled_ms = set()
        done = threading.Event()
        test.addCleanup(done.set)
        for core in os.sched_getaffinity(0):
            threading.Thread(target=self.follow, args=(core, done)).start()

    def follow(self, core, done):
        os.sched_setaffinity(0, {core})
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
        last_s = time.monotonic()
        while not done.wait(0.002):
            last_s, before_s = time.monotonic(), last_s
            if last_s - before_s > 0.02:
                self.stalled_ms.update(range(int(before_s * 1e3), int(last_s * 1e3)))

    def running_s(self, start_s, end_s):
        return sum(ms not in self.stalled_ms for ms in range(int(start_s * 1e3), int(end_s * 1e3))) / 1e3


@needs("kamailio")
@needs_real_time
class ProxyTest(NetworkTest):
    """The test plays caller and callee. It and the proxy run in real time, so that a wait is the proxy's own."""

    def setUp(self):
        super().setUp()
        self.caller, self.callee = self.bind(self.phones, PHONE, 5062), self.bind(self.probe, PROBE, 5080)
        self.gauge = self.watch(*"-i wan --link-rate 1M --max-delay 1s --window 1 --listen 9464".split())
        start_kamailio(self, "chrt", "-f", "5")
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(5))
        self.addCleanup(os.sched_setscheduler, 0, os.SCHED_OTHER, os.sched_param(0))
        self.request("OPTIONS", "ready")
        self.answer(self.receive(self.callee, "OPTIONS"), "200 OK")
        self.receive(self.caller, "SIP/2.0 200")

    def bind(self, namespace, address, port):
        with namespace.entered():
            end = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        end.bind((address, port))
        end.settimeout(PATIENCE_S)
        return end

    def request(self, method, call_id, number="200", sequence=1):
        to_tag = ";tag=b" if method == "BYE" else ""
        self.caller.sendto(
            f"{method} sip:{number}@{PROBE} SIP/2.0\r\nVia: SIP/2.0/UDP {PHONE}:5062;branch=z9hG4bK{call_id}.{sequence}\r\n"
            f"From: <sip:100@{PHONE}>;tag=a\r\nTo: <sip:{number}@{PROBE}>{to_tag}\r\nCall-ID: {call_id}\r\n"
            f"CSeq: {sequence} {method}\r\nMax-Forwards: 9\r\nContent-Length: 0\r\n\r\n".encode(), (PROBE, 5060))

    def answer(self, request, status):
        self.callee.sendto(f"SIP/2.0 {status}\r\n{request.split(chr(10), 1)[1]}".encode(), (PROBE, 5060))

    def receive(self, end, start):
        while not (message := end.recv(4096).decode()).startswith(start):
            pass
        return message

    def rush(self, count, each_s, name="first"):
        """Calls, hang-ups and emergency calls in turn. By kind, the longest that one took to reach the callee."""
        kinds = {"call": ("INVITE", "200"), "bye": ("BYE", "200"), "sos": ("INVITE", "112")}
        due = [(f"{kind}-{name}-{n}", *how) for n in range(count) for kind, how in kinds.items()]
        stalls, sent_s, waits = Stalls(self), {}, {kind: [] for kind in kinds}
        next_s = time.monotonic()
        while due or sent_s:
            if select.select([self.callee], [], [], max(0, next_s - time.monotonic()) if due else PATIENCE_S)[0]:
                message = self.callee.recv(4096).decode()
                call_id = re.search(r"Call-ID: (\S+)", message)[1]
                self.assertIn(call_id, sent_s, "it came twice")
                waits[call_id.split("-")[0]].append((sent_s.pop(call_id), time.monotonic()))
                self.answer(message, "200 OK")
            else:
                self.assertTrue(due, f"{len(sent_s)} requests never came through")
                call_id, method, number = due.pop(0)
                sent_s[call_id] = time.monotonic()
                self.request(method, call_id, number)
                next_s += each_s / len(kinds)
        return {kind: max(stalls.running_s(*wait) for wait in waits[kind]) for kind in kinds}

    def test_a_probe_that_hangs_delays_only_new_calls_and_briefly(self):
        self.gauge.process.send_signal(signal.SIGSTOP)
        longest_s = self.rush(600, 0.005)
        print("\n  longest waits:", ", ".join(f"{kind} {s * 1e3:.0f} ms" for kind, s in longest_s.items()), end=" ")
        self.assertLessEqual(longest_s["call"], 0.25)
        self.assertLess(max(longest_s["bye"], longest_s["sos"]), 0.05)

        self.gauge.process.send_signal(signal.SIGCONT)
        time.sleep(1.1)  # until every question in flight has ended
        self.assertLess(self.rush(20, 0.01, "later")["call"], 0.07, "the answer resumes a call, and not the timer")

    def test_a_call_that_is_cancelled_while_it_waits_never_rings(self):
        self.gauge.process.send_signal(signal.SIGSTOP)
        self.request("INVITE", "a")
        self.receive(self.caller, "SIP/2.0 100")
        self.request("CANCEL", "a")
        self.receive(self.caller, "SIP/2.0 487")
        self.assertEqual(select.select([self.callee], [], [], 0.5)[0], [])

    def test_a_challenged_call_is_counted_once_and_a_full_link_refuses(self):
        self.send("calls", 1, 3000)
        wait_for(lambda: (self.gauge.peek()["calls_available"] or 0) >= 2, "room for calls")
        for sequence, status in (1, "407 Proxy Authentication Required"), (2, "200 OK"):
            self.request("INVITE", "challenged", sequence=sequence)
            self.answer(self.receive(self.callee, "INVITE"), status)
            self.receive(self.caller, f"SIP/2.0 {status}")
            self.assertEqual(self.gauge.peek()["pending_calls"], 1)
        for n in range(10):  # 872 kbit/s
            self.request("INVITE", f"more-{n}")
        self.receive(self.caller, "SIP/2.0 503")


@needs("kamailio", "sipp")
class KamailioTest(ShapedLinkTest):
    def start_proxy(self):
        self.start(self.probe, *f"sipp -sn uas -i {PROBE} -p 5080 -nostdin".split(), **QUIET)
        start_kamailio(self)

    def call(self, number="200"):
        """The final status of one call's INVITE."""
        log = self.folder / "messages.log"
        log.unlink(missing_ok=True)
        self.start(self.phones, *f"sipp -sn uac {PROBE} -i {PHONE} -s {number} -m 1 -nostdin".split(),
                   "-trace_msg", "-message_file", log, **QUIET).wait(PATIENCE_S)
        final = re.search(r"^SIP/2.0 ([2-6]\d\d)", log.read_text(), re.MULTILINE)
        self.assertIsNotNone(final, (self.folder / "kamailio.log").read_text())
        return int(final[1])

    def seconds_until(self, watch, verdict):
        """Calls made meanwhile would count as pending, so this looks at the windows alone."""
        start_s = time.monotonic()
        wait_for(lambda: [w["verdict"] for w in watch.lines("window")[-1:]] == [verdict], verdict,
                 PATIENCE_S)
        return time.monotonic() - start_s

    def test_calls_are_refused_while_the_link_is_full(self):
        self.start_proxy()
        self.assertEqual(self.call(), 200, "calls go through while the probe is down")
        watch = self.watch("-i", "wan", "-f", HIDE_CROSS, "--link-rate", LINK_BPS, "--window", WINDOW_S,
                           "--listen", "9464", "--format", "ndjson")
        self.assertEqual(self.call(), 200, "and while it cannot tell")
        self.start_calls()
        light = self.fill_to(0.3)
        self.seconds_until(watch, "admit")
        self.assertEqual([self.call(), self.call()], [200, 200])

        time.sleep(WINDOW_S / 2)  # the link fills in the middle of a window
        light.terminate()
        heavy = self.fill_to(0.95)
        refused_s = self.seconds_until(watch, "reject")
        self.assertEqual([self.call(), self.call("112")], [503, 200])

        heavy.terminate()
        cleared_s = self.seconds_until(watch, "admit")
        self.assertEqual(self.call(), 200)
        print(f"\n  with {WINDOW_S} s windows: 503 after {refused_s:.1f} s, 200 again after {cleared_s:.1f} s",
              end=" ", flush=True)
        self.assertLessEqual(refused_s, 2 * WINDOW_S)
