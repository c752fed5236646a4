"""Datagrams that GRO or UDP GSO joined, in a capture with a snap length of 96."""
import itertools
import random

from packets import pad4, pcap
from signalling import turn_channel
from streams import frames_of, video
from test_blame import BlameTest, joined, offer, steady, thinned

SIGNALLING = offer(-1, "rtpmap:96 opus/48000")
CODECS = {"G.711": {}, "G.729": dict(payload_type=18, size=20), "Opus": dict(payload_type=96, size=80, ticks=960)}


def counts_of(choices, seed=1):
    chance = random.Random(seed)
    return (chance.choice(choices) for _ in itertools.count())


def varied(packets, seed):
    chance = random.Random(seed)
    return [packet._replace(size=chance.randint(50, 140)) for packet in packets]


class JoinedAndCut(BlameTest):
    def cut(self, frames, signalled=False):
        content = pcap(SIGNALLING * signalled) + pcap(frames, snap_bytes=96)[24:]
        return self.run_json("analyze", self.write("cut.pcap", content), "--link-rate", "2M")

    def test_every_packet_is_counted_and_every_loss(self):
        for (codec, fields), choices, signalled, share in itertools.product(
                CODECS.items(), ([2], [3], [8], [2, 3, 4, 5], [1, 1, 2, 4], [1] * 30 + [3]), (False, True), (0, 0.05)):
            with self.subTest(codec=codec, choices=choices, signalled=signalled, share=share):
                packets = steady(900, **fields)
                kept = thinned(packets[:-10], share) + packets[-10:]
                (stream,) = self.cut(joined(kept, counts_of(choices)), signalled)["streams"]
                self.assert_fields(stream, packets=len(kept), lost=900 - len(kept), duplicates=0)
                self.assertAlmostEqual(stream["ip_bps"] / (400 * (40 + packets[0].size)), len(kept) / 900, delta=0.02)

    def test_whole_datagrams_that_are_lost_or_late(self):
        frames = joined(steady(900), [3] * 300)
        frames[150], frames[151] = (frames[150][0], frames[151][1]), (frames[151][0], frames[150][1])
        del frames[200:202], frames[100], frames[1]
        self.assert_fields(self.cut(frames)["streams"][0], packets=888, lost=12, reordered=3,
                           warnings=["joined_and_cut"])

    def test_in_a_turn_channel_with_or_without_padding(self):
        kept = thinned(steady(890, size=161), 0.05) + steady(900, size=161)[890:]
        for wrap, choices in itertools.product((turn_channel, lambda data: pad4(turn_channel(data))), ([3], [1, 1, 3, 5])):
            self.assert_fields(self.cut(joined(kept, counts_of(choices), wrap))["streams"][0],
                               packets=len(kept), lost=900 - len(kept))

    def test_video_whose_frames_end_in_a_shorter_packet(self):
        chance = random.Random(1)
        packets = [p._replace(size=chance.randint(100, 1000)) if p.marker else p for p in video(200, payload_type=96)]
        frames = joined(packets, [5] * 200)
        del frames[150], frames[100]
        self.assert_fields(self.cut(frames)["streams"][0], media="video", packets=990, lost=10)

    def test_loss_in_a_codec_of_varying_size_is_not_mistaken_for_it(self):
        for seed, share in itertools.product(range(20), (0.03, 0.2)):
            with self.subTest(seed=seed, share=share):
                packets, chance = varied(steady(600, **CODECS["Opus"]), seed), random.Random(-seed - 1)
                kept = packets[:1] + [p for p in packets[1:-1] if chance.random() >= share] + packets[-1:]
                self.assert_fields(self.cut(frames_of(kept), seed % 2)["streams"][0], lost=600 - len(kept), warnings=[])

    def test_g711_that_loses_two_packets_of_every_three(self):
        result = self.cut(frames_of(steady(901)[::3]))
        self.assert_fields(result["streams"][0], lost=600, warnings=[])

    def test_joined_packets_of_varying_size_get_the_benefit_of_the_doubt(self):
        frames = joined(varied(steady(900, **CODECS["Opus"]), 1), [3] * 300)
        (stream,) = self.cut(frames, True)["streams"]
        self.assertEqual(stream["lost"], 0)
        self.assertIn("joined_and_cut", stream["warnings"])
        # A datagram of three may pass for one of six, but not for more.
        self.assertIn(self.cut(frames[:100] + frames[120:], True)["streams"][0]["lost"], range(57, 61))
