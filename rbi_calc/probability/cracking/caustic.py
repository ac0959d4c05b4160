"""Caustic cracking, 2.C.4."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, positive, step, with_steps, yes
from rbi_calc.findings.catalogue.cracking import CAUSTIC_IN_AREA_C
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.lookup.tables import LOW, MEDIUM, NONE
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

_STRONG_FROM_PCT = 5  # Figure 2.C.4.2: this adds a level
_FIGURE_ENDS_AT_PCT = 50  # Figure 2.C.4.1M
_LIMIT_PAST_FIGURE_C = 46.0  # ours
# Ours, since the figure's upper curve was not available
_AREA_B_SPAN_C = 28.0
_AREA_B_TOP_C = 99
_LIMIT_DECIMALS = 8  # so that a temperature on the curve is not below it by a rounding error

_STRENGTH_PCT = pl.col("caustic_pct")
_TOP_OF_AREA_A = Interpolation(
    "annex_2c/figure_2_c_4_1m", "limit_temperature_c", along={"caustic_pct": Axis(_STRENGTH_PCT)}
)


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(_TOP_OF_AREA_A.add_to(components), *_steps())


@cache
def _steps() -> list[Step]:
    temperature_c = pl.col("max_temperature_c")
    limit_c = pl.col("limit_temperature_c")
    is_past_figure = _STRENGTH_PCT > _FIGURE_ENDS_AT_PCT
    is_above_area_a = temperature_c >= limit_c.round(_LIMIT_DECIMALS)
    is_in_area_c = temperature_c > (limit_c + _AREA_B_SPAN_C).clip(upper_bound=_AREA_B_TOP_C)
    one_if_strong = (_STRENGTH_PCT >= _STRONG_FROM_PCT).cast(pl.Int8)
    level = (
        pl.when(yes("pwht"))
        .then(NONE)
        .when(is_above_area_a | yes("heat_traced"))
        .then(MEDIUM + one_if_strong)
        .when(yes("steamed_out"))
        .then(LOW + one_if_strong)
        .otherwise(NONE)
    )
    extended_limit_c = pl.when(is_past_figure).then(_LIMIT_PAST_FIGURE_C).otherwise(limit_c)
    return [
        step(limit_temperature_c=extended_limit_c),
        step(CAUSTIC_IN_AREA_C.where(yes("pwht") & is_in_area_c, "caustic_pct"), level=level),
    ]


CAUSTIC = cracking_mechanism(
    "caustic",
    "caustic cracking",
    "2.C.4",
    materials=FERRITIC,
    screen={"caustic is present": positive("caustic_pct")},
    needs=("caustic_pct", "max_temperature_c", "pwht", "heat_traced", "steamed_out"),
    susceptibility=_susceptibility,
    steps={"limit_temperature_c": "Figure 2.C.4.1M", "susceptibility": "Figure 2.C.4.2"},
)
