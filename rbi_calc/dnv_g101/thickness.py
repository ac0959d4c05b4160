"""The wall that a rate model starts from and fails at, updated from inspection (D.6.2.1, F.10)."""

import polars as pl

from rbi_calc.dnv_g101.model import Degradation
from rbi_calc.expressions import KEY, blank, factor, given, yes
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.plant.walls import thinnest_carried_forward

_COV_BY_CONFIDENCE = {"high": 0.33, "medium": 1.0, "low": 2.0}  # Table D-2


def walls(rows: pl.DataFrame, degradation: Degradation, plant: Plant) -> pl.DataFrame:
    if degradation.external:
        rows = rows.with_columns(
            guess(
                ~pl.col("loss_trusted"),
                "The latest external loss comes from a D or E inspection; assumed that it found "
                "the deepest. Confirm it with a more effective one.",
                "thickness_mm",
            ),
            start_thickness_mm=pl.col("thickness_mm") - pl.col("external_loss_mm").fill_null(0),
            start_date=pl.coalesce("loss_date", "service_start_date"),
            rate_source=pl.lit("model"),
        )
    else:
        rows = _trended(rows)
        rates = rows.select(KEY, rate_mm_y=pl.col("mean_rate_mm_y").fill_nan(None))
        rows = attach(rows, thinnest_carried_forward(rates, plant)).with_columns(
            start_thickness_mm=pl.min_horizontal("start_reading_mm", "thickness_mm"),
            start_date=pl.coalesce("start_date", "service_start_date"),
        )
    by_hoop = (
        pl.col("pressure_mpa").clip(0) * pl.col("bore_mm") / (2 * pl.col("yield_strength_mpa"))
    )
    release = pl.coalesce("release_thickness_mm", pl.when("is_local").then(0.0).otherwise(by_hoop))
    no_release = pl.lit("uniform loss needs release_thickness_mm, or a pressure and a diameter")
    return rows.with_columns(
        assumed(
            "operating_pressure_mpa",
            "the design pressure",
            blank("release_thickness_mm") & ~pl.col("is_local") & given("pressure_mpa"),
        ),
        release_thickness_mm=release,
        referral=pl.coalesce(
            "referral", pl.when(release.is_null() & ~pl.col("is_insignificant")).then(no_release)
        ),
    )


def _trended(rows: pl.DataFrame) -> pl.DataFrame:
    """The model's rate stays, unless the owner holds the measured trend to be valid."""
    measured = pl.col("measured_rate_mm_y")
    trended = yes("trend_valid") & (measured > 0).fill_null(False)
    normal = pl.col("distribution") == "normal"
    return rows.with_columns(defaults("rate_confidence", when=trended & normal)).with_columns(
        warning(
            "higher_rate",
            ~trended & (measured > pl.col("mean_rate_mm_y")),
            "The measured rate is above the DNV-RP-G101 model's mean. "
            "If the trend is sound, set trend_valid.",
            "trend_valid",
            "measured_rate_mm_y",
        ),
        mean_rate_mm_y=pl.when(trended).then(measured).otherwise("mean_rate_mm_y"),
        sd_rate_mm_y=pl.when(trended)
        .then(measured * pl.coalesce("cov", factor("rate_confidence", _COV_BY_CONFIDENCE)))
        .otherwise("sd_rate_mm_y"),
        rate_source=pl.when(trended).then(pl.lit("measured")).otherwise(pl.lit("model")),
    )
