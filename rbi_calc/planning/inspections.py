"""The least inspection that holds the total DF under its target until the plan date."""

from dataclasses import dataclass, replace

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.search import holds
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import DamageModel

A = 0
_WEAKEST_FIRST = (3, 2, 1, A)
_WORTHWHILE = 0.1  # the share of a DF that inspection must be able to remove to be tried first


@dataclass(frozen=True)
class Programme:
    """Inspections on each component's `day`, as [mechanism, component]; grade 0 is A."""

    names: list[str]
    grade: Indices
    number: Floats
    day: Floats

    def take(self, rows: Indices) -> "Programme":
        return Programme(self.names, self.grade[:, rows], self.number[:, rows], self.day[rows])

    def applied_to(self, model: DamageModel) -> DamageModel:
        parts = []
        for part in model.parts:
            index = self.names.index(part.mechanism.name)
            planned = self.number[index].any()
            parts.append(
                part.inspected(self.grade[index], self.number[index], self.day) if planned else part
            )
        return replace(model, parts=tuple(parts))


@dataclass(frozen=True)
class Choice:
    programme: Programme  # empty where inspection cannot hold the target
    possible: np.ndarray
    obstacle: Indices  # the mechanism that is largest after the most inspection
    best_df: Floats  # the total at the plan date after the most inspection


def choose(model: DamageModel, day: Floats, end: float, target: Floats, most: int) -> Choice:
    """Inspect for the largest mechanism, from grade D up; if A fails too, keep it and repeat."""
    names = [part.mechanism.name for part in model.parts]
    shape, plan_date = (len(names), len(model)), np.full(len(model), end)
    programme = Programme(names, np.full(shape, A), np.zeros(shape), day)
    utmost = replace(programme, number=np.full(shape, float(most))).applied_to(model)
    possible = holds(utmost, day, end, target)
    least = utmost.damage_factors(plan_date)
    groups = utmost.governing(least)
    floor = np.zeros(shape)
    for index, (part, df) in enumerate(zip(utmost.parts, least, strict=True)):
        # Lowering a DF gains nothing once another of its group is certain to govern.
        group = part.mechanism.group
        floor[index, part.rows] = (
            df if group == "thinning" else np.maximum(df, groups[group][part.rows])
        )
    rows = np.flatnonzero(possible)
    while len(rows):
        rows = _add_one(model, programme, rows, floor, end, target, most)
    return Choice(
        programme, possible, utmost.contributions(least).argmax(axis=0), utmost.combine(groups)
    )


def _add_one(
    model: DamageModel,
    programme: Programme,
    rows: Indices,
    floor: Floats,
    end: float,
    target: Floats,
    most: int,
) -> Indices:
    """Add one inspection to each of `rows`; return those that need another."""
    inspected = programme.take(rows).applied_to(model.take(rows))
    largest = _largest(inspected, programme.take(rows), floor[:, rows], end, most)
    rows, left = rows[largest >= 0], np.flatnonzero(largest >= 0)
    inspected, largest = inspected.take(left), largest[left]
    # A mechanism keeps one grade, so that the plan can state it as a grade and a number.
    repeat = programme.number[largest, rows] > 0
    programme.number[largest, rows] += 1
    unsettled = np.ones(len(rows), dtype=bool)
    for grade in _WEAKEST_FIRST:
        tried = np.flatnonzero(unsettled & (~repeat | (grade == A)))
        if not len(tried):
            continue
        shape = (len(programme.names), len(tried))
        trial = Programme(
            programme.names, np.full(shape, grade), np.zeros(shape), programme.day[rows[tried]]
        )
        trial.number[largest[tried], np.arange(len(tried))] = 1
        held = tried[
            holds(trial.applied_to(inspected.take(tried)), trial.day, end, target[rows[tried]])
        ]
        programme.grade[largest[held], rows[held]] = grade
        unsettled[held] = False
    return rows[unsettled]


def _largest(
    model: DamageModel, programme: Programme, floor: Floats, end: float, most: int
) -> Indices:
    """The largest mechanism that inspection can still lower; -1 where there is none."""
    damage_factors = model.damage_factors(np.full(len(model), end))
    places = [programme.names.index(part.mechanism.name) for part in model.parts]
    df, counted = np.zeros(floor.shape), np.zeros(floor.shape)
    counted[places] = model.contributions(damage_factors)
    for place, part, values in zip(places, model.parts, damage_factors, strict=True):
        df[place, part.rows] = values
    gain = np.where(programme.number < most, df - floor, 0)
    worthwhile = np.where(gain > _WORTHWHILE * df, counted, 0)
    fallback = np.where(gain.max(axis=0) > 0, gain.argmax(axis=0), -1)
    return np.where(worthwhile.max(axis=0) > 0, worthwhile.argmax(axis=0), fallback)
