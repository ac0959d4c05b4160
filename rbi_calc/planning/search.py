"""The first day on which a DF reaches its target, for all components at once."""

from collections.abc import Callable

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.model import DamageModel
from rbi_calc.probability.wall_loss import largest_fall

Measure = Callable[[DamageModel, Floats], Floats]
_ROUNDING = 1e-12  # a DF that equals its target on paper has reached it
_MOST_SAMPLES = 1_000_000
_CHEAP_SAMPLES = 1000


def single(model: DamageModel, day: Floats) -> Floats:
    """The DF of a model that has one mechanism, before any rule of combination."""
    return model.damage_factors(day)[0]


def _near(model: DamageModel, target: Floats) -> Floats:
    """A DF below this level cannot have reached the target on any earlier day."""
    return target * (1 - 2 * largest_fall(model.factors) - 2 * _ROUNDING)


def first_reached(
    model: DamageModel,
    start: Floats,
    end: Floats | float,
    target: Floats,
    measure: Measure = DamageModel.total,
) -> Floats:
    """NaN where the target is not reached from `start` to `end`.

    A DF can fall with time, but only by a known sliver. So bisect for the day on which it comes
    within that sliver of the target, then walk forward day by day.
    """
    found = np.full(len(model), np.nan)
    end = np.full(len(model), end)
    rows = np.flatnonzero(measure(model, end) >= _near(model, target))
    if not len(rows):
        return found
    model = model.take(rows)
    start = start[rows]
    end = end[rows]
    target = target[rows]
    near = _near(model, target)
    begin = start.copy()
    later = np.flatnonzero(measure(model, start) < near)
    if len(later):
        begin[later] = _bisect(model.take(later), start[later], end[later], near[later], measure)
    found[rows] = _walk(model, begin, end, target * (1 - _ROUNDING), measure)
    return found


def is_under(df: Floats, target: Floats) -> np.ndarray:
    return df < target * (1 - _ROUNDING)


def _bisect(
    model: DamageModel, below: Floats, above: Floats, level: Floats, measure: Measure
) -> Floats:
    """A call costs as much for one row as for hundreds, so a few rows try many days at once."""
    size = len(model)
    cuts = int(np.clip(_CHEAP_SAMPLES // size, 1, 63))
    copies = model.take(np.repeat(np.arange(size), cuts)) if cuts > 1 else model
    shares = np.arange(cuts + 2) / (cuts + 1)
    each = np.arange(size)
    while (above - below > 1).any():
        days = below[:, None] + np.floor((above - below)[:, None] * shares)
        df = measure(copies, days[:, 1:-1].ravel()).reshape(size, cuts)
        passed = (df < level[:, None]).sum(axis=1)
        below = days[each, passed]
        above = days[each, passed + 1]
    return above


def _walk(model: DamageModel, day: Floats, end: Floats, target: Floats, measure: Measure) -> Floats:
    found = np.where(measure(model, day) >= target, day, np.nan)
    rows = np.flatnonzero(np.isnan(found) & (day < end))
    if len(rows):
        # A DF that does not move at all, such as an assigned one, needs no walk.
        some = model.take(rows)
        rows = rows[measure(some, day[rows]) != measure(some, end[rows])]
    day = day + 1
    stride = 4
    while len(rows):
        width = max(1, min(stride, _MOST_SAMPLES // len(rows)))
        days = np.minimum(day[rows, None] + np.arange(width), end[rows, None])
        reached = (
            measure(model.take(np.repeat(rows, width)), days.ravel()).reshape(days.shape)
            >= target[rows, None]
        )
        hit = reached.any(axis=1)
        found[rows[hit]] = days[hit, reached[hit].argmax(axis=1)]
        day[rows] += width
        rows = rows[~hit & (day[rows] <= end[rows])]
        stride = stride * 8
    return found
