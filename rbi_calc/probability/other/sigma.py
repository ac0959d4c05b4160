"""Sigma phase embrittlement, section 23 of the 3rd edition."""

import polars as pl

from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.grid import interpolate
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    sigma = pl.col("sigma_pct")
    amount = (
        pl.when(sigma < 5)
        .then(pl.lit("low"))
        .when(sigma < 10)
        .then(pl.lit("medium"))
        .otherwise(pl.lit("high"))
    )
    return interpolate(
        toughness.coldest(components).with_columns(*worst_case("sigma_pct"), susceptibility=amount),
        "part2/section_23_sigma",
        "fixed_df",
        {"temperature_c": pl.col("cold_temperature_c")},
        {"heading": "df_" + pl.col("susceptibility")},
    )


SIGMA = Mechanism(
    name="sigma",
    title="sigma phase embrittlement",
    clause="Part 2, section 23 (3rd edition)",
    group="brittle",
    materials=AUSTENITIC,
    screen=toughness.runs_in(593, 927),
    needs=(*toughness.COLD_NEEDS, "sigma_pct"),
    prepare=_prepare,
    harmful_up_to_c=927,
    curve=CONSTANT,
    steps=dict.fromkeys(("cold_temperature_c", "susceptibility"), "section 23"),
)
