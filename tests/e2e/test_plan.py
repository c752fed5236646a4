"""`plan` as it is typed and read. tests/unit/models/test_plan.c holds it against the simulator."""
from harness import ProgramTest


class PlanTest(ProgramTest):
    def test_headers_and_packet_time_set_a_calls_rate(self):
        for options, bps in [([], 87200), (["--overhead", "ip"], 80000),
                             (["--codec", "G.729", "--packet-time", "40ms"], 19600),
                             (["--codec", "opus:16k:60ms", "--overhead", 60], 24000)]:
            plan = self.run_json("plan", "--link-rate", "1.99M", *options)
            self.assertAlmostEqual(plan["codecs"][0]["mean_bps"], bps)
            self.assertEqual((plan["calls"], plan["limit"]), (1990000 // bps, "rate"))

    def test_security_headers_add_to_the_links(self):
        for overhead, packet_bytes in [("srtp", 228), ("ip+srtp-gcm", 216), ("vlan+srtp+ipsec+nat-t", 297),
                                       ("ipsec-cbc+20", 311), ("40+ipsec", 257)]:
            plan = self.run_json("plan", "--calls", 1, "--overhead", overhead)
            self.assertEqual(plan["codecs"][0]["packet_bytes"], packet_bytes)
        self.assert_refused(["plan", "--calls", 1, "--overhead", "srtp+vlan"], "no overhead")

    def test_modes_that_exist_pass_quietly_and_others_with_a_warning(self):
        for codec, payload_bytes in [("ilbc:20ms:15.2k", 38), ("ilbc:15.2k", 38), ("ilbc:60ms:15.2k", 114),
                                     ("ilbc:60ms", 100), ("g723:5.3k", 20), ("g726:40k", 100), ("gsm", 33),
                                     ("amr:7.95k", 22), ("opus:120ms", 480)]:
            with self.subTest(codec):
                arguments = "plan", "--calls", 1, "--codec", codec
                self.assertEqual(self.run_json(*arguments)["codecs"][0]["packet_bytes"], payload_bytes + 58)
                self.assertEqual(self.run_program(*arguments).stderr, "")
        for codec, word in ("opus:200ms", "120ms"), ("amr:9k", "7.95k, 10.2k"), ("g726:20k", "16k, 24k"):
            self.assertIn(word, self.run_program("plan", "--calls", 1, "--codec", codec).stderr)
        self.assert_refused(["plan", "--calls", 1, "--codec", "ilbc:30ms:15.2k"], "20ms")

    def test_the_headline_says_when_too_many_calls_are_blocked(self):
        def headline(*options):
            return " ".join(self.run_program("plan", *options).stdout.split()[:40])

        self.assertRegex(headline("--link-rate", "1M", "--erlangs", 30), r"too small for 30 erlangs: 65.*11, and 42")
        self.assertIn("too low", headline("--link-rate", "10M", "--erlangs", 30, "--calls", 20))
        self.assertNotIn("too ", headline("--link-rate", "10M", "--erlangs", 30))

    def test_a_priority_class_decides_however_busy_the_link(self):
        options = "plan", "--link-rate", "2M", "--priority-rate", "600k", "--data", "3M"
        plan = self.run_json(*options)
        self.assertEqual((plan["calls"], plan["priority_bps"], plan["utilization"]), (6, 600000, 1))
        self.assertAlmostEqual(plan["priority_utilization"], 6 * 87.2 / 600)
        self.assertFalse(self.run_json(*options, "--calls", 7)["fits"])
        self.assertIn("priority class of 600", self.run_program(*options, "--erlangs", 9).stdout)
        self.assert_refused(["plan", "--calls", 5, "--priority-rate", "1M"], "--link-rate")
        self.assert_refused(["plan", "--link-rate", "1M", "--priority-rate", "2M"], "faster")

    def test_a_mix_is_shared_out_by_weight(self):
        plan = self.run_json("plan", "--calls", 20, "--codec", "g711:75%,amr:25%:silence")
        self.assertEqual([(row["codec"], row["calls"]) for row in plan["codecs"]],
                         [("G.711", 15), ("AMR", 5)])
        self.assertGreater(plan["link_bps"], sum(r["calls"] * r["mean_bps"] for r in plan["codecs"]))

    def test_each_model_gives_its_figure_and_none_sees_it_all(self):
        plan = self.run_json("plan", "--link-rate", "1M", "--codec", "g729", "--silence",
                             "--buffer", "6p")
        self.assertEqual(plan["limit"], "loss")
        self.assertNotIn(None, plan["models"].values())
        self.assertLess(plan["models"]["fluid_loss"], plan["models"]["mmdp_loss"])
        self.assertLess(plan["models"]["mmdp_loss"], plan["loss"])

    def test_a_rate_and_calls_together_get_yes_or_no(self):
        self.assertTrue(self.run_json("plan", "--link-rate", "2M", "--calls", 22)["fits"])
        self.assertFalse(self.run_json("plan", "--link-rate", "2M", "--calls", 23)["fits"])

    def test_erlangs_alone_give_trunks_and_a_rate(self):
        plan = self.run_json("plan", "--erlangs", 10)
        self.assertEqual(plan["calls"], 18)
        self.assertAlmostEqual(plan["blocking"], 0.00714, places=5)
        self.assertAlmostEqual(plan["link_bps"], 18 * 87200, delta=20000)

    def test_the_curve_is_a_table_and_a_drawing(self):
        options = ["plan", "--link-rate", "1M", "--silence", "--erlangs", 22]
        losses = [float(row["blocking"]) for row in self.run_csv(*options)]
        self.assertGreater(len(losses), 5)
        self.assertEqual(losses, sorted(losses, reverse=True))
        self.assertEqual(self.run_program(*options, "--format", "html").stdout.count("<svg"), 3)
        self.assert_fits_screen(self.run_program(*options).stdout)
        self.assert_fits_screen(self.run_program("plan", "--help").stdout)

    def test_a_link_that_data_fills_carries_no_call(self):
        self.assertIn("No call fits", self.run_program("plan", "--link-rate", "1M", "--data", "2M").stdout)
        plan = self.run_json("plan", "--link-rate", "1M", "--data", "2M")
        self.assertEqual((plan["calls"], plan["loss"], plan["late_share"]), (0, None, None))

    def test_mistakes_are_named(self):
        self.assert_refused(["plan"], "--link-rate")
        for arguments, word in [(["--codec", "speex"], "G.729"), (["--codec", "g729:25ms"], "10ms"),
                                (["--codec", "opus:loud"], "silence"), (["--buffer", 64], "64p"),
                                (["--buffer", "100B"], "218"), (["--max-loss", 0], "loss"),
                                (["--codec", "amr:64k"], "12200"), (["--overhead", "atm"], "vlan")]:
            with self.subTest(arguments):
                self.assert_refused(["plan", "--link-rate", "2M", *arguments], word)
        self.assert_refused(["plan", "--calls", 1, "--buffer", "2p", "--data", "1M", "--batch", 20],
                            "buffer", status=1)
