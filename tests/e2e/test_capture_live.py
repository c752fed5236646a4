"""What only a real interface does: stacked tags, going down, joined datagrams and libpcap's warnings."""
import fcntl
import socket
import struct
import time

import packets as p
from network import PHONE, PROBE, NetworkTest

NDJSON = ("--window", "0.5", "--link-rate", "2M", "--format", "ndjson")
UDP_SEGMENT = 103
TUNSETIFF, TUNSETLINK, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x400454CD, 0x0001, 0x1000


class LiveCaptureTest(NetworkTest):
    def socket(self, *kind):
        with self.phones.entered():
            return self.enterContext(socket.socket(*kind))

    def speak(self, send, numbers):
        for n in numbers:
            send(p.rtp(n, 160 * n))
            time.sleep(0.02)

    def send_tagged(self, *tag_types):
        wire = self.socket(socket.AF_PACKET, socket.SOCK_RAW)
        wire.bind(("wan", 0))
        tags = b"".join(struct.pack("!HH", kind, 100) for kind in tag_types)
        self.speak(lambda rtp: wire.send(p.frame(rtp, PHONE, PROBE)[:12] + tags + p.frame(rtp, PHONE, PROBE)[12:]),
                   range(20))

    def counts(self, watch, *keys):
        self.assertEqual(watch.stop(), 0)
        return [[stream[key] for key in keys] for stream in watch.lines("stream")]

    def test_qinq_on_any(self):
        watch = self.watch("-i", "any", *NDJSON)
        self.send_tagged(0x88A8, 0x8100)
        self.assertEqual(self.counts(watch, "packets"), [[20]])

    def test_a_filter_sees_through_a_vlan_tag(self):
        watches = [self.watch("-i", "wan", "-f", expression, *NDJSON)
                   for expression in ("udp port 30000", "not udp", "vlan 100 and udp", "vlan 7")]
        self.send_tagged(0x8100)
        self.assertEqual([self.counts(watch, "packets") for watch in watches], [[[20]], [], [[20]], []])

    def test_a_filter_takes_the_same_frames_from_a_file(self):
        expressions = ("udp and vlan 100", "udp or vlan 7", "udp and not vlan 7", "not vlan", "vlan", "not vlan and udp",
                       "vlan 0x64 and vlan 7 and udp", "udp or (vlan and udp)", "port 5060 or vlan 7", "vlan&&ip")
        watches = [self.watch("-i", "wan", "-f", expression, *NDJSON) for expression in expressions]
        wire = self.socket(socket.AF_PACKET, socket.SOCK_RAW)
        wire.bind(("wan", 0))
        frames = []
        for ssrc, tags in enumerate(("", "81000064", "8100a007", "88a8006481000007"), 1):
            for time_ns, data in p.call(10, ssrc=ssrc, src=PHONE, dst=PROBE):
                frames.append((time_ns, data[:12] + bytes.fromhex(tags) + data[12:]))
                wire.send(frames[-1][1])
        path = self.write("c", p.pcap(p.merge(frames)))
        for expression, watch in zip(expressions, watches):
            with self.subTest(expression):
                live = self.counts(watch, "ssrc")
                self.assertEqual(bool(live), expression != "not vlan and udp")  # see pcap-filter(7)
                self.assertCountEqual([[s["ssrc"]] for s in self.run_json("analyze", path, "-f", expression)["streams"]], live)

    def test_a_warning_of_libpcap_reaches_the_user_and_the_capture_goes_on(self):
        unassigned_hardware_type = 13107
        try:
            with self.probe.entered():
                tunnel = self.enterContext(open("/dev/net/tun", "r+b", buffering=0))
        except OSError as error:
            self.skipTest(f"tun devices are not available: {error}")
        fcntl.ioctl(tunnel, TUNSETIFF, struct.pack("16sH22x", b"odd", IFF_TUN | IFF_NO_PI))
        fcntl.ioctl(tunnel, TUNSETLINK, unassigned_hardware_type)
        self.probe.run("ip link set odd up")
        odd, ordinary = self.watch("-i", "odd", *NDJSON), self.watch("-i", "wan", "-i", "lo", *NDJSON)
        self.speak(lambda rtp: tunnel.write(p.ipv4(p.udp(rtp), PHONE, PROBE)), range(20))
        self.assertEqual(self.counts(odd, "packets"), [[20]])
        self.assertIn("capturing on odd: arptype 13107 not supported", " ".join(odd.errors().split()))
        self.assertEqual(self.counts(ordinary), [])
        self.assertNotIn("capturing on", ordinary.errors())

    def test_udp_gso(self):
        watch = self.watch("-i", "wan", *NDJSON)
        phone = self.socket(socket.AF_INET, socket.SOCK_DGRAM)
        phone.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, len(p.rtp(0, 0)))
        for first in range(0, 30, 3):
            phone.sendto(b"".join(p.rtp(n, 160 * n) for n in range(first, first + 3)), (PROBE, p.DPORT))
            time.sleep(0.06)
        self.assertEqual(self.counts(watch, "packets", "lost"), [[30, 0]])

    def test_what_an_interface_missed_while_down_is_no_loss_but_a_later_gap_is(self):
        watches = [self.watch("-i", name, *NDJSON) for name in ("wan", "any")]
        wire = self.socket(socket.AF_PACKET, socket.SOCK_RAW)
        wire.bind(("wan", 0))
        send = lambda rtp: wire.send(p.frame(rtp, PHONE, PROBE))
        self.speak(send, range(25))
        self.probe.run("ip link set wan down")
        time.sleep(0.5)
        self.probe.run("ip link set wan up")
        time.sleep(1.2)  # the kernel may take a second to notice a carrier
        self.speak(send, [*range(110, 160), *range(163, 180)])
        for watch in watches:
            self.assertEqual(self.counts(watch, "lost", "capture_missed"), [[88, 85]])
            self.assertEqual(watch.lines("path")[0]["lost"], 3)
            self.assertIn("wan was down", watch.errors())
