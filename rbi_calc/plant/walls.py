"""The measured wall from which further loss is counted."""

import polars as pl

from rbi_calc.expressions import KEY, given, years_between
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant


def latest_readings(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Each component once for each of its CMLs, with that CML's latest reading."""
    starts = plant.cmls.select(
        KEY, start_cml="cml_id", start_date="last_date", start_reading_mm="last_thickness_mm"
    )
    return starts.join(components, on=KEY, maintain_order="left")


def thinnest_today(readings: pl.DataFrame, loss_mm: pl.Expr) -> pl.DataFrame:
    """Of `latest_readings`, each component's thinnest after this loss; on a tie the earlier."""
    now = pl.col("now_mm")
    return (
        readings.with_columns(now_mm=(pl.col("start_reading_mm") - loss_mm).round(9))
        .filter(now == now.min().over(KEY))
        .filter(pl.col("start_date") == pl.col("start_date").min().over(KEY))
        .unique(KEY, keep="first")[[KEY, "start_cml", "start_date", "start_reading_mm"]]
    )


def thinnest_carried_forward(rates: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    age = years_between(pl.col("start_date"), pl.lit(plant.as_of))
    readings = latest_readings(rates[[KEY, "rate_mm_y"]], plant)
    return thinnest_today(readings, pl.col("rate_mm_y").fill_null(0) * age)


def latest_external_loss(plant: Plant, *mechanisms: str) -> pl.DataFrame:
    return (
        pl.concat(map(plant.inspections_of, mechanisms))
        .filter(given("external_loss_mm"))
        .select(KEY, "external_loss_mm", loss_date="date", loss_trusted=EFFECTIVE)
        .sort("loss_date", "external_loss_mm", "loss_trusted")
        .unique(KEY, keep="last")
    )
