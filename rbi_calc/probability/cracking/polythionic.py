"""Polythionic acid cracking (PASCC), 2.C.8."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, either, positive, step, with_steps, yes
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.cracking import PASCC_OF_CLADDING_NOT_EVALUATED
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import level_in
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

# Table 2.C.8.2: its two halves, and the materials of each of its rows
_HOT_FROM_C = 427
_GRADES = {
    "regular": ("ss304", "ss309", "ss310", "ss316", "ss317", "alloy_600", "alloy_800"),
    "high_carbon": ("ss304h", "ss316h", "cast_hk", "cast_hp"),
    "low_carbon": ("ss304l", "ss316l"),
    "type_321": ("ss321",),
    "type_347": ("ss347", "alloy_20", "alloy_625"),
}
_GRADE_OF = {material: grade for grade, materials in _GRADES.items() for material in materials}
_HAS_SULFUR = positive("sulfur_pct") | positive("h2s_mol_pct")
_EXPOSURE = pl.coalesce(
    pl.col("pta_exposure").cast(pl.String), either(_HAS_SULFUR, "shutdown", "none")
)
_CLADDING_IS_EXPOSED = (_EXPOSURE != "none") & pl.col("cladding_material").is_in(list(_GRADE_OF))


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    """Return the steps to `level`: the table's, less one with protection (Figure 2.C.8.1)."""
    grade = pl.col("material").replace_strict(_GRADE_OF, return_dtype=pl.String)
    band = either(pl.col("max_temperature_c") >= _HOT_FROM_C, "from_427", "under_427")
    is_protected = yes("downtime_protection") & (_EXPOSURE == "shutdown")
    table_level = level_in("annex_2c/table_2_c_8_2", band, grade, pl.col("heat_treatment"))
    return [
        step(
            *defaults("heat_treatment", when=grade.is_in(["type_321", "type_347"])),
            assumed("pta_exposure", "shutdown, since the stream has sulfur (2.C.8.3)"),
            level_change=either(is_protected, -1.0, 0.0),
        ),
        step(level=table_level + pl.col("level_change")),
    ]


PASCC = cracking_mechanism(
    "pascc",
    "polythionic acid cracking",
    "2.C.8",
    materials=tuple(_GRADE_OF),
    screen={"sulfides, moisture and oxygen can meet": _EXPOSURE != "none"},
    needs=(
        "material",
        "max_temperature_c",
        "heat_treatment",
        "pta_exposure",
        "sulfur_pct",
        "h2s_mol_pct",
        "downtime_protection",
    ),
    susceptibility=_susceptibility,
    steps={"level_change": "Figure 2.C.8.1", "susceptibility": "Table 2.C.8.2"},
    escalates=False,
    remarks=(PASCC_OF_CLADDING_NOT_EVALUATED.where(_CLADDING_IS_EXPOSED, "cladding_material"),),
)
