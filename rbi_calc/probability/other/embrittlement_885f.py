"""885 F embrittlement, section 22 of the 3rd edition."""

import polars as pl

from rbi_calc.expressions import step, with_steps
from rbi_calc.findings import assumed
from rbi_calc.inputs.vocabulary import FERRITIC_STAINLESS
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness

_EMBRITTLES_FROM_C = 371
_EMBRITTLES_UP_TO_C = 566
_DEFAULT_REFERENCE_C = 28.0
_NO_DF_ABOVE_MARGIN_C = 56  # the table's last row
_MARGIN_DECIMALS = 8  # so that a margin on that row is not past it by a rounding error

_REFERENCE_C = pl.col("reference_temperature_c")
_MARGIN_C = pl.col("delta_t_c")
_MARGIN_STEPS = (
    toughness.COLD_TEMPERATURE,
    step(assumed("reference_temperature_c", "28 C"), _REFERENCE_C.fill_null(_DEFAULT_REFERENCE_C)),
    step(delta_t_c=(pl.col("cold_temperature_c") - _REFERENCE_C).round(_MARGIN_DECIMALS)),
)
_TABLE = Interpolation("part2/section_22_885f", "table_df", along={"delta_t_c": Axis(_MARGIN_C)})
_DF = step(fixed_df=pl.when(_MARGIN_C > _NO_DF_ABOVE_MARGIN_C).then(0.0).otherwise("table_df"))


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the DF, from the margin of the cold temperature over T_ref."""
    components = with_steps(components, *_MARGIN_STEPS)
    return _TABLE.add_to(components).with_columns(_DF)


EMBRITTLEMENT_885F = Mechanism(
    name="embrittlement_885f",
    title="885 F embrittlement",
    clause="Part 2, section 22 (3rd edition)",
    group="brittle",
    materials=FERRITIC_STAINLESS,
    screen=toughness.runs_in(_EMBRITTLES_FROM_C, _EMBRITTLES_UP_TO_C),
    needs=(*toughness.COLD_NEEDS, "reference_temperature_c"),
    prepare=_prepare,
    harmful_up_to_c=_EMBRITTLES_UP_TO_C,
    curve=CONSTANT,
    steps=dict.fromkeys(
        ("cold_temperature_c", "reference_temperature_c", "delta_t_c"), "section 22"
    ),
)
