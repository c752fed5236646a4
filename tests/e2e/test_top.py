"""top on recordings, as tmux shows it."""
import functools
import os
import re
import signal

import complaints
import scenes
from conversations import capture_of, one_way_call
from harness import ProgramTest
from network import wait_for
from packets import MS, START_NS, call, merge, pcap
from screen import Screen, has_exited, needs_tmux, simulated

RATE = ("--link-rate", "2M")
QUIET, FULL, BRIEF = "10.1.0.0/24", "10.2.0.0/24", "10.3.0.0/24"
SIMULATION_START_NS = 1_704_067_200_000 * MS
WHOLE = "whole recording"
COLOUR = r"\x1b\[(\d+;)*[34][0-8][;m]"


@functools.cache
def branches():
    return pcap(merge(
        simulated("10.1.0", "--calls", 4, "--load", "35%", "--duration", 30),
        simulated("10.2.0", "--calls", 3, "--load", "90%", "--duration", 30),
        call(12, SIMULATION_START_NS + 29000 * MS, src="10.3.0.1")),
        snap_bytes=64)


def first_column(text):
    return re.findall(r"^[ >](\[?\d\S+[:/]\S+) ", text, re.MULTILINE)


class UsageTest(ProgramTest):
    def test_mistakes_get_their_cure(self):
        self.assert_refused(["top"], "-i IFACE")
        self.assert_refused(["top", "-i", "lo", "--speed", "2"], "--speed", "file")
        for speed in "0", "fast", "nan", "1e9":
            self.assert_refused(["top", "a.pcap", "--speed", speed], speed, "real time")

    def test_without_a_terminal_it_says_so(self):
        self.assert_refused(["top", self.write("a.pcap", pcap(call()))], "terminal", "analyze", status=1)


@needs_tmux
class RecordingTest(ProgramTest):
    def show(self, capture, *arguments, **options):
        screen = Screen(self, self.write("a.pcap", capture), *arguments, **options)
        screen.expect("replay" if "--speed" in arguments else WHOLE, "Quit")
        return screen

    def test_paths_agree_with_analyze(self):
        screen = self.show(branches(), *RATE)
        paths = {path["name"]: path for path in self.run_json("analyze", "a.pcap", *RATE)["paths"]}
        for name, verdict in (QUIET, "admit"), (FULL, "reject"):
            busy, low, high = (f"{100 * paths[name][f'utilization{end}']:.0f}" for end in ("", "_low", "_high"))
            screen.expect(rf"{name} +█+.* {busy}% +{low}-{high}% [▁-█]+ {verdict} +{paths[name]['calls_available']}$")
        self.assertEqual(first_column(screen.text()), [FULL, QUIET, BRIEF])
        screen.press("Enter").expect("Verdict +reject: ", "the fitted model", "●", "1 ms")
        screen.press("End").expect("Utilization over time", "┤x{60}")
        screen.press("Right").expect(f"Path {QUIET}", "Verdict +admit: ")
        screen.press("v").expect(r"\[Streams 4 of 8\]", f"on {QUIET}")
        screen.press("Escape").expect(r"\[Paths 3\] +Streams 8 ")

    def test_a_load_that_cannot_be_told_is_not_shown_as_zero(self):
        screen = self.show(branches(), *RATE).press("End")
        text = screen.expect(rf"^>{BRIEF} .*░.*cannot tell.* \? +\d+-100% .* unknown +\?$",
                             rf"{BRIEF}: cannot tell \(\d+% to 100%\)", r"would\s+help")
        self.assertNotRegex(text[text.index(f">{BRIEF}"):], "[▁-█▓]")

    def test_streams_sort_and_filter(self):
        screen = self.show(scenes.three_calls())
        lossy, jittery = r"203\.0\.113\.7:20000", r"\[2001:db8:1111"
        screen.press("Tab").expect("▼LOSS", rf"^>{lossy} .* PCMU +0\.00 +5\.0% +\d\.\d\d")
        screen.press("i").expect("▲LOSS", rf"^>192.*\n.*\n {lossy}")
        screen.press("Left", "Left").expect("▼JITTER", rf"^>{jittery}.* 1\.9\d ")
        screen.press("Enter").expect(re.escape(scenes.LONG_IPV6), "Jitter over time", "2 ms┤", "█{60}")
        screen.press("Escape").expect("SOURCE")
        text = screen.type("/^(203|192)\\.").expect("Streams 2 of 3", r"Filter: .*\)\\\.")
        self.assertEqual(sorted(first_column(text)), ["192.0.2.10:20000", "203.0.113.7:20000"])
        screen.press("C-u").type("[2001").expect("Streams 1 of 3", "plain text")
        screen.type("q").press("Enter").expect("Nothing passes the filter", "Esc Clear")
        screen.press("Escape").expect(r"\[Streams 3\]")

    def test_calls_come_worst_first_and_open_in_full(self):
        screen = self.show(complaints.capture(), env=["TZ=CET-1"])
        screen.expect(r"Calls 5, 3 bad ")
        screen.press("Tab", "Tab")
        screen.expect(r"^>14:05:12 \+15550103 +\+15550190 +3\.0 +0:12 +1\.00 one-way\n.* loss\n.* failed 503\n",
                      r"Problem +14:05:15 +The caller heard nothing", r"14:05:12 \+01:00")
        screen.type("/+15550102").press("Enter").expect(r"\[Calls 1 of 5, 1 bad\]")
        screen.press("Enter").expect("Call-ID +3c6ef362@pbx.example", r"14:05:07\.400 +\|<-+ 180 Ringing -+\|")
        screen.press("End").expect("Loss, caller to callee .* Loss, callee to caller", "MOS, caller to callee",
                                   r"│▁+█+▁+ +│▁+$")
        screen.press("Escape").expect("RESULT")
        screen.press("Escape").expect(r"\[Calls 5")
        screen.press("Left").expect("▲MOS", r"^>.* 1\.00 .*\n.* 4\.0\d .*\n.* 4\.41 ")
        screen.press("v", "Tab").expect(r"\[Paths 3\]")

    def test_later_calls_show_that_the_probe_is_blind_to_one_direction(self):
        screen = self.show(pcap(capture_of(*(one_way_call(n, 100 * n) for n in range(4))))).press("3")
        screen.expect(r"\[Calls 4\]", "Note +The probe seems to see one direction only")

    def test_ten_thousand_streams(self):
        screen = self.show(scenes.crowd(10000)).press("2")
        screen.expect(r"Paths 500 +\[Streams 10,000\]", r"^>10\.0\.0\.1:")
        screen.press("NPage").expect("row 21$", r"^>10\.0\.1\.1:")
        screen.press("End").expect("row 10,000$", r"^>10\.1\.243\.20:")
        screen.press("k").expect("row 9,999$")
        screen.type("/04D2$").expect("Streams 1 of 10,000", r"^>10\.0\.61\.15:")  # SSRC 1234

    def test_help_scrolls_and_closes(self):
        screen = self.show(pcap(call()))
        screen.press("?").expect("Keys", "Down More")
        screen.press("End").expect("PARTIES")
        screen.press("q").expect("VERDICT +FIT")

    def test_replay_can_be_paused_and_ends_on_the_same_figures(self):
        screen = self.show(branches(), *RATE)
        whole = re.escape(screen.expect(WHOLE, "┤x{60}"))
        screen.press("r").expect(r"replay x1 0:0\d of 0:(29|30)", "first reading comes in")
        screen.press("p").expect("PAUSED")
        screen.press(*"++++++-").expect("replay x32 .*PAUSED")
        screen.press("p").expect(whole)
        screen.press(*"r-----").expect("replay x1 ")
        screen.press("w").expect(whole)

    def test_speed_starts_a_replay(self):
        screen = self.show(pcap(call(10000)), "--speed", "4", "--window", "1")
        screen.expect("replay x4 0:0[1-9]|replay x4 0:[1-5]", r"^>192\.0\.2\.0/24")
        screen.press("Tab").expect(" NOW ")

    def test_any_size(self):
        screen = self.show(branches(), *RATE)
        before = re.escape(screen.expect(WHOLE, "┤x{60}"))
        screen.resize(300, 100).expect("QUEUE ms", r"\A(.*\n){99} \? Help")
        screen.resize(2, 2).expect(r"\ATo\n")
        screen.resize(25, 5).expect("Too small")
        screen.resize(40, 10).expect(rf"^>{FULL} .*% .*reject")
        screen.resize(80, 24).expect(before)

    def test_colour_only_where_it_is_wanted(self):
        for env, coloured in ((), True), (["NO_COLOR=1"], False), (["TERM=vt100"], False):
            with self.subTest(env=env):
                text = self.show(branches(), *RATE, env=env).expect("reject", "admit", options=["-e"])
                self.assertEqual(bool(re.search(COLOUR, text)), coloured)

    def test_the_c_locale_gets_ascii(self):
        screen = self.show(branches(), *RATE, env=["LC_ALL=C"])
        for key, pattern in ("1", rf"{QUIET} +#+=*~*\.+\|"), ("Enter", "fitted"), ("2", "vLOSS"), ("?", "Keys"):
            self.assertTrue(screen.press(key).expect(pattern).isascii())

    def test_control_characters_from_packets_stay_off_the_terminal(self):
        name = "Zoë\x1b]2;title\x07\x1b[2J\u009b31m\u202e東京".encode() + b"\x9b\xff"
        for locale, shown in ("C.UTF-8", "Zoë.*title.*東京"), ("C", r"Zo\?.*title"):
            screen = self.show(scenes.signalled_call(name), env=[f"LC_ALL={locale}"], size=(160, 24))
            raw = screen.file("raw")
            screen.tmux("pipe-pane", f"cat > {raw}")
            screen.press("2").expect(shown + ".* > bob")
            screen.press("Enter").expect("Call-ID +" + shown)
            screen.press("3").expect("RESULT", "Caller +" + shown)
            screen.press("Enter").expect("INVITE")
            wait_for(lambda: raw.exists() and b"INVITE" in raw.read_bytes(), "the copy of the output")
            self.assertNotRegex(raw.read_bytes().decode(), "\x1b]|\x1b\\[2J|[\x07\u009b\u202e]")

    def test_every_way_out_restores_the_terminal(self):
        for way in "q", "C-c", signal.SIGTERM, signal.SIGQUIT:
            with self.subTest(way=way):
                screen = self.show(pcap(call()))
                self.assertEqual((screen.state("alternate_on"), screen.state("cursor_flag")), ("1", "0"))
                if isinstance(way, str):
                    screen.press(way)
                else:
                    os.kill(screen.pid(), way)
                screen.expect_exit(1 if way == signal.SIGQUIT else 0)

    def test_it_exits_when_its_terminal_dies(self):
        # In a session of its own it gets no SIGHUP, and has only the dead terminal to go by.
        for prefix in [], ["setsid", "--wait"]:
            screen = self.show(pcap(call(10000)), "--speed", "1", env=prefix)
            pid = screen.pid()
            screen.close()
            wait_for(lambda: has_exited(pid), "its exit")

    def test_a_blocked_terminal_does_not_stop_the_reading(self):
        os.mkfifo(self.folder / "pipe")
        screen = Screen(self, "-", feeder="cat pipe")
        with open(self.folder / "pipe", "wb", buffering=0) as pipe:
            pipe.write(pcap(call(100)))
            screen.expect("100 RTP packets")
            screen.press("C-s", "?")
            os.set_blocking(pipe.fileno(), False)
            rest = bytearray(pcap(call(20000, START_NS + 3000 * MS, ssrc=2))[24:])

            def poured():
                while rest and (size := pipe.write(rest[:1 << 16])):
                    del rest[:size]
                return not rest
            wait_for(poured, "the pipe to be read")
        self.assertNotIn("Keys", screen.text())
        screen.press("C-q").expect("Keys", "20,100 RTP packets")
        self.assertIn("20,100 packets", screen.press("q", "q").expect_exit())

    def test_bad_input_is_explained(self):
        self.assertIn("missing.pcap", Screen(self, "missing.pcap").expect_exit(1))
        self.assertIn("set TERM", Screen(self, "-", env=["TERM=dumb"]).expect_exit(1))
        self.assertIn("set TERM", Screen(self, "-", env=["TERM=unheard-of"]).expect_exit(1))
        self.assertIn("rtpgauge: ", Screen(self, "-", feeder="yes").expect_exit(1))
        screen = self.show(pcap(call())[:-9])
        screen.expect("^! .*cut off", "99 RTP packets")
        self.assertIn("cut off", screen.press("q").expect_exit())
        self.show(pcap([])).expect(r"\[Paths 0\]", "No RTP stream")
