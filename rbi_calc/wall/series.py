"""Measurements in order, cut into stretches that are each of one piece of metal."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import KEY, surely
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.wall.tolerances import ROUNDING_MM

# `baseline` marks the first of new metal. `nominal` marks a wall that was stated, not measured.
MEASUREMENT = (KEY, "cml_id", "date", "thickness_mm", "baseline", "nominal", SOURCE, ROW)
# A rise of more than both of these is no gauge error (plant-history.md, "Wall loss").
_JUMP_MM = 1.0
_JUMP_SHARE = 0.15  # of the furnished wall
_THICKNESS = pl.col("thickness_mm")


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
    return (
        measurements.select(MEASUREMENT)
        .sort(KEY, "cml_id", "date", "baseline", "thickness_mm", "nominal")
        .with_columns(starts_cml=_changes(KEY, "cml_id"))
        .filter(pl.col("starts_cml") | _changes("date", "baseline"))
        .with_columns(
            cml=pl.col("starts_cml").cum_sum() - 1,
            starts_stretch=pl.col("starts_cml") | pl.col("baseline"),
        )
    )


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


def last_of_each(rows: pl.DataFrame, group: str) -> pl.DataFrame:
    """Return the last row of each run of equal values in the column `group`."""
    return rows.filter(pl.col(group).ne_missing(pl.col(group).shift(-1)))


def _changes(*names: str) -> pl.Expr:
    """Return whether any of these columns differs from the row before."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in names)


def _is_jump(series: pl.DataFrame, furnished_mm: pl.Series) -> pl.Series:
    least_mm = (_JUMP_SHARE * furnished_mm.gather(series[KEY])).clip(_JUMP_MM)
    rises = _THICKNESS.diff() > least_mm + ROUNDING_MM
    return series.select(surely(rises & ~pl.col("starts_stretch"))).to_series()
