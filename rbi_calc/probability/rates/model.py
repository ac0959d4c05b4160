"""The one shape of a calculated rate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from rbi_calc.expressions import KEY, MM_Y_PER_MPY
from rbi_calc.lookup.grid import Axis
from rbi_calc.probability.mechanism import Screen, all_hold

# The tables are in US units. Every model is handed these two, and `group`, its material's table.
T_F = pl.col("temperature_f")  # of `max_temperature_c`
V_FT_S = pl.col("velocity_ft_s")
GROUP = pl.col("group")
TEMPERATURE = Axis(T_F, above="max_temperature_c")
VELOCITY = Axis(V_FT_S, above="velocity_m_s")
IN_MM_Y = pl.col("rate_mpy") * MM_Y_PER_MPY
LOCAL = pl.lit(True)  # values of `is_local`
GENERAL = pl.lit(False)

_EVERY_MODEL_NEEDS = (
    KEY,
    "material",
    "cladding_material",
    "is_cladding",
    "temperature_f",
    "velocity_ft_s",
    "velocity_m_s",
    "max_temperature_c",
    "operating_temperature_c",
)


@dataclass(frozen=True, eq=False)
class RateModel:
    """One corrosion mechanism of Annex 2.B: where it applies, and how it gives a rate."""

    name: str
    title: str  # as in a sentence
    clause: str
    screen: Screen
    needs: tuple[str, ...]  # the columns that `rate` reads, besides those that every model has
    # Adds `rate_mm_y` and `is_local`. It may clear `usable`, for a rate that must not govern.
    rate: Callable[[pl.DataFrame], pl.DataFrame]
    any_metal: bool = False  # metals with no table have a rate too; their `group` is null
    immune: tuple[str, ...] = ()  # materials that it does not apply to

    @cached_property
    def environment(self) -> pl.Expr:
        """Whether every condition of the screen surely holds."""
        return all_hold(self.screen)

    @cached_property
    def columns(self) -> list[str]:
        """The columns of the components that `rate` is given."""
        return list(dict.fromkeys((*_EVERY_MODEL_NEEDS, *self.needs)))
