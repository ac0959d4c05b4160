"""Findings about the register of components as a whole. These checks are rbi's own."""

import polars as pl

from rbi_calc.expressions import blank, category
from rbi_calc.findings.catalogue import input_rows
from rbi_calc.inputs.vocabulary import CONSEQUENCE_CATEGORIES, FERRITIC
from rbi_calc.lookup.tables import table

_BRITTLE_FRACTURE_INPUTS = (
    "critical_exposure_temperature_c",
    "min_pressurization_temperature_c",
    "brittle_df",
)
# For each consequence: the column of the table of categories that holds its upper limits
_CATEGORY_LIMITS = {"cof_area_m2": "area_max_m2", "cof_financial": "financial_max_usd"}
_CLEARLY_BETTER_FIT = 1  # in categories, as a mean over the components


def register_findings(components: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the findings that are raised once for a register, and not for each of its rows."""
    return _brittle_fracture_not_evaluated(components) + _letters_reversed(components)


def _brittle_fracture_not_evaluated(components: pl.DataFrame) -> list[pl.DataFrame]:
    are_blank = [blank(name) for name in _BRITTLE_FRACTURE_INPUTS if name in components]
    may_be_ferritic = pl.col("material").is_in(FERRITIC).fill_null(True)
    if not components.select(pl.all_horizontal(may_be_ferritic, *are_blank).any()).item():
        return []
    finding = input_rows.BRITTLE_FRACTURE_NOT_EVALUATED.once(
        table="components", column="critical_exposure_temperature_c", mechanism="brittle"
    )
    return [finding]


def _letters_reversed(components: pl.DataFrame) -> list[pl.DataFrame]:
    """Warn if the site seems to call its worst consequence A, where API RP 581 calls it E."""
    for name in _CATEGORY_LIMITS:
        if name not in components or "cof_category" not in components:
            continue
        both = components.select("cof_category", name).drop_nulls()
        if both.height and both.select(_letters_run_against(name)).item():
            finding = input_rows.CATEGORIES_REVERSED.once(
                table="components", column="cof_category", consequence_column=name
            )
            return [finding]
    return []


def _letters_run_against(consequence: str) -> pl.Expr:
    """Return whether `cof_category` falls as the consequence rises.

    Where all letters or all consequences are equal, there is no trend. The letters then count as
    reversed if their mirror image is clearly nearer to the standard's categories.
    """
    stated = pl.col("cof_category").to_physical().cast(pl.Int32) + 1  # A is 1, and E is 5
    mirrored = len(CONSEQUENCE_CATEGORIES) + 1 - stated
    limits = table("part1/categories")[_CATEGORY_LIMITS[consequence]][:-1]  # the last is infinite
    expected = category(pl.col(consequence), tuple(limits))
    trend = pl.corr(stated, pl.col(consequence), method="spearman").fill_nan(None)
    misfit = (stated - expected).abs().mean()
    mirrored_misfit = (mirrored - expected).abs().mean()
    return pl.coalesce(trend < 0, mirrored_misfit + _CLEARLY_BETTER_FIT < misfit)
