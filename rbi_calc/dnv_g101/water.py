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
from rbi_calc.findings import assumed, guess, warning
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.dnv import Dnv

_WATER = pl.col("water_category")
_SPEED = pl.col("velocity_m_s")
_NO_CATEGORY = (
    blank("water_category"),
    "the service code does not settle the water; give water_category",
)
_CATEGORY_GUESS = guess(
    pl.col("water_guessed_from_code"),
    "water_category is blank; assumed the usual one of the service code. "
    "Fill it in to replace the guess.",
    "water_category",
)
_SEWAGE = surely(_WATER == "sanitary_drains")
_BREEDS = pl.col("service_code").is_in(["PL", "PT", "PW", "DC"]) | (_WATER == "seawater_low_oxygen")
_MIC = (
    pl.coalesce("mic_possible", _BREEDS, False)
    & pl.col("is_wet")
    & (pl.col("operating_temperature_c") <= 80)
    & (pl.col("max_temperature_c") >= 0)
)


def _steel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    tabulated, sd = (
        factor("water_category", mapping("dnv/table_a_12", name))
        for name in ("mean_mm_y", "sd_mm_y")
    )
    missing, reason = no_curve("A-3")
    salty = (_WATER == "fresh_water") & (pl.col("chloride_ppm") >= 200)
    return from_figure(rows, options, "A-3", "velocity_m_s").with_columns(
        *rate(pl.coalesce(tabulated, "curve"), sd, "A-13", local=False),
        refer(
            _NO_CATEGORY,
            (salty, "the fresh water model ends at 200 ppm of chloride"),
            (tabulated.is_null() & missing, reason),
        ),
        _CATEGORY_GUESS,
        warning(
            "not_evaluated",
            (_WATER == "raw_seawater") & blank("mic_possible"),
            "Bacteria can thrive under deposits and in dead legs of raw seawater, but MIC is not "
            "evaluated. Set mic_possible.",
            "mic_possible",
        ),
    )


def _stainless(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return from_figure(rows, options, "A-7", "max_temperature_c").with_columns(
        *susceptibility(pl.col("curve") / pl.col("wall_mm"), "A-21"),
        refer(_NO_CATEGORY, no_curve("A-7")),
        _CATEGORY_GUESS,
    )


def _copper_nickel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    def by_speed(name: str) -> pl.Expr:
        slow, fast = (
            factor("water_category", mapping("dnv/table_a_22", f"{band}_{name}_mm_y"))
            for band in ("slow", "fast")
        )
        return pl.when(_SPEED < 1).then(slow).otherwise(fast)

    return rows.with_columns(
        *rate(by_speed("mean"), by_speed("sd"), "A-23", local=False),
        refer(
            _NO_CATEGORY,
            (blank("velocity_m_s"), "the copper-nickel model ends at 2 m/s; give velocity_m_s"),
            (_SPEED > 2, "the copper-nickel model ends at 2 m/s"),
        ),
        _CATEGORY_GUESS,
    )


def _other_materials(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(
        insignificant(), refer((CLASS != "Ti", "there is no model for this material in water"))
    )


def _microbial(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return from_figure(rows, options, "A-4", "operating_temperature_c").with_columns(
        *susceptibility(pl.col("curve") / pl.col("wall_mm"), "A-15"),
        refer(no_curve("A-4")),
        assumed("mic_possible", "yes", ~_SEWAGE),
    )


_IN_WATER = pl.col("in_water")
WATER = (
    Degradation("water", "A.8.2.2", _IN_WATER & (CLASS == "CS") & ~_SEWAGE, _steel),
    Degradation("water", "A.9.2.1", _IN_WATER & (CLASS == "SS"), _stainless),
    Degradation("water", "A.10.3.1", _IN_WATER & (CLASS == "CuNi"), _copper_nickel),
    Degradation(
        "water", "A.11.3.1, A.12", _IN_WATER & ~CLASS.is_in(["CS", "SS", "CuNi"]), _other_materials
    ),
    Degradation("mic", "A.8.2.3", (CLASS == "CS") & (_MIC | (_IN_WATER & _SEWAGE)), _microbial),
)
