"""One simulated capture, read in each of the ways that a user can."""
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Optional

from scenarios import Scenario

PROGRAM = os.environ.get("RTPGAUGE", "./rtpgauge")
WAYS = ("distribution", "no link rate", "jitter")
LIMIT = 0.8
FAR_OUTSIDE = 0.1


@dataclass
class Outcome:
    truth: float
    last_truth: float
    figure: Optional[float]
    low: float
    high: float
    verdict: str  # "-" under priority, where a full link may have room

    @property
    def error(self) -> Optional[float]:
        return None if self.figure is None else abs(self.figure - self.truth)

    @property
    def covered(self) -> bool:
        return self.low - 0.005 <= self.truth <= self.high + 0.005

    @property
    def confidently_wrong(self) -> bool:
        return max(self.low - self.truth, self.truth - self.high) > FAR_OUTSIDE

    @property
    def false_admit(self) -> bool:
        return self.verdict == "admit" and min(self.truth, self.last_truth) > LIMIT + 0.05


def answer(*words: str) -> dict:
    return json.loads(subprocess.run([PROGRAM, *words, "--format", "json"], check=True,
                                     stdout=subprocess.PIPE).stdout)


def run(scenario: Scenario) -> dict[str, Outcome]:
    link = ["--link-rate", str(scenario.link_bps), *scenario.link_options]
    flags = {"distribution": link, "no link rate": scenario.link_options, "jitter": [*link, "--method", "jitter"]}
    outcomes = {}
    with tempfile.TemporaryDirectory() as folder:
        capture = os.path.join(folder, "link.pcap")
        truth = answer("simulate", *scenario.options, "-o", capture)
        for way in WAYS:
            (path,) = answer("analyze", capture, *flags[way])["paths"]
            outcomes[way] = Outcome(truth["utilization"], truth["windows"][-1]["utilization"],
                                    path["utilization"], path["utilization_low"],
                                    path["utilization_high"],
                                    "-" if "--priority-rate" in link else path["verdict"])
    return outcomes
