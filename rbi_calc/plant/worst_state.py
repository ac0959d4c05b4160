"""Choosing, among the states that a component has been in, the one that does the most harm."""

from collections.abc import Callable

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.process.history import States
from rbi_calc.plant.state import Plant

_TRIALS_AT_ONCE = 100_000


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
    trials = pl.concat([proposed[[KEY]].unique(), proposed], how="diagonal")
    harms = []
    for some in trials.iter_slices(_TRIALS_AT_ONCE):
        copies = plant.take(some[KEY])
        states = States(some.with_columns(copies.components[KEY]), plant.record)
        harms.append(harm(copies.in_states(states)))
    # A tie goes to the component's own state, which comes first.
    figures = pl.Series(np.nan_to_num(np.concatenate(harms), nan=-1)).round_sig_figs(12)
    worst = (
        trials.with_columns(harm=figures, is_own=pl.col(KEY).is_first_distinct())
        .sort("harm", descending=True, maintain_order=True)
        .unique(KEY, keep="first")
        .filter(~pl.col("is_own"))
        .drop("harm", "is_own")
        .sort(KEY)
    )
    return States(worst, plant.record) if worst.height else None
