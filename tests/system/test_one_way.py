"""Real calls through Kamailio, whose audio nftables blocks in one direction."""
import re
import socket
import ssl
import subprocess
import time

from conversations import CALLER, Conversation
from harness import ROOT
from network import PATH, PATIENCE_S, PHONE, PROBE, NetworkTest, wait_for
from shaped_link import needs
from test_kamailio import QUIET, start_kamailio

WINDOW_S = 5
ECHO_PORT = 6000

# MIRROR stands for the lines on siptrace in docs/troubleshooting.md.
MIRRORING_PROXY = f"""
enable_tls = yes
listen = tls:{PROBE}:5061
listen = udp:{PROBE}:5060
loadmodule "tls.so"
loadmodule "pv.so"
loadmodule "tm.so"
loadmodule "sl.so"
modparam("tls", "tls_method", "TLSv1.2+")
modparam("tls", "certificate", "FOLDER/certificate.pem")
modparam("tls", "private_key", "FOLDER/key.pem")
MIRROR
request_route {{
    $du = "sip:{PROBE}:5080;transport=udp";
    t_relay();
}}
"""


@needs("kamailio", "sipp", "nft")
class OneWayTest(NetworkTest):
    def setUp(self):
        super().setUp()
        self.start(self.probe, *f"sipp -sn uas -i {PROBE} -p 5080 -mp {ECHO_PORT} -rtp_echo -nostdin".split(), **QUIET)

    def block(self, match):
        rules = f"flush ruleset\ntable ip t {{\nchain c {{\ntype filter hook output priority 0; {match} drop\n}}\n}}\n"
        self.probe.run(f"nft -f {self.write('rules.nft', rules)}")

    def assert_one_way(self, problem):
        self.assertEqual((problem["kind"], problem["direction"], problem["path"]), ("one_way", "callee_to_caller", PATH))

    def call(self, port):
        return self.start(self.phones, *f"sipp -sn uac_pcap {PROBE} -i {PHONE} -mp {port} -m 1 -nostdin".split(), **QUIET)

    def test_a_blocked_direction_is_reported_within_two_windows(self):
        (self.folder / "pcap").symlink_to("/usr/share/sip-tester")
        start_kamailio(self)
        watch = self.watch("-i", "wan", "--window", WINDOW_S, "--listen", "9464", "--format", "ndjson")
        self.assertEqual(self.call(7000).wait(PATIENCE_S), 0)
        self.assertEqual([(call["status"], len(call["streams"]) >= 2, call["problems"])
                          for call in watch.json("/calls")["calls"]], [(200, True, [])])

        self.block(f"udp sport {ECHO_PORT}")
        start_s, phone = time.monotonic(), self.call(7010)
        (problem,) = wait_for(lambda: watch.lines("problem"), "the problem")
        told_s = time.monotonic() - start_s
        print(f"\n  with {WINDOW_S} s windows: one-way {told_s:.1f} s after the call was placed", end=" ", flush=True)
        self.assert_one_way(problem)
        self.assertLessEqual(told_s, 2 * WINDOW_S)
        self.assertIn(f'rtpgauge_path_call_problems_total{{path="{PATH}",kind="one_way"}} 1\n', watch.request("/metrics")[1])
        self.assertEqual((phone.wait(PATIENCE_S), watch.stop()), (0, 0))
        self.assertEqual([len(call["problems"]) for call in watch.lines("call")], [0, 1])

    def start_mirroring_proxy(self):
        subprocess.run("openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=proxy.example -keyout key.pem "
                       "-out certificate.pem".split(), cwd=self.folder, check=True, capture_output=True)
        guide = (ROOT / "docs/troubleshooting.md").read_text()
        mirror = "\n".join(line for line in guide.splitlines() if '"siptrace' in line)
        path = self.write("proxy.cfg", MIRRORING_PROXY.replace("FOLDER", str(self.folder)).replace("MIRROR", mirror))
        self.start(self.probe, "kamailio", "-f", path, "-DD", "-E", "-Y", self.folder, **QUIET)
        wait_for(lambda: all(port in self.probe.run("ss -ltun") for port in (":5061", ":5080")), "SIP servers")

    def call_in_tls(self):
        call = Conversation()
        call.media[1] = (PROBE, ECHO_PORT)
        context = ssl.create_default_context(cafile=self.folder / "certificate.pem")
        context.check_hostname = False
        with self.phones.entered():
            phone = self.enterContext(context.wrap_socket(socket.create_connection((PROBE, 5061), PATIENCE_S)))

        def ask(method, **options):
            phone.sendall(call.say(0, CALLER, method, **options).messages[-1][1].replace(b"/UDP", b"/TLS"))

        def confirmation():
            while b"SIP/2.0 200" not in (answer := phone.recv(65536)):
                self.assertTrue(answer, "the proxy closed the connection")
            return answer.decode()

        ask("INVITE", body=call.description(CALLER), tagged=False)
        call.tags[1] = re.search(r"To: .*;tag=(\S+)", confirmation())[1]
        ask("ACK")
        self.play(call.speak(CALLER, 0, 5).packets)
        ask("BYE")
        confirmation()

    @needs("openssl", "tcpdump")
    def test_sip_in_tls_is_read_from_siptrace_live_and_from_a_capture(self):
        self.start_mirroring_proxy()
        watch = self.watch("-i", "wan", "--hep-listen", "9060", "--window", 1, "--format", "ndjson")
        with open(self.folder / "any.pcap", "wb") as file:
            recorder = self.start(self.probe, *"tcpdump -U --immediate-mode -i any -w -".split(),
                                  "udp and not port 5080", stdout=file, stderr=subprocess.PIPE)
        with recorder.stderr:
            wait_for(lambda: b"listening" in recorder.stderr.readline(), "tcpdump")
            self.block(f"udp sport {ECHO_PORT}")
            self.call_in_tls()
            time.sleep(1)
            recorder.terminate()
            recorder.wait()
        self.assertEqual(watch.stop(), 0)
        self.assertEqual(watch.lines("capture")[0]["hep_skipped"], 0)
        for (call,) in watch.lines("call"), self.run_json("calls", "any.pcap")["calls"]:
            self.assertEqual([call[key] for key in ("call_id", "src", "dport", "status", "ended_by")],
                             ["call-0@a.example", PHONE, 5061, 200, "caller"])
            (problem,) = call["problems"]
            self.assert_one_way(problem)
