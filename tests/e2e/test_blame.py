"""Gaps that the network did not cause lower no score and reject no call. Real loss still does."""
import gzip
import random
import struct

import packets as p
from packets import DPORT, DST, MS, SECOND, SPORT, SRC, START_NS, frame, merge
from signalling import receiver_report, sdp, sip, turn_channel
from streams import Packet, StreamTest, frames_of, shifted, speech, video

CLEAN_MOS = 4.4  # G.107 gives 4.41 for G.711


def steady(count=1500, **fields):
    return speech(count, noise_ns=MS // 10, **fields)


def thinned(packets, share=0.1, seed=1):
    chance = random.Random(seed)
    return packets[:10] + [packet for packet in packets[10:-1] if chance.random() >= share] + packets[-1:]


def offer(at_s, *attributes, call_id=b"one@a.example", number=1):
    """An offer from the stream's receiver, its answer and the acknowledgment."""
    def message(start, body, **flow):
        text = sip(start, body, call_id).replace(b"CSeq: 1", b"CSeq: %d" % number)
        if number > 1 or start != "INVITE":
            text = text.replace(b"b.example>\r\n", b"b.example>;tag=2\r\n")
        return frame(text, sport=5060, dport=5060, **flow)
    answer = [{"sendonly": "recvonly"}.get(attribute, attribute) for attribute in attributes]
    at_ns = START_NS + round(at_s * SECOND)
    return [(at_ns, message("INVITE", sdp(DST, DPORT, *attributes), src=DST, dst=SRC)),
            (at_ns + MS, message(200, sdp(SRC, SPORT, *answer))),
            (at_ns + 2 * MS, message("ACK", b"", src=DST, dst=SRC))]


def key_presses(starts, numbers):
    """Seven packets for each, from that place in the speech and with that first sequence number."""
    return [Packet(START_NS + (start + n) * 20 * MS + 7 * MS, number + n, 160 * start, 101, n == 0, 4, 2)
            for start, number in zip(starts, numbers) for n in range(7)]


class BlameTest(StreamTest):
    def judge(self, *captures):
        return self.analyze(merge(*captures), "--link-rate", "2M")

    def assert_blameless(self, result):
        for stream in result["streams"]:
            self.assertGreater(stream["worst_window_mos"] or 5, CLEAN_MOS)
        self.assertLess(result["paths"][0]["loss_share"], 0.001)
        self.assertNotEqual(result["paths"][0]["verdict"], "reject")

    def assert_blamed(self, result):
        self.assertLess(result["streams"][0]["mos"], 4.2)
        self.assertEqual(result["paths"][0]["verdict"], "reject")


class NumbersThatRunOn(BlameTest):
    def assert_lost(self, result, *counts):
        self.assertEqual([stream["lost"] for stream in result["streams"]], list(counts))

    def test_during_a_hold(self):
        packets = steady()
        gap = frames_of(packets[:300] + packets[1300:])
        for direction in "sendonly", "inactive":
            result = self.judge(offer(-1), offer(6, direction, number=2), offer(25.9, number=3), gap)
            self.assert_blameless(result)
            self.assert_fields(result["streams"][0], lost=0, rfc_lost=1000)
        self.assert_lost(self.judge(offer(-1), gap), 1000)

    def test_loss_in_the_music_or_long_after_the_hold_counts(self):
        packets = steady()
        hold = offer(-1) + offer(2, "sendonly", number=2) + offer(16, number=3)
        self.assert_lost(self.judge(hold, frames_of(packets[:500] + packets[600:])), 100)
        self.assert_lost(self.judge(hold, frames_of(packets[:130] + packets[133:])), 3)
        self.assert_lost(self.judge(hold, frames_of(packets[:100] + packets[1200:])), 1100)

    def test_under_music_from_another_source_again_and_again(self):
        packets, music = steady(), steady(ssrc=2)
        result = self.judge(frames_of(packets[:200] + packets[500:800] + packets[1300:]),
                            frames_of(music[200:500] + music[800:1300]))
        self.assert_lost(result, 0, 0)
        self.assert_blameless(result)

    def test_an_outage_counts_without_the_music_or_the_key_press_next_to_it(self):
        packets, music = steady(), steady(ssrc=2)
        for name, other, lost in (("music", music[200:500], 400), ("music later", music[600:900], 400),
                                  ("a key", key_presses([200], [7]), 693), ("a key later", key_presses([893], [7]), 693)):
            with self.subTest(name):
                result = self.judge(frames_of(packets[:200] + packets[900:]), frames_of(other))
                self.assertAlmostEqual(result["streams"][0]["lost"], lost, delta=2)

    def test_an_outage_of_two_sources_counts_for_both(self):
        packets, beside = steady(500), shifted(steady(500, ssrc=2), 0, time_ns=7 * MS)
        self.assert_lost(self.judge(frames_of(packets[:200] + packets[260:]),
                                    frames_of(beside[:201] + beside[257:])), 60, 56)

    def test_loss_before_a_talkspurt_counts_though_another_talker_filled_the_silence(self):
        packets = shifted(steady(), 600, sequence=-397)
        self.assert_lost(self.judge(frames_of(packets[:200] + packets[600:]),
                                    frames_of(shifted(steady(ssrc=2)[200:600], 0, sequence=9000))), 3, 0)

    def test_under_an_announcement_with_silences(self):
        packets = steady()
        prompt = [packet for n, packet in enumerate(steady(ssrc=2)[200:950]) if n % 150 < 60 or n > 700]
        prompt = [packet._replace(sequence=n) for n, packet in enumerate(prompt)]
        self.assert_lost(self.judge(frames_of(packets[:200] + packets[950:]), frames_of(prompt)), 0, 0)

    def test_with_a_timestamp_that_stood_meanwhile_just_before_the_end(self):
        packets = shifted(steady(695), 600, timestamp=-45 * 160)
        result = self.judge(frames_of(packets[:600] + packets[645:]), frames_of(steady(ssrc=2)[600:645]))
        self.assert_blameless(result)
        self.assert_fields(result["streams"][0], lost=0, timestamp_jumps=1)

    def test_video_that_goes_on_beside_the_gap_excuses_nothing(self):
        packets = steady(500)
        self.assert_lost(self.judge(frames_of(packets[:200] + packets[300:]),
                                    frames_of(shifted(video(250, payload_type=34, ssrc=2), 0, time_ns=MS))), 100, 0)

    def test_between_key_presses_but_not_within_one(self):
        starts = range(1000, 1450, 45)
        keys = key_presses(starts, [30000 + start for start in starts])
        result = self.judge(frames_of(steady()), frames_of(keys))
        self.assert_lost(result, 0, 0)
        self.assert_blameless(result)
        self.assert_lost(self.judge(frames_of(steady()), frames_of(keys[:16] + keys[17:])), 0, 1)

    def test_key_presses_that_take_the_audios_numbers(self):
        starts = range(1000, 1450, 45)
        audio = [packet for n, packet in enumerate(steady()) if not any(0 <= n - start < 7 for start in starts)]
        self.assert_lost(self.judge(frames_of(audio), frames_of(key_presses(starts, [1000 + s for s in starts]))), 0, 0)


def pcapng(frames, drops=lambda n: 0, closing_drops=None):
    def block(n, time_ns, data):
        count = p.option(4, struct.pack("<Q", drops(n))) if drops(n) else b""
        return p.block(6, p.packet_block(time_ns // 1000, data)[8:-4] + count)
    closing = b"" if closing_drops is None else p.block(5, bytes(12) + p.option(5, struct.pack("<Q", closing_drops)))
    return p.section_block() + p.interface_block() + b"".join(block(n, *f) for n, f in enumerate(frames)) + closing


class RecordedDrops(BlameTest):
    KEPT = thinned(steady())
    MISSING = 1500 - len(KEPT)

    def judge_files(self, *contents):
        return self.run_json("analyze", *(self.write(f"c{n}", c) for n, c in enumerate(contents)), "--link-rate", "2M")

    def before(self, n):
        return self.KEPT[n].sequence - self.KEPT[n - 1].sequence - 1 if n else 0

    def test_in_the_statistics_or_on_the_packets_or_both(self):
        frames, early = frames_of(self.KEPT), sum(map(self.before, range(700)))
        for name, contents in {
            "statistics": [pcapng(frames, closing_drops=self.MISSING)],
            "compressed": [gzip.compress(pcapng(frames, closing_drops=self.MISSING))],
            "the last file of a set": [pcapng(frames[:700]), pcapng(frames[700:], closing_drops=self.MISSING)],
            "files joined with cat": [pcapng(frames[:700], closing_drops=early) +
                                      pcapng(frames[700:], closing_drops=self.MISSING - early)],
            "packets": [pcapng(frames, self.before)],
            "both": [pcapng(frames, self.before, self.MISSING)],
        }.items():
            with self.subTest(name):
                result = self.judge_files(*contents)
                self.assert_blameless(result)
                self.assertEqual(result["capture"]["dropped"], self.MISSING)
                self.assert_fields(result["streams"][0], lost=self.MISSING, capture_missed=self.MISSING,
                                   warnings=["capture_missed"])

    def test_in_an_earlier_section_alone(self):
        frames, early = frames_of(self.KEPT), sum(map(self.before, range(700)))
        since = p.option(2, struct.pack("<II", *divmod(frames[700][0] // 1000, 2**32)))
        closing = p.block(5, bytes(12) + since + p.option(5, bytes(8)))
        large = p.block(0xBAD, bytes(2**23)) * 9
        for name, rest, missed in ("small", b"", early), ("large", large + closing, early), ("large, no sign", large, 0):
            with self.subTest(name):
                path = self.write("c", pcapng(frames[:700], closing_drops=early) + pcapng(frames[700:]) + rest)
                self.assert_fields(self.run_json("analyze", path)["streams"][0], lost=self.MISSING, capture_missed=missed)
                self.assertEqual("capture's own" in self.words_of("analyze", path), not missed)

    def words_of(self, *arguments, **options):
        done = self.run_program(*arguments, **options)
        return " ".join((done.stdout + done.stderr).split())

    def test_from_a_pipe_they_come_too_late_and_a_warning_says_so(self):
        frames = frames_of(self.KEPT)
        for content, warned in ((pcapng(frames, closing_drops=self.MISSING), True), (pcapng(frames, closing_drops=0), False),
                                (pcapng(frames, self.before, self.MISSING), False)):
            for form in "text", "json":
                self.assertEqual("the loss shown may be the capture's own" in
                                 self.words_of("analyze", "-", "--format", form, stdin=content), warned)

    def test_loss_beyond_their_number_counts(self):
        result = self.judge_files(pcapng(frames_of(self.KEPT), closing_drops=10))
        self.assert_blamed(result)
        self.assertEqual(result["streams"][0]["capture_missed"], 10)

    def test_drops_at_another_time_excuse_nothing(self):
        self.assert_blamed(self.judge_files(pcapng(frames_of(self.KEPT), lambda n: 1000 * (n == 8))))

    def test_drops_among_much_other_traffic_excuse_about_the_streams_share(self):
        other = [(START_NS + n * 2 * MS, frame(b"data", sport=40000)) for n in range(15000)]
        self.assert_blamed(self.judge_files(pcapng(merge(frames_of(self.KEPT), other), closing_drops=self.MISSING)))


class ReceiversReports(BlameTest):
    def reports(self, received, until=1400, highest=lambda number: number):
        """RFC 3550, A.3, for a receiver that got these packets: every 5 s, and none near the end."""
        frames, lost_before = [], 0
        for end in range(270, until, 250):
            got = [packet for packet in received if packet.sequence < 1000 + end]
            lost = got[-1].sequence - 999 - len(got)
            report = receiver_report(fraction=min(255, 256 * (lost - lost_before) // 270), lost=lost,
                                     highest=highest(got[-1].sequence))
            frames.append((START_NS + (end + 3) * 20 * MS, frame(report, DST, SRC, DPORT + 1, SPORT + 1)))
            lost_before = lost
        return frames

    def test_gaps_that_it_contradicts(self):
        packets = steady()
        for seed in range(4):
            self.assert_blameless(self.judge(frames_of(thinned(packets, seed=seed)), self.reports(packets)))

    def test_a_gap_in_a_window_that_has_closed(self):
        packets = steady()
        result = self.judge(frames_of(packets[:400] + packets[480:]), self.reports(packets))
        self.assert_blameless(result)
        self.assert_fields(result["streams"][0], lost=80, capture_missed=80)

    def test_a_mirror_that_drops_now_and_then_and_after_the_last_report(self):
        packets = steady()
        frames = merge(frames_of(packets[:100] + packets[120:1400] + packets[1420:]), self.reports(packets))
        self.assert_blameless(self.judge(frames))
        self.assertIn("has no loss beyond what the capture missed",
                      " ".join(self.run_program("analyze", self.write("c", p.pcap(frames))).stdout.split()))

    def test_loss_that_it_confirms(self):
        received = thinned(steady())
        result = self.judge(frames_of(received), self.reports(received))
        self.assert_blamed(result)
        self.assertEqual(result["streams"][0]["capture_missed"], 0)

    def test_real_loss_that_begins_behind_a_lossy_mirror(self):
        packets = steady()
        received = packets[:770] + thinned(packets[770:], 0.2)
        result = self.judge(frames_of(thinned(received, seed=2)), self.reports(received))
        self.assert_blamed(result)

    def test_a_receiver_that_fills_in_nothing_proves_nothing(self):
        packets = steady()
        self.assert_blamed(self.judge(frames_of(shifted(thinned(packets), 0, sequence=20000)),
                                      self.reports(packets, highest=lambda number: 0)))


def joined(packets, counts, wrap=bytes):
    """Each datagram takes the next count of packets, and the time of the last."""
    frames, counts = [], iter(counts)
    while packets:
        count = next(counts)
        group, packets = frames_of(packets[:count]), packets[count:]
        frames.append((group[-1][0], frame(b"".join(wrap(data[42:]) for _, data in group))))
    return frames


class JoinedDatagrams(BlameTest):
    def test_gso_of_audio(self):
        (stream,) = self.streams(joined(steady(300), [3] * 100))
        self.assert_fields(stream, packets=300, lost=0)
        self.assertAlmostEqual(stream["ip_bps"], 80000, delta=1000)

    def test_gro_that_begins_late_and_ends_in_a_shorter_packet(self):
        packets = [packet._replace(size=300) if packet.marker else packet for packet in video(payload_type=34)]
        (stream,) = self.streams(joined(packets, [1] * 250 + [5, 2, 3, 1, 4] * 50))
        self.assert_fields(stream, packets=500, lost=0)

    def test_in_a_turn_channel_with_or_without_padding(self):
        packets = steady(300, size=161)
        del packets[100]
        for wrap in turn_channel, lambda data: p.pad4(turn_channel(data)):
            self.assert_fields(self.streams(joined(packets, [1, 1, 3, 5] * 30, wrap))[0], packets=299, lost=1)

    def test_loss_within_and_between_them_counts(self):
        packets = steady(300)
        del packets[200:203], packets[100]
        self.assert_fields(self.streams(joined(packets, [3] * 100))[0], packets=296, lost=4)

    def test_a_payload_that_holds_the_ssrc_is_one_packet(self):
        payload = bytes(40) + p.rtp(7, 0) + bytes(40)
        self.assert_fields(self.streams(p.call(payload=payload))[0], packets=100, lost=0)


class Calls(BlameTest):
    def hang_up(self, at_s, call_id):
        text = sip("BYE", call_id=call_id).replace(b"b.example>\r\n", b"b.example>;tag=2\r\n")
        return [(START_NS + round(at_s * SECOND), frame(text.replace(b"CSeq: 1", b"CSeq: 2"), DST, SRC, 5060, 5060))]

    def test_the_next_call_on_the_same_ports_and_ssrc(self):
        for name, pause_s, step, hung_up in (("new numbers at once", 0.1, 7000, True), ("running on", 3, 150, True),
                                             ("played again", 2, -100, True), ("no BYE seen", 5, 60, False)):
            with self.subTest(name):
                packets = shifted(steady(250), 100, time_ns=round(pause_s * SECOND), sequence=step)
                streams = self.streams(offer(-1, call_id=b"a"), self.hang_up(2, b"a") * hung_up,
                                       offer(1.95 + pause_s, call_id=b"b"), frames_of(packets))
                self.assertEqual([(s["call_id"], s["packets"], s["lost"]) for s in streams], [("a", 100, 0), ("b", 150, 0)])

    def test_two_legs_that_describe_one_stream_do_not_split_it(self):
        streams = self.streams(offer(-1, call_id=b"a"), offer(-0.9, call_id=b"b"), self.hang_up(3, b"b"),
                               frames_of(steady(250)))
        self.assertEqual([stream["packets"] for stream in streams], [250])

    def test_a_sparse_stream_needs_its_announcement(self):
        packets = frames_of([steady(700)[n] for n in (0, 250, 600)])
        self.assertEqual([stream["packets"] for stream in self.streams(offer(-1), packets)], [3])
        self.assertEqual(self.streams(packets), [])

    def sparse(self, *times_s):
        return frames_of([Packet(START_NS + s * SECOND, 1000 + 50 * s, 8000 * s) for s in times_s])

    def test_a_sparse_stream_with_minutes_between_its_packets(self):
        for times_s in (0, 70), (0, 1, 200, 500, 501, 800), (5, 905, 1805, 4000):
            with self.subTest(times_s):
                other = [(START_NS + s * SECOND, frame(b"data", sport=40000)) for s in range(times_s[-1])]
                for beside in [], other:
                    self.assertEqual([(s["call_id"], s["packets"]) for s in self.streams(offer(-1), beside, self.sparse(*times_s))],
                                     [("one@a.example", len(times_s))])
                self.assertEqual(self.streams(other, self.sparse(*times_s)), [])

    def test_a_lone_packet_does_not_join_the_next_call(self):
        for pause_s in 10, 400:
            later = shifted(steady(100), 0, time_ns=(100 + pause_s) * SECOND, sequence=50)
            streams = self.streams(offer(-1, call_id=b"a"), self.sparse(0), self.hang_up(95, b"a"),
                                   offer(99 + pause_s, call_id=b"b"), frames_of(later))
            self.assertEqual([(s["call_id"], s["packets"], s["lost"]) for s in streams], [("b", 100, 0)])

    def test_a_rebound_payload_type_changes_the_clock_when_the_sender_does(self):
        rtpmaps = {48000: "rtpmap:96 opus/48000", 16000: "rtpmap:96 AMR-WB/16000"}
        for old_hz, new_hz in (48000, 16000), (16000, 48000):
            for switch in 201, 290, None:
                with self.subTest(old_hz=old_hz, switch=switch):
                    packets = [packet._replace(timestamp=(min(n, switch or n) * (old_hz - new_hz) + n * new_hz) // 50)
                               for n, packet in enumerate(steady(700, payload_type=96))]
                    (stream,) = self.streams(offer(-1, rtpmaps[old_hz]), offer(4.005, rtpmaps[new_hz], number=2),
                                             frames_of(packets))
                    self.assertLess(stream["jitter_max_ms"], 0.1)
                    self.assert_fields(stream, clock_hz=new_hz if switch else old_hz, fixed_discard_share=0,
                                       warnings=["codec_changed"] if switch else [])
