"""A capture of write_calls, sent in real time from the phones' namespace to the probe's."""
import pathlib
import subprocess
import sys

from network import PATIENCE_S

TOOLS = pathlib.Path(sys.argv.pop(1))
WRITTEN_DESTINATION = "02:00:00:00:00:02"


class Replay:
    def __init__(self, test, *recipe):
        self.test = test
        test.probe.run(f"ip link set wan address {WRITTEN_DESTINATION}")
        self.writer = test.start(test.phones, TOOLS / "write_calls", *recipe, stdout=subprocess.PIPE)
        with self.writer.stdout:
            self.sender = test.start(test.phones, TOOLS / "live_sender", "wan", "-", stdin=self.writer.stdout,
                                     stdout=subprocess.PIPE)

    def is_running(self):
        return self.sender.poll() is None

    def finish(self):
        """Waits for the end, and gives the most milliseconds that the sender fell behind."""
        printed, _ = self.sender.communicate()
        self.test.assertEqual((self.sender.returncode, self.writer.wait(PATIENCE_S)), (0, 0))
        return float(printed)
