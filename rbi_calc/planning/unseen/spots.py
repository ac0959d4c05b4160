"""What the CMLs say of local attack: which are spots, and how fast the wall around them thins."""

import polars as pl

from rbi_calc.expressions import KEY, day_number, possibly, surely, years_between
from rbi_calc.plant.state import Plant
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

_DEEPER_MM = 1.0
_MULTIPLE_IF_ADDED = 1.5
_MULTIPLE = 3.0  # the CMLs of an ordinary part often differ twofold
_TELLING_YEARS = 5.0  # over a shorter time, a rate is mostly gauge error and mill tolerance


def with_spots(plant: Plant) -> pl.DataFrame:
    """Return the plant's CMLs with `is_spot`: a hot spot, or far thinner than the rest of its part.

    The statistics need two readings to call a hot spot. But a thin CML that was added later is
    where somebody found something. One that thins no faster than the rest is just a thinner piece.
    Also adds `lost_mm` from the furnished wall, and the `served_years` in which that was lost.
    """
    owners = plant.components[["thickness_mm", "service_start_date"]][plant.cmls[KEY]]
    cmls = plant.cmls.with_columns(
        lost_mm=owners["thickness_mm"] - pl.col("last_thickness_mm"),
        served_years=years_between(pl.lit(owners["service_start_date"]), pl.col("last_date")),
        was_added=pl.col("first_date") > pl.col("first_date").min().over(KEY),
    )
    usual = (
        cmls.filter(~pl.col("was_added"), ~pl.col("renewed"))
        .group_by(KEY)
        .agg(
            usual_mm=_next_to_highest("lost_mm"), usual_mm_y=_next_to_highest("long_term_rate_mm_y")
        )
    )
    lost_mm = pl.col("lost_mm")
    usual_mm = pl.col("usual_mm")
    faster_mm_y = pl.col("long_term_rate_mm_y") - pl.col("usual_mm_y")
    is_faster = possibly(faster_mm_y * pl.col("trend_span_years") > 2 * GAUGE_ERROR_MM)
    stands_out = (
        pl.when("was_added")
        .then(lost_mm > _MULTIPLE_IF_ADDED * usual_mm)
        .otherwise(is_faster & (lost_mm > _MULTIPLE * usual_mm))
    )
    is_deep = lost_mm > usual_mm + _DEEPER_MM
    return cmls.join(usual, on=KEY, how="left", maintain_order="left").with_columns(
        is_spot=pl.col("hot_spot") | surely(is_deep & stands_out)
    )


def _next_to_highest(name: str) -> pl.Expr:
    """Or the only one; and at least 0."""
    return pl.col(name).top_k(2).min().clip(0)


def by_component(cmls: pl.DataFrame) -> pl.DataFrame:
    """Return the rates of each component of `with_spots`, in mm/y, and its first `spot_day`.

    `own_mm_y` is of its middle CML, since the fastest is partly noise, or a spot. It is from new,
    or between readings if that is clearly higher; null while the part is too young to tell.
    `spot_mm_y` is of its fastest spot.
    """
    span = pl.col("trend_span_years")
    from_new = pl.when(~pl.col("renewed")).then(pl.col("lost_mm") / pl.col("served_years"))
    by_trend = pl.col("long_term_rate_mm_y") - GAUGE_ERROR_MM / span
    rate = pl.when(pl.col("served_years") >= _TELLING_YEARS, pl.col("measurements") > 0).then(
        pl.max_horizontal(from_new, by_trend).clip(0)
    )
    return (
        cmls.with_columns(rate=rate)
        .group_by(KEY)
        .agg(
            own_mm_y=pl.col("rate").quantile(0.5, "lower"),
            spot_mm_y=pl.col("rate").filter("is_spot").max(),
            spot_day=day_number(pl.col("first_date").filter("is_spot").min()),
        )
    )
