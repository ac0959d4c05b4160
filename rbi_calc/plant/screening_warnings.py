"""Inputs that the standard would accept, but whose result may be too low. The checks are ours."""

from functools import cache

import polars as pl

from rbi_calc.expressions import blank, given, positive
from rbi_calc.findings.catalogue import screening_gaps as screening_findings
from rbi_calc.inputs.vocabulary import AUSTENITIC, FERRITIC, PIPE_SIZES
from rbi_calc.plant.environment import EXTERNAL_CORROSION_C, EXTERNAL_CRACKING_C, RICH_AMINE

_MATERIAL = pl.col("material")
_PRESSURE = pl.col("operating_pressure_mpa")
_BOTH_TEMPERATURES = ("operating_temperature_c", "intermittent_temperature_c")
_TOUGHNESS_DATA = (
    "mdmt_c",
    "critical_exposure_temperature_c",
    "min_pressurization_temperature_c",
    "brittle_df",
)
_MM_PER_INCH = 25.4
_ROUNDING_INCHES = 0.01
_LARGEST_TYPE_NPS = 24.0  # stands for the type of the largest pipes, which has no one size
_SOUR_GAS_KPA = 0.3  # the partial pressure of H2S from which a gas counts as sour
_COLD_FOR_STEEL_C = -29
_CAUSTIC_CRACKS_STAINLESS_C = 93
_CRACKING_BEYOND_THE_TABLES_C = (149, 175)


def _swings_past(low_c: float, high_c: float) -> pl.Expr:
    """Return whether the two temperatures lie on opposite sides of the whole range."""
    return (pl.min_horizontal(_BOTH_TEMPERATURES) < low_c) & (
        pl.max_horizontal(_BOTH_TEMPERATURES) > high_c
    )


@cache
def _size_contradicts_type() -> pl.Expr:
    """Return whether a pipe's size reaches that of the next smaller or the next larger type.

    A size that lies between two types may take either.
    """
    types = list(PIPE_SIZES)
    sizes = [PIPE_SIZES[name] for name in types[:-1]] + [_LARGEST_TYPE_NPS]
    next_smaller = dict(zip(types, [0.0, *sizes[:-1]], strict=True))
    next_larger = dict(zip(types, [*sizes[1:], float("inf")], strict=True))
    kind = pl.col("component_type")
    whole_inches = (pl.col("outside_diameter_mm") / _MM_PER_INCH + _ROUNDING_INCHES).floor()
    size = pl.coalesce("nps", whole_inches.clip(1))
    is_too_small = size <= kind.replace_strict(next_smaller, default=None)
    is_too_large = size >= kind.replace_strict(next_larger, default=None)
    return is_too_small | is_too_large


@cache
def screening_warnings() -> list[pl.Expr]:
    """Return the flags, for components that have the columns of `environment.describe`."""
    steel = _MATERIAL.is_in(FERRITIC)
    stainless = _MATERIAL.is_in(AUSTENITIC)
    sour_gas = positive("h2s_mol_pct") | (pl.col("h2s_partial_pressure_kpa") >= _SOUR_GAS_KPA)
    screened_in = positive("h2s_ppm") | (
        blank("h2s_ppm") & (given("h2s_partial_pressure_kpa") | RICH_AMINE)
    )
    no_h2s_figure = pl.all_horizontal(
        map(blank, ("h2s_ppm", "h2s_mol_pct", "h2s_partial_pressure_kpa"))
    )
    no_toughness = pl.all_horizontal(map(blank, _TOUGHNESS_DATA))
    return [
        screening_findings.UNCLEAR_DIAMETER.where(
            given("diameter_mm") & blank("inside_diameter_mm") & blank("outside_diameter_mm"),
            "diameter_mm",
        ),
        screening_findings.SIZE_AGAINST_TYPE.where(_size_contradicts_type(), "component_type"),
        screening_findings.ABOVE_DESIGN_PRESSURE.where(
            (_PRESSURE > 0) & (pl.col("design_pressure_mpa") < _PRESSURE), "operating_pressure_mpa"
        ),
        screening_findings.SWINGS_THROUGH_RANGE.where(
            (pl.col("atmosphere") != "none")
            & (
                (steel & _swings_past(*EXTERNAL_CORROSION_C))
                | (stainless & _swings_past(*EXTERNAL_CRACKING_C))
            ),
            "intermittent_temperature_c",
        ),
        screening_findings.SOUR_GAS_WITHOUT_H2S_IN_WATER.where(
            steel & pl.col("has_water") & sour_gas & ~screened_in, "h2s_ppm"
        ),
        screening_findings.COOLING_WATER_WITHOUT_CHLORIDE.where(
            stainless & given("cooling_water") & blank("water_present") & ~pl.col("has_water"),
            "chloride_ppm",
        ),
        screening_findings.COLDER_THAN_MDMT.where(
            steel
            & (pl.min_horizontal(_BOTH_TEMPERATURES) < pl.col("mdmt_c"))
            & blank("critical_exposure_temperature_c")
            & blank("min_pressurization_temperature_c"),
            "critical_exposure_temperature_c",
        ),
        screening_findings.COLD_WITHOUT_TOUGHNESS.where(
            steel & (pl.min_horizontal(_BOTH_TEMPERATURES) < _COLD_FOR_STEEL_C) & no_toughness,
            "mdmt_c",
        ),
        screening_findings.RICH_AMINE_WITHOUT_H2S.where(
            steel & RICH_AMINE & no_h2s_figure, "h2s_mol_pct"
        ),
        screening_findings.STAINLESS_IN_HOT_CAUSTIC.where(
            stainless
            & positive("caustic_pct")
            & (pl.col("max_temperature_c") > _CAUSTIC_CRACKS_STAINLESS_C)
            & blank("caustic_df")
            & blank("caustic_susceptibility"),
            "caustic_pct",
        ),
        screening_findings.STAINLESS_ABOVE_THE_TABLES.where(
            stainless
            & pl.col("is_insulated")
            & (pl.col("atmosphere") != "none")
            & pl.any_horizontal(
                pl.col(name).is_between(*_CRACKING_BEYOND_THE_TABLES_C, closed="right")
                for name in _BOTH_TEMPERATURES
            ),
            "operating_temperature_c",
        ),
        screening_findings.NOT_A_METAL.where(_MATERIAL.is_in(["frp", "other"]), "material"),
    ]
