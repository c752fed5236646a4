"""rtpgauge calls, and calls in each format, on the example of docs/troubleshooting.md."""
import gzip
import re
import shlex

import complaints
from conversations import CALLER, Conversation, between, capture_of, good_call, one_way_call
from harness import ROOT, ProgramTest
from packets import pcap
from test_reports import keys_of

EXAMPLE = ROOT / "examples/complaints.pcap.gz"
ZONE = {"TZ": "CET-1"}


class ExampleTest(ProgramTest):
    def text(self, *arguments):
        text = self.run_program(*arguments, env=ZONE).stdout
        self.assert_fits_screen(text)
        return text

    def test_the_example_is_what_its_script_writes(self):
        self.assertTrue(gzip.decompress(EXAMPLE.read_bytes()) == complaints.capture())

    def test_the_list_has_the_worst_first(self):
        text = self.text("calls", EXAMPLE)
        self.assertIn("Start +01:00", text)
        self.assertEqual(re.findall(r"^  (\S+) +\+155501(\d\d) +\S+ +\S+ +\S+  (.*)$", text, re.M),
                         [("14:05:12", "03", "one-way"), ("14:05:07", "02", "loss"), ("14:05:24", "04", "failed 503"),
                          ("14:05:00", "01", "answered"), ("14:05:50", "05", "busy")])

    def test_one_call_in_full(self):
        text = self.text("calls", EXAMPLE, "--match", "+15550102")
        self.assertEqual(re.findall(r"\|(<?)-+ (.*) -+(>?)\|", text),
                         [("", "INVITE (SDP)", ">"), ("<", "100 Trying", ""), ("<", "180 Ringing", ""),
                          ("<", "200 OK (SDP)", ""), ("", "ACK", ">"), ("<", "BYE", ""), ("", "200 OK", ">")])
        steps = re.findall(r"^  14:05:(\d\d) +(\S+)% +\S+ +\S+ +(\S+)% ", text, re.M)
        self.assertEqual([int(second) for second, there, _ in steps if float(there) > 2], [30, 34, 38, 42])
        self.assertEqual({back for *_, back in steps}, {"0.0"})

    def test_the_conclusion_of_analyze_leads_with_the_calls(self):
        self.assertRegex(self.text(EXAMPLE), r"Conclusion\n  3 of the 5 calls had problems.\n  \+15550103 ")

    def test_loss_on_a_full_link_is_put_down_to_that(self):
        for options in (), ("--link-rate", "2M"):
            (call,) = self.run_json("calls", EXAMPLE, "--match", "Sales", *options)["calls"]
            (problem,) = call["problems"]
            self.assertEqual(problem["path"], "192.0.2.0/24")
            self.assertGreater(problem["utilization"], 0.9)
            self.assertRegex(problem["text"], r"\d+% busy then, so congestion is the likely cause")

    def test_loss_on_a_link_with_room_is_not(self):
        waits = complaints.waits_on_the_link([n / 50 for n in range(1500)])
        call = Conversation().speak(1, 0.01, 30).speak(
            CALLER, 0, 30, lambda time: 12 <= time < 18 and round(time * 50) % 5 == 0, waits.get)
        (found,) = self.run_json("calls", self.write("a.pcap", pcap(call.frames())), "--link-rate", "2M")["calls"]
        self.assertAlmostEqual(found["problems"][0]["utilization"], 0.3 + 0.04, delta=0.12)
        self.assertIn("so suspect a faulty link", found["problems"][0]["text"])

    def test_every_format_holds_the_same_calls(self):
        calls = self.run_json(EXAMPLE)["calls"]
        self.assertCountEqual([line for line in self.run_ndjson(EXAMPLE) if line["type"] == "call"],
                              [{"type": "call", **call} for call in calls])
        self.assertEqual({line["type"] for line in self.run_ndjson("calls", EXAMPLE)}, {"call", "capture"})
        rows = self.run_csv("calls", EXAMPLE)
        self.assertEqual(rows, self.run_csv(EXAMPLE, "--rows", "calls"))
        self.assertEqual([(row["call_id"], row["problems"], row["problems_text"]) for row in rows],
                         [(call["call_id"], *("".join(p[key] for p in call["problems"]) for key in ("kind", "text")))
                          for call in calls])

    def test_every_field_is_documented(self):
        documented = set(re.findall(r"`(\w+)`", (ROOT / "docs/output.md").read_text()))
        self.assertEqual(keys_of(self.run_json("calls", EXAMPLE)["calls"]) - documented, set())

    def test_the_guide_shows_what_its_commands_print(self):
        """But for figures, which a better estimate may move."""
        def shape(text):
            return re.sub(r"[\d.]+", "0", " ".join(text.split()))
        (self.folder / "examples").symlink_to(EXAMPLE.parent)
        shown = re.findall(r"^\$ \./rtpgauge (.*)\n((?:[^$`].*\n)*)", (ROOT / "docs/troubleshooting.md").read_text(), re.M)
        self.assertGreaterEqual(len(shown), 3)
        for command, output in shown:
            done = self.run_program(*shlex.split(command), env=ZONE)
            for part in output.split("..."):
                self.assertIn(shape(part), shape(done.stdout + done.stderr))

    def test_calls_without_sip_are_shown_in_full_on_request(self):
        self.write("a.pcap", pcap(Conversation().talk(0, 20, lost=between(5, 7)).frames()))
        self.assertIn("--full", self.text("calls", "a.pcap"))
        self.assertRegex(self.text("calls", "a.pcap", "--full", "-f", "host 192.0.2.10"),
                         r"(?s)192\.0\.2\.10 to 198\.51\.100\.1 at 23:13:20: gap.*23:13:25 +100\.0%")

    def test_a_time_outside_the_capture_is_named(self):
        for option, words in (("--since=15:05", "ends at 2026-03-01 14:05:58 +01:00, before --since"),
                              ("--until=13:05", "begins at 2026-03-01 14:05:00 +01:00, after --until")):
            self.assertIn(words, " ".join(self.text("calls", EXAMPLE, option).split()))

    def test_a_short_snap_length_is_named(self):
        self.write("a.pcap", pcap(good_call().frames(), snap_bytes=128))
        self.assertIn("the snap length cut off SIP", " ".join(self.text("calls", "a.pcap").split()))

    def test_names_stay_text(self):
        name = "=1+1\x1b[2J\u009b\u202e,<b>"
        call = one_way_call(call_id=name, parties=(f'"{name}" <sip:@{name}>', "<tel:+15550100>"))
        call.messages = [(time, text.replace(b"Ringing", name.encode()), *ends) for time, text, *ends in call.messages]
        self.write("a.pcap", pcap(capture_of(call)))
        for arguments in ("analyze",), ("calls",), ("calls", "--full"):
            for form in "text", "json", "ndjson", "csv", "html":
                output = self.run_program(*arguments, "a.pcap", "--format", form).stdout
                self.assertNotRegex(output, "[\x1b\u009b\u202e]" + "|,<b>" * (form == "html"))
        (row,) = self.run_csv("calls", "a.pcap")
        self.assertEqual((row["call_id"][:5], row["from"][:5], row["to"]), ("'=1+1", "'=1+1", "tel:+15550100"))
