"""Planned inspections as flat arrays, and the DFs that follow from them."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import DamageModel

Flags = NDArray[np.bool_]
A, B, C, DROPPED = 0, 1, 2, 4


@dataclass(frozen=True)
class Visits:
    """One entry for each inspection of one mechanism on one component."""

    row: Indices
    mechanism: Indices  # among `Rules.names`
    grade: Indices
    day: Floats
    due: Floats
    entry: Flags
    by_risk: Flags
    routine_day: Floats  # the thickness or interval date that it meets; infinite if none

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Any) -> "Visits":
        return Visits(*(getattr(self, field.name)[which] for field in fields(self)))

    @staticmethod
    def joined(parts: list["Visits"]) -> "Visits":
        """In order of component and date."""
        types = (np.intp, np.intp, np.intp, float, float, bool, bool, float)
        every = Visits(
            *(
                np.concatenate([np.zeros(0, kind), *(getattr(part, field.name) for part in parts)])
                for field, kind in zip(fields(Visits), types, strict=True)
            )
        )
        return every[np.lexsort((every.day, every.row))]


def pairs(owners: Indices, rows: Indices) -> tuple[Indices, Indices]:
    """Each position in `rows`, beside each position in the sorted `owners` that has its value."""
    counts = np.bincount(owners, minlength=rows.max(initial=0) + 1)
    first, many = (np.cumsum(counts) - counts)[rows], counts[rows]
    left = np.repeat(np.arange(len(rows)), many)
    return left, np.arange(len(left)) + (first - np.cumsum(many) + many)[left]


def inspected(
    model: DamageModel,
    names: list[str],
    row: Indices,
    mechanism: Indices,
    grade: Indices,
    day: Floats,
) -> DamageModel:
    """`row` is of `model`, and each row's inspections are in order of date."""
    parts = []
    for part in model.parts:
        name = part.mechanism.name
        own = np.flatnonzero(mechanism == names.index(name)) if name in names else row[:0]
        if len(own):
            part = part.inspected(np.searchsorted(part.rows, row[own]), grade[own], day[own])
        parts.append(part)
    return replace(model, parts=tuple(parts))
