"""The wall that a rate model starts from and fails at (D.6.2.1, F.10)."""

from functools import cache

import polars as pl

from rbi_calc.design.minimum_thickness import elliptical_factor, torispherical_span
from rbi_calc.dnv_g101.model import Degradation
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import or_default
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import thinnest_carried_forward
from rbi_calc.ranks import Rank


@cache
def _yield_thickness() -> pl.Expr:
    """Return the wall in mm at which the operating pressure makes the part yield: P D / (2 Y)."""
    shape = or_default("geometry")
    bore = pl.col("bore_mm")
    loaded_diameter = (
        pl.when(shape.is_in(["SPH", "HEM"]))
        .then(bore / 2)
        .when(shape == "ELL")
        .then(elliptical_factor(times=bore))
        .when(shape == "TOR")
        .then(torispherical_span(bore))
        .when(shape == "CON")
        .then(bore / or_default("cone_half_angle_deg").radians().cos())
        .when(~shape.is_in(["PLT", "RECT"]))
        .then(bore)
    )
    return pl.col("pressure_mpa").clip(0) * loaded_diameter / (2 * pl.col("design_yield_mpa"))


def walls(rows: pl.DataFrame, degradation: Degradation, plant: Plant) -> pl.DataFrame:
    """Add the wall that a rate starts from, with its date, source and rank; and the release wall.

    `release_thickness_mm` is 0 for local damage, and the wall that yields for uniform loss, unless
    it is given. It is never under `t_structural_mm`.
    """
    if degradation.external:
        rows = rows.with_columns(
            start_thickness_mm=pl.col("thickness_mm") - pl.col("external_loss_mm").fill_null(0),
            start_date=pl.coalesce("loss_date", "service_start_date"),
            start_source="loss_source",
            start_rank="loss_rank",
        )
    else:
        rates = rows.select(KEY, rate_mm_y=pl.col("mean_rate_mm_y").fill_nan(None))
        rows = attach(rows, thinnest_carried_forward(rates, plant)).with_columns(
            start_thickness_mm=pl.min_horizontal("start_reading_mm", "thickness_mm"),
            start_date=pl.coalesce("start_date", "service_start_date"),
        )
    by_pressure = pl.when("is_local").then(0.0).otherwise(_yield_thickness())
    release = pl.max_horizontal(pl.coalesce("release_thickness_mm", by_pressure), "t_structural_mm")
    no_release = pl.lit("uniform loss needs release_thickness_mm, or a pressure and a diameter")
    rated = (pl.col("model") == "rate") & ~pl.col("is_insignificant")
    return rows.with_columns(
        assumed(
            "operating_pressure_mpa",
            "the design pressure",
            rated & blank("release_thickness_mm") & ~pl.col("is_local") & given("pressure_mpa"),
        ),
        start_rank=pl.col("start_rank").fill_null(Rank.GIVEN.value),
        release_thickness_mm=release,
        referral=pl.coalesce("referral", pl.when(release.is_null() & rated).then(no_release)),
    )
