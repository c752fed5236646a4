"""Error of the utilization figure by kind of traffic, on fresh captures from `rtpgauge simulate`."""
import argparse
import os
import statistics
from concurrent.futures import ThreadPoolExecutor

import trial
from scenarios import KINDS, scenario


def summary(name: str, outcomes: list[trial.Outcome]) -> str:
    errors = [100 * outcome.error for outcome in outcomes if outcome.error is not None]
    mean = f"{statistics.mean(errors):.1f}" if errors else "-"
    width = statistics.median(100 * (outcome.high - outcome.low) for outcome in outcomes)
    counts = [sum(getattr(outcome, field) for outcome in outcomes)
              for field in ("covered", "confidently_wrong", "false_admit")]
    return (f"{name:18}{len(outcomes):5}{len(errors):8}{mean:>7}{width:7.0f}"
            f"{counts[0]:9}{counts[1]:7}{counts[2]:8}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="captures of each kind")
    parser.add_argument("--seed", type=int, default=500000, help="of the first capture")
    parser.add_argument("--only", choices=KINDS, action="append", help="a kind to measure")
    parser.add_argument("--misses", action="store_true", help="list the misses and false admits")
    arguments = parser.parse_args()
    kinds = arguments.only or list(KINDS)
    scenarios = [scenario(kind, arguments.seed + run)
                 for kind in kinds for run in range(arguments.runs)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(zip(scenarios, pool.map(trial.run, scenarios)))

    for way in trial.WAYS:
        print(f"\n{way:18} runs figures  error  width  covered  wrong  admits")
        for kind in kinds:
            print(summary(kind, [outcomes[way] for case, outcomes in results if case.kind == kind]))
        print(summary("all", [outcomes[way] for _, outcomes in results]))
        for case, outcomes in results if arguments.misses else ():
            miss = outcomes[way]
            if not miss.covered or miss.false_admit:
                print(f"  {case.kind}: {miss.truth:.2f} against {miss.low:.2f} to {miss.high:.2f}"
                      f" ({miss.verdict}): {' '.join(case.options)}")
    print("\nerror and width are in points of utilization; wrong: the truth lies more than 10 points"
          "\noutside the interval; admits: a call was admitted to a link more than 85% busy")


if __name__ == "__main__":
    main()
