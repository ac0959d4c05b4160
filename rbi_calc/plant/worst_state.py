"""Choosing, among the states that a component has been in, the one that does the most harm."""

from collections.abc import Callable

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.process.history import States
from rbi_calc.plant.state import Plant

_TRIALS_AT_ONCE = 100_000  # limits the memory
_NO_HARM = -1  # stands for a harm that cannot be computed, so that any figure beats it
_COMPARED_FIGURES = 12  # harms that differ only in their last bits are a tie


def worst_states(
    plant: Plant, proposals: list[States], harm: Callable[[Plant], Floats]
) -> States | None:
    """Return the worst state of each component that has one worse than its own; None if none has.

    `harm` gives a figure for each component of a plant. Each state is tried on a copy of its
    component, so that one call serves them all.
    """
    if not proposals:
        return None
    proposed = pl.concat([states.rows for states in proposals], how="diagonal")
    own_states = proposed[[KEY]].unique()  # a row of blanks changes nothing
    trials = pl.concat([own_states, proposed], how="diagonal")
    harms = []
    for some in trials.iter_slices(_TRIALS_AT_ONCE):
        copies = plant.take(some[KEY])
        states = States(some.with_columns(copies.components[KEY]), plant.record)
        harms.append(harm(copies.in_states(states)))
    figures = pl.Series(np.nan_to_num(np.concatenate(harms), nan=_NO_HARM))
    figures = figures.round_sig_figs(_COMPARED_FIGURES)
    # A tie goes to the component's own state, which comes first.
    worst = (
        trials.with_columns(harm=figures, is_own=pl.col(KEY).is_first_distinct())
        .sort("harm", descending=True, maintain_order=True)
        .unique(KEY, keep="first")
        .filter(~pl.col("is_own"))
        .drop("harm", "is_own")
        .sort(KEY)
    )
    return States(worst, plant.record) if worst.height else None
