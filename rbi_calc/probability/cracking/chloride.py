"""Internal chloride cracking (ClSCC), 2.C.5."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, possibly, step, surely, with_steps, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.lookup.tables import HIGH, NONE
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

# The screening window, 2.C.5.3 d
_COOLEST_C = 23.9
_HOTTEST_C = 173.9
_PH_RANGE = (2.5, 10.5)
# Table 2.C.5.3: each of these, and deposits, moves the susceptibility by one level.
_HIGH_CHLORIDE_PPM = 100
_LOW_CHLORIDE_PPM = 10
_LOW_OXYGEN_PPB = 90


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    temperatures = (components["operating_temperature_c"], components["max_temperature_c"])
    base = worst_cell("annex_2c/table_2_c_5_2m", temperatures, components["ph"])
    return with_steps(components.hstack([base.alias("base_level")]), *_modifier_steps())


@cache
def _modifier_steps() -> list[Step]:
    """Return the steps from `base_level` to `level`.

    A susceptibility of None goes up only inside the screening window.
    """
    base = pl.col("base_level")
    chloride = pl.col("chloride_ppm")
    is_in_window = (
        (pl.col("max_temperature_c") >= _COOLEST_C)
        & (pl.col("operating_temperature_c") <= _HOTTEST_C)
        & possibly(pl.col("ph").is_between(*_PH_RANGE, closed="none"))
    )
    is_modified = (base > NONE) | is_in_window
    change = (
        possibly(chloride > _HIGH_CHLORIDE_PPM).cast(pl.Int8)
        + yes("deposits").cast(pl.Int8)
        - surely(chloride < _LOW_CHLORIDE_PPM).cast(pl.Int8)
        - surely(pl.col("oxygen_ppb") < _LOW_OXYGEN_PPB).cast(pl.Int8)
    )
    return [
        step(
            WATER_GUESS,
            *worst_case("ph", when=is_modified),
            assumed("chloride_ppm", "over 1000 ppm", is_modified),
            *worst_case("oxygen_ppb", when=is_modified),
            level_change=pl.when(is_modified).then(change).otherwise(0).cast(pl.Float64),
        ),
        step(level=(base + pl.col("level_change")).clip(NONE, HIGH)),
    ]


CLSCC = cracking_mechanism(
    "clscc",
    "chloride cracking",
    "2.C.5",
    materials=AUSTENITIC,
    screen={
        "free water is present": pl.col("has_water"),
        "chloride_ppm is not 0": possibly(pl.col("chloride_ppm") > 0),
    },
    needs=(
        *WATER_NEEDS,
        "ph",
        "chloride_ppm",
        "oxygen_ppb",
        "deposits",
        "operating_temperature_c",
        "max_temperature_c",
    ),
    susceptibility=_susceptibility,
    harmful_up_to_c=_HOTTEST_C,
    steps={"level_change": "Table 2.C.5.3", "susceptibility": "Table 2.C.5.2M"},
)
