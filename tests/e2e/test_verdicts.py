"""Real kinds of sender and link, and the two verdicts, against the simulator's truth."""
from harness import ProgramTest

ADMIT, REJECT, UNKNOWN = 0, 3, 4
LINK = ("--link-rate", "2M")


class VerdictTest(ProgramTest):
    def measure(self, simulation, *flags):
        truth = self.run_json("simulate", "--seed", 7, *LINK, *simulation.split(), "-o", "link.pcap")
        (path,) = self.run_json("analyze", "link.pcap", *flags)["paths"]
        return truth["utilization"], path

    def test_a_polling_sender_is_read_by_its_ticks(self):
        for sender in "1.07ms sleep", "4.13ms sleep", "10.2ms sleep", "15.625ms tick":
            for load in 0.2, 0.6:
                with self.subTest(sender=sender, load=load):
                    tick, shape = sender.split()
                    truth, path = self.measure(f"--load {load} --noise {tick} --noise-shape {shape}", *LINK)
                    self.assertAlmostEqual(path["utilization"], truth, delta=0.05)
                    self.assertEqual(path["send_times"], "ticks")

    def test_short_waits_on_a_busy_link_do_not_pass_for_a_polling_senders_blur(self):
        for tick in "11.3ms", "14.3ms", "15.625ms":
            with self.subTest(tick=tick):
                truth, path = self.measure(f"--load 0.86 --mix small --noise {tick} --noise-shape tick", *LINK)
                self.assertGreater(path["utilization_high"], truth - 0.02)
                self.assertNotEqual(path["verdict"], "admit")

    def test_a_rough_timer_on_an_idle_link_does_not_pass_for_short_waits(self):
        for blur in "150us", "250us", "400us":
            with self.subTest(blur=blur):
                truth, path = self.measure(
                    f"--link-rate 16M --load 0 --noise 15.625ms --noise-shape tick --blur {blur}", "--link-rate", "16M")
                self.assertLess(path["utilization_low"], truth + 0.02)

    def test_a_senders_clock_is_no_load(self):
        for fault in "--slips 6s:20ms", "--slow-clock 2%", "--stalls 8s:60ms":
            with self.subTest(fault):
                truth, path = self.measure(f"--load 0.3 {fault}", *LINK)
                self.assertAlmostEqual(path["utilization"], truth, delta=0.04)
                self.assertEqual(path["verdict"], "admit")

    def test_a_slow_overload_is_rejected(self):
        _, path = self.measure("--load 1.02 --buffer 2s", *LINK)
        self.assertEqual((path["verdict"], path["quality_verdict"]), ("reject", "reject"))

    def test_of_two_hops_the_slower_is_read(self):
        truth, path = self.measure("--load 0.4 --second-hop 30M:35%", *LINK)
        self.assertAlmostEqual(path["utilization"], truth, delta=0.04)

    def test_a_table_of_other_traffic_invents_no_second_hop(self):
        for table in "small", "large", "g711-512k":
            truth, path = self.measure("--load 0.5", *LINK, "--table", table)
            self.assertGreaterEqual(path["utilization_high"], truth - 0.02, table)

    def test_a_burst_hides_the_load_under_priority_too(self):
        _, path = self.measure("--load 0.1 --burst 60kB", *LINK, "--burst", "60kB", "--priority-rate", "650k")
        self.assertEqual((path["utilization"], path["verdict"]), (None, "admit"))
        self.assertIn("the shaper's burst hides the queue", path["reason"])

    def test_under_priority_the_report_speaks_of_the_class(self):
        for calls, load, words in ((2, 0.95, "but 5 more calls fit in its priority class"),
                                   (7, 0.4, "but its priority class has no room")):
            self.measure(f"--priority-rate 650k --calls {calls} --load {load}")
            text = " ".join(self.run_program("link.pcap", "--priority-rate", "650k").stdout.split())
            self.assertIn(words, text)
            self.assertIn("within the priority rate, 1% loss", text)

    def test_under_priority_the_class_decides(self):
        # 650 kbit/s hold seven G.711 calls of 85.6.
        for calls, load, verdict, available in (2, 0.95, "admit", 5), (7, 0.4, "reject", 0):
            truth, path = self.measure(f"--priority-rate 650k --calls {calls} --load {load}",
                                       *LINK, "--priority-rate", "650k")
            self.assertAlmostEqual(path["utilization"], truth, delta=0.05)
            self.assertEqual((path["verdict"], path["calls_available"], path["priority_bps"]),
                             (verdict, available, 650e3))
            self.write("links.csv", b"name,network,rate,priority\nsite,192.0.2.0/24,2M,650k\n")
            (listed,) = self.run_json("analyze", "link.pcap", "--links", "links.csv")["paths"]
            self.assertEqual(listed["reason"], path["reason"])
        self.assert_refused(["analyze", "link.pcap", *LINK, "--priority-rate", "3M"], "above --link-rate")

    def test_priority_is_suggested_where_calls_hardly_wait_on_a_busy_link(self):
        for link, suggested in ("--priority-rate 650k", True), ("", False):
            _, path = self.measure(f"--load 0.85 {link}", *LINK)
            self.assertEqual("--priority-rate" in path["reason"], suggested, path["reason"])

    def test_quality_answers_where_the_load_is_hidden(self):
        strict = ("--link-rate", "20M", "--max-utilization", "40%")
        _, path = self.measure("--link-rate 20M --load 0.5 --noise 6ms --noise-shape uniform", *strict)
        self.assertEqual((path["utilization"], path["verdict"], path["quality_verdict"]), (None, "unknown", "admit"))
        self.assertEqual(path["windows"][-1]["quality_verdict"], "admit")
        ask = ("admit", "link.pcap", *strict)
        self.assertIn("by delay and loss alone, one more call fits", self.run_program(*ask, status=UNKNOWN).stdout)
        self.assertRegex(self.run_program(*ask, "--quality", status=ADMIT).stdout, r"\Aadmit ")
        self.assertIn(">unknown; quality admits<", self.run_program("link.pcap", *strict, "--format", "html").stdout)

    def test_quality_leaves_the_utilization_limit_out(self):
        self.measure("--load 0.5", *LINK)
        ask = ("admit", "link.pcap", *LINK)
        self.run_program(*ask, "--max-utilization", "40%", status=REJECT)
        self.run_program(*ask, "--max-utilization", "40%", "--quality", status=ADMIT)
        self.run_program(*ask, "--max-delay", "5ms", "--quality", status=REJECT)

    def test_a_short_last_window_lifts_no_refusal(self):
        for duration, verdict in (33, "reject"), (40, "admit"):
            _, path = self.measure(f"--load 0.85 --load-step 30s:0.1 --duration {duration}", *LINK,
                                   "--max-delay", "500ms")
            self.assertEqual(path["verdict"], verdict)
