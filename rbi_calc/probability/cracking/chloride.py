"""Internal chloride cracking (ClSCC), 2.C.5."""

import polars as pl

from rbi_calc.expressions import possibly, surely, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    ph = pl.col("ph")
    chloride = pl.col("chloride_ppm")
    coolest = pl.col("operating_temperature_c")
    hottest = pl.col("max_temperature_c")
    base = pl.lit(worst_cell(components, "annex_2c/table_2_c_5_2m", (coolest, hottest), ph))
    in_window = (
        (hottest >= 23.9) & (coolest <= 173.9) & possibly(ph.is_between(2.5, 10.5, closed="none"))
    )
    modified = (base > 0) | in_window
    raising = possibly(chloride > 100).cast(pl.Int8) + yes("deposits").cast(pl.Int8)
    lowering = surely(chloride < 10).cast(pl.Int8) + surely(pl.col("oxygen_ppb") < 90).cast(pl.Int8)
    return components.with_columns(
        WATER_GUESS,
        *worst_case("ph", when=modified),
        assumed("chloride_ppm", "over 1000 ppm", modified),
        assumed("oxygen_ppb", "the most severe reading", modified),
        level_change=pl.when(modified).then(raising - lowering).otherwise(0).cast(pl.Float64),
    ).with_columns(level=(base + pl.col("level_change")).clip(0, 3))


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
    harmful_up_to_c=173.9,
    steps={"level_change": "Table 2.C.5.3", "susceptibility": "Table 2.C.5.2M"},
)
