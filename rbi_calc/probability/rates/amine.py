"""Amine corrosion, 2.B.8.

Carbon and low-alloy steel take a table's rate, times a factor for the amine's strength. The rate
of stainless steel depends on the acid gas loading alone.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, either, given, possibly, step, with_steps
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.corrosion_rates import (
    AMINE_BORROWS_TABLE,
    AMINE_TOO_HOT_FOR_STAINLESS,
    MDEA_TOO_STRONG,
)
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, T_F, TEMPERATURE, V_FT_S, RateModel

_LEAN_BELOW_MOL_MOL = 0.1
_RICH_IF_BLANK_MOL_MOL = 0.7  # ours
_LEAN_FAST_ABOVE_FT_S = 20
_RICH_FAST_ABOVE_FT_S = 5
_STAINLESS_UP_TO_F = 300
_MDEA_UP_TO_PCT = 50
_TABULATED_AMINES = ["mea", "dea", "mdea"]

_AMINE = pl.col("amine_type")
_SALTS_PCT = pl.col("hsas_pct")
_STRENGTH_PCT = pl.col("amine_pct")
_IS_STEEL = GROUP == "carbon_steel"
_IS_MDEA = _AMINE == "mdea"
_LOADING = pl.coalesce(
    "acid_gas_loading_mol_mol",
    either(pl.col("amine_solution") == "rich", _RICH_IF_BLANK_MOL_MOL, 0.0),
)
_IS_LEAN = _LOADING < _LEAN_BELOW_MOL_MOL
_IS_FAST = possibly(either(_IS_LEAN, _LEAN_FAST_ABOVE_FT_S, _RICH_FAST_ABOVE_FT_S) < V_FT_S)


def _salt_band() -> pl.Expr:
    """Return the table's band of heat-stable salts, whose edges are in wt %. A blank is high."""
    is_low = pl.when(_IS_MDEA).then(_SALTS_PCT < 0.05).otherwise(_SALTS_PCT <= 2)
    is_middle = pl.when(_IS_MDEA).then(_SALTS_PCT <= 0.4).otherwise(_SALTS_PCT < 4)
    return pl.when(is_low).then(pl.lit("low")).otherwise(either(is_middle, "middle", "high"))


def _strength_factor() -> pl.Expr:
    """Return the factor for the amine's strength in wt %. A blank takes the largest."""
    of_mea = (
        pl.when(_STRENGTH_PCT <= 20).then(1.0).when(_STRENGTH_PCT <= 25).then(1.5).otherwise(2.0)
    )
    of_dea = (
        pl.when(_STRENGTH_PCT <= 30).then(1.0).when(_STRENGTH_PCT <= 40).then(1.2).otherwise(1.5)
    )
    return pl.when(_IS_MDEA).then(1.0).when(_AMINE == "mea").then(of_mea).otherwise(of_dea)


_STEEL_TABLE = Interpolation(
    "annex_2b/amine_carbon_steel",
    "steel_mpy",
    along={"loading_mol_mol": Axis(_LOADING), "temperature_f": TEMPERATURE},
    by={
        "loading_band": pl.when(_IS_STEEL).then(either(_IS_LEAN, "lean", "rich")),
        "hsas_band": _salt_band(),
        "velocity_band": either(_IS_FAST, "high", "low"),
    },
)
# Both tables end at the same loading, so this one warns for either.
_STAINLESS_TABLE = Interpolation(
    "annex_2b/amine_stainless",
    "stainless_mpy",
    along={"loading_mol_mol": Axis(_LOADING, above="acid_gas_loading_mol_mol")},
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    components = _STEEL_TABLE.add_to(components)
    components = _STAINLESS_TABLE.add_to(components)
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    of_steel = pl.col("steel_mpy") * _strength_factor()
    is_too_hot = ~_IS_STEEL & (T_F > _STAINLESS_UP_TO_F)
    is_too_strong = _IS_STEEL & _IS_MDEA & (_STRENGTH_PCT > _MDEA_UP_TO_PCT)
    return [
        step(rate_mpy=pl.when(_IS_STEEL).then(of_steel).otherwise("stainless_mpy")),
        step(
            *worst_case("hsas_pct", "velocity_m_s", when=_IS_STEEL),
            *worst_case("amine_pct", when=_IS_STEEL & ~_IS_MDEA),
            assumed("acid_gas_loading_mol_mol", "0.7 for rich amine, and lean otherwise"),
            AMINE_TOO_HOT_FOR_STAINLESS.where(is_too_hot, "max_temperature_c"),
            MDEA_TOO_STRONG.where(is_too_strong, "amine_pct"),
            AMINE_BORROWS_TABLE.where(_IS_STEEL & ~_AMINE.is_in(_TABULATED_AMINES), "amine_type"),
            rate_mm_y=IN_MM_Y,
            is_local=_IS_FAST,
        ),
    ]


AMINE = RateModel(
    name="amine",
    title="amine corrosion",
    clause="2.B.8",
    screen={"an amine is present": given("amine_type")},
    needs=("amine_type", "amine_solution", "amine_pct", "acid_gas_loading_mol_mol", "hsas_pct"),
    rate=_rate,
)
