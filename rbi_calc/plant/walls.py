"""The measured wall from which further loss is counted."""

import polars as pl

from rbi_calc.expressions import KEY, given, years_between
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant


def thinnest_carried_forward(rates: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Of each component's latest readings, the thinnest today at its `rate_mm_y`; on a tie the earlier."""
    loss = pl.col("rate_mm_y").fill_null(0) * years_between(
        pl.col("last_date"), pl.lit(plant.as_of)
    )
    now = pl.col("now_mm")
    return (
        plant.cmls[[KEY, "cml_id", "last_date", "last_thickness_mm"]]
        .join(rates[[KEY, "rate_mm_y"]], on=KEY, maintain_order="left")
        .with_columns(now_mm=(pl.col("last_thickness_mm") - loss).round(9))
        .filter(now == now.min().over(KEY))
        .filter(pl.col("last_date") == pl.col("last_date").min().over(KEY))
        .unique(KEY, keep="first")
        .select(
            KEY, start_cml="cml_id", start_date="last_date", start_reading_mm="last_thickness_mm"
        )
    )


def latest_external_loss(plant: Plant, mechanism: str) -> pl.DataFrame:
    return (
        plant.inspections_of(mechanism)
        .filter(given("external_loss_mm"))
        .select(KEY, "external_loss_mm", loss_date="date", loss_trusted=EFFECTIVE)
        .sort("loss_date", "external_loss_mm", "loss_trusted")
        .unique(KEY, keep="last")
    )
