"""Following one policy on one plant, and setting the outcome against the rival's."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from benchmarks.lifetime.crew import Position, Tally
from benchmarks.lifetime.kinds import Kind
from benchmarks.lifetime.records import Dossier, Job
from benchmarks.lifetime.truth import draw_plant

YEARS = 20
_STEP_YEARS = 0.5


class Policy(Protocol):
    """A way to decide on inspections and replacements from the records alone."""

    def jobs(self, dossiers: Sequence[Dossier], now: float, until: float) -> list[Job]:
        """Return the work to do from `now`, and before `until`."""


def follow(policy: Policy, kind: Kind, parts: int, seed: int, years: int = YEARS) -> list[Position]:
    """Return each part of the plant after that many years under the policy."""
    positions = {part.name: Position(part, kind) for part in draw_plant(kind, parts, seed)}
    for position in positions.values():
        position.live_its_past()
    dossiers = [position.dossier for position in positions.values()]
    for step in range(round(years / _STEP_YEARS)):
        now = step * _STEP_YEARS
        until = now + _STEP_YEARS
        fitted = {name: position.metal.fitted for name, position in positions.items()}
        for job in sorted(policy.jobs(dossiers, now, until), key=lambda job: job.time):
            position = positions[job.part]
            position.run_until(job.time)
            if position.metal.fitted == fitted[job.part]:  # or the job was for the old metal
                position.do(job)
        for position in positions.values():
            position.run_until(until)
    return list(positions.values())


def tally_of(policy: Policy, kind: Kind, parts: int, seed: int) -> Tally:
    """Return what the policy costs on one whole plant, over the years of the trial."""
    return summed(position.tally for position in follow(policy, kind, parts, seed))


def summed(tallies: Iterable[Tally]) -> Tally:
    """Return the sum of the tallies."""
    total = Tally()
    for tally in tallies:
        total.leaks.update(tally.leaks)
        total.effort.update(tally.effort)
        total.leak_cost += tally.leak_cost
        total.replacements += tally.replacements
    return total


def at_effort(effort: float, curve: Sequence[tuple[float, float]]) -> float:
    """Return what a curve of (effort, value) gives at that effort; NaN beyond its ends."""
    efforts, values = np.array(sorted(curve)).T
    return float(np.interp(effort, efforts, values, left=np.nan, right=np.nan))
