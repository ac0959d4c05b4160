"""What follows from a component's columns, for the screens to ask."""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    ATMOSPHERE_MPA,
    KPA_PER_PSI,
    blank,
    fahrenheit,
    given,
    positive,
    possibly,
    surely,
    yes,
)
from rbi_calc.findings import assumed
from rbi_calc.inputs import vocabulary as words
from rbi_calc.options.study import Options

# Where Annex 2.D applies
EXTERNAL_CORROSION_C = (-12, 177)
EXTERNAL_CRACKING_C = (49, 149)
_DEW_POINT_MARGIN_F = 10  # the correlation is no better than this

# A concentration says that the acid is there, unless the flag denies it.
HAS_HF = pl.coalesce("hf_present", positive("hf_pct"))
RICH_AMINE = (
    given("amine_type")
    & surely(pl.col("amine_solution") == "rich")
    & possibly(pl.col("water_present"))
)
WATER_NEEDS = ("water_present", "water_guessed")
WATER_GUESS = assumed(
    "water_present", "yes, since the stream can condense", pl.col("water_guessed")
)


@cache
def _gas_is_wet() -> pl.Expr:
    """Annex 2.B.13: below the water dew point. With no water content, the gas counts as wet."""
    psia = (pl.col("operating_pressure_mpa") + ATMOSPHERE_MPA).clip(1e-6) * 1000 / KPA_PER_PSI
    exponent = 2.0866 + 0.2088 * (pl.col("gas_water_pct") / 100).log10() + 0.2242 * psia.log10()
    return possibly(fahrenheit("operating_temperature_c") < 10**exponent + _DEW_POINT_MARGIN_F)


def describe(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    analysed = pl.any_horizontal(map(given, ("ph", "h2s_ppm", "chloride_ppm", "carbonate_ppm")))
    may_condense = (
        given("h2s_partial_pressure_kpa")
        | yes("hcl_present")
        | (positive("co2_mol_pct") & _gas_is_wet())
    )
    kind = pl.col("component_type")
    wall = pl.col("thickness_mm")
    bore = pl.coalesce(
        "inside_diameter_mm", pl.col("outside_diameter_mm") - 2 * wall, "diameter_mm"
    )
    return components.with_columns(
        has_water=pl.coalesce("water_present", analysed | may_condense),
        water_guessed=blank("water_present") & ~analysed & may_condense,
        is_insulated=pl.coalesce("insulated", given("insulation_type")),
        atmosphere=pl.col("driver").fill_null(options.driver or "severe"),
        driver_guessed=blank("driver") & (options.driver is None),
        is_pipe=kind.is_in(words.PIPES),
        is_tank_course=kind.is_in(words.TANK_COURSES),
        is_tank_bottom=kind.is_in(words.TANK_BOTTOMS),
        bore_mm=bore,
        outside_mm=pl.coalesce("outside_diameter_mm", bore + 2 * wall),
        # A liner is credited once: by its own DF (Eq. 2.4) or by its remaining life (Eq. 2.12).
        liner_by_df=given("lining_df")
        | (given("liner_type") & blank("soil_type") & (options.liner_method == "lining_df")),
    )
