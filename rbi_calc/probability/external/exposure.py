"""What the four external mechanisms ask about a component's outside."""

import polars as pl

from rbi_calc.expressions import blank, step, surely
from rbi_calc.findings import assumed
from rbi_calc.probability.mechanism import Screen

OPERATING = "operating_temperature_c"
INTERMITTENT = "intermittent_temperature_c"
TEMPERATURES = (OPERATING, INTERMITTENT)
NEEDS = (*TEMPERATURES, "atmosphere", "driver", "driver_guessed", "insulated", "insulation_type")
GUESSES = step(
    assumed("driver", "severe", pl.col("driver_guessed")),
    assumed("insulated", "no", blank("insulation_type")),
)


def reaches(low_c: float, high_c: float) -> pl.Expr:
    """Return whether the operating or the intermittent temperature lies in this range."""
    return pl.any_horizontal(
        surely(pl.col(name).is_between(low_c, high_c)) for name in TEMPERATURES
    )


def screen(*, insulated: bool) -> Screen:
    """Return the conditions that every external mechanism of bare, or of insulated, parts has."""
    surface = "it is insulated" if insulated else "it is bare"
    return {
        surface: pl.col("is_insulated") == insulated,
        "the driver is not none": pl.col("atmosphere") != "none",
        "it is not a tank bottom": ~pl.col("is_tank_bottom"),
    }
