"""Follow rbi and half-life practice for twenty years on simulated plants. Prints tables."""

import argparse
import multiprocessing
import os
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import product
from pathlib import Path

from benchmarks.lifetime.crew import Tally
from benchmarks.lifetime.kinds import HELD_OUT, KINDS, STRESS
from benchmarks.lifetime.policies import ALTERNATIVES, DEFAULT, OWN_INTERVALS, RIVALS, Entry
from benchmarks.lifetime.trial import at_effort, summed, tally_of

Results = dict[tuple[str, str], Tally]  # by entry and kind of plant, summed over the seeds
_FIGURES = (
    "Effort, over the rival's",
    "Leaks",
    "Over the rival's at its own intervals",
    "Over the rival's at the same effort",
    "Cost of leaks, likewise",
    "Replacements, over the rival's",
)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark lifetime", description=__doc__)
    parser.add_argument("--parts", type=int, default=2400, help="in each plant")
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102])
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--chart", type=Path, help="try other targets too, and draw them as SVG")
    parser.add_argument("--stress", action="store_true", help="try only the severe climate")
    return parser.parse_args()


def _run(entries: Iterable[Entry], kinds: list[str], asked: argparse.Namespace) -> Results:
    """Return the tally of each policy on each kind of plant, summed over the seeds."""
    os.environ["POLARS_MAX_THREADS"] = "1"  # each worker has one core
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(asked.workers, context) as pool:
        runs = {
            (entry.name, kind): [
                pool.submit(tally_of, entry.policy, (KINDS | STRESS)[kind], asked.parts, seed)
                for seed in asked.seeds
            ]
            for entry, kind in product(entries, kinds)
        }
        for run in as_completed(run for own in runs.values() for run in own):
            if run.exception():  # said at once, and not after all the others
                pool.shutdown(cancel_futures=True)
                run.result()
        return {key: summed(run.result() for run in own) for key, own in runs.items()}


def _pooled(results: Results, entry: Entry, kinds: list[str]) -> Tally:
    return summed(results[entry.name, kind] for kind in kinds)


def _figures(results: Results, entry: Entry, kinds: list[str]) -> list[str]:
    """Return the cells under the headers `_FIGURES`, for one policy on these kinds of plant."""
    own = _pooled(results, entry, kinds)
    rival = _pooled(results, OWN_INTERVALS, kinds)
    curve = [_pooled(results, other, kinds) for other in RIVALS]
    effort = own.effort.total()
    leaks = at_effort(effort, [(one.effort.total(), one.leaks.total()) for one in curve])
    cost = at_effort(effort, [(one.effort.total(), one.leak_cost) for one in curve])
    return [
        f"{effort / rival.effort.total():.2f}",
        f"{own.leaks.total():,}",
        f"{own.leaks.total() / rival.leaks.total():.2f}",
        f"{own.leaks.total() / leaks:.2f}",
        f"{own.leak_cost / cost:.2f}",
        f"{own.replacements / rival.replacements:.2f}",
    ]


def _print_table(headers: list[str], rows: Iterable[list[str]]) -> None:
    for row in (headers, ["---"] * len(headers), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def _print_where_it_goes(own: Tally, rival: Tally) -> None:
    causes = sorted(own.leaks | rival.leaks)
    _print_table(
        ["Leaks by", "rbi", "The rival"],
        ([cause, f"{own.leaks[cause]:,}", f"{rival.leaks[cause]:,}"] for cause in causes),
    )
    _print_table(
        ["rbi's effort, by work and cause", "Share"],
        ([why, f"{points / own.effort.total():.1%}"] for why, points in own.effort.most_common()),
    )


def main() -> None:
    """Run the trial, print its tables, and draw the chart if it is asked for."""
    asked = _arguments()
    kinds = list(STRESS if asked.stress else KINDS)
    entries = ALTERNATIVES if asked.chart else [DEFAULT]  # the alternatives include the default
    results = _run([*entries, *RIVALS], kinds, asked)
    rows = [
        [f"{kind} (held out)" if kind in HELD_OUT else kind, *_figures(results, DEFAULT, [kind])]
        for kind in kinds
    ]
    _print_table(["Plant", *_FIGURES], [*rows, ["All", *_figures(results, DEFAULT, kinds)]])
    _print_where_it_goes(_pooled(results, DEFAULT, kinds), _pooled(results, OWN_INTERVALS, kinds))
    if asked.chart:
        from benchmarks.lifetime.chart import draw

        rows = [[entry.name, *_figures(results, entry, kinds)] for entry in ALTERNATIVES]
        _print_table(["Policy", *_FIGURES], rows)
        tallies = {entry: _pooled(results, entry, kinds) for entry in (*RIVALS, *ALTERNATIVES)}
        draw(tallies, asked.chart)


if __name__ == "__main__":
    main()
