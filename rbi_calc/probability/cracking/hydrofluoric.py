"""Cracking in hydrofluoric acid: HIC and SOHIC (2.C.6), and hydrogen stress cracking (2.C.7)."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, step
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.tables import level_in
from rbi_calc.plant.environment import HAS_HF
from rbi_calc.probability.cracking import fabrication
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

_SCREEN = {"HF is present": HAS_HF}


def _hsc(components: pl.DataFrame) -> pl.DataFrame:
    return components.with_columns(_hsc_level())


@cache
def _hsc_level() -> Step:
    level = level_in("annex_2c/table_2_c_7_2", fabrication.WELD, fabrication.HARDNESS)
    return step(*worst_case("hardness_hb"), level=level)


def _hic(components: pl.DataFrame) -> pl.DataFrame:
    return components.with_columns(_hic_level())


@cache
def _hic_level() -> Step:
    level = level_in("annex_2c/table_2_c_6_2", fabrication.WELD, fabrication.CLEANLINESS)
    return step(*fabrication.cleanliness_guesses(matters=pl.lit(True)), level=level)


HSC_HF = cracking_mechanism(
    "hsc_hf",
    "hydrogen stress cracking in HF",
    "2.C.7",
    materials=FERRITIC,
    screen=_SCREEN,
    needs=("pwht", "hardness_hb"),
    susceptibility=_hsc,
    steps={"susceptibility": "Table 2.C.7.2"},
)
HIC_HF = cracking_mechanism(
    "hic_hf",
    "HIC and SOHIC in HF",
    "2.C.6",
    materials=FERRITIC,
    screen=_SCREEN,
    needs=("pwht", "product_form", "steel_sulfur_pct"),
    susceptibility=_hic,
    steps={"susceptibility": "Table 2.C.6.2"},
    monitored=True,
)
