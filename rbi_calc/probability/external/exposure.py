"""What the four external mechanisms ask about a component's outside."""

import polars as pl

from rbi_calc.expressions import surely
from rbi_calc.findings import assumed
from rbi_calc.probability.mechanism import Screen

TEMPERATURES = ("operating_temperature_c", "intermittent_temperature_c")
NEEDS = (*TEMPERATURES, "atmosphere", "driver", "driver_guessed", "insulated", "insulation_type")
GUESSES = (
    assumed("driver", "severe", pl.col("driver_guessed")),
    assumed("insulated", "no", pl.col("insulation_type").is_null()),
)


def reaches(low_c: float, high_c: float) -> pl.Expr:
    return pl.any_horizontal(
        surely(pl.col(name).is_between(low_c, high_c)) for name in TEMPERATURES
    )


def screen(*, insulated: bool) -> Screen:
    return {
        f"it is {'insulated' if insulated else 'bare'}": pl.col("is_insulated") == insulated,
        "the driver is not none": pl.col("atmosphere") != "none",
        "it is not a tank bottom": ~pl.col("is_tank_bottom"),
    }
