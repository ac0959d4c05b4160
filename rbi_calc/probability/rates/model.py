"""The one shape of a calculated rate."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import MM_Y_PER_MPY
from rbi_calc.findings import warning
from rbi_calc.lookup.grid import Axis
from rbi_calc.probability.mechanism import Screen

# The tables are in US units; every model is handed these two, and `group`, its material's table.
T_F = pl.col("temperature_f")
V_FT_S = pl.col("velocity_ft_s")
GROUP = pl.col("group")
TEMPERATURE = Axis(T_F, above="max_temperature_c")
VELOCITY = Axis(V_FT_S, above="velocity_m_s")
IN_MM_Y = pl.col("rate_mpy") * MM_Y_PER_MPY


@dataclass(frozen=True)
class RateModel:
    name: str
    title: str
    clause: str
    screen: Screen
    needs: tuple[str, ...]
    rate: Callable[[pl.DataFrame], pl.DataFrame]  # adds `rate_mm_y` and `is_local`
    any_metal: bool = False  # metals with no table have a rate too; their `group` is null
    immune: tuple[str, ...] = ()  # materials that it does not apply to


def beyond_method(when: pl.Expr, what: str, column: str) -> pl.Expr:
    message = f"{what}, which is beyond the method, so the rate may be too low. Assign a rate."
    return warning("outside_table", when, message, column)
