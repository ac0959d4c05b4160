"""High-temperature oxidation, 2.B.9: a table by the metal's temperature."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, factor, step, yes
from rbi_calc.findings.catalogue.corrosion_rates import TOO_HOT_FOR_OXIDATION_TABLE
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.lookup.tables import mapping
from rbi_calc.probability.rates.model import GENERAL, GROUP, IN_MM_Y, T_F, RateModel

_TABLE = Interpolation(
    "annex_2b/oxidation", "rate_mpy", along={"temperature_f": Axis(T_F)}, by={"group": GROUP}
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return _TABLE.add_to(components).with_columns(_rate_step())


@cache
def _rate_step() -> Step:
    # A mapping keeps the last row of each group, which is its hottest.
    hottest_f = factor("group", mapping(_TABLE.table, "temperature_f"))
    too_hot = TOO_HOT_FOR_OXIDATION_TABLE.where(hottest_f < T_F, "max_temperature_c")
    return step(too_hot, rate_mm_y=IN_MM_Y, is_local=GENERAL)


OXIDATION = RateModel(
    name="oxidation",
    title="high-temperature oxidation",
    clause="2.B.9",
    screen={"oxygen is present": yes("oxygen_present"), "the metal reaches 900 F": T_F >= 900},
    needs=(),
    rate=_rate,
)
