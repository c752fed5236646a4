"""How well the load is read from the recordings of record_phones.py. Errors are in points."""
import json
import pathlib
import statistics
import subprocess
import sys

from harness import PROGRAM
from record_phones import read_truth

TRUTH_TOLERANCE = 0.005


def measure(folder, case, points):
    """The error or None, whether the interval holds the truth, and its width."""
    upstream = ["--upstream", folder / case["upstream"]] if points == 2 else []
    (path,) = json.loads(subprocess.run(
        [PROGRAM, "analyze", folder / case["file"], "--link-rate", case["link_bps"], *upstream, "--format", "json"],
        check=True, capture_output=True).stdout)["paths"]
    truth, low, high = float(case["utilization"]), path["utilization_low"], path["utilization_high"]
    return (None if path["utilization"] is None else 100 * abs(path["utilization"] - truth),
            low - TRUTH_TOLERANCE <= truth <= high + TRUTH_TOLERANCE, 100 * (high - low))


def print_line(name, results):
    errors = [error for error, _, _ in results if error is not None] or [float("nan")]
    answered = statistics.mean(error is not None for error, _, _ in results)
    print(f"{name:14}{len(results):6}{answered:10.0%}{statistics.mean(errors):7.1f}{max(errors):7.1f}"
          f"{statistics.mean(covered for _, covered, _ in results):9.0%}"
          f"{statistics.median(width for _, _, width in results):7.0f}", flush=True)


def main(folder):
    cases = read_truth(folder)
    for points, title in (1, "One capture"), (2, "Two captures"):
        print(f"\n{title:14}{'files':>6}{'answered':>10}{'mean':>7}{'worst':>7}{'covered':>9}{'width':>7}")
        results = [measure(folder, case, points) for case in cases]
        for column in "sender", "group":
            for name in sorted({case[column] for case in cases}):
                print_line(name, [result for case, result in zip(cases, results) if case[column] == name])
        print_line("all", results)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]))
