"""What a method finds at a future loss, and the life that follows from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.fitness.shells import Flags, Shells
from rbi_calc.lookup.grid import Floats

ALLOWABLE_RSF = 0.9  # the remaining strength factor down to which the full MAWP stands
VERDICTS = ("acceptable", "rerate", "not_applicable", "fails")  # from the best to the worst
_ROUNDING = 1e-9  # a figure that meets its limit on paper meets it
_BISECTIONS = 40


@dataclass(frozen=True)
class Outcome:
    """One method's result on many walls."""

    steps: dict[str, Floats]  # by their names in `fitness.parquet`
    limits: dict[str, Flags]  # whether each is kept, by the `reason` for its breach, in order
    reduced_mpa: Floats  # with any static head

    def is_acceptable(self, shells: Shells) -> Flags:
        """Return whether every limit is kept, and the design pressure is held."""
        holds = at_least(self.reduced_mpa, shells.pressure_mpa)
        return np.asarray(np.logical_and.reduce([holds, *self.limits.values()]))


Method = Callable[[Floats], Outcome]  # of the future loss in mm


def at_least(value: Floats, limit: Floats | float) -> Flags:
    """Return whether a value reaches its limit. NaN does not."""
    return np.asarray(value >= limit * (1 - _ROUNDING))


def judged(method: Method, shells: Shells, loss_mm: Floats, rate_mm_y: Floats) -> pl.DataFrame:
    """Return the steps, `verdict`, `reason`, `mawp_reduced_mpa` and `remaining_life_years`."""
    # A wall that is gone gives no figures, and breaks a limit.
    with np.errstate(invalid="ignore", divide="ignore"):
        found = method(loss_mm)
        spare_mm = _allowable_loss(method, shells)
        life_years = np.where(spare_mm > 0, spare_mm / rate_mm_y, 0)
    figures = found.steps | {
        "mawp_reduced_mpa": found.reduced_mpa,
        "remaining_life_years": life_years,
    }
    finite = {name: np.where(np.isfinite(array), array, np.nan) for name, array in figures.items()}
    reason = pl.coalesce(
        pl.when(~pl.lit(pl.Series(is_kept))).then(pl.lit(name))
        for name, is_kept in found.limits.items()
    )
    verdict = (
        pl.when(reason.is_not_null())
        .then(pl.lit("fails"))
        .when(pl.Series(found.is_acceptable(shells)))
        .then(pl.lit("acceptable"))
        .otherwise(pl.lit("rerate"))
    )
    return pl.DataFrame(finite, nan_to_null=True).with_columns(
        pl.when(reason.is_null()).then("mawp_reduced_mpa"), reason=reason, verdict=verdict
    )


def _allowable_loss(method: Method, shells: Shells) -> Floats:
    """Return the largest future loss in mm that leaves each wall acceptable (4.5.2), or 0."""
    passes = np.zeros(len(shells.nominal_mm))
    is_fit_now = method(passes).is_acceptable(shells)
    if not is_fit_now.any():
        return passes
    fails = 2 * shells.nominal_mm  # no reading in use is thicker
    for _ in range(_BISECTIONS):
        middle = (passes + fails) / 2
        is_fit = method(middle).is_acceptable(shells)
        passes = np.where(is_fit, middle, passes)
        fails = np.where(is_fit, fails, middle)
    return np.where(is_fit_now, passes, 0)
