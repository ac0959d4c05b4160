"""What follows from a component's columns, and is asked by the screens of several mechanisms."""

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

# The temperatures between which Annex 2.D applies
EXTERNAL_CORROSION_C = (-12, 177)
EXTERNAL_CRACKING_C = (49, 149)
_DEW_POINT_MARGIN_F = 10  # the correlation is no better than this
_LEAST_ABSOLUTE_MPA = 1e-6  # so that a full vacuum has a logarithm
_WATER_ANALYSES = ("ph", "h2s_ppm", "chloride_ppm", "carbonate_ppm")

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


def _gas_is_wet() -> pl.Expr:
    """Return whether the gas is below its water dew point (Annex 2.B.13), or may be.

    log Td = 2.0866 + 0.2088 log(water fraction) + 0.2242 log(P), in F and psia
    """
    absolute_mpa = (pl.col("operating_pressure_mpa") + ATMOSPHERE_MPA).clip(_LEAST_ABSOLUTE_MPA)
    psia = absolute_mpa * 1000 / KPA_PER_PSI
    water_fraction = pl.col("gas_water_pct") / 100
    dew_point_f = 10 ** (2.0866 + 0.2088 * water_fraction.log10() + 0.2242 * psia.log10())
    return possibly(fahrenheit("operating_temperature_c") < dew_point_f + _DEW_POINT_MARGIN_F)


def describe(components: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Return the components with the facts that follow from their columns.

    - `has_water`: as stated; else whether the water was analysed, or the stream can condense
    - `atmosphere`: the driver of external damage; else the study's, else severe
    - `water_guessed`, `driver_guessed`: those two rest on a guess
    - `bore_mm`, `outside_mm`: the two diameters
    - `liner_by_df`: a liner is credited by its DF, and not by its remaining life
    - `is_insulated`, `is_pipe`, `is_tank_course`, `is_tank_bottom`
    """
    has_gas_water = bool(components["gas_water_pct"].count())
    return components.with_columns(**_facts(options.driver, options.liner_method, has_gas_water))


@cache
def _facts(driver: str | None, liner_method: str, has_gas_water: bool) -> dict[str, pl.Expr]:
    analysed = pl.any_horizontal(map(given, _WATER_ANALYSES))
    has_wet_co2 = positive("co2_mol_pct")
    if has_gas_water:  # with no water content, any gas counts as wet
        has_wet_co2 &= _gas_is_wet()
    may_condense = given("h2s_partial_pressure_kpa") | yes("hcl_present") | has_wet_co2
    kind = pl.col("component_type")
    wall = pl.col("thickness_mm")
    bore = pl.coalesce(
        "inside_diameter_mm", pl.col("outside_diameter_mm") - 2 * wall, "diameter_mm"
    )
    has_liner = given("liner_type") & blank("soil_type")
    return {
        "has_water": pl.coalesce("water_present", analysed | may_condense),
        "water_guessed": blank("water_present") & ~analysed & may_condense,
        "is_insulated": pl.coalesce("insulated", given("insulation_type")),
        "atmosphere": pl.col("driver").fill_null(driver or "severe"),
        "driver_guessed": blank("driver") & (driver is None),
        "is_pipe": kind.is_in(words.PIPES),
        "is_tank_course": kind.is_in(words.TANK_COURSES),
        "is_tank_bottom": kind.is_in(words.TANK_BOTTOMS),
        "bore_mm": bore,
        "outside_mm": pl.coalesce("outside_diameter_mm", bore + 2 * wall),
        # A liner is credited once: by its own DF (Eq. 2.4) or by its remaining life (Eq. 2.12).
        "liner_by_df": given("lining_df") | (has_liner & (liner_method == "lining_df")),
    }
