"""What the four brittle mechanisms share: the cold temperature, T_ref and the base table."""

import numpy as np
import polars as pl

from rbi_calc.expressions import blank, either, step
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.other_damage import THICKER_THAN_BRITTLE_TABLE
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Axis, Floats, Interpolation, grids
from rbi_calc.probability.mechanism import Screen

COLD_NEEDS = ("min_pressurization_temperature_c", "critical_exposure_temperature_c", "mdmt_c")
STEEL_NEEDS = (
    "material",
    "pwht",
    "thickness_mm",
    "exemption_curve",
    "min_yield_strength_mpa",
    "yield_strength_mpa",
    "reference_temperature_c",
)
_SHUTDOWN_C = 20.0  # ours
_THICKEST_TABULATED_MM = 101.6

_STATED_COLD_C = pl.coalesce(
    "min_pressurization_temperature_c",
    pl.min_horizontal("mdmt_c", "critical_exposure_temperature_c"),
)
# The temperature at which embrittled steel is judged
COLD_TEMPERATURE = step(
    assumed("critical_exposure_temperature_c", "20 C, a shutdown", _STATED_COLD_C.is_null()),
    cold_temperature_c=_STATED_COLD_C.fill_null(_SHUTDOWN_C),
)

_IS_BY_TABLE = blank("reference_temperature_c")
_STEEL_GUESSES = step(
    *defaults("exemption_curve", when=_IS_BY_TABLE),
    assumed("min_yield_strength_mpa", "yield_strength_mpa", _IS_BY_TABLE),
    THICKER_THAN_BRITTLE_TABLE.where(
        pl.col("thickness_mm") > _THICKEST_TABULATED_MM, "thickness_mm"
    ),
)
_YIELD_MPA = pl.coalesce("min_yield_strength_mpa", "yield_strength_mpa")
_CURVE_LETTER = pl.col("exemption_curve").cast(pl.String).str.to_lowercase()
_IS_CARBON_STEEL = pl.col("material") == "carbon_steel"
_REFERENCE_TABLE = Interpolation(
    "part2/section_20_reference_temperature",
    "tabulated_c",
    along={"min_yield_strength_mpa": Axis(_YIELD_MPA)},
    by={
        "steel_group": either(_IS_CARBON_STEEL, "carbon_steel", "low_alloy_steel"),
        "heading": pl.format("tref_curve_{}_c", _CURVE_LETTER),
    },
)
_REFERENCE = step(reference_temperature_c=pl.coalesce("reference_temperature_c", "tabulated_c"))


def runs_in(low_c: int, high_c: int) -> Screen:
    """Return a screen: the span from the operating to the maximum temperature meets this range."""
    gets_hot_enough = pl.col("max_temperature_c") >= low_c
    gets_cool_enough = pl.col("operating_temperature_c") <= high_c
    return {f"it runs from {low_c} to {high_c} C": gets_hot_enough & gets_cool_enough}


def with_reference_temperature(components: pl.DataFrame) -> pl.DataFrame:
    """Fill a blank `reference_temperature_c`, T_ref, by yield strength and exemption curve.

    The table is that of section 20. Needs `STEEL_NEEDS`.
    """
    components = components.with_columns(_STEEL_GUESSES)
    return _REFERENCE_TABLE.add_to(components).with_columns(_REFERENCE)


def base_df(delta_t_c: Floats, thickness_mm: Floats, pwht: Floats) -> Floats:
    """Return the base DF of section 20, by the margin over T_ref. `pwht` is 1 for yes."""
    by_pwht = grids("part2/section_20_base_df", ("pwht",), ("delta_t_c", "thickness_mm"))
    return np.where(
        pwht == 1,
        by_pwht[(True,)].at(delta_t_c, thickness_mm),
        by_pwht[(False,)].at(delta_t_c, thickness_mm),
    )
