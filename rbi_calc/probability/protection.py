"""Time under a coating or liner, during which damage does not run (2.D.2.6.4, step 8)."""

import numpy as np
import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, blank, day_number, factor, given
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Arrays

WINDOW = ("protected_from", "protected_until")  # day numbers
UNPROTECTED = {name: pl.lit(0.0) for name in WINDOW}
COATING_NEEDS = (
    "coating_quality",
    "coating_date",
    "coating_life_years",
    "coating_applied",
    "coating_failed_date",
)
_COATING_LIFE_YEARS = {"none": 0.0, "medium": 5.0, "high": 15.0}


def coating(components: pl.DataFrame, matters: pl.Expr) -> pl.DataFrame:
    """Add the window in which the external coating protects."""
    applied = day_number(pl.col("coating_applied"))
    coated = (or_default("coating_quality") != "none") | given("coating_life_years")
    return (
        components.with_columns(
            *defaults("coating_quality", when=matters & blank("coating_life_years")),
            assumed("coating_date", "service_start_date", matters & coated),
        )
        .with_columns(
            protection_life_years=pl.coalesce(
                "coating_life_years", factor("coating_quality", _COATING_LIFE_YEARS)
            )
        )
        .with_columns(
            protected_from=applied,
            protected_until=pl.min_horizontal(
                applied + pl.col("protection_life_years") * DAYS_PER_YEAR,
                day_number(pl.col("coating_failed_date")),
            ),
        )
    )


def ages(values: Arrays, day: Floats) -> Arrays:
    """The years since `start_date`, and how many of them were protected.

    Both printed cases of Coat_adj are the overlap of the protected window with that period.
    """
    start = values["start_date"]
    overlap = np.minimum(day, values["protected_until"]) - np.maximum(
        start, values["protected_from"]
    )
    return {
        "age_years": (day - start) / DAYS_PER_YEAR,
        "protected_years": np.maximum(overlap, 0) / DAYS_PER_YEAR,
    }
