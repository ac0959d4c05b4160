"""The one shape of a degradation model, and the four kinds of answer that it can give (A.5)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import positive, surely
from rbi_calc.options.dnv import FIGURES, Dnv

NEGLIGIBLE = 1e-5  # the PoF of the Insignificant model (A.5.1), and the floor of any other
CLASS = pl.col("material_class")
HAS_H2S = positive("h2s_ppm") | positive("h2s_partial_pressure_kpa") | positive("h2s_mol_pct")


@dataclass(frozen=True)
class Degradation:
    """One model of one mechanism, and the components that it applies to."""

    mechanism: str
    clause: str
    applies: pl.Expr
    # Adds columns by `rate`, `susceptibility`, `insignificant` or `refer`
    evaluate: Callable[[pl.DataFrame, Dnv], pl.DataFrame]
    external: bool = False


def _value(value: pl.Expr | float | str) -> pl.Expr:
    return value if isinstance(value, pl.Expr) else pl.lit(value)


def rate(
    mean: pl.Expr | float,
    sd: pl.Expr | float,
    holes: str,
    *,
    local: bool,
    distribution: str = "normal",
) -> list[pl.Expr]:
    """Return the columns of a Rate model (A.5.3), in mm/y. `holes` names its `hole_table`."""
    return [
        pl.lit("rate").alias("model"),
        _value(mean).alias("mean_rate_mm_y"),
        _value(sd).alias("sd_rate_mm_y"),
        pl.lit(distribution).alias("distribution"),
        pl.lit(local).alias("is_local"),
        pl.lit(holes).alias("hole_table"),
    ]


def susceptibility(pof: pl.Expr | float, holes: pl.Expr | str) -> list[pl.Expr]:
    """Return the columns of a Susceptibility model (A.5.4).

    `pof` is that of the bare metal; an external coating's credit is applied later.
    """
    return [
        pl.lit("susceptibility").alias("model"),
        _value(pof).alias("bare_pof"),
        _value(holes).alias("hole_table"),
    ]


def insignificant(when: pl.Expr | None = None) -> pl.Expr:
    """Return the column that marks the Insignificant model (A.5.1), where `when` holds."""
    return (pl.lit(True) if when is None else surely(when)).alias("is_insignificant")


def refer(*cases: tuple[pl.Expr, str | pl.Expr]) -> pl.Expr:
    """Return the column of the Unknown model (A.5.2): the reason of the first case that holds."""
    return pl.coalesce(
        pl.when(surely(when)).then(pl.lit(reason) if isinstance(reason, str) else reason)
        for when, reason in cases
    ).alias("referral")


def curve_file(figure: str) -> str:
    """Return the name of the file in which the owner supplies a figure, such as "A-3"."""
    return f"dnv_figure_{figure.replace('-', '').lower()}.csv"


def from_figure(frame: pl.DataFrame, options: Dnv, figure: str, x: str) -> pl.DataFrame:
    """Add `curve`, the owner's figure at `x`; null with no curve for the row, or off its ends."""
    keys, _, _ = FIGURES[figure]
    curves: dict[tuple[str, ...], list[tuple[float, float]]] = {}
    for point in options.curves:
        if point.figure == figure:
            words = tuple(getattr(point, key) for key in keys)
            curves.setdefault(words, []).append((point.x, point.y))
    values = np.full(frame.height, np.nan)
    for words, points in curves.items():
        rows = np.ones(frame.height, dtype=bool)
        for key, word in zip(keys, words, strict=True):
            rows &= frame[key].eq_missing(word).to_numpy()
        xs, ys = zip(*sorted(points), strict=True)
        values[rows] = np.interp(frame[x].to_numpy()[rows], xs, ys, left=np.nan, right=np.nan)
    return frame.with_columns(
        pl.when(pl.col(x).is_not_null()).then(pl.Series(values, nan_to_null=True)).alias("curve")
    )


@cache
def no_curve(figure: str) -> tuple[pl.Expr, pl.Expr]:
    """Return a case for `refer`: the rows on which `from_figure` found no value, and the reason."""
    keys, axis, _ = FIGURES[figure]
    whose = [pl.format(" for {}", name) for name in keys]
    return pl.col("curve").is_null(), pl.concat_str(
        pl.lit(f"Figure {figure} has no curve"),
        *whose,
        pl.lit(f" that covers its {axis}; supply it in {curve_file(figure)}"),
        ignore_nulls=True,
    )
