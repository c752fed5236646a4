"""Help, mistakes and exit statuses, which all commands share."""
import re
import subprocess

from harness import PROGRAM, ROOT, ProgramTest
from packets import call, pcap


class CommandLineTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("call.pcap", pcap(call()))

    def commands(self):
        listed = self.run_program("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
        return [line.split()[0] for line in listed.splitlines()]

    def test_every_command_has_help_with_examples(self):
        self.assertIn("analyze", self.commands())
        for command in self.commands():
            with self.subTest(command):
                text = self.run_program(command, "--help").stdout
                self.assertIn(f"rtpgauge {command} ", text.split("Examples:")[1])
                self.assert_fits_screen(text)
                self.assertEqual(self.run_program("help", command).stdout, text)

    def test_the_manuals_describe_every_option(self):
        manual = "".join(page.read_text() for page in ROOT.glob("man/*.1"))
        for command in self.commands():
            options = re.findall(r"^  (?:-., )?--([-a-z]+)", self.run_program(command, "-h").stdout, re.M)
            self.assertIn("help", options)
            self.assertEqual([name for name in options if not re.search(rf"Fl \\?-{name}\b", manual)], [], command)

    def test_version_and_no_arguments(self):
        self.assertRegex(self.run_program("--version").stdout, r"\Artpgauge \d+\.\d+\.\d+\n\Z")
        self.assertIn("Usage:", self.run_program(status=2).stderr)

    def test_a_file_alone_means_analyze_and_options_go_anywhere(self):
        self.write("-odd", pcap(call()))
        expected = self.run_json("analyze", "call.pcap", "--link-rate", "2M")
        self.assertEqual(self.run_json("--link-rate=2 Mbps", "call.pcap"), expected)
        self.assertEqual(self.run_json("-", "-fudp", "--link-rate", "2000k", stdin=pcap(call())), expected)
        self.assertIn("100 packets", self.run_program("analyze", "--", "-odd").stdout)

    def test_mistyped_words_get_a_suggestion(self):
        self.assert_refused(["analyse", "call.pcap"], "did you mean 'analyze'")
        self.assert_refused(["frobnicate"], "--help")
        for typed in "--linkrate", "--link-rtae", "--rate", "-link-rate":
            self.assert_refused(["call.pcap", typed, "2M"], typed, "did you mean --link-rate?")
        self.assert_refused(["call.pcap", "-format", "json"], "did you mean --format?")
        self.assert_refused(["call.pcap", "-Z"], "rtpgauge analyze --help")

    def test_habits_from_other_tools_get_advice(self):
        self.assert_refused(["-r", "call.pcap"], "name the capture without it")
        self.assert_refused(["-i", "eth0"], "rtpgauge top")
        self.assert_refused(["call.pcap", "--json"], "--format json")
        self.assert_refused(["top", "call.pcap", "--format", "json"], "rtpgauge analyze")

    def test_a_file_name_may_not_promise_what_the_file_will_not_hold(self):
        self.assert_refused(["call.pcap", "-o", "out.pdf"], "'pdf'", "csv or html")
        self.assert_refused(["admit", "call.pcap", "-o", "out.html"], "'html'", "ndjson or csv")
        self.assert_refused(["simulate", "-o", "out.json"], "-o names the capture")
        self.assertEqual(list(self.folder.glob("out.*")), [])
        self.run_program("call.pcap", "-o", "out.pdf", "--format", "text")

    def test_a_command_after_its_options_is_pointed_out(self):
        self.assert_refused(["--link-rate", "2M", "admit", "call.pcap"], "'rtpgauge admit'")
        self.run_program("--match", "admit", "call.pcap")

    def test_results_never_replace_a_capture(self):
        for name in "trunk-1.pcap", "trunk-1.PCAPNG", "trunk-1.pcap.gz":
            first = self.write(name, b"packets")
            self.assert_refused(["-o", name, "call.pcap", "--format", "json"], name, "report.html")
            self.assertEqual(first.read_bytes(), b"packets")
        self.run_program("call.pcap", "-o", "call.pcap.html")

    def test_a_wrong_value_gets_its_cause_and_cure(self):
        for option, value, cure in [
                ("--link-rate", "2MB", "bits"), ("--link-rate", "2", "2M"), ("--link-rate", "fast", "2M"),
                ("--burst", "big", "3028"), ("--window", "0", "100ms"), ("--max-utilization", "80", "80%"),
                ("--max-loss", "1", "1%"), ("--max-delay", "50", "50ms"), ("--clock", "96", "96=48000"),
                ("--clock", "128=8000", "0 to 127"), ("--codec", "gsm9", "G.729"),
                ("--method", "guess", "auto, jitter or distribution"), ("--format", "xml", "csv or html")]:
            with self.subTest(option=option, value=value):
                self.assert_refused(["call.pcap", option, value], option, f"'{value}'", cure)

    def test_other_wrong_usage(self):
        self.assert_refused(["analyze"], "name a file")
        self.assert_refused(["call.pcap", "--link-rate"], "--link-rate RATE")
        self.assert_refused(["call.pcap", "--all=yes"], "no value")
        self.assert_refused(["call.pcap", "--rows", "windows"], "--format csv")
        self.assert_refused(["call.pcap", "-f", "udp and and"], "filter")

    def test_bad_input_leaves_an_earlier_report_alone(self):
        report = self.write("report.json", "earlier")
        self.write("empty.pcap", b"")
        self.write("notes.txt", "These are notes, and no capture.\n" * 9)
        for name in "missing.pcap", "empty.pcap", "notes.txt":
            self.assert_refused([name, "-o", report], name, status=1)
        self.assertEqual(report.read_text(), "earlier")

    def test_a_message_carries_no_escape_sequence(self):
        self.assert_refused(["\x1b[2J\n.pcap"], "?[2J?.pcap", status=1)

    def test_the_output_file_names_the_format_and_is_never_an_input(self):
        self.assertEqual(self.run_program("call.pcap", "-o", "out.json").stdout, "")
        self.assertTrue((self.folder / "out.json").read_text().startswith("{"))
        self.run_program("call.pcap", "-o", "out.json", "--format", "csv")
        self.assertTrue((self.folder / "out.json").read_text().startswith("start_s,"))
        links = self.write("links.csv", "a,10.0.0.0/8,2M\n")
        self.assert_refused(["call.pcap", "-o", "./call.pcap"], "overwrite")
        self.assert_refused(["call.pcap", "--links", links, "-o", "links.csv"], "overwrite")

    def test_a_failed_write_is_reported(self):
        self.assert_refused(["call.pcap", "-o", "no/such/file"], "no/such/file", status=1)
        for form in "text", "json", "ndjson", "csv", "html":
            self.assert_refused(["call.pcap", "--format", form, "-o", "/dev/full"], "No space", status=1)

    def complete(self, *words):
        script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
                  '_rtpgauge "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
        return subprocess.run(["bash", "-c", script, "-", ROOT / "cli/completion.bash", PROGRAM, *words],
                              cwd=self.folder, capture_output=True, text=True, check=True).stdout.split()

    def test_bash_completes_commands_options_values_and_files(self):
        self.assertEqual(self.complete("ana"), ["analyze"])
        self.assertEqual(self.complete("ca"), ["calls", "call.pcap"])
        self.assertEqual(self.complete("call.pcap", "--link-"), ["--link-rate"])
        self.assertEqual(self.complete("analyze", "--format", "h"), ["html"])
        self.assertEqual(self.complete("analyze", "--method", "=", "j"), ["jitter"])
        self.assertEqual(self.complete("analyze", "-o", "c"), ["call.pcap"])
        self.assertEqual(self.complete("analyze", "--link-rate", "c"), [])
        self.assertEqual(self.complete("model", "mm"), ["mmdp", "mmpp"])
        self.assertEqual(self.complete("model", "mmdp", "sou"), ["sources="])
        self.assertEqual(self.complete("table", "b"), ["build"])
