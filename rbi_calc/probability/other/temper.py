"""Low alloy (temper) embrittlement, section 21 of the 3rd edition."""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import Step, blank, given, step, yes
from rbi_calc.findings import assumed
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import Arrays, Curve, Mechanism
from rbi_calc.probability.other import toughness

_EMBRITTLES_FROM_C = 343
_EMBRITTLES_UP_TO_C = 577
_RATED_BY_X_BAR = ("cr1_mo05", "cr125_mo05")
_RATED_BY_J = ("cr225_mo1", "cr3_mo1")
# Past its peak a parabola would give a dirtier steel a smaller shift, so it is held there (ours).
_J_AT_PEAK = 522
_X_BAR_AT_PEAK = 38.8
_HOURS_PER_DAY = 24


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    components = components.with_columns(toughness.COLD_TEMPERATURE)
    return toughness.with_reference_temperature(components).with_columns(_shift_step())


def _shift_by_chemistry_c() -> pl.Expr:
    """Return the shift in the transition temperature, by the J factor or X-bar."""
    j = pl.col("j_factor").clip(upper_bound=_J_AT_PEAK)
    x_bar = pl.col("x_bar").clip(upper_bound=_X_BAR_AT_PEAK)
    by_j = -77.321 + 0.57570 * j - 0.00055147 * j**2
    by_x_bar = -87.335 + 11.437 * x_bar - 0.1472 * x_bar**2
    return pl.when(pl.col("material").is_in(_RATED_BY_J)).then(by_j).otherwise(by_x_bar)


def _shift_by_year_c() -> pl.Expr:
    """Return the shift by the year of fabrication: the printed 150, 250, 300 or 350 F."""
    year = pl.coalesce("fabrication_year", pl.col("service_start_date").dt.year())
    return (
        pl.when(year > 1988)
        .then(83.3)
        .when(year > 1980)
        .then(138.9)
        .when(year > 1972)
        .then(166.7)
        .otherwise(194.4)
    )


def _shift_by_step_cooling_c(tested_c: Floats, hours: Floats) -> Floats:
    """Return the shift after these hours in service, from that of a step-cooling test."""
    return 0.67 * (np.log10(hours) - 0.91) * tested_c


@cache
def _shift_step() -> Step:
    """Return the shift's source, by the first with data: a test, step cooling, chemistry, year.

    Only the shift by step cooling grows with time. It is `step_cooling_c`; any other is fixed.
    """
    by_chemistry = _shift_by_chemistry_c()
    is_step_cooled = blank("delta_fatt_c") & given("delta_sce_c")
    is_by_year = blank("delta_fatt_c") & blank("delta_sce_c") & by_chemistry.is_null()
    fixed_c = pl.coalesce("delta_fatt_c", by_chemistry, _shift_by_year_c())
    return step(
        assumed("delta_fatt_c", "the shift that is usual for steel of its age", is_by_year),
        assumed("fabrication_year", "the year of service_start_date", is_by_year),
        fixed_shift_c=pl.when(is_step_cooled).then(0.0).otherwise(fixed_c),
        step_cooling_c=pl.when(is_step_cooled).then("delta_sce_c").otherwise(0.0).clip(0),
        pwht=yes("pwht"),
    )


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    """Return the DF of the brittle fracture table, at the margin T - (T_ref + shift)."""
    hours = np.maximum((day - values["service_start_date"]) * _HOURS_PER_DAY, 1)
    growing_c = _shift_by_step_cooling_c(values["step_cooling_c"], hours)
    shift_c = np.maximum(values["fixed_shift_c"] + growing_c, 0)
    margin_c = values["cold_temperature_c"] - values["reference_temperature_c"] - shift_c
    return {
        "delta_fatt_c": shift_c,
        "delta_t_c": margin_c,
        "df": toughness.base_df(margin_c, values["thickness_mm"], values["pwht"]),
    }


TEMPER = Mechanism(
    name="temper",
    title="low alloy embrittlement",
    clause="Part 2, section 21 (3rd edition)",
    group="brittle",
    materials=_RATED_BY_X_BAR + _RATED_BY_J,
    screen=toughness.runs_in(_EMBRITTLES_FROM_C, _EMBRITTLES_UP_TO_C),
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
    harmful_up_to_c=_EMBRITTLES_UP_TO_C,
    curve=Curve(
        parameters=(
            "service_start_date",
            "fixed_shift_c",
            "step_cooling_c",
            "cold_temperature_c",
            "reference_temperature_c",
            "thickness_mm",
            "pwht",
        ),
        at=_at,
    ),
    steps=dict.fromkeys(
        ("cold_temperature_c", "reference_temperature_c", "delta_fatt_c", "delta_t_c"), "section 21"
    ),
)
