"""Brittle fracture, section 20 of the 3rd edition."""

import polars as pl

from rbi_calc.expressions import either, possibly, step, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.plant.state import Plant
from rbi_calc.probability.mechanism import CONSTANT, Mechanism
from rbi_calc.probability.other import toughness

# F_SE, the factor for service experience, which a thin wall earns too
_F_SE_IF_PROVEN = 0.01
_THIN_UP_TO_MM = 12.7

_COLDEST = pl.coalesce("min_pressurization_temperature_c", "critical_exposure_temperature_c")
_IS_PROVEN = (pl.col("thickness_mm") <= _THIN_UP_TO_MM) | yes("brittle_service_proven")
_MARGIN = step(
    assumed("mdmt_c", "that the metal can be colder than its design minimum"),
    cold_temperature_c=_COLDEST,
    delta_t_c=_COLDEST - pl.col("reference_temperature_c"),
    f_se=either(_IS_PROVEN, _F_SE_IF_PROVEN, 1.0),
    pwht=yes("pwht"),
)
_DF = step(fixed_df=pl.col("base_df") * pl.col("f_se"))


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the DF: the base DF at the margin over T_ref, x F_SE."""
    components = toughness.with_reference_temperature(components).with_columns(_MARGIN)
    base_df = toughness.base_df(
        components["delta_t_c"].to_numpy(),
        components["thickness_mm"].to_numpy(),
        components["pwht"].to_numpy(),
    )
    return components.hstack([pl.Series("base_df", base_df)]).with_columns(_DF)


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
