"""The HTML pages, as a browser shows them."""
import contextlib

import complaints
from browser import Browser
from conversations import one_way_call
from harness import ProgramTest
from packets import pcap
from scenes import MARKUP, crowd, signalled_call, three_calls

# Labels that leave their figure, and pairs of labels that overlap.
MISPLACED_LABELS = """[...document.querySelectorAll('figure')].flatMap((figure) => {
    const frame = figure.getBoundingClientRect();
    const labels = [...figure.querySelectorAll('text')].map((t) => [t.textContent, t.getBoundingClientRect()]);
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return labels.filter(([, box], i) => box.left < frame.left - 2 || box.right > frame.right + 2 ||
                         labels.slice(0, i).some(([, other]) => meet(box, other))).map(([text]) => text);
})"""


class PagesTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        stack = contextlib.ExitStack()
        cls.addClassCleanup(stack.close)
        cls.browser = stack.enter_context(Browser())

    def show(self, *arguments):
        self.run_program(*arguments, "--format", "html", "-o", "page.html")
        self.browser.open(self.folder / "page.html")
        self.assertEqual(self.browser.complaints(), [])
        self.assertEqual(self.browser.evaluate("performance.getEntriesByType('resource').length"), 0)
        self.assertEqual(self.browser.evaluate(MISPLACED_LABELS), [])
        self.assertTrue(self.browser.evaluate("document.documentElement.scrollWidth <= innerWidth"))

    def column(self, heading, table="streams"):
        index = self.browser.texts(f"#{table} th").index(heading) + 1
        return self.browser.texts(f"#{table} tbody td:nth-child({index})")

    def test_calls_lead_and_are_searched_and_each_bad_one_is_drawn(self):
        self.show(self.write("complaints.pcap", complaints.capture()))
        self.assertEqual(self.browser.texts("header.reject h1"), ["3 of the 5 calls had problems."])
        self.assertEqual(self.column("Result", "calls"), ["one-way", "loss", "failed 503", "answered", "busy"])
        self.assertEqual([title.split(": ")[1] for title in self.browser.texts("section:has(pre) h2")],
                         ["one-way", "loss", "failed 503"])
        self.assertRegex(self.browser.texts("pre")[2], r"<-+ 503 Service Unavailable -+")
        # Loss, jitter and MOS, each of the callee, whose audio was perfect, and on top of it the caller's.
        moves = self.browser.evaluate("[...document.querySelectorAll('section:has(pre)')[1]"
                                      ".querySelectorAll('svg .line')].map((line) => line.getBBox().height > 10)")
        self.assertEqual(moves, [False, True] * 3)
        self.browser.click("Start")
        self.assertEqual(self.column("Result", "calls"), ["answered", "loss", "one-way", "failed 503", "busy"])
        self.browser.type("+155501")
        self.assertEqual(len(self.column("Result", "calls")), 5)
        self.browser.type("80")
        self.assertEqual(self.column("Result", "calls"), ["loss", "busy"])
        self.show("calls", "complaints.pcap")
        self.browser.type("DAA66D13@")
        self.assertEqual(self.column("Result", "calls"), ["one-way"])
        self.assertEqual(self.browser.complaints(), [])

    def test_markup_in_a_calls_names_stays_text(self):
        call = one_way_call(call_id=MARKUP, parties=(f'"{MARKUP}" <sip:a@a.example>', "<sip:<img src=x>@b>"))
        call.messages = [(time, text.replace(b"Ringing", b"<img src=x>"), *ends) for time, text, *ends in call.messages]
        self.show(self.write("call.pcap", pcap(call.frames())))
        self.assertEqual(self.browser.texts("img"), [])
        self.assertIn(MARKUP, self.column("Call", "calls")[0])
        self.assertIn("180 <img src=x>", self.browser.texts("pre")[0])

    def test_the_conclusion_comes_first_and_the_plots_follow(self):
        self.run_program("simulate", "--calls", 4, "--load", "60%", "-o", "busy.pcap")
        self.show("busy.pcap", "--link-rate", "2M")
        first_line = self.browser.evaluate("document.body.innerText").splitlines()[0]
        self.assertRegex(first_line, r"^The bottleneck .* was \d+% busy .* more calls? fits?\.$")
        self.assertEqual(len(self.browser.texts(".path rect.interval")), 6)
        self.assertEqual(len(self.browser.texts(".path rect:is(.admit, .reject, .unknown)")), 6)
        self.assertGreater(self.browser.evaluate(
            "document.querySelector('.path .line.curve-2').getBBox().height"), 50)
        self.assertLessEqual({"Utilization", "100%", "60 s", "1 ms", "Share of packets"},
                             set(self.browser.texts(".path text")))

    def test_streams_start_with_the_worst_and_sort_and_filter(self):
        self.show(self.write("calls.pcap", three_calls()))
        self.assertEqual(self.column("Lost"), ["20", "0", "0"])
        self.assertTrue(self.browser.evaluate("(box => box.scrollWidth <= box.clientWidth)"
                                              "(document.querySelector('#streams .scroll'))"))
        self.browser.click("Packets")
        self.assertEqual(self.column("Packets"), ["1,000", "500", "380"])
        self.browser.click("Packets")
        self.assertEqual(self.column("Packets"), ["380", "500", "1,000"])
        self.browser.type("2001:DB8")
        self.assertEqual(self.column("Packets"), ["500"])
        self.assertEqual(self.browser.complaints(), [])

    def test_markup_in_packets_and_files_stays_text(self):
        links = self.write("links.csv", f"{MARKUP},192.0.2.0/24,2M\n")
        self.show(self.write("<i>.pcap", signalled_call(MARKUP.encode())), "--links", links)
        self.assertEqual(self.browser.texts(".path h2"), [MARKUP])
        self.assertEqual(self.browser.evaluate("document.title"), "<i>.pcap")
        self.assertEqual(self.browser.texts("main img, h1 *"), [])

    def test_ten_thousand_streams_are_laid_out_a_page_at_a_time(self):
        self.show(self.write("crowd.pcap", crowd(10000)))
        self.assertEqual(self.browser.texts("output"), ["Showing 100 of 10,000."])
        self.browser.click("Show more")
        self.assertEqual(len(self.column("Lost")), 200)
        self.browser.click("Worst")
        self.assertEqual(self.column("Worst")[0], "10,000")
        self.browser.type(f"0x{9999:08x}")
        self.assertEqual(self.browser.texts("output"), ["Showing 1 of 1."])

    def test_other_commands_draw_their_curves(self):
        for arguments in (["plan", "--link-rate", "2M"], ["table", "show", "imix"],
                          ["model", "jitter", "load=0.1:0.9:0.1", "service_s=0.002", "interval_s=0.02"]):
            with self.subTest(arguments[0]):
                self.show(*arguments)
                self.assertGreater(self.browser.evaluate(
                    "document.querySelector('.line.curve-1').getBBox().width"), 50)
                self.assertNotIn("", self.browser.texts(".axis-label"))
