"""Caustic cracking, 2.C.4."""

import polars as pl

from rbi_calc.expressions import positive, yes
from rbi_calc.findings import warning
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.grid import interpolate
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

_BOUNDARY_PAST_FIGURE_C = 46.0
_AREA_B_SPAN_C = 28.0  # ours: the figure's upper curve was not available


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    strength = pl.col("caustic_pct")
    strong = (strength >= 5).cast(pl.Int8)
    outside_area_a = pl.col("max_temperature_c") >= pl.col("limit_temperature_c").round(8)
    return (
        interpolate(
            components, "annex_2c/figure_2_c_4_1m", "limit_temperature_c", {"caustic_pct": strength}
        )
        .with_columns(
            limit_temperature_c=pl.when(strength > 50)
            .then(_BOUNDARY_PAST_FIGURE_C)
            .otherwise("limit_temperature_c")
        )
        .with_columns(
            warning(
                "outside_table",
                yes("pwht")
                & (
                    pl.col("max_temperature_c")
                    > (pl.col("limit_temperature_c") + _AREA_B_SPAN_C).clip(upper_bound=99)
                ),
                "This is in or near Area C of Figure 2.C.4.1, where stress relief is not enough "
                "and nickel alloys are called for. Have a specialist give caustic_susceptibility.",
                "caustic_pct",
            ),
            level=pl.when(yes("pwht"))
            .then(0)
            .when(outside_area_a | yes("heat_traced"))
            .then(2 + strong)
            .when(yes("steamed_out"))
            .then(1 + strong)
            .otherwise(0),
        )
    )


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
