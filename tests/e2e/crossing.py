"""Packets before and behind a link, by Lindley's recursion, for the tests of better evidence."""
import random
import struct
from typing import NamedTuple

from packets import DST, MS, SECOND, SRC, START_NS, TCP, ethernet, frame, ipv4, pad4, pcap, rtp, tcp

LINK_BPS = 2_000_000
MIX = [40] * 7 + [576] * 4 + [1500]
DATA_HOST, SERVER = "192.0.2.100", "203.0.113.7"


class Sent(NamedTuple):
    """An RTP packet, or data of ip_bytes if it has no payload."""
    time_ns: int
    ip_bytes: int = 200
    payload: bytes = None
    sequence: int = 0
    timestamp: int = 0
    ssrc: int = 0
    extension: bytes = b""
    src: str = SRC
    dst: str = DST
    sport: int = 20000
    dport: int = 30000

    def frame(self):
        if self.payload is None:
            return ethernet(ipv4(tcp(bytes(self.ip_bytes - 40), 0, self.sport, self.dport), self.src, self.dst, TCP))
        header = rtp(self.sequence, self.timestamp, self.ssrc, payload=b"")
        header = bytes([header[0] | 0x10 * bool(self.extension)]) + header[1:]
        return frame(header + self.extension + self.payload, self.src, self.dst, self.sport, self.dport)


def phone(seconds=30, seed=1, lateness_ns=6 * MS, start_s=0, **fields):
    """G.711 from a sender whose lateness buries the queue. Its sequence numbers soon wrap."""
    chance = random.Random(seed)
    start_ns = START_NS + round(start_s * SECOND) + chance.randrange(20 * MS)
    fields = {"ssrc": 0x1000 + seed, "sport": 20000 + 2 * seed, "dport": 30000 + 2 * seed, **fields}
    return [Sent(start_ns + n * 20 * MS + chance.randint(0, lateness_ns), payload=chance.randbytes(160),
                 sequence=65000 + n, timestamp=7000 + 160 * n, **fields) for n in range(50 * seconds)]


def data(bps, seconds=30, seed=9, sizes=MIX, **fields):
    """Poisson arrivals."""
    chance, at_s, packets = random.Random(seed), 0, []
    fields = {"src": DATA_HOST, "dst": SERVER, "sport": 50000, "dport": 443, **fields}
    while (at_s := at_s + chance.expovariate(bps / 8 / (sum(sizes) / len(sizes)))) < seconds:
        packets.append(Sent(START_NS + round(at_s * SECOND), chance.choice(sizes), **fields))
    return packets


def in_order(*groups):
    return sorted((packet for group in groups for packet in group), key=lambda packet: packet.time_ns)


def link(*groups, bps=LINK_BPS, overhead=14, burst=0):
    """The packets as they leave a FIFO link, or a token bucket if it has a burst."""
    chance, free_ns, left = random.Random(bps), 0, []
    for packet in in_order(*groups):
        ns_per_byte = 8 * SECOND / bps
        free_ns = max(free_ns, packet.time_ns - START_NS - burst * ns_per_byte) + (packet.ip_bytes + overhead) * ns_per_byte
        leaves_ns = max(packet.time_ns, START_NS + round(free_ns))
        left.append(packet._replace(time_ns=leaves_ns + chance.randrange(3000)))
    return in_order(left)


def load_of(packets, bps=LINK_BPS, overhead=14):
    return 8 * sum(p.ip_bytes + overhead for p in packets) * SECOND / (packets[-1].time_ns - packets[0].time_ns) / bps


def calls_of(packets):
    return [packet for packet in packets if packet.payload is not None]


def between(packets, from_s, to_s):
    return [packet for packet in packets if from_s * SECOND <= packet.time_ns - START_NS < to_s * SECOND]


def changed(packets, **fields):
    """Each field is a value, or a function of the packet."""
    return [p._replace(**{name: value(p) if callable(value) else value for name, value in fields.items()})
            for p in packets]


def on_other_clock(packets, offset_s=-3 * 3600, ppm=80):
    return changed(packets, time_ns=lambda p: p.time_ns + offset_s * SECOND + (p.time_ns - START_NS) * ppm // 10**6)


def capture(packets, snap_bytes=96):
    return pcap([(packet.time_ns, packet.frame()) for packet in packets], snap_bytes=snap_bytes)


def extension(*elements, two_byte=False):
    """RFC 8285, from (id, data) pairs."""
    body = pad4(b"".join(bytes([number, len(value)] if two_byte else [number << 4 | len(value) - 1]) + value
                         for number, value in elements))
    return struct.pack("!HH", 0x1000 if two_byte else 0xBEDE, len(body) // 4) + body


def send_time(time_ns):
    """abs-send-time: seconds in 6.18 fixed point."""
    return ((time_ns << 18) // SECOND & 0xFFFFFF).to_bytes(3, "big")
