"""Hydrochloric acid, 2.B.2.

Carbon and stainless steel are tabulated by pH, and alloys by chloride. Where only one of the two
is known, a third table gives the other.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    PPM_PER_PCT,
    blank,
    either,
    given,
    positive,
    possibly,
    step,
    surely,
    with_steps,
    yes,
)
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.lookup.tables import table
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, LOCAL, TEMPERATURE, RateModel

NEUTRAL_PH = 7
# Sour water that is this acid, or this salty, corrodes as HCl does (2.B.10).
_HCL_BELOW_PH = 4.5
_HCL_FROM_CHLORIDE_PPM = 50
_PH_AND_CHLORIDE = "annex_2b/hcl_ph_from_chloride"  # the most chloride for each pH, in rising order
_PH_PAST_TABLE = 0.5  # ours

_PH = pl.col("ph")
_CHLORIDE_PPM = pl.col("chloride_ppm")
SOUR_WATER_IS_HCL = surely(_PH < _HCL_BELOW_PH) | (
    possibly(_PH <= NEUTRAL_PH) & surely(_CHLORIDE_PPM >= _HCL_FROM_CHLORIDE_PPM)
)
_HOLDS_HCL = yes("hcl_present") & possibly(_PH < NEUTRAL_PH)
_IS_SOUR_HCL = positive("h2s_ppm") & SOUR_WATER_IS_HCL
_RATE_STEPS = (
    step(rate_mpy=pl.coalesce("steel_mpy", "alloy_mpy")),
    step(
        WATER_GUESS,
        *worst_case("ph", when=blank("chloride_ppm")),
        rate_mm_y=IN_MM_Y,
        is_local=LOCAL,
    ),
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    components = _steel_table().add_to(components)
    components = _alloy_table().add_to(components)
    return with_steps(components, *_RATE_STEPS)


@cache
def _steel_table() -> Interpolation:
    ph = pl.coalesce(_PH, _ph_from_chloride())
    along = {"ph": Axis(ph, below="ph"), "temperature_f": TEMPERATURE}
    return Interpolation("annex_2b/hcl_steel", "steel_mpy", along, by={"group": GROUP})


@cache
def _alloy_table() -> Interpolation:
    chloride_pct = pl.coalesce(_CHLORIDE_PPM, _chloride_from_ph()) / PPM_PER_PCT
    oxygen_matters = GROUP.is_in(["alloy_b2", "alloy_400"])
    has_oxygen = either(yes("oxygen_present"), "yes", "no")
    return Interpolation(
        "annex_2b/hcl_alloy",
        "alloy_mpy",
        along={
            "chloride_wt_pct": Axis(chloride_pct, above="chloride_ppm"),
            "temperature_f": TEMPERATURE,
        },
        by={
            "group": GROUP,
            "oxygen": pl.when(oxygen_matters).then(has_oxygen).otherwise(pl.lit("any")),
        },
    )


def _ph_from_chloride() -> pl.Expr:
    """Return the pH of the first row that allows this much chloride."""
    by_row = []
    for most_ppm, ph in table(_PH_AND_CHLORIDE).rows():
        # The first row is for under 1 ppm. Every other includes its limit.
        is_within = most_ppm > _CHLORIDE_PPM if most_ppm == 1 else most_ppm >= _CHLORIDE_PPM
        by_row.append(pl.when(is_within).then(ph))
    return pl.coalesce(*by_row, pl.when(given("chloride_ppm")).then(_PH_PAST_TABLE))


def _chloride_from_ph() -> pl.Expr:
    """Return the most chloride, in ppm, of the nearest row at or below this pH (ours)."""
    rows = table(_PH_AND_CHLORIDE).rows()
    by_row = [pl.when(ph <= _PH).then(most_ppm) for most_ppm, ph in rows]
    highest_ppm, _ = rows[-1]
    return pl.coalesce(*by_row, pl.when(given("ph")).then(highest_ppm))


HCL = RateModel(
    name="hcl",
    title="hydrochloric acid corrosion",
    clause="2.B.2",
    screen={
        "free water is present": pl.col("has_water"),
        "it holds HCl below pH 7, or is sour and acid or salty": _HOLDS_HCL | _IS_SOUR_HCL,
    },
    needs=(*WATER_NEEDS, "ph", "chloride_ppm", "oxygen_present"),
    rate=_rate,
)
