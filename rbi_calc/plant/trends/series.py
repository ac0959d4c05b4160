"""Every CML's readings as flat arrays, and a straight line through each."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats

Indices = NDArray[np.intp]
_SURVEY_GAP_DAYS = 45  # a longer gap between a loop's readings starts a new survey
# A loop and a day are packed into one number, which sorts by loop and then by day.
_STAMPS_PER_LOOP = 2**20
_DAY_OFFSET = 2**18  # keeps every day, even one before 1970, well above the furnished wall's 0
_LEAST_PRECISION = 0.01  # of a slope, so that one reading alone divides by no zero


@dataclass(frozen=True)
class Series:
    """Arrays with a value for each reading, unless their comment says otherwise.

    The furnished wall stands as one more reading, at the start of service.
    """

    years: Floats  # from the assessment date
    loss: Floats  # from the furnished wall
    is_furnished: NDArray[np.bool_]
    stretch: Indices  # of readings on the same metal
    cml: Indices
    survey: Indices
    stretch_starts: Indices  # the first reading of each stretch
    cml_starts: Indices  # and of each CML
    wall: Floats  # furnished, for each CML
    loop: Indices  # for each CML
    survey_loop: Indices  # for each survey
    survey_is_furnished: NDArray[np.bool_]  # a loop's furnished walls are a survey of their own

    @property
    def loops(self) -> int:
        """The number of loops."""
        return int(self.loop.max()) + 1

    @property
    def cml_ends(self) -> Indices:
        """Each CML's latest reading."""
        return np.asarray(np.append(self.cml_starts[1:], len(self.cml)) - 1)

    def by_cml(self, values: Floats) -> Floats:
        """Return the sum over each CML's readings."""
        return np.add.reduceat(values, self.cml_starts)

    def by_loop(self, of_cmls: Floats | NDArray[np.bool_]) -> Floats:
        """Return the sum over each loop's CMLs."""
        return np.asarray(np.bincount(self.loop, of_cmls, self.loops), float)

    def by_survey(self, values: Floats) -> Floats:
        """Return the sum over each survey's readings."""
        return np.asarray(np.bincount(self.survey, values, len(self.survey_loop)), float)


def series_of(points: pl.DataFrame, as_of: date) -> Series:
    """Return the rows of `estimate.points_of`, which are in order of CML and date, as arrays."""
    firsts = np.flatnonzero(points["starts_cml"].to_numpy())
    heads = points[["loop", "furnished_mm", "service_start_date", "from_new"]][firsts]
    from_new = heads["from_new"].to_numpy()
    at = firsts[from_new]

    def with_furnished(name: str, values: np.ndarray | bool) -> np.ndarray:
        return np.insert(points[name].to_numpy(), at, values)

    wall = heads["furnished_mm"].to_numpy()
    loop = heads["loop"].to_numpy().astype(np.intp)
    day = with_furnished("date", heads["service_start_date"].to_numpy()[from_new]).astype(np.int64)
    is_furnished = np.insert(np.zeros(points.height, dtype=bool), at, True)
    follows_furnished = np.r_[False, is_furnished[:-1]]
    starts_cml = with_furnished("starts_cml", True) & ~follows_furnished
    starts_stretch = with_furnished("starts_stretch", True) & ~follows_furnished
    cml = np.cumsum(starts_cml) - 1
    stamp = loop[cml] * _STAMPS_PER_LOOP + np.where(is_furnished, 0, day + _DAY_OFFSET)
    stamps = np.unique(stamp, sorted=True)
    survey_starts = stamps[np.diff(stamps, prepend=-_STAMPS_PER_LOOP) > _SURVEY_GAP_DAYS]
    return Series(
        years=(day - day_of(as_of)) * (1 / DAYS_PER_YEAR),
        loss=wall[cml] - with_furnished("thickness_mm", wall[from_new]),
        is_furnished=is_furnished,
        stretch=np.cumsum(starts_stretch) - 1,
        cml=cml,
        survey=np.searchsorted(survey_starts, stamp, "right") - 1,
        stretch_starts=np.flatnonzero(starts_stretch),
        cml_starts=np.flatnonzero(starts_cml),
        wall=wall,
        loop=loop,
        survey_loop=survey_starts // _STAMPS_PER_LOOP,
        survey_is_furnished=survey_starts % _STAMPS_PER_LOOP == 0,
    )


@dataclass(frozen=True)
class Lines:
    """Weighted least squares: one slope for each CML, and a level for each stretch."""

    slope: Floats  # for each CML
    precision: Floats  # 1 / the variance of that slope
    total_weight: Floats  # for each stretch
    weight: Floats  # for each reading
    offset: Floats  # years from the middle of its stretch
    influence: Floats  # on the slope
    residual: Floats
    freedom: Floats  # 1 - leverage


def fit(series: Series, loss: Floats, weight: Floats) -> Lines:
    """Return the line through each CML's losses. A reading's `weight` is 1 / its variance.

    slope = sum(weight * offset * rise) / sum(weight * offset^2)

    `offset` and `rise` are the time and the loss, each less the weighted mean of its stretch.
    """
    total = np.add.reduceat(weight, series.stretch_starts)
    mean_years = np.add.reduceat(weight * series.years, series.stretch_starts) / total
    mean_loss = np.add.reduceat(weight * loss, series.stretch_starts) / total
    offset = series.years - mean_years[series.stretch]
    rise = loss - mean_loss[series.stretch]
    influence = weight * offset
    precision = series.by_cml(influence * offset) + _LEAST_PRECISION
    influence /= precision[series.cml]
    slope = series.by_cml(influence * rise)
    freedom = np.maximum(1 - weight / total[series.stretch] - influence * offset, 0)
    residual = rise - slope[series.cml] * offset
    return Lines(slope, precision, total, weight, offset, influence, residual, freedom)
