"""top on real interfaces."""
import os
import pathlib
import re
import signal

from conversations import CALLER, answered
from network import PATH, PHONE, NetworkTest
from screen import Screen, needs_tmux


@needs_tmux
class LiveTest(NetworkTest):
    def show(self, *arguments):
        with self.probe.entered():
            screen = Screen(self, *arguments, "-f", "udp", "--window", "0.5", "--link-rate", "2M")
        screen.expect("live 0:00", "Waiting for packets")
        return screen

    def test_every_way_out_ends_with_the_report(self):
        self.phones.join(self.probe, "lte", "203.0.113.10", "198.51.100.2")
        screens = {"q": self.show("-i", "wan"), "C-c": self.show("-i", "any"),
                   signal.SIGTERM: self.show("-i", "wan", "-i", "lte")}
        self.send("calls", 2, 60).wait()
        for way, screen in screens.items():
            screen.expect(rf"^>{PATH} ", "Streams 2", "0 dropped")
            screen.press("Tab").expect(rf"^>{PHONE}:\d+ .*PCMU .* 0\.0%")
            self.assertNotRegex(pathlib.Path(f"/proc/{screen.pid()}/status").read_text(), r"Uid:\s0\s")
            if isinstance(way, str):
                screen.press(way)
            else:
                os.kill(screen.pid(), way)
            report = screen.expect_exit()
            for words in "120 packets", "2 streams", f"Path {PATH}", "Conclusion":
                self.assertIn(words, report)

    def test_the_capture_goes_on_behind_a_paused_screen(self):
        paused, running = self.show("-i", "wan"), self.show("-i", "wan")
        paused.press("p").expect("PAUSED")
        self.send("calls", 3, 30).wait()
        running.expect("Streams 3")
        paused.expect("Streams 0")
        paused.press("p").expect("Streams 3")
        paused.press("2").expect("silent")

    def test_an_interface_that_goes_away_ends_it_with_the_report(self):
        screen = self.show("-i", "wan")
        self.send("calls", 1, 30).wait()
        screen.expect("Streams 1")
        self.probe.run("ip link delete wan")
        self.assertRegex(screen.expect_exit(1), re.compile("30 packets.*rtpgauge: [^\n]*wan", re.DOTALL))

    def test_duration_ends_it(self):
        with self.probe.entered():
            screen = Screen(self, "-i", "wan", "-f", "udp", "--duration", "0.3")
        self.assertIn("0 packets", screen.expect_exit())

    def test_a_call_is_listed_while_it_lasts_and_after_it(self):
        screen = self.show("-i", "wan").press("3")
        call = answered().speak(CALLER, 1, 5)
        self.play(call.frames())
        screen.expect(r"\[Calls 1, 1 bad\]", r"\+15550100 +bob .* live +1\.00 one-way")
        self.play(call.hang_up(5).frames()[-2:])
        screen.expect(r"0:\d\d {6,}1\.00 one-way")
        self.assertIn("The call had a problem", screen.press("q").expect_exit())
