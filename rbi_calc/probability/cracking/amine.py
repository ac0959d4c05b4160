"""Amine cracking, 2.C.3."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, fahrenheit, given, step, with_steps, yes
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.tables import HIGH, LOW, MEDIUM, NONE
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

# Figure 2.C.3.1, at second hand: see docs/method/cracking.md
_HOT_ABOVE_F = 180
_MEA_WARM_FROM_F = 100  # and DIPA
_DEA_WARM_FROM_F = 140


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    amine = pl.col("amine_type")
    temperature_f = fahrenheit("max_temperature_c")
    is_hot = temperature_f > _HOT_ABOVE_F
    is_heated = yes("heat_traced") | yes("steamed_out")
    is_warm_mea = is_heated | (temperature_f >= _MEA_WARM_FROM_F)
    is_warm_dea = is_heated | (temperature_f >= _DEA_WARM_FROM_F)
    in_mea = pl.when(is_hot).then(HIGH).when(is_warm_mea).then(MEDIUM).otherwise(LOW)
    in_dea = pl.when(is_hot).then(MEDIUM).when(is_warm_dea).then(LOW).otherwise(NONE)
    in_other_amine = pl.when(is_hot | is_heated).then(LOW).otherwise(NONE)
    level = (
        pl.when(yes("pwht") | (pl.col("amine_solution") != "lean"))
        .then(NONE)
        .when(amine.is_in(["mea", "dipa"]))
        .then(in_mea)
        .when(amine == "dea")
        .then(in_dea)
        .otherwise(in_other_amine)
    )
    return [defaults("amine_solution", when=~yes("pwht")), step(level=level)]


AMINE = cracking_mechanism(
    "amine",
    "amine cracking",
    "2.C.3",
    materials=FERRITIC,
    screen={"an amine is present": given("amine_type")},
    needs=(
        "amine_type",
        "amine_solution",
        "max_temperature_c",
        "pwht",
        "heat_traced",
        "steamed_out",
    ),
    susceptibility=_susceptibility,
    steps={"susceptibility": "Figure 2.C.3.1"},
)
