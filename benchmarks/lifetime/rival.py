"""The rival: competent practice by API 570 and API 510, with no damage factors.

Each wall is read at half its remaining life, and at most 5 years (class 1 piping) or 10 years
apart. So is the outside of each insulated part, at grade B. In a loop that is declared local, each
survey is a grade B scan.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.lifetime.records import Dossier, File, Job, Work

_SHORTEST_YEARS = 1.0  # with less life than this left, a part is replaced as that runs out
_LONGEST_YEARS_CLASS_1 = 5
_LONGEST_YEARS = 10
_LEAST_YEARS_FOR_A_RATE = 0.5


@dataclass(frozen=True)
class Rival:
    """The policy of inspecting at half the remaining life."""

    stretch: float = 1.0  # multiplies the longest intervals

    def jobs(self, dossiers: Sequence[Dossier], now: float, until: float) -> list[Job]:
        """Return each part's next jobs, where they fall before `until`."""
        return [job for own in dossiers for job in self._next(own, now) if job.time < until]

    def _next(self, dossier: Dossier, now: float) -> Iterator[Job]:
        sheet = dossier.sheet
        is_class_1 = sheet.piping_class == "1" and not sheet.is_vessel
        longest = self.stretch * (_LONGEST_YEARS_CLASS_1 if is_class_1 else _LONGEST_YEARS)
        sides: dict[Work, tuple[float, float]] = {
            "scan" if sheet.is_declared_local else "survey": inside_life(dossier)
        }
        if sheet.is_insulated:
            sides["cui"] = outside_life(dossier)
        for work, (seen, life) in sides.items():
            if life < _SHORTEST_YEARS:
                yield Job(sheet.name, "replace", max(seen + life, now))
            else:
                interval = max(min(life / 2, longest), _SHORTEST_YEARS)
                yield Job(sheet.name, work, max(seen + interval, now), why="interval")


def _rate(series: list[tuple[float, float]]) -> float:
    """Return the higher of the long-term and the short-term rate, in mm/y."""
    time, wall_mm = series[-1]
    earlier = [(then, mm) for then, mm in series if time - then > _LEAST_YEARS_FOR_A_RATE]
    if not earlier:
        return 0
    return max((mm - wall_mm) / (time - then) for then, mm in (earlier[0], earlier[-1]))


def _years(spare_mm: float, rate: float) -> float:
    return spare_mm / rate if rate > 0 else math.inf


def inside_life(dossier: Dossier) -> tuple[float, float]:
    """Return when the wall was last read, and its remaining life from then."""
    sheet = dossier.sheet
    file = dossier.files[-1]
    if not file.readings:
        rate = max([sheet.assigned_rate, *_rates_of_the_old_part(dossier)])
        return file.fitted, _years(sheet.furnished_mm - sheet.minimum_mm, rate)
    new = (file.fitted, sheet.furnished_mm)
    lives = [
        _years(series[-1][1] - sheet.minimum_mm, _rate([new, *series]))
        for series in file.readings.values()
    ]
    return max(series[-1][0] for series in file.readings.values()), min(lives)


def _rates_of_the_old_part(dossier: Dossier) -> list[float]:
    old: list[File] = dossier.files[-2:-1]
    return [
        _rate([(file.fitted, dossier.sheet.furnished_mm), series[-1]])
        for file in old
        for series in file.readings.values()
    ]


def outside_life(dossier: Dossier) -> tuple[float, float]:
    """Return when the outside was last inspected, and its remaining life from then."""
    sheet = dossier.sheet
    file = dossier.files[-1]
    walls_mm = [series[-1][1] for series in file.readings.values()]
    wall_mm = min([*walls_mm, sheet.furnished_mm])
    left = [(file.fitted, wall_mm)]
    left += [(one.job.time, wall_mm - one.loss_mm) for one in file.looks if one.loss_mm is not None]
    seen, left_mm = left[-1]
    return seen, _years(left_mm - sheet.minimum_mm, _rate(left))
