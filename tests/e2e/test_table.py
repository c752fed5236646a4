"""rtpgauge table build and show, and the table file."""
import math
import os

from harness import ProgramTest
from table_files import DATA_V1, VOICE_V1, body_of, sealed

QUICK = ["table", "build", "--mix", "1000", "--batch", "5", "--buffer", "10p"]


class Build(ProgramTest):
    def test_the_file_holds_its_recipe_and_the_documented_checksum(self):
        self.run_program(*QUICK, "--link-rate", "2M", "--name", "lab", "-o", "a.table")
        text = (self.folder / "a.table").read_text()
        self.assertEqual(text.splitlines()[:8], [
            "rtpgauge-table 1", "name lab", "solver qbd", "link_bps 2000000", "buffer_bytes 10000",
            "packet_bytes 1000", "packet_weights 1", "mean_batch_packets 5"])
        self.assertEqual(text, sealed(body_of(text)))
        self.assertEqual(os.listdir(self.folder), ["a.table"])

    def test_on_off_sources_make_a_table_of_format_2(self):
        options = "table", "build", "--mix", "large", "--buffer", "20p", "-o", "a.table"
        self.run_program(*options, "--link-rate", "8M", "--markov-sources", 1, "--markov-times", "10ms:30ms")
        text = (self.folder / "a.table").read_text()
        self.assertTrue(text.startswith("rtpgauge-table 2\n"))
        shown = self.run_json("table", "show", "a.table")
        self.assertEqual([shown[key] for key in ("solver", "sources", "on_bytes", "off_bytes")],
                         ["qbd-phases", 1, 10000, 30000])
        truth = self.run_json("simulate", "--link-rate", "8M", "--mix", "large", "--buffer", "30kB", "--calls", 0,
                              "--load", 0.7, "--cross", "markov", "--markov-sources", 1,
                              "--markov-times", "10ms:30ms", "--duration", 2000)
        self.assertAlmostEqual(shown["rows"][28]["utilization"], truth["utilization"], delta=0.01)
        self.write("bad.table", sealed(body_of(text).replace("sources 1", "sources 0")))
        self.assert_refused(["table", "show", "bad.table"], "at line", status=1)
        for more, word in [(["--on-off", "--batch", 3], "--batch"), (["--markov-sources", 5], "1 to 4"),
                           (["--markov-times", "1s:2s"], "--link-rate")]:
            self.assert_refused([*options, *more], word)

    def test_the_number_of_jobs_changes_nothing(self):
        one, three = (self.run_program(*QUICK, "-j", jobs, "-o", "-").stdout for jobs in (1, 3))
        self.assertEqual(one, three)

    def test_a_buffer_of_one_packet_is_busy_as_its_renewal_cycle_says(self):
        # Each packet fills the buffer, so the link is idle if none came in the last service time.
        self.run_program("table", "build", "--mix", "1500", "--buffer", "1p", "-o", "a.table")
        row = self.run_json("table", "show", "a.table")["rows"][20]
        self.assertEqual(row["load"], 0.5)
        self.assertAlmostEqual(row["utilization"], 1 - math.exp(-0.5), delta=0.002)

    def test_a_voice_table_counts_the_headers_and_has_loss_bounds(self):
        self.run_program("table", "build", "--codec", "g729", "--overhead", "ip", "--link-rate",
                         "256k", "--buffer", "30ms", "-o", "a.table")
        shown = self.run_json("table", "show", "a.table")
        self.assertEqual((shown["solver"], shown["mix"], shown["buffer_bytes"]), ("mmdp", "60", 960))
        row = shown["rows"][32]
        self.assertTrue(0 < row["loss_low"] < 1 - row["utilization"] / row["load"] < row["loss"])

    def test_an_old_file_is_replaced_whole_and_a_link_to_it_stays(self):
        old = self.write("real.table", "old")
        old.chmod(0o640)
        (self.folder / "a.table").symlink_to("real.table")
        with open(old) as reader:
            self.run_program(*QUICK, "-o", "a.table")
            self.assertEqual(reader.read(), "old")
        self.assertTrue((self.folder / "a.table").is_symlink())
        self.assertEqual(old.stat().st_mode & 0o777, 0o640)
        self.run_program("table", "show", "real.table")

    def test_mistakes_leave_an_old_file_alone(self):
        old = self.write("a.table", "old")
        for arguments, word in [(["--buffer", "20ms"], "--link-rate"),
                                (["--codec", "g711"], "--link-rate"),
                                (["--codec", "g711", "--link-rate", "2M", "--batch", "2"], "one kind"),
                                (["--codec", "g711", "--link-rate", "64k"], "talkers"),
                                (["--packet-time", "30ms"], "--codec"),
                                (["--buffer", "100B"], "largest packet"),
                                (["--mix", "5"], "20 to 65535"),
                                (["--name", "a b"], "--name")]:
            with self.subTest(arguments):
                self.assert_refused(["table", "build", "-o", "a.table", *arguments], word)
        self.assertEqual(old.read_text(), "old")
        self.assert_refused(QUICK, "-o FILE")
        self.assert_refused([*QUICK, "-o", "none/a.table"], "none/a.table", status=1)


class Show(ProgramTest):
    def test_the_list_has_tables_from_both_solvers(self):
        tables = self.run_json("table", "show")["tables"]
        self.assertEqual(tables[0]["name"], "imix")
        self.assertEqual({table["solver"] for table in tables}, {"qbd", "mmdp"})

    def test_times_scale_with_the_rate(self):
        slow = self.run_json("table", "show", "imix", "--link-rate", "1M", "--packet-time", "40ms")
        fast = self.run_json("table", "show", "imix", "--link-rate", "4M", "--packet-time", "10ms")
        for key in "jitter_mean_s", "wait_p99_s":
            self.assertAlmostEqual(slow["rows"][20][key] / fast["rows"][20][key], 4)

    def test_text_and_html_have_plots(self):
        text = self.run_program("table", "show", "g711-2M").stdout
        self.assert_fits_screen(text)
        self.assertIn("Jitter against load", text)
        self.assertIn("<svg", self.run_program("table", "show", "imix", "--format", "html").stdout)


class Files(ProgramTest):
    def assert_file_refused(self, content, word):
        self.write("bad.table", content)
        self.assert_refused(["table", "show", "bad.table"], "bad.table", word, status=1)

    def test_files_of_format_1_still_open(self):
        data = self.run_json("table", "show", DATA_V1)
        self.assertEqual((data["name"], data["mix"]), ("office", "64:3,1500:2"))
        self.assertEqual([row["load"] for row in data["rows"]], [0, 0.5, 0.9])
        voice = self.run_json("table", "show", VOICE_V1)
        self.assertEqual((voice["link_bps"], voice["period_s"]), (256000, 0.02))

    def test_windows_line_ends_do_no_harm(self):
        self.write("a.table", DATA_V1.read_text().replace("\n", "\r\n"))
        self.assertEqual(self.run_json("table", "show", "a.table"),
                         self.run_json("table", "show", DATA_V1))

    def test_a_byte_order_mark_does_no_harm(self):
        for encoding in "utf-8", "utf-16-le", "utf-16-be":
            self.write("a.table", ("\ufeff" + DATA_V1.read_text()).encode(encoding))
            self.assertEqual(self.run_json("table", "show", "a.table"),
                             self.run_json("table", "show", DATA_V1))
        self.assert_file_refused("B\u00fcro".encode("utf-16"), "UTF-16")
        self.assert_file_refused("\ufeff", "empty")

    def test_broken_files_are_refused_by_name(self):
        text = DATA_V1.read_text()
        for length in 5, 16, 100, len(text) // 2, len(text) - 3:
            self.assert_file_refused(text[:length], "cut off")
        self.assert_file_refused(text.replace("load 0.5", "load 0.6"), "checksum")
        self.assert_file_refused(text + "more\n", "damaged")
        self.assert_file_refused("rtpgauge-table 3\nanything\n", "newer")
        self.assert_file_refused("", "empty")
        self.assert_file_refused(bytes(range(256)), "not a table")
        self.assert_refused(["table", "show", "none.table"], "none.table", status=1)

    def test_impossible_contents_are_refused_despite_a_good_checksum(self):
        body = body_of(DATA_V1.read_text())
        for old, new in [("load 0.5", "load nan"), ("load 0.5", "load 0.95"), ("rows 3", "rows 4"),
                         ("rows 3", "rows 2"), ("name office", "name \x1b[2J"),
                         ("solver qbd", "solver other"), ("packet_weights 3 2", "packet_weights 3"),
                         ("wait_tail 0 0", "wait_tail 0 1"), ("utilization 0\n", "utilization 2\n")]:
            with self.subTest(new):
                self.assert_file_refused(sealed(body.replace(old, new, 1)), "at line")
