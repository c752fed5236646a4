"""Random calls in which music or key presses take turns with the speech, on a network that loses
known packets. The sender is simulated, so the truth is what was taken away."""
import itertools
import random

from packets import MS, START_NS
from streams import Packet, frames_of, shifted
from test_blame import BlameTest, offer, steady

SEEDS = range(60)
SPEECH, STEP_NS = 1, 20 * MS


class Sender:
    """Sends in steps of 20 ms. `edges` are the steps at which one source took over from another."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.packets, self.edges, self.step = [], [], 0
        self.numbers = {SPEECH: chance.choice([65500, chance.randrange(65536)])}
        self.signalled = chance.random() < 0.5
        self.speech_type = chance.choice([0, 0, 96])
        self.stood = 0  # steps for which the speech's timestamp stood still

    def send(self, ssrc, counter, timestamp, after_ns=0, **fields):
        number = self.numbers.setdefault(counter, self.chance.randrange(65536))
        self.numbers[counter] += 1
        time_ns = START_NS + self.step * STEP_NS + after_ns + self.chance.randrange(MS // 10)
        self.packets.append(Packet(time_ns, number, timestamp, ssrc=ssrc, **fields))

    def send_speech(self):
        self.send(SPEECH, SPEECH, 2**30 + 160 * (self.step - self.stood), payload_type=self.speech_type)

    def speak(self, steps):
        for _ in range(steps):
            self.send_speech()
            self.step += 1

    def signalling(self):
        return offer(-1, "rtpmap:96 PCMA/8000", "rtpmap:101 telephone-event/8000") * self.signalled


def dialling(seed):
    sender = Sender(seed)
    chance = sender.chance
    counter = chance.choice([SPEECH, "keys"])
    speech = chance.choice(["goes on", "stops", "stops, and its numbers run on"][:2 if counter == SPEECH else 3])
    packets, size = chance.choice([3, 3, 5, 8, 20]), chance.choice([4, 14])  # the larger has SRTP's tag
    spacing, jump = chance.choice([1, 1, 2, 3]), chance.choice([0, 2, 50, 5000])
    ssrcs = chance.choice([itertools.repeat(2), itertools.count(2)])
    sender.speak(chance.choice([1, 3, 10, 200]))
    for _ in range(chance.randint(1, 10)):
        sender.edges.append(sender.step)
        for key in range(chance.choice([1, 1, 1, 3, 20])):
            ssrc, timestamp = next(ssrcs), 160 * sender.step
            pause = 4 * (key > 0)
            for n in range(-pause, packets * spacing):
                if speech == "goes on":
                    sender.send_speech()
                sender.numbers[SPEECH] += speech.endswith("run on")
                if n >= 0 and n % spacing == 0:
                    sender.send(ssrc, counter, timestamp, 7 * MS, payload_type=101, marker=n == 0, size=size)
                sender.step += 1
            if counter != SPEECH:
                sender.numbers[counter] += chance.randint(0, jump)
        sender.edges.append(sender.step)
        sender.speak(chance.choice([2, 10, 60, 300]))
    sender.speak(300)
    return sender


def holding(seed):
    sender = Sender(seed)
    chance = sender.chance
    counter, frozen = chance.choice([SPEECH, "music", "running music"]), chance.random() < 0.3
    ssrcs = chance.choice([itertools.repeat(2), itertools.count(2)])
    sender.speak(chance.choice([1, 3, 3, 10, 200]))
    for _ in range(chance.randint(1, 3)):
        ssrc, steps = next(ssrcs), chance.choice([8, 20, 45, 200, 600, 3500])
        sender.edges += [sender.step, sender.step + steps]
        for _ in range(steps):
            sender.send(ssrc, counter, 160 * sender.step, payload_type=8)
            sender.numbers[SPEECH] += counter != SPEECH
            sender.stood += frozen
            sender.step += 1
        steps = chance.choice([10, 40, 300])
        sender.speak(steps)
        if counter == "running music":
            sender.numbers[counter] += steps
    sender.speak(300)
    return sender


def reordered(packets, chance, share):
    """Some packets come one or two places late. The times stay in their order."""
    places = [n + (chance.choice([1.5, 2.5]) if chance.random() < share else 0) for n in range(len(packets))]
    order = sorted(range(len(packets)), key=places.__getitem__)
    return [packets[n]._replace(time_ns=slot.time_ns) for n, slot in zip(order, packets)]


def bursts_removed(packets, chance, share, length):
    """Gilbert's model, with this share lost in bursts of this mean length."""
    kept, bad = [], False
    for packet in packets[40:-10]:
        bad = chance.random() < (1 - 1 / length if bad else share / (1 - share) / length)
        kept += [packet] * (not bad)
    return packets[:40] + kept + packets[-10:]


class RandomCalls(BlameTest):
    def lost_by_ssrc(self, result):
        lost = {}
        for stream in result["streams"]:
            ssrc = int(stream["ssrc"], 16)
            lost[ssrc] = lost.get(ssrc, 0) + stream["lost"]
        return lost

    def check_without_loss(self, scene):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                sender = scene(seed)
                result = self.judge(sender.signalling(), frames_of(sender.packets))
                self.assertEqual(set(self.lost_by_ssrc(result).values()), {0})
                self.assert_blameless(result)

    def check_with_loss(self, scene):
        """Loss that touches a change of source cannot be told from it, and may go uncounted."""
        for seed in SEEDS:
            with self.subTest(seed=seed):
                sender = scene(seed)
                share = sender.chance.choice([0.01, 0.05, 0.1])
                kept, gone, plain = sender.packets[:8], 0, 0
                for packet in sender.packets[8:-1]:
                    if packet.payload_type == 101 or sender.chance.random() >= share:
                        kept.append(packet)
                        continue
                    step = (packet.time_ns - START_NS) // STEP_NS
                    dialled = scene is dialling and sum(edge <= step for edge in sender.edges) % 2
                    gone += 1
                    plain += not dialled and all(abs(step - edge) > 3 for edge in sender.edges)
                result = self.judge(sender.signalling(), frames_of(kept + sender.packets[-1:]))
                lost = sum(self.lost_by_ssrc(result).values())
                self.assertTrue(plain <= lost <= gone, (plain, lost, gone))
                self.assertEqual(sum(path["lost"] for path in result["paths"]), lost)

    def test_reordering_among_key_presses_that_share_the_counter(self):
        senders = (sender for sender in map(dialling, itertools.count()) if "keys" not in sender.numbers)
        for n, sender in zip(range(100), senders):
            for share in 0.03, 0.1:
                with self.subTest(n=n, share=share):
                    gone = [packet for packet in sender.packets[8:-8] if sender.chance.random() < 0.02 and
                            (packet.time_ns - START_NS) // STEP_NS > sender.edges[-1] + 3]
                    kept = reordered([packet for packet in sender.packets if packet not in gone], sender.chance, share)
                    result = self.judge(sender.signalling(), frames_of(kept))
                    lost = sum(self.lost_by_ssrc(result).values())
                    # The first key may come before the voice has been recognised.
                    self.assertIn(lost - len(gone), (0, 1) if sender.edges[0] < 10 else (0,))
                    self.assertEqual(sum(path["lost"] for path in result["paths"]), lost)

    def test_two_sources_in_parallel_excuse_none_of_each_others_loss(self):
        for seed, (share, length) in itertools.product(range(10), [(0.05, 1), (0.1, 4), (0.2, 10), (0.3, 8)]):
            chance = random.Random(seed)
            one, two = steady(ssrc=1), shifted(steady(ssrc=2), 0, time_ns=7 * MS, sequence=chance.choice([0, 9000]))
            for name, kept in {"together": bursts_removed(sorted(one + two), chance, share, length),
                               "apart": sorted(bursts_removed(one, chance, share, length) +
                                               bursts_removed(two, chance, share, length))}.items():
                with self.subTest(name, seed=seed, share=share):
                    self.assertEqual(self.lost_by_ssrc(self.judge(frames_of(kept))),
                                     {ssrc: 1500 - sum(packet.ssrc == ssrc for packet in kept) for ssrc in (1, 2)})

    def test_key_presses_lose_nothing(self):
        self.check_without_loss(dialling)

    def test_music_loses_nothing(self):
        self.check_without_loss(holding)

    def test_real_loss_among_key_presses_counts(self):
        self.check_with_loss(dialling)

    def test_real_loss_around_and_in_music_counts(self):
        self.check_with_loss(holding)
