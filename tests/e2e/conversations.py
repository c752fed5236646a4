"""Builds whole calls for tests: dialogs by RFC 3261 and 3264, their audio, and HEP."""
import ipaddress
import struct

from packets import MS, SECOND, START_NS, ethernet, ipv4, merge, rtp, udp
from signalling import sdp

REASONS = {100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK", 202: "Accepted",
           403: "Forbidden", 404: "Not Found", 407: "Proxy Authentication Required",
           486: "Busy Here", 487: "Request Terminated", 488: "Not Acceptable Here",
           503: "Service Unavailable"}
CALLER, CALLEE = 0, 1


def at(seconds):
    return START_NS + round(seconds * SECOND)


def between(start, end):
    return lambda time: start <= time < end


def datagram(payload, source, destination, dscp=0):
    packet = bytearray(ipv4(udp(payload, source[1], destination[1]), source[0], destination[0]))
    packet[1], packet[10:12] = dscp << 2, b"\0\0"
    packet[10:12] = struct.pack("!H", -sum(struct.unpack("!10H", packet[:20])) % 0xFFFF)
    return ethernet(bytes(packet))


def hep_chunk(kind, value, vendor=0):
    return struct.pack("!HHH", vendor, kind, 6 + len(value)) + value


def hep_of(*chunks):
    return b"HEP3" + struct.pack("!H", 6 + sum(map(len, chunks))) + b"".join(chunks)


def hep(message, source=("192.0.2.10", 5061), destination=("198.51.100.1", 5061), protocol=1):
    first, second = (ipaddress.ip_address(end[0]) for end in (source, destination))
    kind = 3 if first.version == 4 else 5
    return hep_of(hep_chunk(1, b"\2" if first.version == 4 else b"\12"), hep_chunk(2, b"\6"),
                  hep_chunk(kind, first.packed), hep_chunk(kind + 1, second.packed),
                  hep_chunk(7, struct.pack("!H", source[1])),
                  hep_chunk(8, struct.pack("!H", destination[1])), hep_chunk(9, bytes(4)),
                  hep_chunk(11, bytes([protocol])), hep_chunk(1, b"theirs", vendor=7),
                  hep_chunk(15, message))


class Conversation:
    """Times are seconds. Each step returns the conversation, and frames() gives the capture."""

    def __init__(self, number=0, hosts=("192.0.2.10", "198.51.100.1"), parties=None, call_id=None):
        self.call_id = call_id or f"call-{number}@a.example"
        self.parties = parties or (f"<sip:+155501{number:02}@a.example>", "<sip:bob@b.example>")
        self.tags = ["a", "b"]
        self.hosts = list(hosts)
        self.media = [(hosts[0], 20000 + 2 * number), (hosts[1], 30000 + 2 * number)]
        self.ssrcs = [0x1000 + number, 0x2000 + number]
        self.sequences = [0, 0]
        self.messages = []  # of (seconds, text, source, destination)
        self.packets = []
        self.sent = {}

    def description(self, side, *attributes):
        return sdp(*self.media[side], *attributes)

    def say(self, time, asker, method, status=None, body=b"", tagged=True, hop=None):
        """A request of the asker's, or the response to its latest."""
        other = 1 - asker
        if not status and method not in ("ACK", "CANCEL"):
            self.sequences[asker] += 1
        first = (f"SIP/2.0 {status} {REASONS.get(status, 'No')}" if status
                 else f"{method} sip:peer@example.com SIP/2.0")
        text = "\r\n".join([
            first, f"Via: SIP/2.0/UDP {self.hosts[asker]};branch=z9hG4bK{self.sequences[asker]}",
            f"From: {self.parties[asker]};tag={self.tags[asker]}",
            f"To: {self.parties[other]}" + (f";tag={self.tags[other]}" if tagged else ""),
            f"Call-ID: {self.call_id}", f"CSeq: {self.sequences[asker]} {method}",
            *(["Content-Type: application/sdp"] if body else []), f"Content-Length: {len(body)}",
            "", ""]).encode() + body
        ends = [(host, 5060) for host in hop or (self.hosts[asker], self.hosts[other])]
        self.messages.append((time, text, *(reversed(ends) if status else ends)))
        return self

    def invite(self, time=0, *attributes):
        return self.say(time, CALLER, "INVITE", body=self.description(CALLER, *attributes),
                        tagged=False)

    def respond(self, time, status, body=b"", hop=None):
        self.say(time, CALLER, "INVITE", status, body, tagged=status > 100, hop=hop)
        return self.say(time + 0.01, CALLER, "ACK", hop=hop) if status >= 200 else self

    def answer(self, time=1, *attributes):
        return self.respond(time, 200, self.description(CALLEE, *attributes))

    def reinvite(self, time, asker, offer=None, answer=None, status=200):
        self.say(time, asker, "INVITE", body=offer or self.description(asker))
        body = answer or self.description(1 - asker)
        self.say(time + 0.02, asker, "INVITE", status, body if status == 200 else b"")
        return self.say(time + 0.03, asker, "ACK")

    def hold(self, start, end, asker=CALLEE):
        self.reinvite(start, asker, self.description(asker, "sendonly"),
                      self.description(1 - asker, "recvonly"))
        return self.reinvite(end, asker)

    def hang_up(self, time, asker=CALLER):
        return self.say(time, asker, "BYE").say(time + 0.01, asker, "BYE", 200)

    def speak(self, side, start, end, lost=lambda time: False, delay=lambda time: 0, dscp=0,
              ends=None):
        """G.711 that goes on from the side's last packet as after a silence (RFC 3551, 4.1)."""
        source, destination = ends or (self.media[side], self.media[1 - side])
        key = (self.ssrcs[side], source)
        for n in range(round((end - start) * 50)):
            time = start + n / 50
            self.sent[key] = self.sent.get(key, 1000) + 1
            packet = rtp(self.sent[key], round(time * 8000), self.ssrcs[side], marker=n == 0)
            if not lost(time):
                self.packets.append((at(time + delay(time)) + side * MS,
                                     datagram(packet, source, destination, dscp)))
        return self

    def talk(self, start, end, **options):
        return self.speak(CALLER, start, end, **options).speak(CALLEE, start, end, **options)

    def control(self, time, side, packet):
        ends = [(host, port + 1) for host, port in (self.media[side], self.media[1 - side])]
        self.packets.append((at(time), datagram(packet, *ends)))
        return self

    def signalling(self, wrap=datagram):
        return [(at(time), wrap(text, source, destination))
                for time, text, source, destination in self.messages]

    def frames(self, wrap=datagram):
        return merge(self.signalling(wrap), self.packets)


def answered(number=0, start=0, **options):
    return Conversation(number, **options).invite(start).respond(start + 0.2, 180).answer(start + 1)


def good_call(number=0, start=0, length=10, **options):
    return answered(number, start, **options).talk(start + 1, start + 1 + length).hang_up(
        start + 1 + length)


def one_way_call(number=0, start=0, **options):
    return answered(number, start, **options).speak(CALLER, start + 1, start + 11).hang_up(start + 11)


def by_hep(text, source, destination):
    return datagram(hep(text, source, destination), ("203.0.113.1", 5060), ("203.0.113.2", 9060))


def capture_of(*conversations):
    return merge(*(conversation.frames() for conversation in conversations))
