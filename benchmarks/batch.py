"""The fixed cost of a batch: its time and its polars queries, beside earlier commits."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.earlier import RELEASED, environment_of

_ROUNDS = 3
# A script, so that it can run on the code of another commit
_TRIAL = """
import cProfile, pstats, timeit
from datetime import date
from rbi_calc import assess
from rbi_calc.assessment import frames
from rbi_tasks.examples.synthetic import synthetic_plant

real = frames.assess_batch
def timed(*inputs, **options):
    batch = lambda: real(*inputs, **options)
    seconds = min(timeit.repeat(batch, number=1, repeat=6))
    profile = cProfile.Profile()
    results = profile.runcall(batch)
    calls = pstats.Stats(profile).stats
    print(seconds, sum(count[0] for name, count in calls.items() if "'collect' of" in name[2]))
    return results
frames.assess_batch = timed
assess(**synthetic_plant(40, 0), as_of=date(2026, 12, 1), outlook=True)
"""


def _cost(environment: dict[str, str]) -> tuple[float, int]:
    seconds, queries = subprocess.check_output(
        [sys.executable, "-c", _TRIAL], env=environment
    ).split()
    return float(seconds), int(queries)


def main() -> None:
    """Time one batch with each version, and print the best of a few rounds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", nargs="+", default=[RELEASED], metavar="COMMIT")
    commits = parser.parse_args().against
    with tempfile.TemporaryDirectory() as scratch:
        versions = {commit: environment_of(commit, Path(scratch) / commit) for commit in commits}
        versions["now"] = dict(os.environ)
        rounds = [{name: _cost(own) for name, own in versions.items()} for _ in range(_ROUNDS)]
    best = {name: min(costs[name] for costs in rounds) for name in versions}
    print("| 40 components | Seconds | Queries | Now, against it |\n| --- | --- | --- | --- |")
    for name, (seconds, queries) in best.items():
        print(f"| {name} | {seconds:.2f} | {queries:,} | {best['now'][0] / seconds:.2f} |")


if __name__ == "__main__":
    main()
