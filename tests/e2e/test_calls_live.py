"""Calls under watch: its lines, /calls, the metrics, and SIP that comes by --hep-listen."""
import re
import socket

from conversations import CALLEE, CALLER, Conversation, answered, capture_of, good_call, hep
from network import PATH, NetworkTest, wait_for


def samples(watch, name):
    """Of PATH, by the value of their other label."""
    found = re.findall(rf'^rtpgauge_{name}{{path="{PATH}"(?:,\w+="(.*)")?}} (.*)$', watch.request("/metrics")[1], re.M)
    return {label: float(value) for label, value in found if float(value)}


class LiveCallsTest(NetworkTest):
    def serve(self, *arguments):
        return self.watch("-i", "wan", "--window", "1", "--format", "ndjson", "--listen", "0", *arguments)

    def test_a_problem_is_told_once_while_its_call_lasts(self):
        watch, text = self.serve(), self.watch("-i", "wan", "--window", "1")
        one_way = answered(1).speak(CALLER, 1, 7)
        self.play(capture_of(good_call(0, 0, 5), one_way, Conversation(2).invite().respond(0.1, 503),
                             Conversation(3).invite().respond(0.1, 486)))
        self.assertEqual([(p["call_id"], p["kind"], p["direction"], p["path"]) for p in watch.lines("problem")],
                         [("call-2@a.example", "failed", None, PATH),
                          ("call-1@a.example", "one_way", "callee_to_caller", PATH)])
        self.assertEqual(samples(watch, "path_call_problems_total"), {"failed": 1, "one_way": 1})
        self.assertEqual({call["call_id"][:6]: (call["outcome"], call["in_progress"], len(call["problems"]))
                          for call in watch.json("/calls")["calls"]},
                         {"call-0": ("answered", False, 0), "call-1": ("answered", True, 1),
                          "call-2": ("failed", False, 1), "call-3": ("busy", False, 0)})
        self.play(one_way.hang_up(7).frames()[-2:])

        # A call ends when no retransmission can come any more: after 32 s (RFC 3261, 17.1.1.1).
        wait_for(lambda: len(watch.lines("call")) == 4, "the calls' ends", 90)
        self.assertEqual(samples(watch, "path_calls_total"), {"answered": 2, "failed": 1, "busy": 1})
        scores = samples(watch, "path_call_mos_bucket")
        self.assertEqual((scores["3.1"], scores["+Inf"]), (1, 2))
        self.assertEqual(samples(watch, "path_mos"), {})
        self.assertEqual(len(watch.json("/calls")["calls"]), 4)
        self.assertNotRegex(watch.request("/metrics")[1], "example|1555")
        self.assertEqual((watch.stop(), text.stop(), len(watch.lines("problem"))), (0, 0, 2))
        self.assert_fits_screen(text.out.read_text())
        self.assertRegex(" ".join(text.out.read_text().split()),
                         r"Problem \(one-way\) since \S+ in the call from \+15550101 to bob at \S+ The caller heard "
                         r"nothing.*Call from \+15550101 [^;]*; problems: one-way; Call-ID call-1@a.example\.")

    def test_the_score_of_running_streams(self):
        watch = self.serve()
        lossy = Conversation(1).speak(CALLER, 0, 3, lost=lambda time: round(time * 50) % 4 == 3)
        self.play(capture_of(Conversation().speak(CALLER, 0, 3), lossy))
        lowest, mean = (samples(watch, name)[""] for name in ("path_lowest_mos", "path_mos"))
        # G.107 with G.113's Bpl of 25.1 for G.711: 25% loss gives R = 45.8, a score of 2.4.
        self.assertAlmostEqual(lowest, 2.4, delta=0.5)
        self.assertAlmostEqual(mean, (4.41 + lowest) / 2, delta=0.3)

    def test_mirrored_sip_names_the_streams(self):
        watch = self.serve("--hep-listen", "9060")
        call = answered().speak(CALLEE, 1, 6)
        with self.probe.entered(), socket.socket(type=socket.SOCK_DGRAM) as proxy:
            for message in b"HEP3\xff\xff", *(hep(*message[1:]) for message in call.messages):
                proxy.sendto(message, ("127.0.0.1", 9060))
        self.play(call.packets)
        (problem,) = wait_for(lambda: watch.lines("problem"), "the problem")
        self.assertEqual((problem["call_id"], problem["kind"], problem["direction"]),
                         ("call-0@a.example", "one_way", "caller_to_callee"))
        self.assertIn("rtpgauge_hep_skipped_messages_total 1\n", watch.request("/metrics")[1])
