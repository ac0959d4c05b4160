"""High-temperature oxidation, 2.B.9."""

import polars as pl

from rbi_calc.expressions import factor, yes
from rbi_calc.lookup.grid import interpolate
from rbi_calc.lookup.tables import mapping
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, T_F, RateModel, beyond_method


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    hottest_f = factor(
        "group", mapping("annex_2b/oxidation", "temperature_f")
    )  # each group's last row
    return interpolate(
        components, "annex_2b/oxidation", "rate_mpy", {"temperature_f": T_F}, {"group": GROUP}
    ).with_columns(
        beyond_method(
            hottest_f < T_F, "The metal is too hot for its oxidation table", "max_temperature_c"
        ),
        rate_mm_y=IN_MM_Y,
        is_local=False,
    )


OXIDATION = RateModel(
    "oxidation",
    "high-temperature oxidation",
    "2.B.9",
    {"oxygen is present": yes("oxygen_present"), "the metal reaches 900 F": T_F >= 900},
    (),
    _rate,
)
