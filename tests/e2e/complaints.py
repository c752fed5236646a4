"""complaints.py FILE: writes examples/complaints.pcap.gz, the capture of docs/troubleshooting.md.

The probe stands at the PBX. Two calls come from a branch over a 2 Mbit/s link that a backup
overloads for 15 s; a phone at home offers its private address; one attempt fails, and one is busy.
"""
import collections
import gzip
import random
import sys

from conversations import CALLEE, CALLER, Conversation, capture_of
from packets import SECOND, START_NS, pcap

PBX = "198.51.100.1"
BEGIN_NS = 1_772_370_300 * SECOND  # 2026-03-01T14:05:00+01:00
LINK_BPS, QUEUE_PACKETS, VOICE_BYTES = 2e6, 25, 214
DATA_BYTES = [54] * 7 + [590] * 4 + [1514]
BACKUP_S = 30, 45


def waits_on_the_link(send_times):
    """A drop-tail queue that voice shares with Poisson data. By send time; None if it was dropped."""
    draw, time, data = random.Random(1), 0, []
    while time < max(send_times):
        load = 1.1 if BACKUP_S[0] <= time < BACKUP_S[1] else 0.3
        time += draw.expovariate(load * LINK_BPS / 8 / (sum(DATA_BYTES) / len(DATA_BYTES)))
        data.append((time, draw.choice(DATA_BYTES)))
    waits, departures = {}, collections.deque()
    for time, size in sorted(data + [(time, VOICE_BYTES) for time in send_times]):
        while departures and departures[0] <= time:
            departures.popleft()
        waits[time] = None
        if len(departures) < QUEUE_PACKETS:
            departures.append((departures[-1] if departures else time) + 8 * size / LINK_BPS)
            waits[time] = departures[-1] - time
    return waits


def attempt(number, name, host, dialled):
    return Conversation(number, (host, PBX), (f'"{name}" <sip:+1555010{number}@pbx.example>',
                                              f"<sip:{dialled}@pbx.example>"),
                        f"{number * 0x9E3779B1 % 2 ** 32:08x}@pbx.example")


def ring(call, start, answer):
    return call.invite(start).respond(start + 0.02, 100).respond(start + 0.4, 180).answer(answer)


def capture():
    talks = {attempt(1, "Reception", "192.0.2.11", "+15550170"): (0, 2.003, 22),
             attempt(2, "Sales", "192.0.2.12", "+15550180"): (7, 10.011, 58)}
    waits = waits_on_the_link([answer + n / 50 for _, answer, end in talks.values()
                               for n in range(round((end - answer) * 50))])
    for call, (start, answer, end) in talks.items():
        ring(call, start, answer).speak(CALLEE, answer + 0.02, end, dscp=46).hang_up(end + 0.1, CALLEE)
        call.speak(CALLER, answer, end, lambda time: waits[time] is None, waits.get, dscp=46)

    home = attempt(3, "Home office", "203.0.113.7", "+15550190")
    public, pbx = home.media
    home.media[CALLER] = ("192.168.1.23", public[1])
    ring(home, 12, 15).speak(CALLER, 15.05, 27, ends=(public, pbx)).hang_up(27)
    refused = attempt(4, "Support", "192.0.2.14", "+15550199").invite(24).respond(24.02, 100).respond(24.3, 503)
    busy = attempt(5, "Stores", "192.0.2.15", "+15550180").invite(50).respond(50.02, 100).respond(50.4, 486)
    frames = capture_of(*talks, home, refused, busy)
    return pcap([((time_ns - START_NS + BEGIN_NS) // 1000 * 1000, frame) for time_ns, frame in frames])


if __name__ == "__main__":
    with open(sys.argv[1], "wb") as file:
        file.write(gzip.compress(capture(), mtime=0))
