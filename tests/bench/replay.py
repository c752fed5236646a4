"""A capture of write_calls, sent in real time from the phones' namespace to the probe's."""
import pathlib
import subprocess
import sys
import tempfile
import time

TOOLS = pathlib.Path(sys.argv.pop(1))
WRITTEN_DESTINATION = "02:00:00:00:00:02"


class Replay:
    def __init__(self, test, *recipe):
        self.test = test
        test.probe.run(f"ip link set wan address {WRITTEN_DESTINATION}")
        # Written beforehand, since simulating the links would take a fifth of a core from the probe.
        with tempfile.TemporaryFile() as capture:
            subprocess.run([TOOLS / "write_calls", *map(str, recipe)], stdout=capture, check=True)
            capture.seek(0)
            self.start_s = time.monotonic()
            self.sender = test.start(test.phones, TOOLS / "live_sender", "wan", "-", stdin=capture,
                                     stdout=subprocess.PIPE)

    def is_running(self):
        return self.sender.poll() is None

    def finish(self):
        """Waits for the end, and gives the most milliseconds that the sender fell behind."""
        printed, _ = self.sender.communicate()
        self.test.assertEqual(self.sender.returncode, 0)
        return float(printed)
