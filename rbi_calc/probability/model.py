"""Every component's DFs as functions of the date, and how they combine (Part 2, 3.4.2)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.probability.mechanism import Arrays, Group, Indices, Mechanism

GROUPS: tuple[str, ...] = get_args(Group)
ASSIGNED = "assigned_df"  # NaN where the DF is calculated
_SUMMED_BRITTLE = ("brittle", "temper")  # Eq. 2.8
_INACTIVE_DF = 1  # up to this, a DF counts as 0 in the sum of Eq. 2.8
_ABSENT = -1  # the place of a component that a mechanism does not apply to
_FEW_ROWS = 3  # under one row in this many, it is quicker to credit only the rows that changed


@dataclass(frozen=True)
class Part:
    """One mechanism, on the components at `rows`. Each array of `values` has a cell for each."""

    mechanism: Mechanism
    rows: Indices
    values: Arrays

    def credited(self) -> "Part":
        """Return the part with the steps that follow from its inspection counts."""
        credit = self.mechanism.curve.credit
        return replace(self, values=self.values | credit(self.values)) if credit else self

    def take(self, places: Indices) -> "Part":
        """Return the part of these places in `rows`, as the only one of a model of its own."""
        values = {name: array[places] for name, array in self.values.items()}
        return Part(self.mechanism, np.arange(len(places)), values)

    def steps(self, day: Floats, factors: Factors) -> Arrays:
        """Return `df` and the steps behind it. `day` has a date for each of the model's rows."""
        steps = self.mechanism.curve.at(self.values, day[self.rows], factors)
        if ASSIGNED in self.values:
            assigned = self.values[ASSIGNED]
            steps["df"] = np.where(np.isnan(assigned), steps["df"], assigned)
        return steps

    def inspected(self, place: Indices, grade: Indices, day: Floats) -> "Part":
        """Return the part after inspections, in order of date, that find what was predicted.

        `place` is each one's position in `rows`, and grade 0 is A.
        """
        values = dict(self.values)
        curve = self.mechanism.curve
        for index, count in enumerate(COUNTS):
            of_grade = place[grade == index]
            if count in values and len(of_grade):
                values[count] = values[count] + np.bincount(of_grade, minlength=len(self.rows))
        if "last_grade" in values:
            values["last_grade"] = values["last_grade"].copy()
            values["last_grade"][place] = grade
        if curve.restarted_by:
            is_good_enough = grade < len(curve.restarted_by)
            restarts = is_good_enough & (values["restartable"][place] == 1)
            values["start_date"] = values["start_date"].copy()
            values["start_date"][place[restarts]] = day[restarts]
        return replace(self, values=values)._credited_at(place)

    def _credited_at(self, places: Indices) -> "Part":
        """Return what `credited` would, where the counts have changed at these places alone."""
        credit = self.mechanism.curve.credit
        if not credit or _FEW_ROWS * len(places) > len(self.rows):
            return self.credited()
        changed = {}
        for name, new in credit(self.take(places).values).items():
            changed[name] = self.values[name].copy()
            changed[name][places] = new
        return replace(self, values=self.values | changed)

    def remeasured(self, day: Floats, factors: Factors) -> "Part":
        """Return a part of wall loss after each wall is read on its `day`, just as predicted."""
        steps = self.mechanism.curve.at(self.values, day, factors)
        rate_mm_y = steps.get("rate_mm_y", self.values["rate_mm_y"])  # the soil's may govern
        lost_mm = rate_mm_y * steps["exposed_years"]
        return self._from_wall(day, self.values["start_thickness_mm"] - lost_mm)

    def renewed(self, place: Indices, day: Floats) -> "Part":
        """Return a part of wall loss with the furnished wall back at these places."""
        old = self.take(place)
        new = old._from_wall(day, old.values["thickness_mm"]).values
        if "last_grade" in new:
            new["last_grade"] = np.zeros(len(place))  # a new tank bottom counts as grade A
        values = {name: array.copy() for name, array in self.values.items()}
        for name, array in values.items():
            array[place] = new[name]
        return replace(self, values=values)

    def _from_wall(self, day: Floats, wall_mm: Floats) -> "Part":
        from_wall = self.mechanism.curve.from_wall
        if from_wall is None:
            raise TypeError(f"{self.mechanism.name} takes no metal.")
        return replace(self, values=from_wall(self.values, day, wall_mm)).credited()


@dataclass(frozen=True)
class DamageModel:
    """Every DF of some components, as a function of the date. Its length is their number."""

    parts: tuple[Part, ...]
    both_local: NDArray[np.bool_]  # thinning and external damage are unlikely to coincide
    factors: Factors

    def __len__(self) -> int:
        return len(self.both_local)

    def take(self, rows: Indices) -> "DamageModel":
        """Return the model of these components. Repeats are allowed."""
        parts = []
        for part in self.parts:
            place_in_part = np.full(len(self), _ABSENT)
            place_in_part[part.rows] = np.arange(len(part.rows))
            places = place_in_part[rows]
            new_rows = np.flatnonzero(places != _ABSENT)
            if len(new_rows):
                places = places[new_rows]
                values = {name: array.take(places) for name, array in part.values.items()}
                parts.append(Part(part.mechanism, new_rows, values))
        return DamageModel(tuple(parts), self.both_local[rows], self.factors)

    def alone(self, part: Part) -> "DamageModel":
        """Return the model of one part by itself, with a component for each of its rows."""
        size = len(part.rows)
        return DamageModel(
            (replace(part, rows=np.arange(size)),), np.zeros(size, dtype=bool), self.factors
        )

    def part(self, mechanism: str) -> Part | None:
        """Return the part of this mechanism, or None if it applies to no component."""
        return next((part for part in self.parts if part.mechanism.name == mechanism), None)

    def damage_factors(self, day: Floats) -> list[Floats]:
        """Return the DFs of each part, on each component's `day`."""
        return [part.steps(day, self.factors)["df"] for part in self.parts]

    def total(self, day: Floats) -> Floats:
        """Return the total DF of each component on its `day` (Eq. 2.2 to 2.8)."""
        return self.combine(self.governing(self.damage_factors(day)))

    def governing(self, damage_factors: Iterable[Floats]) -> Arrays:
        """Return the DF of each group, 0 where none of its mechanisms applies (Eq. 2.4 to 2.8).

        It is the largest in the group. But a lining can only lower the thinning DF, and brittle
        fracture and low alloy embrittlement are summed first.
        """
        groups = {group: np.zeros(len(self)) for group in GROUPS}
        embrittled = np.zeros(len(self))
        for part, df in zip(self.parts, damage_factors, strict=True):
            name = part.mechanism.name
            group = groups[part.mechanism.group]
            if name == "lining":  # Eq. 2.4; thinning has come before it
                group[part.rows] = np.minimum(group[part.rows], df)
            elif name in _SUMMED_BRITTLE:
                embrittled[part.rows] += _if_active(df)
            else:
                group[part.rows] = np.maximum(group[part.rows], df)
        return groups | {"brittle": np.maximum(groups["brittle"], embrittled)}

    def combine(self, groups: Arrays) -> Floats:
        """Return the total DF: the sum of the groups (Eq. 2.3).

        Where thinning and external damage are both local, only the larger counts (Eq. 2.2).
        """
        thinning = groups["thinning"]
        external = groups["external"]
        wall = np.where(self.both_local, np.maximum(thinning, external), thinning + external)
        return wall + groups["scc"] + groups["htha"] + groups["brittle"] + groups["fatigue"]

    def contributions(self, damage_factors: list[Floats]) -> Floats:
        """Return each part's DF as [part, component]: 0 if absent, or dropped by Eq. 2.4 or 2.8."""
        thinning = self.governing(damage_factors)["thinning"]
        counted = np.zeros((len(self.parts), len(self)))
        for index, (part, df) in enumerate(zip(self.parts, damage_factors, strict=True)):
            if part.mechanism.group == "thinning":
                df = np.where(df > thinning[part.rows], 0, df)
            elif part.mechanism.name in _SUMMED_BRITTLE:
                df = _if_active(df)
            counted[index, part.rows] = df
        return counted


def _if_active(df: Floats) -> Floats:
    return np.where(df <= _INACTIVE_DF, 0, df)
