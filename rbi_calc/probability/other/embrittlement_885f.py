"""885 F embrittlement, section 22 of the 3rd edition."""

import polars as pl

from rbi_calc.findings import assumed
from rbi_calc.inputs.vocabulary import FERRITIC_STAINLESS
from rbi_calc.lookup.grid import interpolate
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness

_REFERENCE_C = 28.0
_LAST_ROW_C = 56


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    delta_t = pl.col("delta_t_c")
    components = (
        toughness.coldest(components)
        .with_columns(
            assumed("reference_temperature_c", "28 C"),
            pl.col("reference_temperature_c").fill_null(_REFERENCE_C),
        )
        .with_columns(
            delta_t_c=(pl.col("cold_temperature_c") - pl.col("reference_temperature_c")).round(8)
        )
    )
    return interpolate(
        components, "part2/section_22_885f", "fixed_df", {"delta_t_c": delta_t}
    ).with_columns(fixed_df=pl.when(delta_t > _LAST_ROW_C).then(0.0).otherwise("fixed_df"))


EMBRITTLEMENT_885F = Mechanism(
    name="embrittlement_885f",
    title="885 F embrittlement",
    clause="Part 2, section 22 (3rd edition)",
    group="brittle",
    materials=FERRITIC_STAINLESS,
    screen=toughness.runs_in(371, 566),
    needs=(*toughness.COLD_NEEDS, "reference_temperature_c"),
    prepare=_prepare,
    harmful_up_to_c=566,
    curve=CONSTANT,
    steps=dict.fromkeys(
        ("cold_temperature_c", "reference_temperature_c", "delta_t_c"), "section 22"
    ),
)
