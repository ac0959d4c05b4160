"""Corrosion in water systems (A.8.2.2, A.9.2.1, A.10.3, A.11.3) and by microbes (A.8.2.3)."""

import polars as pl

from rbi_calc.dnv_g101.model import (
    CLASS,
    Degradation,
    from_figure,
    insignificant,
    no_curve,
    rate,
    refer,
    susceptibility,
)
from rbi_calc.expressions import blank, factor, surely
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.dnv import Dnv

_WATER = pl.col("water_category")
_SPEED = pl.col("velocity_m_s")
_NO_CATEGORY = (
    blank("water_category"),
    "the service code does not settle the water; give water_category",
)
_CATEGORY_GUESS = catalogue.WATER_CATEGORY_BY_CODE.where(
    pl.col("water_guessed_from_code"), "water_category"
)
_FRESH_WATER_CHLORIDE_PPM = 200
_MIC_UP_TO_C = 80
# The bands of velocity in Table A-22
_FAST_FROM_M_S = 1
_FASTEST_M_S = 2
_SEWAGE = surely(_WATER == "sanitary_drains")
_FAVOURS_BACTERIA = pl.col("service_code").is_in(["PL", "PT", "PW", "DC"]) | (
    _WATER == "seawater_low_oxygen"
)
_MIC = (
    pl.coalesce("mic_possible", _FAVOURS_BACTERIA, False)
    & pl.col("is_wet")
    & (pl.col("operating_temperature_c") <= _MIC_UP_TO_C)
    & (pl.col("max_temperature_c") >= 0)
)


def _steel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the rate by Table A-12, or by Figure A-3 where that table has no mean."""
    tabulated = factor("water_category", mapping("dnv/table_a_12", "mean_mm_y"))
    sd = factor("water_category", mapping("dnv/table_a_12", "sd_mm_y"))
    missing, reason = no_curve("A-3")
    salty = (_WATER == "fresh_water") & (pl.col("chloride_ppm") >= _FRESH_WATER_CHLORIDE_PPM)
    return from_figure(rows, options, "A-3", "velocity_m_s").with_columns(
        *rate(pl.coalesce(tabulated, "curve"), sd, "A-13", local=False),
        refer(
            _NO_CATEGORY,
            (salty, "the fresh water model ends at 200 ppm of chloride"),
            (tabulated.is_null() & missing, reason),
        ),
        _CATEGORY_GUESS,
        catalogue.MIC_NOT_EVALUATED.where(
            (_WATER == "raw_seawater") & blank("mic_possible"), "mic_possible"
        ),
    )


def _stainless(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the PoF of pitting: Figure A-7, divided by the wall in mm."""
    return from_figure(rows, options, "A-7", "max_temperature_c").with_columns(
        *susceptibility(pl.col("curve") / pl.col("wall_mm"), "A-21"),
        refer(_NO_CATEGORY, no_curve("A-7")),
        _CATEGORY_GUESS,
    )


def _copper_nickel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the rate by Table A-22."""

    def by_speed(name: str) -> pl.Expr:
        slow = factor("water_category", mapping("dnv/table_a_22", f"slow_{name}_mm_y"))
        fast = factor("water_category", mapping("dnv/table_a_22", f"fast_{name}_mm_y"))
        return pl.when(_SPEED < _FAST_FROM_M_S).then(slow).otherwise(fast)

    return rows.with_columns(
        *rate(by_speed("mean"), by_speed("sd"), "A-23", local=False),
        refer(
            _NO_CATEGORY,
            (blank("velocity_m_s"), "the copper-nickel model ends at 2 m/s; give velocity_m_s"),
            (_SPEED > _FASTEST_M_S, "the copper-nickel model ends at 2 m/s"),
        ),
        _CATEGORY_GUESS,
    )


def _other_materials(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(
        insignificant(), refer((CLASS != "Ti", "there is no model for this material in water"))
    )


def _microbial(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the PoF of microbial corrosion: Figure A-4, divided by the wall in mm."""
    return from_figure(rows, options, "A-4", "operating_temperature_c").with_columns(
        *susceptibility(pl.col("curve") / pl.col("wall_mm"), "A-15"),
        refer(no_curve("A-4")),
        assumed("mic_possible", "yes", ~_SEWAGE),
    )


_IN_WATER = pl.col("in_water")
STEEL_IN_WATER = Degradation("water", "A.8.2.2", _IN_WATER & (CLASS == "CS") & ~_SEWAGE, _steel)
STAINLESS_IN_WATER = Degradation("water", "A.9.2.1", _IN_WATER & (CLASS == "SS"), _stainless)
COPPER_NICKEL_IN_WATER = Degradation(
    "water", "A.10.3.1", _IN_WATER & (CLASS == "CuNi"), _copper_nickel
)
OTHERS_IN_WATER = Degradation(
    "water", "A.11.3.1, A.12", _IN_WATER & ~CLASS.is_in(["CS", "SS", "CuNi"]), _other_materials
)
MIC = Degradation("mic", "A.8.2.3", (CLASS == "CS") & (_MIC | (_IN_WATER & _SEWAGE)), _microbial)
WATER = (STEEL_IN_WATER, STAINLESS_IN_WATER, COPPER_NICKEL_IN_WATER, OTHERS_IN_WATER, MIC)
