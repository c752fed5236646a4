"""Sends test traffic in real time.

traffic.py ADDRESS calls STREAMS PACKETS   G.711 streams of that many packets each
traffic.py ADDRESS video-call PACKETS      on one port: video, its retransmissions, and speech from two SSRCs
traffic.py ADDRESS cross BITS_PER_SECOND   Poisson arrivals of 40, 576 and 1500 bytes, 7:4:1
traffic.py ADDRESS flood PACKETS           one stream of large packets, as fast as possible
"""
import contextlib
import itertools
import os
import random
import socket
import sys
import time

import packets

CROSS_PORT = 9
IP_AND_UDP_BYTES, ETHERNET_BYTES = 28, 14
MIX = [40] * 7 + [576] * 4 + [1500]
SPIN_S = 0.0004  # sleeping alone wakes too unevenly for a phone


def calls(streams, count):
    for n, stream in itertools.product(range(count), range(streams)):
        yield (0.02 * (n + stream / streams), packets.DPORT + 2 * stream,
               packets.rtp(n, 160 * n, ssrc=os.getpid() << 8 | stream))


def video_call(count):
    for n in range(count):
        for ssrc, (payload_type, ticks) in enumerate([(96, 1800), (97, 1800), (0, 160), (0, 160)], 1):
            yield 0.02 * (n + ssrc / 4), packets.DPORT + 200, packets.rtp(1000 * ssrc + n, ticks * n, ssrc, payload_type)


def cross(bits_per_second):
    chance = random.Random(bits_per_second)
    packets_per_second = bits_per_second / 8 / (sum(MIX) / len(MIX) + ETHERNET_BYTES)
    at_s = 0
    while True:
        at_s += chance.expovariate(packets_per_second)
        yield at_s, CROSS_PORT, bytes(chance.choice(MIX) - IP_AND_UDP_BYTES)


def flood(count):
    for n in range(count):
        yield 0, packets.DPORT + 100, packets.rtp(n, n, ssrc=0xF100D, payload=bytes(1400))


def main(address, kind, *numbers):
    if kind != "flood":
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(20 if kind == "calls" else 10))
    spin_s = SPIN_S if kind == "calls" else 0
    kinds = {"calls": calls, "video-call": video_call, "cross": cross, "flood": flood}
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 22)
    start_s = time.monotonic() + 0.02
    for at_s, port, payload in kinds[kind](*map(int, numbers)):
        if (wait_s := start_s + at_s - spin_s - time.monotonic()) > 0:
            time.sleep(wait_s)
        while time.monotonic() < start_s + at_s:
            pass
        with contextlib.suppress(OSError):  # a test may take the interface away
            sender.sendto(payload, (address, port))


if __name__ == "__main__":
    main(*sys.argv[1:])
