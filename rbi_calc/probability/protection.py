"""Time under a coating or liner, during which damage does not run (2.D.2.6.4, step 8)."""

import numpy as np
import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, Step, blank, day_number, factor, given, step
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Arrays

WINDOW = ("protected_from", "protected_until")  # day numbers
UNPROTECTED = step(protected_from=pl.lit(0.0), protected_until=pl.lit(0.0))
COATING_NEEDS = (
    "coating_quality",
    "coating_date",
    "coating_life_years",
    "coating_applied",
    "coating_failed_date",
)
_COATING_LIFE_YEARS = {"none": 0.0, "medium": 5.0, "high": 15.0}  # 2.D.2.6.4, step 7


def coating_steps(matters: pl.Expr) -> list[Step]:
    """Return the steps that add the `WINDOW` in which the external coating protects.

    It ends with the coating's life, or when the coating is found to have failed. They need
    `COATING_NEEDS`, and report its blanks on the rows where the coating `matters`.
    """
    is_coated = (or_default("coating_quality") != "none") | given("coating_life_years")
    life_years = pl.coalesce("coating_life_years", factor("coating_quality", _COATING_LIFE_YEARS))
    applied_on = day_number(pl.col("coating_applied"))
    worn_out_on = applied_on + pl.col("protection_life_years") * DAYS_PER_YEAR
    failed_on = day_number(pl.col("coating_failed_date"))
    return [
        step(
            *defaults("coating_quality", when=matters & blank("coating_life_years")),
            assumed("coating_date", "service_start_date", matters & is_coated),
        ),
        step(protection_life_years=life_years),
        step(protected_from=applied_on, protected_until=pl.min_horizontal(worn_out_on, failed_on)),
    ]


def ages(values: Arrays, day: Floats) -> Arrays:
    """Return `age_years` from `start_date` to `day`, and the `protected_years` among them.

    Both printed cases of Coat_adj are the overlap of the protected window with that period.
    """
    start = values["start_date"]
    overlap_from = np.maximum(start, values["protected_from"])
    overlap_until = np.minimum(day, values["protected_until"])
    return {
        "age_years": (day - start) / DAYS_PER_YEAR,
        "protected_years": np.maximum(overlap_until - overlap_from, 0) / DAYS_PER_YEAR,
    }
