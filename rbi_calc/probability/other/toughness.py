"""What the four brittle mechanisms share: the cold temperature, T_ref and the base table."""

import numpy as np
import polars as pl

from rbi_calc.expressions import blank, either
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Floats, grids, interpolate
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
_SHUTDOWN_C = 20.0
_THICKEST_TABULATED_MM = 101.6


def runs_in(low_c: int, high_c: int) -> Screen:
    overlaps = (pl.col("max_temperature_c") >= low_c) & (
        pl.col("operating_temperature_c") <= high_c
    )
    return {f"it runs from {low_c} to {high_c} C": overlaps}


def coldest(components: pl.DataFrame) -> pl.DataFrame:
    """Add the temperature at which embrittled steel is judged."""
    stated = pl.coalesce(
        "min_pressurization_temperature_c",
        pl.min_horizontal("mdmt_c", "critical_exposure_temperature_c"),
    )
    return components.with_columns(
        assumed("critical_exposure_temperature_c", "20 C, a shutdown", stated.is_null()),
        cold_temperature_c=stated.fill_null(_SHUTDOWN_C),
    )


def reference_temperature(components: pl.DataFrame) -> pl.DataFrame:
    unknown = blank("reference_temperature_c")
    components = components.with_columns(
        *defaults("exemption_curve", when=unknown),
        assumed("min_yield_strength_mpa", "yield_strength_mpa", unknown),
        warning(
            "outside_table",
            pl.col("thickness_mm") > _THICKEST_TABULATED_MM,
            "The wall is thicker than the brittle fracture table, so its edge value is used and "
            "may be too low. Have a specialist assign the DF.",
            "thickness_mm",
        ),
    )
    return interpolate(
        components,
        "part2/section_20_reference_temperature",
        "tabulated_c",
        {"min_yield_strength_mpa": pl.coalesce("min_yield_strength_mpa", "yield_strength_mpa")},
        {
            "steel_group": either(
                pl.col("material") == "carbon_steel", "carbon_steel", "low_alloy_steel"
            ),
            "heading": pl.format(
                "tref_curve_{}_c", pl.col("exemption_curve").cast(pl.String).str.to_lowercase()
            ),
        },
    ).with_columns(reference_temperature_c=pl.coalesce("reference_temperature_c", "tabulated_c"))


def base_df(delta_t_c: Floats, thickness_mm: Floats, pwht: Floats) -> Floats:
    by_pwht = grids("part2/section_20_base_df", ("pwht",), ("delta_t_c", "thickness_mm"))
    return np.where(
        pwht == 1,
        by_pwht[(True,)].at(delta_t_c, thickness_mm),
        by_pwht[(False,)].at(delta_t_c, thickness_mm),
    )
