"""The day on which overdue work first fell due."""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices


def reached_since(
    damage: Damage, mechanism: Indices, rivals: Flags, since: Floats, today: float, target: Floats
) -> Floats:
    """Return the first day from `since` on which each mechanism took its component to its target.

    `damage` has a component for each. Where one of the `rivals`, which are overdue too, did that
    first, it is the day on which this one would have done so without them. `rivals` is as
    [mechanism, component].
    """
    day = np.fmin(search.first_reached(damage.model, since, today, target), today)
    later = np.flatnonzero(damage.largest_of(damage.by_mechanism(day)) != mechanism)
    later = later[rivals[:, later].any(axis=0)]
    if len(later):
        others, row = np.nonzero(rivals[:, later])
        alone = damage.take(later).set_aside(row, others)
        day[later] = search.first_reached(alone.model, since[later], today, target[later])
    return np.fmin(day, today)
