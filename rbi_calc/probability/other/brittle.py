"""Brittle fracture, section 20 of the 3rd edition."""

import polars as pl

from rbi_calc.expressions import either, possibly, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness

_COLDEST = pl.coalesce("min_pressurization_temperature_c", "critical_exposure_temperature_c")
_THIN_MM = 12.7


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    components = toughness.reference_temperature(components).with_columns(
        assumed("mdmt_c", "that the metal can be colder than its design minimum"),
        cold_temperature_c=_COLDEST,
        delta_t_c=_COLDEST - pl.col("reference_temperature_c"),
        f_se=either(
            (pl.col("thickness_mm") <= _THIN_MM) | yes("brittle_service_proven"), 0.01, 1.0
        ),
    )
    base_df = toughness.base_df(
        *components.select("delta_t_c", "thickness_mm", yes("pwht")).to_numpy().T
    )
    return components.with_columns(base_df=base_df).with_columns(
        fixed_df=pl.col("base_df") * pl.col("f_se")
    )


BRITTLE = Mechanism(
    name="brittle",
    title="brittle fracture",
    clause="Part 2, section 20 (3rd edition)",
    group="brittle",
    materials=FERRITIC,
    screen={
        "a critical exposure temperature is given": _COLDEST.is_not_null(),
        "that is not above mdmt_c": possibly(pl.col("mdmt_c") >= _COLDEST),
    },
    needs=(*toughness.COLD_NEEDS, *toughness.STEEL_NEEDS, "brittle_service_proven"),
    prepare=_prepare,
    curve=CONSTANT,
    steps=dict.fromkeys(
        ("cold_temperature_c", "reference_temperature_c", "delta_t_c", "base_df", "f_se"),
        "section 20",
    ),
)
