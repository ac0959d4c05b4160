"""Measurements in order, cut into stretches that are each of one piece of metal."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, rows_where, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.wall.rows import run_numbers
from rbi_calc.wall.tolerances import ROUNDING_MM

# `baseline` marks the first of new metal. `nominal` marks a wall that was stated, not measured.
MEASUREMENT = (KEY, "cml_id", "date", "thickness_mm", "baseline", "nominal", SOURCE, ROW)
# A rise of more than both of these is no gauge error (plant-history.md, "Wall loss").
_JUMP_MM = 1.0
_JUMP_SHARE = 0.15  # of the furnished wall
_THICKNESS = pl.col("thickness_mm")


def _changes(*names: str) -> pl.Expr:
    """Return whether any of these columns differs from the row before."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)


_STARTS_CML = _changes(KEY, "cml_id").alias("starts_cml")
_STARTS_DAY = _changes("date", "baseline").alias("starts_day")


@dataclass(frozen=True)
class Jumps:
    """A series in which every large rise of the wall has been explained."""

    series: pl.DataFrame  # without the slips, and with a stretch from each unmarked jump
    slips: pl.DataFrame  # low measurements, after which the wall is back where it was
    renewals: pl.DataFrame  # measurements that are taken as the first of new metal


def in_order(measurements: pl.DataFrame) -> pl.DataFrame:
    """Return each location's measurements by date. Of one day's on one metal, keep the thinnest.

    Needs the columns of `MEASUREMENT`. Adds `cml`, which numbers the locations, and `starts_cml`
    and `starts_stretch`, which mark the first row of a location and of a piece of metal.
    """
    rows = measurements[list(MEASUREMENT)]
    rows = rows.sort(KEY, "cml_id", "date", "baseline", "thickness_mm", "nominal")
    starts_cml, starts_day = rows.select(_STARTS_CML, _STARTS_DAY)
    cml = pl.Series("cml", run_numbers(starts_cml), pl.UInt32)
    starts_stretch = (starts_cml | rows["baseline"]).alias("starts_stretch")
    return rows_where(rows.hstack([starts_cml, cml, starts_stretch]), starts_cml | starts_day)


def settle_jumps(series: pl.DataFrame, furnished_mm: pl.Series) -> Jumps:
    """Return the series with every rise that no gauge error explains put down to its cause.

    If the wall only returns to where it was, the low measurement was a slip. Otherwise the metal
    is new. `furnished_mm` is indexed by `KEY`.
    """
    is_jump = _is_jump(series, furnished_mm)
    if not is_jump.any():
        return Jumps(series, series.clear(), series.clear())
    returns = pl.lit(is_jump).shift(-1) & (_THICKNESS.shift(-1) <= _THICKNESS.shift() + ROUNDING_MM)
    is_slip = surely(returns & ~pl.col("starts_stretch"))
    kept = series.filter(~is_slip)
    is_jump = _is_jump(kept, furnished_mm)
    return Jumps(
        kept.with_columns(pl.col("starts_stretch") | is_jump),
        series.filter(is_slip),
        kept.filter(is_jump),
    )


def _is_jump(series: pl.DataFrame, furnished_mm: pl.Series) -> pl.Series:
    least_mm = np.maximum(_JUMP_SHARE * furnished_mm[series[KEY]].to_numpy(), _JUMP_MM)
    rise_mm = np.diff(series["thickness_mm"].to_numpy(), prepend=np.nan)
    return pl.Series(rise_mm > least_mm + ROUNDING_MM) & ~series["starts_stretch"]
