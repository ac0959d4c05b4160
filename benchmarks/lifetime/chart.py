"""The chart of leaks against effort."""

from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from benchmarks.lifetime.crew import Tally
from benchmarks.lifetime.policies import DEFAULT, OWN_INTERVALS, Entry

_COLOURS = ("#444444", "#0072B2", "#D55E00", "#009E73", "#999999")
_MARKERS = ".os^x"
_EFFORTS_SHOWN = (0.8, 1.7)


def draw(tallies: dict[Entry, Tally], path: Path) -> None:
    """Write the number and the cost of leaks, each over the rival's at its own intervals."""
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    by_number, by_cost = figure.subplots(1, 2, sharey=True)
    _plot(by_number, tallies, lambda tally: tally.leaks.total(), "Number of leaks")
    _plot(by_cost, tallies, lambda tally: tally.leak_cost, "Cost of leaks")
    by_number.set_ylabel("Over half-life practice at its own intervals")
    figure.legend(
        *by_number.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=2,
        title="The targets are listed from left to right",
    )
    figure.suptitle("Twenty years on four simulated plants. Lower and further left is better.")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "rbi"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def _plot(
    axes: Any, tallies: dict[Entry, Tally], measure: Callable[[Tally], float], title: str
) -> None:
    rival = tallies[OWN_INTERVALS]
    points = {
        entry: (tally.effort.total() / rival.effort.total(), measure(tally) / measure(rival))
        for entry, tally in tallies.items()
    }
    families = groupby(points, key=lambda entry: entry.family)
    for (family, own), colour, marker in zip(families, _COLOURS, _MARKERS, strict=True):
        entries = list(own)
        efforts, values = zip(*(points[entry] for entry in entries), strict=True)
        settings = " / ".join(f"{entry.setting:,g}" for entry in reversed(entries))
        label = family if family == OWN_INTERVALS.family else f"{family} ({settings})"
        axes.plot(efforts, values, marker=marker, color=colour, label=label)
    ring = {"marker": "o", "markersize": 13, "fillstyle": "none", "linestyle": "", "color": "black"}
    axes.plot(*points[DEFAULT], label="rbi's default", **ring)
    axes.set(title=title, xlim=_EFFORTS_SHOWN, ylim=(0, 1.2))
    axes.set_xlabel("Effort, over half-life practice at its own intervals")
    axes.grid(alpha=0.3)
