"""Records real phone programs on both sides of an HTB link, with the truth in truth.tsv.

Each case has three network namespaces of its own: phones, router and probe. Cases that the folder
already holds are kept.
"""
import argparse
import contextlib
import csv
import gzip
import itertools
import os
import pathlib
import struct
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import traffic
from network import PHONE, PROBE, Namespace, end, wait_for
from phones import ANSWERER, MEDIA_PORT, PHONES, SIP_PORT, TONE_S

ROUTER_LAN, ROUTER_WAN = "192.0.2.1", "198.51.100.254"
RATES_BPS, LOADS = (2_000_000, 10_000_000), (0, 0.3, 0.6, 0.93)
CALL_BPS = 50 * 8 * (160 + 40 + 14)
QUEUE_PACKETS, SETTLE_S, LAST_S = 200, 3, 10
UPSTREAM_OFFSET_NS, UPSTREAM_SKEW = 7_200_123_456_789, 40e-6
MOST_STOLEN_S, SET_UP_S = 0.3, 60
STOPPING = threading.Event()
HEADER_BYTES, RTP_AT = 54, 42
COLUMNS = ("file upstream group link_bps burst priority_bps cross sender streams utilization last_10s voice_bps "
           "queueing_p99_ms last_p99_ms loss").split()


class Site:
    """phones --lan-- router --wan, shaped-- probe. Closing the stack ends all that it started."""

    def __init__(self, stack, link_bps):
        self.stack = stack
        self.folder = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rtpgauge-phones-")))
        self.phones, self.router, self.probe = (stack.enter_context(contextlib.closing(Namespace())) for _ in range(3))
        self.phones.join(self.router, "lan", PHONE, ROUTER_LAN)
        self.router.join(self.probe, "wan", ROUTER_WAN, PROBE)
        self.phones.run(f"ip route add default via {ROUTER_LAN}")
        self.probe.run(f"ip route add default via {ROUTER_WAN}")
        with self.router.entered():
            pathlib.Path("/proc/sys/net/ipv4/ip_forward").write_text("1")
        self.router.run("tc qdisc add dev wan root handle 1: htb default 1")
        self.router.run(f"tc class add dev wan parent 1: classid 1:1 htb rate {link_bps} burst 1b cburst 1b")
        self.router.run(f"tc qdisc add dev wan parent 1:1 pfifo limit {QUEUE_PACKETS}")

    def start(self, namespace, folder, *command, stdin="", stdout=None):
        with open(folder / "log", "ab") as log, namespace.entered():
            process = subprocess.Popen(["timeout", "-s", "KILL", str(TONE_S), *map(str, command)], cwd=folder,
                                       env={**os.environ, "HOME": str(folder)}, stdin=subprocess.PIPE,
                                       stdout=stdout or log, stderr=log, start_new_session=True)
        self.stack.callback(process.stdin.close)
        self.stack.callback(end, process)
        process.stdin.write(stdin.encode())
        process.stdin.flush()
        return process

    def start_calls(self, phone, count):
        self.start(self.probe, self.folder, *ANSWERER)
        wait_for(lambda: f":{SIP_PORT}" in self.probe.run("ss -lun"), "the answering side")
        for number in range(count):
            home = self.folder / f"phone{number}"
            home.mkdir()
            # On a busy machine, a phone of ordinary priority would show the machine's load.
            PHONES[phone](lambda *command, **options: self.start(self.phones, home, "chrt", "-r", 20, *command,
                                                                 **options), home, number)

    def start_capture(self, namespace, interface):
        path = self.folder / f"{interface}.pcap"
        with open(path, "wb") as file:
            self.start(namespace, self.folder, *f"tcpdump -i {interface} -Q in -B 32768 --nano -U "
                       f"-s {HEADER_BYTES} -w -".split(), stdout=file)
        return path


def read(path):
    """(time in nanoseconds, length on the wire, bytes kept) of each whole record."""
    data, at, frames = path.read_bytes(), 24, []
    while at + 16 + HEADER_BYTES <= len(data):
        seconds, nanoseconds, kept, length = struct.unpack_from("=IIII", data, at)
        frames.append((seconds * 10**9 + nanoseconds, length, data[at + 16:at + 16 + kept]))
        at += 16 + kept
    return frames


def write(path, frames):
    with gzip.open(path, "wb") as file:
        file.write(struct.pack("=IHHIIII", 0xA1B23C4D, 2, 4, 0, 0, HEADER_BYTES, 1))
        file.write(b"".join(struct.pack("=IIII", *divmod(at_ns, 10**9), len(kept), length) + kept
                            for at_ns, length, kept in frames))


def rtp_of(frames):
    return [frame for frame in frames if len(frame[2]) == HEADER_BYTES and frame[2][RTP_AT] >> 6 == 2 and
            frame[2][23] == 17 and struct.unpack_from("!H", frame[2], 36)[0] == MEDIA_PORT]


def identity(kept):
    """The source port and the RTP header, since every SIPp starts with the same SSRC."""
    return kept[34:36] + kept[RTP_AT:]


def count_streams(frames):
    return len({kept[34:36] for _, _, kept in rtp_of(frames)})


def between(frames, from_ns, to_ns):
    return [frame for frame in frames if from_ns <= frame[0] < to_ns]


def truth(before, behind, link_bps, from_ns, to_ns):
    """Both captures are on one clock here, so each packet's wait is known."""
    def bps(frames, start_ns):
        return 8e9 * sum(length for _, length, _ in between(frames, start_ns, to_ns)) / (to_ns - start_ns)

    def waits_ns(start_ns):
        return sorted(arrived_ns[identity(kept)] - at_ns for at_ns, _, kept in between(sent, start_ns, to_ns)
                      if identity(kept) in arrived_ns)

    def p99_ms(waits):
        return f"{(waits[len(waits) * 99 // 100] - waits[0]) / 1e6:.1f}"

    sent, last_ns = between(rtp_of(before), from_ns, to_ns), max(from_ns, to_ns - LAST_S * 10**9)
    arrived_ns = {identity(kept): at_ns for at_ns, _, kept in rtp_of(behind)}
    return {"streams": count_streams(sent), "utilization": f"{bps(behind, from_ns) / link_bps:.4f}",
            "last_10s": f"{bps(behind, last_ns) / link_bps:.4f}", "voice_bps": round(bps(rtp_of(behind), from_ns)),
            "queueing_p99_ms": p99_ms(waits_ns(from_ns)), "last_p99_ms": p99_ms(waits_ns(last_ns)),
            "loss": f"{1 - len(waits_ns(from_ns)) / len(sent):.4f}"}


def stolen_s():
    """The processor time that a virtual machine's host has withheld."""
    return int(pathlib.Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def await_calm(seconds):
    """Ends after so long with hardly a pause of the machine. A paused link is neither busy nor free."""
    history = [stolen_s()]
    while len(history) < TONE_S - SET_UP_S:
        if STOPPING.wait(1):
            raise InterruptedError
        history.append(stolen_s())
        if len(history) > seconds and history[-1] - history[-1 - seconds] <= MOST_STOLEN_S:
            return
    sys.exit("record_phones.py: the machine's host keeps pausing it; run this again when it is less busy")


def record(folder, name, phone, link_bps, load, calls, seconds, beside=lambda site: None):
    """beside(site) may start more, once the link carries its load."""
    await_calm(3 * SETTLE_S)
    with contextlib.ExitStack() as stack:
        site = Site(stack, link_bps)
        lan, wan = site.start_capture(site.router, "lan"), site.start_capture(site.probe, "wan")
        site.start_calls(phone, calls)
        try:
            wait_for(lambda: time.sleep(1) or count_streams(read(wan)) == calls, f"{calls} calls of {phone}")
        except AssertionError as error:
            raise AssertionError(f"{error}\n{(site.folder / 'phone0/log').read_text()[-2000:]}") from None
        if load:
            # The rate seeds the traffic, so each case gets a slightly different one.
            cross_bps = round(load * link_bps) - calls * CALL_BPS + list(PHONES).index(phone)
            site.start(site.phones, site.folder, sys.executable, "-B", traffic.__file__, PROBE, "cross", cross_bps)
        beside(site)
        await_calm(SETTLE_S + seconds + SETTLE_S)
        to_ns = time.time_ns() - SETTLE_S * 10**9
        from_ns = to_ns - seconds * 10**9
        before, behind = read(lan), read(wan)
    write(folder / f"{name}.pcap.gz", between(rtp_of(behind), from_ns, to_ns))
    write(folder / f"{name}.upstream.pcap.gz",
          [(at_ns + UPSTREAM_OFFSET_NS + round(UPSTREAM_SKEW * (at_ns - from_ns)), length, kept)
           for at_ns, length, kept in between(rtp_of(before), from_ns, to_ns)])
    return {"file": f"{name}.pcap.gz", "upstream": f"{name}.upstream.pcap.gz", "link_bps": link_bps, "burst": "-",
            "priority_bps": "-", "group": "softphone" if load else "idle", "cross": "imix" if load else "none",
            "sender": phone, "frames": between(behind, from_ns, to_ns), **truth(before, behind, link_bps, from_ns, to_ns)}


def read_truth(folder):
    with open(folder / "truth.tsv", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=pathlib.Path)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--links", type=int, default=4, help="cases recorded at once")
    parser.add_argument("--only", default="", help="cases with this in their name")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    if not (args.folder / "truth.tsv").exists():
        (args.folder / "truth.tsv").write_text("\t".join(COLUMNS) + "\n")
    have = {row["file"] for row in read_truth(args.folder)}
    cases = [(f"{phone}-{rate // 10**6}M-{round(100 * load)}", phone, rate, load, 1 + (row + column) % 3)
             for row, (rate, load) in enumerate(itertools.product(RATES_BPS, LOADS))
             for column, phone in enumerate(PHONES)]
    cases = [case for case in cases if args.only in case[0] and f"{case[0]}.pcap.gz" not in have]

    def record_and_list(case):
        row = record(args.folder, *case, args.seconds)
        with open(args.folder / "truth.tsv", "a") as file:
            file.write("\t".join(str(row[column]) for column in COLUMNS) + "\n")
        print(f"  recorded {case[0]}: {row['utilization']} busy", flush=True)

    with ThreadPoolExecutor(args.links) as pool:
        try:
            list(pool.map(record_and_list, cases))
        finally:
            STOPPING.set()


if __name__ == "__main__":
    main()
