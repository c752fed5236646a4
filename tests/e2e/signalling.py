"""Builds SIP, SDP, RTCP and TURN messages for tests, each from its RFC."""
import struct

from packets import DPORT, DST, SSRC, pad4

STUN_COOKIE = 0x2112A442


def sdp(address=DST, port=DPORT, *attributes, media="audio"):
    lines = ["v=0", f"o=- 1 1 IN IP4 {address}", "s=-",
             f"c=IN IP{6 if ':' in address else 4} {address}", "t=0 0",
             f"m={media} {port} RTP/AVP 0 96", *(f"a={attribute}" for attribute in attributes)]
    return "".join(line + "\r\n" for line in lines).encode()


def sip(start="INVITE", body=b"", call_id=b"one@a.example", method="INVITE",
        caller=b'"Alice" <sip:alice@a.example>;tag=1', content_type=b"application/sdp"):
    """start is a method, or the status of a response to method."""
    if isinstance(start, int):
        first = f"SIP/2.0 {start} Reason"
    else:
        first, method = f"{start} sip:bob@b.example SIP/2.0", start
    return b"\r\n".join([
        first.encode(), b"Via: SIP/2.0/UDP a.example;branch=z9hG4bK1", b"From: " + caller,
        b"To: <sip:bob@b.example>", b"Call-ID: " + call_id, b"CSeq: 1 " + method.encode(),
        b"Content-Type: " + content_type, b"Content-Length: %d" % len(body), b"", body])


def multipart(*parts):
    """A body for the content type multipart/mixed;boundary=part, from (type, content) pairs."""
    return b"".join(b"--part\r\nContent-Type: %s\r\n\r\n%s\r\n" % part
                    for part in parts) + b"--part--\r\n"


def rtcp(kind, count, body):
    return struct.pack("!BBH", 0x80 | count, kind, len(body) // 4) + body


def sender_report(stamp, ssrc=SSRC):
    """stamp is the middle 32 bits of the NTP time."""
    return rtcp(200, 0, struct.pack("!IQIII", ssrc, stamp << 16, 0, 0, 0))


def receiver_report(ssrc=SSRC, fraction=0, lost=0, jitter=0, stamp=0, held_s=0, reporter=7, highest=0):
    return rtcp(201, 1, struct.pack("!7I", reporter, ssrc, fraction << 24 | lost & 0xFFFFFF, highest,
                                    jitter, stamp, round(held_s * 65536)))


def voip_metrics(ssrc=SSRC, loss=0, discard=0, round_trip_ms=0, r_factor=127, mos=127):
    return rtcp(207, 0, struct.pack("!IBBHIBB6xH6xBxB9x", 7, 7, 0, 8, ssrc, loss, discard,
                                    round_trip_ms, r_factor, mos))


def bye(ssrc=SSRC):
    return rtcp(203, 1, struct.pack("!I", ssrc))


def websocket(payload, mask=b"", first=0x81):
    """One frame (RFC 6455, 5.2). first holds the final bit and the opcode."""
    masked = 0x80 if mask else 0
    length = (bytes([masked | len(payload)]) if len(payload) < 126
              else struct.pack("!BH", masked | 126, len(payload)))
    return bytes([first]) + length + mask + bytes(byte ^ mask[n % 4] if mask else byte
                                                  for n, byte in enumerate(payload))


ZOOM_HEADERS = {
    "audio": b"\x0f" + bytes(18),
    "video": b"\x10" + bytes(19) + b"\x02\x00\x01\x03",
    "video, short": b"\x10" + bytes(19),
    "screen": b"\x1e" + bytes(19),
    "relayed screen": b"\x0d" + bytes(6) + b"\x1e" + bytes(19),
}
ZOOM_RELAY = b"\x05" + bytes(7)


def stun(kind, *attributes):
    body = b"".join(struct.pack("!HH", code, len(value)) + pad4(value) for code, value in attributes)
    return struct.pack("!HHI12x", kind, len(body), STUN_COOKIE) + body


def turn_indication(data, kind=0x0017):
    return stun(kind, (0x0012, bytes(8)), (0x0013, data))


def turn_channel(data):
    return struct.pack("!HH", 0x4001, len(data)) + data
