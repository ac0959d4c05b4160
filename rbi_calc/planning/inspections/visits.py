"""Planned inspections as flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Indices

Flags = NDArray[np.bool_]
GRADE_A, GRADE_B, GRADE_C = range(3)
_WHOLE_NUMBERS = ("row", "mechanism", "grade", "deadline", "search", "fixed_by")
_FLAGS = ("enters", "by_risk")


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
    deadline: Indices  # the row of `Agenda` that calls for it; -1 for none
    search: Indices  # the row of `Agenda` for which it is a search; -1 for none
    fixed_day: Floats  # the first deadline that it meets; infinite for none
    fixed_by: Indices  # its row of `Agenda`
    legal_day: Floats  # the first legal one that it meets

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Any) -> "Visits":
        return Visits(*(getattr(self, field.name)[which] for field in fields(self)))

    @staticmethod
    def joined(parts: Sequence["Visits"]) -> "Visits":
        """Return them all, in order of component and day."""
        columns = {}
        for name in (field.name for field in fields(Visits)):
            dtype = np.intp if name in _WHOLE_NUMBERS else bool if name in _FLAGS else float
            arrays = [np.zeros(0, dtype), *(getattr(part, name) for part in parts)]
            columns[name] = np.concatenate(arrays)
        every = Visits(**columns)
        return every[np.lexsort((every.mechanism, every.day, every.row))]


def pairs(owners: Indices, asked: Indices) -> tuple[Indices, Indices]:
    """Return each place in `asked` beside each place in the sorted `owners` that has its value."""
    first = np.searchsorted(owners, asked, "left")
    counts = np.searchsorted(owners, asked, "right") - first
    question = np.repeat(np.arange(len(asked)), counts)
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return question, first[question] + within
