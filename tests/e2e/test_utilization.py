"""The utilization figure and the verdict, against the simulator's truth."""
from harness import ROOT, ProgramTest


class UtilizationTest(ProgramTest):
    def measure(self, simulation, *flags):
        """The simulator's truth, and the path that analyze makes of its capture."""
        truth = self.run_json("simulate", *simulation.split(), "-o", "link.pcap")
        (path,) = self.run_json("analyze", "link.pcap", *flags)["paths"]
        return truth, path

    def assert_covers(self, path, truth):
        self.assertLessEqual(path["utilization_low"] - 0.005, truth["utilization"])
        self.assertGreaterEqual(path["utilization_high"] + 0.005, truth["utilization"])

    def assert_reads(self, simulation, margin, *flags):
        with self.subTest(simulation=simulation, flags=flags):
            truth, path = self.measure(simulation, *flags)
            self.assertAlmostEqual(path["utilization"], truth["utilization"], delta=margin)
            self.assert_covers(path, truth)

    def test_clean_links_are_read_closely_with_or_without_their_rate(self):
        for traffic in ("--load 0.3 --mix 52:5,1380:3 --codec g729:40ms",
                        "--load 0.55 --batch 6 --noise-shape lognormal --calls 2",
                        "--load 0.7 --cross onoff --codec g711:10ms",
                        "--load 0.9 --mix small --noise-shape exponential --codec ilbc",
                        "--load 0.5 --silence --calls 3",
                        "--load 0.45 --route-change 23s:9ms",
                        "--load 0.45 --clock-step 37s:-2s",
                        "--load 0.35 --loss 8%"):
            simulation = f"--seed 41 --link-rate 6M {traffic}"
            self.assert_reads(simulation, 0.03, "--link-rate", "6M")
            self.assert_reads(simulation, 0.05)

    def test_harder_links_are_read_roughly(self):
        self.assert_reads("--seed 42 --link-rate 50M --load 0.6 --calls 4", 0.08, "--link-rate", "50M")
        self.assert_reads("--seed 43 --link-rate 2M --load 0.6 --cross voice --calls 4 --hold 120",
                          0.12, "--link-rate", "2M")

    def test_behind_a_shaper_the_figure_is_as_good_as_the_table(self):
        simulation = "--seed 44 --link-rate 4M --load 0.75 --burst 3000 --calls 2"
        link = ("--link-rate", "4M", "--burst", "3000")
        truth, path = self.measure(simulation, *link)
        self.assert_covers(path, truth)
        self.run_program("table", "build", "--mix", "imix", "-o", "imix.table")
        self.assert_reads(simulation, 0.05, *link, "--table", "imix.table")

    def test_captured_calls_count_once(self):
        for load in ("", "--load 0.75"):
            self.assert_reads(f"--seed 45 --link-rate 4M --calls 22 {load}", 0.04, "--link-rate", "4M")

    def test_captured_calls_that_never_meet_count_in_full(self):
        self.assert_reads("--seed 45 --link-rate 2M --calls 5 --load 0.4 --skew 1", 0.025,
                          "--link-rate", "2M")

    def test_hidden_calls_that_never_pause_do_not_pass_for_an_idle_link(self):
        for seed in range(70, 76):
            for flags in ((), ("--link-rate", "3M")):
                with self.subTest(seed=seed, flags=flags):
                    truth, path = self.measure(f"--seed {seed} --link-rate 3M --load 0.9 --cross steady-voice "
                                               "--calls 2 --skew 100 --duration 120", *flags)
                    self.assert_covers(path, truth)
                    self.assertNotEqual(path["verdict"], "admit")
                    self.assertIn("keep in step", path["reason"])

    def test_captured_calls_that_pass_each_other_are_not_taken_for_hidden_ones(self):
        for flags in ((), ("--link-rate", "2M")):
            self.assert_reads("--seed 76 --link-rate 2M --calls 10 --skew 100 --duration 300", 0.1, *flags)

    def test_a_link_full_of_captured_calls_is_not_admitted_without_its_rate(self):
        for calls in ("--calls 100 --silence --seed 162227075 --noise-shape uniform",
                      "--calls 100 --silence --seed 608762969 --noise-shape uniform --noise 10us",
                      "--calls 43 --seed 77", "--calls 44 --seed 78"):
            with self.subTest(calls):
                truth, path = self.measure(f"--link-rate 4M --skew 100 {calls}")
                self.assert_covers(path, truth)
                self.assertNotEqual(path["verdict"], "admit")

    def test_the_quiet_sender_decides(self):
        self.assert_reads("--seed 46 --link-rate 8M --load 0.4 --calls 4 --noisy-calls 3 --noise 4ms",
                          0.04, "--link-rate", "8M")

    def test_jitter_is_right_for_the_default_mix(self):
        for load in (0.2, 0.5, 0.8):
            self.assert_reads(f"--seed 47 --link-rate 5M --load {load} --calls 2", 0.06,
                              "--link-rate", "5M", "--method", "jitter")

    def test_a_noisy_sender_on_an_idle_link_gets_no_high_figure(self):
        for noise in ("0.4ms exponential", "3ms half-normal", "10ms uniform", "2ms lognormal",
                      "15.6ms tick", "8ms tick"):
            for flags in ((), ("--link-rate", "10M")):
                with self.subTest(noise=noise, flags=flags):
                    size, shape = noise.split()
                    truth, path = self.measure(
                        f"--seed 48 --link-rate 10M --noise {size} --noise-shape {shape}", *flags)
                    self.assert_covers(path, truth)
                    self.assertNotEqual(path["verdict"], "reject")
                    if path["utilization"] is None:
                        self.assertIn("would help", path["reason"])
                    else:
                        self.assertLess(path["utilization"], 0.25)

    def test_a_sender_that_falls_behind_its_own_packets_is_no_busy_link(self):
        for seed in range(60, 70):
            truth, path = self.measure(f"--seed {seed} --link-rate 16M --codec g711:10ms --noise 8ms "
                                       "--noise-shape lognormal", "--link-rate", "16M")
            self.assertLess(path["utilization_low"], truth["utilization"] + 0.05, seed)

    def test_waits_behind_short_packets_that_look_like_noise_stay_in_the_interval(self):
        for rate, traffic in [("155M", "--load 0.796 --calls 4 --noise 5us --seed 198190091"),
                              ("155M", "--load 0.889 --calls 4 --codec g729:40ms --noise 10us --seed 453972374"),
                              ("16M", "--load 0.747 --calls 2 --codec opus --noise 40us --loss 0.02 --seed 651799313")]:
            truth, path = self.measure(f"--link-rate {rate} --mix small --skew 100 {traffic}", "--link-rate", rate)
            self.assertGreater(path["utilization_high"], truth["utilization"] - 0.03, traffic)

    def test_a_count_without_the_rate_is_a_lower_bound(self):
        call_bps = 50 * 8 * (160 + 58)
        # Short packets on a slow link make the waits of long ones on a faster link.
        for mix in "400", "600", "200:3,1000:1", "imix":
            truth, path = self.measure(f"--seed 55 --link-rate 3M --load 0.3 --mix {mix}")
            self.assertEqual(path["verdict"], "admit")
            self.assertLessEqual(path["calls_available"], (0.8 - truth["utilization"]) * 3e6 / call_bps, mix)

    def test_a_rate_far_above_the_true_one_is_questioned(self):
        for rate, questioned in ("2M", False), ("100M", True):
            _, path = self.measure("--seed 56 --link-rate 2M --load 0.5", "--link-rate", rate)
            self.assertEqual("the rate given is too high" in path["reason"], questioned, path["reason"])

    def test_an_overloaded_link_is_never_admitted(self):
        for link in ("--buffer 300ms --noise 20us", "--buffer 40ms --mix large", "--noise 3ms"):
            for flags in ((), ("--link-rate", "2M")):
                with self.subTest(link=link, flags=flags):
                    truth, path = self.measure(f"--seed 49 --link-rate 2M --load 1.1 {link}", *flags)
                    self.assert_covers(path, truth)
                    self.assertNotIn("admit", [window["verdict"] for window in path["windows"]])

    def test_a_buffer_that_fills_and_stays_full_is_no_longer_route(self):
        # Short packets still fit into a full buffer of bytes, so the calls lose next to nothing.
        for link, buffer, codec in ("16M", "200ms", "ilbc"), ("45M", "600ms", "g729:40ms"), ("25M", "40ms", "g711"):
            with self.subTest(link=link):
                truth, path = self.measure(f"--seed 54 --link-rate {link} --buffer {buffer} --codec {codec} "
                                           "--load 0.4 --load-step 12s:1.3", "--link-rate", link)
                self.assertEqual("".join(window["verdict"][0] for window in path["windows"]), "arrrrr")
                self.assertAlmostEqual(path["utilization"], truth["utilization"], delta=0.04)

    def test_a_sender_steadier_than_the_finest_bin_does_not_mislead_behind_a_shaper(self):
        truth, path = self.measure("--seed 187321089 --link-rate 3M --burst 3028 --load 0.321 --mix bimodal "
                                   "--calls 2 --codec g729:40ms --noise 5us --noise-shape uniform --skew 100",
                                   "--link-rate", "3M", "--burst", "3028")
        self.assert_covers(path, truth)

    def test_windows_and_verdicts_follow_a_step_at_once(self):
        for before, after, verdicts in ((0.3, 0.88, "aaarrr"), (0.88, 0.3, "rrraaa")):
            truth, path = self.measure(f"--seed 50 --link-rate 8M --calls 2 --load {before} "
                                       f"--load-step 30s:{after}", "--link-rate", "8M")
            self.assertEqual("".join(window["verdict"][0] for window in path["windows"]), verdicts)
            for window, true_window in zip(path["windows"], truth["windows"], strict=True):
                self.assertAlmostEqual(window["utilization"], true_window["utilization"], delta=0.06)

    def test_calls_are_admitted_two_windows_after_an_overload_has_drained(self):
        _, path = self.measure("--seed 53 --link-rate 2M --buffer 60p --calls 2 --load 1.3 "
                               "--load-step 21s:0.2", "--link-rate", "2M")
        self.assertEqual([window["verdict"] for window in path["windows"]][3:],
                         ["reject", "admit", "admit"])

    def test_verdicts_do_not_flap_at_a_steady_load_near_the_limit(self):
        for load in (0.72, 0.74, 0.76, 0.78):
            _, path = self.measure(f"--seed 51 --link-rate 8M --load {load} --duration 400",
                                   "--link-rate", "8M")
            verdicts = [window["verdict"] for window in path["windows"]]
            changes = sum(before != after for before, after in zip(verdicts, verdicts[1:]))
            self.assertLessEqual(changes, 2, (load, verdicts))

    def test_the_calls_that_are_said_to_fit_do(self):
        link = "--seed 52 --link-rate 2M --data 700k --mix large"
        _, path = self.measure(f"{link} --calls 2", "--link-rate", "2M", "--max-delay", "35ms")
        self.assertGreaterEqual(path["calls_available"], 3)
        fuller = self.run_json("simulate", *link.split(), "--calls", 2 + path["calls_available"],
                               "--duration", 600)
        self.assertLessEqual(fuller["utilization"], 0.8)
        self.assertLessEqual(fuller["delay_p99_s"], 0.035)

    def test_recordings_from_a_real_kernel_and_another_simulator(self):
        """The truth is the bytes that each link carried: Linux HTB twice, then ns-3 with TCP."""
        for name, rate, truth in (
                ("examples/busy-link.pcap.gz", "2M", 0.658),
                ("tests/e2e/fixtures/idle-link-ffmpeg.pcap.gz", "10M", 0.017),
                ("tests/e2e/fixtures/web-traffic.pcap.gz", "2M", 0.776)):
            with self.subTest(name):
                (path,) = self.run_json("analyze", ROOT / name, "--link-rate", rate)["paths"]
                self.assert_covers(path, {"utilization": truth})
                self.assertAlmostEqual(path["utilization"], truth, delta=0.04)
