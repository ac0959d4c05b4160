"""Inputs that the standard would pass, but whose result may be too low."""

from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, positive
from rbi_calc.findings import guess, warning
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC, PIPE_SIZES
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C, EXTERNAL_CRACKING_C, RICH_AMINE

_MATERIAL = pl.col("material")
_PRESSURE = pl.col("operating_pressure_mpa")
_SWING = ("operating_temperature_c", "intermittent_temperature_c")
_TOUGHNESS_DATA = (
    "mdmt_c",
    "critical_exposure_temperature_c",
    "min_pressurization_temperature_c",
    "brittle_df",
)


def _swings_past(low: float, high: float) -> pl.Expr:
    return (pl.min_horizontal(_SWING) < low) & (pl.max_horizontal(_SWING) > high)


@cache
def _size_contradicts_type() -> pl.Expr:
    """A size between two types may take either, so only one that fits a neighbour is wrong."""
    sizes = [0.0, *list(PIPE_SIZES.values())[:-1], 24.0, float("inf")]
    smaller, larger = (
        pl.col("component_type").replace_strict(
            dict(zip(PIPE_SIZES, sizes[shift:], strict=False)), default=None
        )
        for shift in (0, 2)
    )
    size = pl.coalesce("nps", (pl.col("outside_diameter_mm") / 25.4 + 0.01).floor().clip(1))
    return (size <= smaller) | (size >= larger)


@cache
def screening_warnings() -> list[pl.Expr]:
    steel = _MATERIAL.is_in(FERRITIC)
    stainless = _MATERIAL.is_in(AUSTENITIC)
    sour_gas = positive("h2s_mol_pct") | (pl.col("h2s_partial_pressure_kpa") >= 0.3)
    screened_in = positive("h2s_ppm") | (
        blank("h2s_ppm") & (given("h2s_partial_pressure_kpa") | RICH_AMINE)
    )
    no_h2s_figure = pl.all_horizontal(
        map(blank, ("h2s_ppm", "h2s_mol_pct", "h2s_partial_pressure_kpa"))
    )
    no_toughness = pl.all_horizontal(map(blank, _TOUGHNESS_DATA))
    return [
        guess(
            given("diameter_mm") & blank("inside_diameter_mm") & blank("outside_diameter_mm"),
            "Nothing says whether the diameter is inside, outside or nominal, so the largest bore "
            "that it can mean is used. Name the column inside_diameter or outside_diameter.",
            "diameter_mm",
        ),
        warning(
            "size_against_type",
            _size_contradicts_type(),
            "component_type is that of another pipe size. Check the type, the size and its unit.",
            "component_type",
        ),
        warning(
            "inconsistent",
            (_PRESSURE > 0) & (pl.col("design_pressure_mpa") < _PRESSURE),
            "The operating pressure is above the design pressure, on which the DF rests. Check "
            "both, and their units.",
            "operating_pressure_mpa",
        ),
        warning(
            "not_evaluated",
            (pl.col("atmosphere") != "none")
            & (
                (steel & _swings_past(*EXTERNAL_CORROSION_C))
                | (stainless & _swings_past(*EXTERNAL_CRACKING_C))
            ),
            "The temperature swings right through the range of external damage, but only its two "
            "ends are evaluated. Give an intermittent temperature inside the range.",
            "intermittent_temperature_c",
        ),
        warning(
            "not_evaluated",
            steel & pl.col("has_water") & sour_gas & ~screened_in,
            "The gas is sour and water is present, but wet H2S cracking is not evaluated without "
            "H2S in the water. Give h2s_ppm.",
            "h2s_ppm",
        ),
        warning(
            "not_evaluated",
            stainless & given("cooling_water") & blank("water_present") & ~pl.col("has_water"),
            "Chloride cracking in the cooling water is not evaluated. Give chloride_ppm.",
            "chloride_ppm",
        ),
        warning(
            "not_evaluated",
            steel
            & (pl.min_horizontal(_SWING) < pl.col("mdmt_c"))
            & blank("critical_exposure_temperature_c")
            & blank("min_pressurization_temperature_c"),
            "It runs colder than mdmt_c, but brittle fracture is not evaluated without "
            "critical_exposure_temperature_c. Give it.",
            "critical_exposure_temperature_c",
        ),
        warning(
            "not_evaluated",
            steel & (pl.min_horizontal(_SWING) < -29) & no_toughness,
            "Steel runs below -29 C with no toughness data, so brittle fracture is not evaluated. "
            "Give mdmt_c and critical_exposure_temperature_c.",
            "mdmt_c",
        ),
        warning(
            "not_evaluated",
            steel & RICH_AMINE & no_h2s_figure,
            "Rich amine that treats H2S is wet H2S service (2.C.9.2 e), but with no H2S figure "
            "that cracking is not evaluated. Give h2s_mol_pct; 0 if it treats only CO2.",
            "h2s_mol_pct",
        ),
        warning(
            "not_covered",
            stainless
            & positive("caustic_pct")
            & (pl.col("max_temperature_c") > 93)
            & blank("caustic_df")
            & blank("caustic_susceptibility"),
            "Stainless steel can crack in caustic above 93 C, which API RP 581 does not rate. "
            "Have a specialist give caustic_susceptibility.",
            "caustic_pct",
        ),
        warning(
            "not_covered",
            stainless
            & pl.col("is_insulated")
            & (pl.col("atmosphere") != "none")
            & pl.any_horizontal(
                pl.col(name).is_between(149, 175, closed="right") for name in _SWING
            ),
            "Insulated stainless steel can crack up to about 175 C, but the tables end at 149 C. "
            "Consider giving cui_clscc_susceptibility.",
            "operating_temperature_c",
        ),
        warning(
            "not_covered",
            _MATERIAL.is_in(["frp", "other"]),
            "The damage factors are made for metals, and say little of this material. Have a "
            "specialist assess it.",
            "material",
        ),
    ]
