"""Low alloy (temper) embrittlement, section 21 of the 3rd edition."""

import numpy as np
import polars as pl

from rbi_calc.expressions import blank, given, yes
from rbi_calc.findings import assumed
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import Arrays, Curve, Mechanism
from rbi_calc.probability.other import toughness

_BY_X_BAR = ("cr1_mo05", "cr125_mo05")
_BY_J = ("cr225_mo1", "cr3_mo1")
_J_AT_PEAK = 522
_X_AT_PEAK = 38.8


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    j = pl.col("j_factor").clip(upper_bound=_J_AT_PEAK)
    x = pl.col("x_bar").clip(upper_bound=_X_AT_PEAK)
    by_chemistry = (
        pl.when(pl.col("material").is_in(_BY_J))
        .then(-77.321 + 0.57570 * j - 0.00055147 * j**2)
        .otherwise(-87.335 + 11.437 * x - 0.1472 * x**2)
    )
    year = pl.coalesce("fabrication_year", pl.col("service_start_date").dt.year())
    by_year = (
        pl.when(year > 1988)
        .then(83.3)
        .when(year > 1980)
        .then(138.9)
        .when(year > 1972)
        .then(166.7)
        .otherwise(194.4)
    )
    step_cooled = blank("delta_fatt_c") & given("delta_sce_c")
    only_the_year = blank("delta_fatt_c") & blank("delta_sce_c") & by_chemistry.is_null()
    return toughness.reference_temperature(toughness.coldest(components)).with_columns(
        assumed("delta_fatt_c", "the shift that is usual for steel of its age", only_the_year),
        assumed("fabrication_year", "the year of service_start_date", only_the_year),
        fixed_shift_c=pl.when(step_cooled)
        .then(0.0)
        .otherwise(pl.coalesce("delta_fatt_c", by_chemistry, by_year)),
        step_cooling_c=pl.when(step_cooled).then("delta_sce_c").otherwise(0.0).clip(0),
        pwht=yes("pwht"),
    )


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    hours = np.maximum((day - values["service_start_date"]) * 24, 1)
    shift = np.maximum(
        values["fixed_shift_c"] + 0.67 * (np.log10(hours) - 0.91) * values["step_cooling_c"], 0
    )
    delta_t = values["cold_temperature_c"] - values["reference_temperature_c"] - shift
    return {
        "delta_fatt_c": shift,
        "delta_t_c": delta_t,
        "df": toughness.base_df(delta_t, values["thickness_mm"], values["pwht"]),
    }


TEMPER = Mechanism(
    name="temper",
    title="low alloy embrittlement",
    clause="Part 2, section 21 (3rd edition)",
    group="brittle",
    materials=_BY_X_BAR + _BY_J,
    screen=toughness.runs_in(343, 577),
    needs=(
        *toughness.COLD_NEEDS,
        *toughness.STEEL_NEEDS,
        "delta_fatt_c",
        "delta_sce_c",
        "j_factor",
        "x_bar",
        "fabrication_year",
        "service_start_date",
    ),
    prepare=_prepare,
    harmful_up_to_c=577,
    curve=Curve(
        (
            "service_start_date",
            "fixed_shift_c",
            "step_cooling_c",
            "cold_temperature_c",
            "reference_temperature_c",
            "thickness_mm",
            "pwht",
        ),
        _at,
    ),
    steps=dict.fromkeys(
        ("cold_temperature_c", "reference_temperature_c", "delta_fatt_c", "delta_t_c"), "section 21"
    ),
)
