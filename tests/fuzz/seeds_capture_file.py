"""Small files of each format and compression."""
import gzip
import struct

import packets as p

CALL = p.call(3, payload=bytes(4))


def stored_zstd(data):
    """One frame with one raw block (RFC 8878, 3.1.1)."""
    return bytes.fromhex("28b52ffd0050") + (len(data) << 3 | 1).to_bytes(3, "little") + data


def seeds():
    for order in "<>":
        options = p.option(9, b"\x8a", order) + p.option(14, bytes(8), order)
        rare_blocks = (p.interface_block(p.LINK_RAW, options, order)
                       + p.packet_block(1 << 40, CALL[0][1][14:], 1, order=order)
                       + p.block(2, bytes(20), order) + p.block(3, struct.pack(order + "I", 4) + bytes(4), order)
                       + p.block(6, bytes(20) + p.option(4, struct.pack(order + "Q", 3), order), order)
                       + p.block(5, bytes(12) + p.option(5, bytes(8), order), order))
        for content in (p.pcap(CALL, order=order), p.pcap(CALL, order=order, nanoseconds=False) * 2,
                        p.pcapng(CALL, order=order) + rare_blocks):
            yield content + bytes(32)
            yield from (content, gzip.compress(content, 0, mtime=0), gzip.compress(content, mtime=0),
                        stored_zstd(content))
    # The target filters an input of this length.
    for content in (p.pcap([(t, p.ethernet(p.vlan(f[14:]), p.TYPE_VLAN)) for t, f in CALL]),
                    p.pcap([(t, b"\0\0\0\2" + f[14:]) for t, f in CALL], p.LINK_NULL, order=">")):
        yield content + bytes((1 - len(content)) % 8)
