"""One frame of each encapsulation, fragments, and a TCP connection in each framing."""
import struct

import packets as p
from encapsulations import ENCAPSULATIONS, MISLABELLED, esp
from signalling import websocket

RTP = p.rtp(1, 160, payload=bytes(9))
SIP = b"\r\nINVITE sip:b SIP/2.0\r\nl: 5\r\n\r\nv=0\r\nRTSP/1.0 200 OK\nContent-Length: 0\n\n"
STUN = bytes.fromhex("000100002112a442") + bytes(12)
NEXT_INSTANT = 129


def frames(link, *contents):
    return b"".join(struct.pack("!HHBB", link, len(c) - 1, 0, NEXT_INSTANT) + c for c in contents)


def connection(stream, opens):
    segments = [p.tcp(stream[at:at + 30], 100 + at, sport=554) for at in range(0, len(stream), 30)]
    segments[1:3] = reversed(segments[1:3])
    opening = [p.tcp(b"", 99, sport=554, flags=p.TCP_SYN)] * opens
    return frames(p.LINK_RAW, *(p.ipv4(segment, protocol=p.TCP) for segment in opening + segments))


def seeds():
    for link, wrap in ENCAPSULATIONS.values():
        yield frames(link, wrap(p.udp(RTP)))
    for wrap in MISLABELLED.values():
        yield frames(p.LINK_ETHERNET, wrap(p.udp(RTP)))
    yield frames(p.LINK_RAW, p.ipv4(esp(p.tcp(SIP, 1), p.TCP), protocol=50))
    fragments = websocket(SIP[2:20], b"mask", 0x01) + websocket(b"", first=0x89) + websocket(SIP * 2, first=0x80)
    for stream in websocket(SIP[2:], b"mask"), fragments:
        yield connection(stream * 2, False)
    for split in p.ipv4_fragments, p.ipv6_fragments:
        yield frames(p.LINK_RAW, *split(p.udp(RTP), 8))
    framed = struct.pack("!H", len(RTP)) + RTP
    for stream in SIP, framed, b"$\x00" + framed, STUN + p.pad4(b"\x40\x00" + framed):
        for opens in False, True:
            yield connection(stream * 4, opens)
