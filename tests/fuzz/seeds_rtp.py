"""Streams of each kind, in the records that fuzz_rtp.c reads."""
import struct

import signalling
from packets import SSRC, rtp


def record(payload, step=76, back=False, cut_bytes=0, scale=18):
    """The default step is 76 << 18 ns, about 20 ms."""
    return struct.pack("BbBB", back << 7 | scale, step, cut_bytes, len(payload)) + payload


def stream(numbers, ticks=160, wrap=bytes, **header):
    return b"".join(record(wrap(rtp(n, 2**30 + n * ticks, payload=b"", **header)), cut_bytes=160)
                    for n in numbers)


def seeds():
    start = stream(range(8))
    yield stream([1, 0, 2, 3, 3, 6, 4, 7, 8, 9, 200, 201, 40000, 40001])
    yield stream(range(0, 240, 2))
    yield stream(range(70), 960, payload_type=96)
    yield stream(range(250), 960)
    yield start + stream(range(8, 12), payload_type=13) + stream(range(12, 70), 320, payload_type=97)
    yield start + b"".join(record(rtp(n, 2**30, payload_type=101, payload=bytes(4)))
                           for n in range(8, 12)) + stream(range(12, 16))
    yield b"".join(record(rtp(n, 2**30 + n // 2 * 3600, payload_type=96, payload=b""))
                   for n in range(60)) + stream(range(8), 1800, payload_type=97, ssrc=2)
    yield b"".join(record(b"".join(rtp(n + i, 160 * (n + i), payload=bytes(8)) for i in range(3)))
                   for n in range(0, 30, 3))
    yield b"".join(record(b"".join(signalling.turn_channel(rtp(n + i, 160 * (n + i), payload=b"")) for i in range(3)))
                   for n in range(0, 30, 3))
    yield start + b"".join(b"".join(record(rtp(n + i, n, ssrc=n // 16, payload_type=101, payload=bytes(4))) for i in range(3))
                           + stream([n + 3] * (n % 3 == 0)) for n in range(8, 60, 4))
    for wrap, cut_bytes in (bytes, 84), (lambda packet: signalling.turn_channel(packet + bytes(20))[:16], 92):
        yield b"".join(record(wrap(rtp(n, 160 * n, payload_type=18, payload=b"")), cut_bytes=cut_bytes)
                       for n in [*range(0, 60, 3), 63, 60, 66, 66, 75])
    yield start + b"".join(stream([n]) if n % 2 else record(rtp(n, 8, ssrc=2, payload_type=101, payload=bytes(4)))
                           for n in [9, 8, 10, 12, 11, 13, 15, 14, *range(16, 40), 42, 40, 41, 43])
    for scale in range(56, 60):
        yield start + record(b"", 3, scale=scale) + stream([12, 13, 10])
    yield start + stream(range(70), ssrc=2) + stream(range(78, 82))
    yield (start + stream(range(8, 60, 2)) + record(signalling.receiver_report(highest=56), back=True)
           + stream([63, 61]) + record(signalling.receiver_report(highest=63, lost=2), back=True))
    yield stream(range(20)) + record(b"", scale=22) + stream(range(20, 60))
    yield start + b"".join(record(signalling.receiver_report(9, reporter=SSRC, highest=n)) for n in (1, 2, 900))
    for header in signalling.ZOOM_HEADERS.values():
        yield stream(range(8), wrap=lambda packet, header=header: signalling.ZOOM_RELAY + header + packet)
    for wrap in signalling.turn_channel, signalling.turn_indication:
        yield b"".join(record(wrap(rtp(n, n * 160, payload=b""))) for n in range(8))
    yield (start + record(signalling.sender_report(5))
           + record(signalling.receiver_report(jitter=80, stamp=5) + signalling.voip_metrics(mos=40),
                    back=True) + record(signalling.receiver_report() + signalling.bye()))
