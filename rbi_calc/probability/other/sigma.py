"""Sigma phase embrittlement, section 23 of the 3rd edition."""

import polars as pl

from rbi_calc.expressions import step, with_steps
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness

_EMBRITTLES_FROM_C = 593
_EMBRITTLES_UP_TO_C = 927
_LOW_BELOW_PCT = 5
_MEDIUM_BELOW_PCT = 10

_SUSCEPTIBILITY = step(
    *worst_case("sigma_pct"),
    susceptibility=pl.when(pl.col("sigma_pct") < _LOW_BELOW_PCT)
    .then(pl.lit("low"))
    .when(pl.col("sigma_pct") < _MEDIUM_BELOW_PCT)
    .then(pl.lit("medium"))
    .otherwise(pl.lit("high")),
)
_DF = Interpolation(
    "part2/section_23_sigma",
    "fixed_df",
    along={"temperature_c": Axis(pl.col("cold_temperature_c"))},
    by={"heading": "df_" + pl.col("susceptibility")},
)


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the DF, from the amount of sigma phase and the cold temperature."""
    return _DF.add_to(with_steps(components, toughness.COLD_TEMPERATURE, _SUSCEPTIBILITY))


SIGMA = Mechanism(
    name="sigma",
    title="sigma phase embrittlement",
    clause="Part 2, section 23 (3rd edition)",
    group="brittle",
    materials=AUSTENITIC,
    screen=toughness.runs_in(_EMBRITTLES_FROM_C, _EMBRITTLES_UP_TO_C),
    needs=(*toughness.COLD_NEEDS, "sigma_pct"),
    prepare=_prepare,
    harmful_up_to_c=_EMBRITTLES_UP_TO_C,
    curve=CONSTANT,
    steps=dict.fromkeys(("cold_temperature_c", "susceptibility"), "section 23"),
)
