"""extract: the output holds exactly the chosen calls' frames, with their times."""
import gzip
import os
import struct

from conversations import (CALLEE, CALLER, Conversation, answered, at, by_hep, capture_of, good_call,
                           hep)
from harness import ProgramTest
from packets import (LINK_COOKED, LINK_ETHERNET, MS, SECOND, TCP, call, cooked, ethernet,
                     interface_block, ipv4, ipv4_fragments, merge, option, packet_block, pcap,
                     section_block, tcp, udp)
from signalling import receiver_report, sender_report


def frames_in_pcap(data):
    magic, link = struct.unpack_from("<I16xI", data)
    assert (magic, link) == (0xA1B23C4D, LINK_ETHERNET)
    frames, offset = [], 24
    while offset < len(data):
        seconds, nanoseconds, size, _ = struct.unpack_from("<IIII", data, offset)
        frames.append((seconds * SECOND + nanoseconds, data[offset + 16:offset + 16 + size]))
        offset += 16 + size
    return frames


def segment(data, sequence, time):
    return at(time), ethernet(ipv4(tcp(data, sequence, 40000, 5060), protocol=TCP))


class Extract(ProgramTest):
    def extract(self, frames, *options):
        self.run_program("extract", self.write("in.pcap", pcap(frames)), "-o", "out.pcap", *options)
        return frames_in_pcap((self.folder / "out.pcap").read_bytes())

    def assert_same(self, found, wanted):
        self.assertEqual([time for time, _ in found], [time for time, _ in wanted])
        self.assertTrue(found == wanted)

    def test_one_call_with_its_rtcp(self):
        calls = [good_call(n, n / 3, 3) for n in range(3)]
        for each in calls:
            each.control(3, CALLER, sender_report(1, each.ssrcs[CALLER]))
            each.control(3.5, CALLEE, receiver_report(each.ssrcs[CALLER], reporter=99))
        everything = merge(capture_of(*calls), call(sport=4000, dport=4002))
        self.assert_same(self.extract(everything, "--match", "+15550101"), calls[1].frames())
        self.assert_same(self.extract(everything, "--ssrc", "0x2002"), calls[2].frames())
        self.assert_same(self.extract(everything, "--ssrc", "0x11223344"), call(sport=4000, dport=4002))
        self.assert_same(self.extract(everything), everything)

    def test_a_later_call_on_the_same_ports_stays_out(self):
        first, second = good_call(0, 0, 3), good_call(0, 5, 3, call_id="second")
        second.packets, second.ssrcs = [], [7, 8]
        second.talk(6, 9)
        self.assert_same(self.extract(capture_of(first, second), "--match", "call-0"), first.frames())

    def test_times_choose_the_audio_and_keep_earlier_sip(self):
        over, going = good_call(0, 0, 2), good_call(1, 2, 10)
        wanted = merge(going.signalling()[:4], [p for p in going.packets if at(6) <= p[0] < at(8)])
        found = self.extract(capture_of(over, going), "--since", "6s", "--until", "8s")
        self.assert_same(found, wanted)

    def test_every_fragment_of_a_message(self):
        def fragmented(conversation, first_id):
            return [(at(time) + n, ethernet(piece))
                    for k, (time, text, _, _) in enumerate(conversation.messages)
                    for n, piece in enumerate(reversed(
                        ipv4_fragments(udp(text, 5060, 5060), 96, first_id + k)))]
        mine, other = fragmented(answered(0), 100), fragmented(answered(1), 200)
        self.assert_same(self.extract(merge(mine, other), "--match", "call-0"), mine)

    def test_the_segments_of_a_shared_connection(self):
        first, wanted, last = (Conversation(n).invite().messages[0][1] for n in range(3))
        stream = first + wanted + last
        cuts = [0, 100, len(first) + 50, len(first) + 150, len(first + wanted) + 20, len(stream)]
        segments = [segment(stream[a:b], 1 + a, n) for n, (a, b) in enumerate(zip(cuts, cuts[1:]))]
        self.assert_same(self.extract(segments, "--match", "call-1"), segments[1:4])
        times = [time for time, _ in segments]
        segments[3], segments[4] = (times[3], segments[4][1]), (times[3] + MS, segments[3][1])
        self.assert_same(self.extract(segments, "--match", "call-1"), segments[1:3] + segments[4:])

    def test_sip_in_hep_over_udp_and_tcp(self):
        calls = [good_call(n, 0, 2) for n in range(2)]
        found = self.extract(merge(*(c.frames(by_hep) for c in calls)), "--match", "call-1")
        self.assert_same(found, calls[1].frames(by_hep))
        message = hep(calls[0].messages[0][1])
        segments = [segment(message[:90], 1, 0), segment(message[90:], 91, 0.1)]
        self.assert_same(self.extract(segments, "--match", "call-0"), segments)

    def test_mixed_link_types_give_pcapng(self):
        conversation = good_call(0, 0, 1)
        nanoseconds = option(9, b"\x09") + option(0, b"")
        blocks = [section_block(), interface_block(LINK_COOKED, nanoseconds)]
        blocks += [packet_block(time, cooked(data[14:])) for time, data in conversation.signalling()[:4]]
        blocks += [interface_block(LINK_ETHERNET, nanoseconds)]
        blocks += [packet_block(time + 20 * MS, data, 1) for time, data in merge(conversation.packets)]
        self.run_program("extract", self.write("in.pcapng", b"".join(blocks)), "-o", "out.pcap")
        self.assertTrue((self.folder / "out.pcap").read_bytes() == b"".join(blocks))

    def test_from_a_pipe_to_a_compressed_file(self):
        frames = good_call(0, 0, 1).frames()
        self.run_program("extract", "-", "-o", "out.pcap.gz", stdin=pcap(frames))
        written = gzip.decompress((self.folder / "out.pcap.gz").read_bytes())
        self.assert_same(frames_in_pcap(written), frames)

    def test_nothing_is_written_when_nothing_matches(self):
        self.write("in.pcap", pcap(good_call().frames()))
        earlier = self.write("earlier.pcap", "earlier")
        for name in "new.pcap", "earlier.pcap":
            self.assert_refused(["extract", "in.pcap", "--match", "carol", "-o", name],
                                "nothing was written", status=1)
        self.assertFalse((self.folder / "new.pcap").exists())
        self.assertEqual(earlier.read_text(), "earlier")

    def test_the_input_is_never_overwritten(self):
        content = pcap(good_call().frames())
        path = self.write("in.pcap", content)
        os.symlink(path, self.folder / "soft.pcap")
        os.link(path, self.folder / "hard.pcap")
        for name in "./in.pcap", "soft.pcap", "hard.pcap":
            self.assert_refused(["extract", "in.pcap", "-o", name], "overwrite")
        self.assertTrue(path.read_bytes() == content)

    def test_mistakes_are_named(self):
        self.write("in.pcap", pcap(good_call().frames()))
        self.assert_refused(["extract", "in.pcap"], "-o FILE")
        self.assert_refused(["extract", "in.pcap", "-o", "x", "--ssrc", "0x1ffffffff"], "SSRC")
        self.assert_refused(["extract", "in.pcap", "-o", "/dev/full"], "cannot write", status=1)
