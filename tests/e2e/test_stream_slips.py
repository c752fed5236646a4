"""What a sender does to its own clock is no jitter and lowers no score. What a queue does still is."""
import itertools
import random

from packets import MS, START_NS
from streams import StreamTest, frames_of, mean_jitter_ms, shifted, speech

NOISES_NS = MS // 20, 2 * MS
PLACES = range(70, 1000, 90)


def at_places(packets, change):
    chance = random.Random(1)
    for place in PLACES:
        packets = change(packets, place, chance)
    return packets


def paused(least_ms, most_ms, marker=False):
    """The sender stops for a whole number of packets, and its timestamp with it."""
    def change(packets, place, chance):
        packets = shifted(packets, place, time_ns=chance.randrange(least_ms, most_ms + 1, 20) * MS)
        packets[place] = packets[place]._replace(marker=marker)
        return packets
    return change


def behind_queue(packets, bursts_ms, load, seed=1):
    """Lindley's recursion: a FIFO with Poisson data packets of 6 ms, and so much more at some places."""
    chance, free_ns, data_ns, result = random.Random(seed), 0, START_NS, []
    for n, packet in enumerate(packets):
        while data_ns < packet.time_ns:
            free_ns = max(free_ns, data_ns) + 6 * MS
            data_ns += round(chance.expovariate(load(n) / (6 * MS)))
        free_ns = max(free_ns, packet.time_ns) + bursts_ms.get(n, 0) * MS + 4 * MS // 5
        result.append(packet._replace(time_ns=free_ns))
    return result


class Slips(StreamTest):
    def assert_no_jitter(self, packets, places=PLACES, hz=8000):
        found = self.stream(packets)
        self.assert_fields(found, timestamp_jumps=len(places), adaptive_discard_share=0, fixed_discard_share=0,
                           jitter_mean_ms=mean_jitter_ms(packets, hz, places), warnings=["timestamp_jumped"],
                           rfc_jitter_mean_ms=mean_jitter_ms(packets, hz))

    def test_underruns_and_silences_with_a_frozen_timestamp(self):
        for noise_ns, pause in itertools.product(NOISES_NS, ((20, 60), (100, 400), (100, 400, True), (600, 3000))):
            with self.subTest(noise_ns=noise_ns, pause=pause):
                self.assert_no_jitter(at_places(speech(1100, noise_ns=noise_ns), paused(*pause)))

    def test_silences_behind_a_busy_link(self):
        packets = behind_queue(at_places(speech(1100, noise_ns=0), paused(200, 400)), {}, lambda n: 0.5)
        self.assert_fields(self.stream(packets), timestamp_jumps=len(PLACES),
                           jitter_mean_ms=mean_jitter_ms(packets, skip=PLACES))

    def test_with_a_clock_rate_that_has_to_be_inferred(self):
        self.assert_no_jitter(at_places(speech(1100, 960, noise_ns=MS, payload_type=111), paused(100, 400)), hz=48000)

    def test_talkspurts_of_a_few_packets_from_the_first_second_to_the_last(self):
        packets, places = speech(304, noise_ns=MS // 20), range(20, 304, 7)
        for place in places:
            packets = shifted(packets, place, time_ns=200 * MS)
        self.assert_no_jitter(packets, places)

    def test_a_marked_silence_before_the_last_packet(self):
        for noise_ns, pause_ms in zip((MS // 20, 9 * MS), (200, 600)):
            self.assert_no_jitter(paused(pause_ms, pause_ms, True)(speech(noise_ns=noise_ns), 299, random.Random(1)), [299])

    def test_short_last_frames(self):
        self.assert_no_jitter(at_places(speech(1100, noise_ns=MS // 20), lambda packets, place, chance:
                                        shifted(packets, place, timestamp=-chance.randint(16, 150))))

    def test_small_steps_either_way(self):
        for noise_ns, ticks in itertools.product(NOISES_NS, (-3200, -1600, -320, 320, 1600, 3200)):
            with self.subTest(noise_ns=noise_ns, ticks=ticks):
                self.assert_no_jitter(shifted(speech(noise_ns=noise_ns), 150, timestamp=ticks), [150])

    def test_a_timestamp_that_stands_while_packets_go_on(self):
        packets = speech(noise_ns=MS // 20)
        packets = [packet._replace(timestamp=160 * (n - min(max(n - 150, 0), 10))) for n, packet in enumerate(packets)]
        found = self.stream(packets)
        self.assert_fields(found, timestamp_jumps=1, adaptive_discard_share=0)
        self.assertLess(found["jitter_max_ms"], 0.05)

    def test_a_sender_that_runs_slow(self):
        for speed, tick_ms in itertools.product((0.5, 0.67, 0.8), (0.1, 15.6, 42.5, 70)):
            with self.subTest(speed=speed, tick_ms=tick_ms):
                packets = [packet._replace(time_ns=START_NS + round(-(n * 20 / speed // -tick_ms) * tick_ms * MS) + n)
                           for n, packet in enumerate(speech(350))]
                result = self.analyze(frames_of(packets), "--link-rate", "2M")
                self.assert_fields(result["streams"][0], warnings=["clock_contradicted"], jitter_mean_ms=None)
                self.assertNotEqual(result["paths"][0]["verdict"], "reject")
                self.assertLess(result["paths"][0]["utilization_low"], 0.12)


class Queues(StreamTest):
    def assert_all_jitter(self, packets):
        found = self.stream(packets)
        self.assert_fields(found, warnings=[], jitter_mean_ms=mean_jitter_ms(packets))
        return found

    def test_bursts_that_drain_fast_or_slowly(self):
        for load, burst_ms in itertools.product((0.01, 0.5, 0.85), (30, 150, 900)):
            with self.subTest(load=load, burst_ms=burst_ms):
                found = self.assert_all_jitter(
                    behind_queue(speech(2000, noise_ns=0), {200: burst_ms, 1200: burst_ms}, lambda n: load))
                self.assertTrue(found["fixed_discard_share"] > 0 or burst_ms < 60)

    def test_a_download_that_fills_the_queue_at_once_and_keeps_it_full(self):
        self.assert_all_jitter(behind_queue(speech(600, noise_ns=0), {200: 100}, lambda n: 0.96 if n > 200 else 0.01))

    def test_an_overload_is_no_slow_sender(self):
        for start, load in (300, 1.0), (300, 1.4), (0, 1.05):
            with self.subTest(start=start, load=load):
                self.assert_all_jitter(behind_queue(speech(900, noise_ns=0), {}, lambda n: load if n >= start else 0.2))
