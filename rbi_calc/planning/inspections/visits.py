"""Planned inspections as flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Indices

Flags = NDArray[np.bool_]
GRADE_A = 0
GRADE_B = 1
GRADE_C = 2
PLANNED_GRADES = (GRADE_A, GRADE_B, GRADE_C)
NO_DEADLINE = -1  # in place of a row of `Agenda`
_DTYPES: dict[Any, type] = {Indices: np.intp, Flags: bool, Floats: float}


@dataclass(frozen=True)
class Visits:
    """One entry for each inspection of one mechanism on one component. Days are day numbers."""

    row: Indices
    mechanism: Indices  # among `Rules.mechanisms`
    grade: Indices
    enters: Flags  # it needs entry, or the insulation off
    day: Floats  # on which it is planned
    due: Floats  # today at the soonest
    needed: Floats  # the day on which it first fell due
    earliest: Floats  # the first day on which it would count
    by_risk: Flags  # the target is not held without it
    deadline: Indices  # the row of `Agenda` that calls for it, or `NO_DEADLINE`
    search: Indices  # the row of `Agenda` for which it is a search, or `NO_DEADLINE`
    fixed_day: Floats  # the first deadline that it meets; infinite for none
    fixed_by: Indices  # its row of `Agenda`
    legal_day: Floats  # the first legal one that it meets

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Flags | Indices) -> "Visits":
        places = np.arange(len(self))[which]
        return Visits(**{name: column[places] for name, column in vars(self).items()})

    @staticmethod
    def joined(parts: Sequence["Visits"]) -> "Visits":
        """Return them all, in order of component and day."""
        columns = {}
        for field in fields(Visits):
            empty: np.ndarray = np.zeros(0, _DTYPES[field.type])
            columns[field.name] = np.concatenate(
                [empty, *(getattr(part, field.name) for part in parts)]
            )
        every = Visits(**columns)
        return every[np.lexsort((every.mechanism, every.day, every.row))]


def pairs(owners: Indices, asked: Indices) -> tuple[Indices, Indices]:
    """Return each place in `asked` beside each place in the sorted `owners` that has its value.

    This is a join on arrays: owners [4, 4, 7] and asked [7, 4] give [0, 1, 1] and [2, 0, 1].
    """
    first = np.searchsorted(owners, asked, "left")
    counts = np.searchsorted(owners, asked, "right") - first
    question = np.repeat(np.arange(len(asked)), counts)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return question, first[question] + within
