"""Network namespaces, phones and running probes, for tests with real interfaces.

The namespaces have no name, so the kernel removes them with their last process.
"""
import contextlib
import ctypes
import http.client
import os
import pathlib
import re
import signal
import socket
import struct
import subprocess
import sys
import time
import unittest

from harness import PROGRAM, ProgramTest, parse_json

CLONE_NEWNET = 0x40000000
OWN_NAMESPACE = "/proc/thread-self/ns/net"
PATIENCE_S = 30
PHONE, PROBE, PATH = "192.0.2.10", "198.51.100.1", "192.0.2.0/24"
LIBC = ctypes.CDLL(None, use_errno=True)
os.environ["PATH"] += ":/usr/sbin:/sbin"


def _check(result):
    if result != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


@contextlib.contextmanager
def _returning():
    home = os.open(OWN_NAMESPACE, os.O_RDONLY)
    try:
        yield
    finally:
        LIBC.setns(home, CLONE_NEWNET)
        os.close(home)


class Namespace:
    def __init__(self):
        with _returning():
            _check(LIBC.unshare(CLONE_NEWNET))
            self.descriptor = os.open(OWN_NAMESPACE, os.O_RDONLY)
            # Without this, router solicitations would be among the packets that tests count.
            with contextlib.suppress(OSError):
                pathlib.Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
        self.run("ip link set lo up")

    @contextlib.contextmanager
    def entered(self):
        """Sockets and processes made in here stay in the namespace."""
        with _returning():
            _check(LIBC.setns(self.descriptor, CLONE_NEWNET))
            yield

    def run(self, command):
        with self.entered():
            return subprocess.run(command.split(), check=True, capture_output=True, text=True).stdout

    def join(self, other, name, address, other_address):
        """A veth pair with the same name at both ends, and a route each way."""
        self.run(f"ip link add {name} type veth peer name {name} netns /proc/{os.getpid()}/fd/{other.descriptor}")
        for side, own, far in (self, address, other_address), (other, other_address, address):
            side.run(f"ip address add {own}/32 dev {name}")
            side.run(f"ip link set {name} up")
            side.run(f"ip route add {far} dev {name}")

    def close(self):
        os.close(self.descriptor)


def wait_for(condition, what, timeout_s=PATIENCE_S):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_s} s in vain for {what}")
        time.sleep(0.05)
    return result


def end(process):
    """With its children, if it has not ended by itself."""
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Watch:
    """A running `rtpgauge watch`, whose outputs go to files."""

    def __init__(self, test, name, arguments, stdout=None, prefix=()):
        self.namespace = test.probe
        self.out, self.err = test.folder / f"{name}.out", test.folder / f"{name}.err"
        with open(self.out, "wb") as out, open(self.err, "wb") as err:
            self.process = test.start(test.probe, *prefix, PROGRAM, "watch", *arguments,
                                      stdout=out if stdout is None else stdout, stderr=err)
        wait_for(lambda: "watching" in self.errors() or self.process.poll() is not None, "the probe")
        test.assertIsNone(self.process.poll(), self.errors())
        address = re.search(r"http://(.*):(\d+)/", self.errors())
        self.host, self.port = (address[1], int(address[2])) if address else (None, None)

    def errors(self):
        return self.err.read_text()

    def lines(self, kind):
        records = map(parse_json, self.out.read_text().split("\n")[:-1])
        return [record for record in records if record["type"] == kind]

    def stop(self, signal_number=signal.SIGTERM):
        self.process.send_signal(signal_number)
        return self.process.wait(PATIENCE_S)

    def connect(self):
        connection = http.client.HTTPConnection(self.host, self.port, timeout=PATIENCE_S)
        with self.namespace.entered():
            connection.connect()
        return connection

    def request(self, target, method="GET"):
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, target)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def json(self, target):
        status, body = self.request(target)
        if status != 200:
            raise AssertionError(f"{target} gave {status}: {body}")
        return parse_json(body)

    def peek(self, source=PHONE):
        return self.json(f"/admit?source={source}&dry_run=1")


class NetworkTest(ProgramTest):
    """Two namespaces, the phones' and the probe's, joined by the interface wan."""

    def setUp(self):
        super().setUp()
        try:
            self.phones = Namespace()
            self.addCleanup(self.phones.close)
            self.probe = Namespace()
            self.addCleanup(self.probe.close)
            self.phones.join(self.probe, "wan", PHONE, PROBE)
        except (OSError, subprocess.CalledProcessError) as error:
            self.skipTest(f"network namespaces with veth are not available: {error}")
        self.watches = 0

    def start(self, namespace, *command, stdin=subprocess.DEVNULL, **options):
        with namespace.entered():
            process = subprocess.Popen(list(map(str, command)), cwd=self.folder, stdin=stdin,
                                       start_new_session=True, **options)
        self.addCleanup(end, process)
        return process

    def watch(self, *arguments, **options):
        self.watches += 1
        return Watch(self, f"watch{self.watches}", arguments, **options)

    def send(self, *arguments, to=PROBE):
        """Starts traffic.py on the phones' side."""
        return self.start(self.phones, sys.executable, "-B", pathlib.Path(__file__).with_name("traffic.py"),
                          to, *arguments)

    def play(self, frames):
        """Sends the UDP payloads of frames between PHONE and PROBE from their own ends, in real time."""
        ends, start_s = {}, time.monotonic()
        for time_ns, frame in frames:
            source, destination, sport, dport = struct.unpack_from("!4s4sHH", frame, 26)
            source, destination = (socket.inet_ntoa(source), sport), (socket.inet_ntoa(destination), dport)
            if source not in ends:
                with {PHONE: self.phones, PROBE: self.probe}[source[0]].entered():
                    ends[source] = self.enterContext(socket.socket(type=socket.SOCK_DGRAM))
                ends[source].bind(source)
            time.sleep(max(0, start_s + (time_ns - frames[0][0]) / 1e9 - time.monotonic()))
            ends[source].sendto(frame[42:], destination)
        for each in ends.values():
            each.close()

    def shape(self, rate):
        try:
            self.phones.run("tc qdisc add dev wan root handle 1: htb default 1")
            self.phones.run(f"tc class add dev wan parent 1: classid 1:1 htb rate {rate} burst 1b cburst 1b")
            self.phones.run("tc qdisc add dev wan parent 1:1 pfifo limit 100")
        except subprocess.CalledProcessError as error:
            raise unittest.SkipTest(f"HTB is not available: {error.stderr}")


def needs_real_time(test):
    """For tests that read load from delay: on a busy machine only a real-time sender is steady."""
    allowed = subprocess.run(["chrt", "-f", "1", "true"], capture_output=True).returncode == 0
    return unittest.skipUnless(allowed, "real-time scheduling is not allowed")(test)
