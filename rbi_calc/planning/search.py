"""The first day on which a DF reaches its target, for all components at once."""

from collections.abc import Callable

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.model import DamageModel
from rbi_calc.probability.wall_loss import largest_fall

Measure = Callable[[DamageModel, Floats], Floats]
_ROUNDING = 1e-12  # a DF that equals its target on paper has reached it
_MOST_SAMPLES = 1_000_000  # DFs in one call, to limit the memory that they take
_CHEAP_SAMPLES = 3000  # a call for this many DFs takes hardly longer than a call for one
_MOST_CUTS = 63  # days that one component tries at once, while bisecting
_FIRST_STRIDE_DAYS = 4  # tried at once, while going day by day
_STRIDE_GROWTH = 8


def single(model: DamageModel, day: Floats) -> Floats:
    """Return the DF of a model that has one mechanism, before any rule of combination."""
    return model.damage_factors(day)[0]


def _near(model: DamageModel, target: Floats) -> Floats:
    """Return the level under which a DF cannot have reached the target on any earlier day."""
    return target * (1 - 2 * largest_fall(model.factors) - 2 * _ROUNDING)


def first_reached(
    model: DamageModel,
    start: Floats,
    end: Floats | float,
    target: Floats,
    measure: Measure = DamageModel.total,
) -> Floats:
    """Return the first day from `start` to `end` on which each DF is at its target; else NaN.

    A DF can fall with time, but only by a known sliver. So bisect for the day on which it comes
    within that sliver of the target, then go forward day by day.
    """
    found = np.full(len(model), np.nan)
    if not len(model):
        return found
    end = np.full(len(model), end)
    df_at_end = measure(model, end)
    rows = np.flatnonzero(df_at_end >= _near(model, target))
    if not len(rows):
        return found
    model = model.take(rows)
    end = end[rows]
    target = target[rows]
    near = _near(model, target)

    day = start[rows]
    df = measure(model, day).copy()
    later = np.flatnonzero(df < near)
    if len(later):
        day[later], df[later] = _bisect(
            model.take(later), day[later], end[later], df_at_end[rows[later]], near[later], measure
        )

    is_reached = _has_reached(df, target)
    found[rows[is_reached]] = day[is_reached]
    # A DF that does not move at all, such as an assigned one, need not be followed.
    rising = np.flatnonzero(~is_reached & (day < end) & (df != df_at_end[rows]))
    found[rows[rising]] = _day_by_day(
        model.take(rising), day[rising] + 1, end[rising], target[rising], measure
    )
    return found


def is_under(df: Floats, target: Floats) -> np.ndarray:
    """Return whether each DF has yet to reach its target."""
    return df < target * (1 - _ROUNDING)


def _has_reached(df: Floats, target: Floats) -> np.ndarray:
    """Return whether each DF is at or over its target. A DF that is NaN is not."""
    return df >= target * (1 - _ROUNDING)


def _bisect(
    model: DamageModel,
    below: Floats,
    above: Floats,
    df_above: Floats,
    level: Floats,
    measure: Measure,
) -> tuple[Floats, Floats]:
    """Return the day on which each DF passes `level`, and the DF on that day.

    It is under that level on the day `below`, and is `df_above` on the day `above`. A call costs as
    much for one row as for hundreds, so a few rows try many days at once.
    """
    size = len(model)
    cuts = int(np.clip(_CHEAP_SAMPLES // size, 1, _MOST_CUTS))
    copies = model.take(np.repeat(np.arange(size), cuts)) if cuts > 1 else model
    shares = np.arange(cuts + 2) / (cuts + 1)
    each = np.arange(size)
    while (above - below > 1).any():
        days = below[:, None] + np.floor((above - below)[:, None] * shares)
        dfs = measure(copies, days[:, 1:-1].ravel()).reshape(size, cuts)
        passed = (dfs < level[:, None]).sum(axis=1)
        below = days[each, passed]
        above = days[each, passed + 1]
        df_above = np.column_stack([dfs, df_above])[each, passed]
    return above, df_above


def _day_by_day(
    model: DamageModel, day: Floats, end: Floats, target: Floats, measure: Measure
) -> Floats:
    """Return the first day from `day` to `end` on which each DF is at its target; else NaN."""
    found = np.full(len(model), np.nan)
    rows = np.arange(len(model))
    day = day.copy()
    stride = _FIRST_STRIDE_DAYS
    while len(rows):
        width = max(1, min(stride, _MOST_SAMPLES // len(rows)))
        days = np.minimum(day[rows, None] + np.arange(width), end[rows, None])
        copies = model.take(np.repeat(rows, width))
        reached = _has_reached(
            measure(copies, days.ravel()).reshape(days.shape), target[rows, None]
        )
        hit = reached.any(axis=1)
        found[rows[hit]] = days[hit, reached[hit].argmax(axis=1)]
        day[rows] += width
        rows = rows[~hit & (day[rows] <= end[rows])]
        stride *= _STRIDE_GROWTH
    return found
