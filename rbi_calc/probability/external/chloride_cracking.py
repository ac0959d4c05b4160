"""External chloride cracking of austenitic steel, bare (2.D.4) and insulated (2.D.5)."""

import polars as pl

from rbi_calc.expressions import factor, given, step, with_steps, yes
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.lookup.tables import HIGH
from rbi_calc.plant.environment import EXTERNAL_CRACKING_C
from rbi_calc.probability import protection
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism
from rbi_calc.probability.external import exposure

_IN_RANGE = {"it runs from 49 to 149 C": exposure.reaches(*EXTERNAL_CRACKING_C)}

# 2.D.5.6.3, step 1: more complexity adds a level; better or chloride-free insulation takes one off.
_ABOVE_AVERAGE_BY = {"below_average": -1.0, "average": 0.0, "above_average": 1.0}
_LEVEL_CHANGE = (
    factor("complexity", _ABOVE_AVERAGE_BY)
    - factor("insulation_condition", _ABOVE_AVERAGE_BY)
    - yes("chloride_free_insulation").cast(pl.Int8)
)
_INSULATION_STEPS = (
    defaults("complexity", "insulation_condition"),
    step(level_change=_LEVEL_CHANGE),
    step(level=(pl.col("level") + pl.col("level_change")).clip(0, HIGH)),
)


def _table_level(components: pl.DataFrame, table: str) -> pl.DataFrame:
    """Add `level`: the worse of those at the operating and the intermittent temperature."""
    levels = [
        pl.when(given(name)).then(worst_cell(table, components[name], components["atmosphere"]))
        for name in exposure.TEMPERATURES
    ]
    return components.with_columns(*exposure.GUESSES, level=pl.max_horizontal(levels))


def _bare(components: pl.DataFrame) -> pl.DataFrame:
    return _table_level(components, "annex_2d/table_2_d_4_2")


def _insulated(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(_table_level(components, "annex_2d/table_2_d_5_2"), *_INSULATION_STEPS)


EXTERNAL_CLSCC = cracking_mechanism(
    "external_clscc",
    "external chloride cracking",
    "2.D.4",
    materials=AUSTENITIC,
    screen={**exposure.screen(insulated=False), **_IN_RANGE},
    needs=(*exposure.NEEDS, *protection.COATING_NEEDS),
    susceptibility=_bare,
    steps={"susceptibility": "Table 2.D.4.2"},
)
CUI_CLSCC = cracking_mechanism(
    "cui_clscc",
    "chloride cracking under insulation",
    "2.D.5",
    materials=AUSTENITIC,
    screen={**exposure.screen(insulated=True), **_IN_RANGE},
    needs=(
        *exposure.NEEDS,
        *protection.COATING_NEEDS,
        "complexity",
        "insulation_condition",
        "chloride_free_insulation",
    ),
    susceptibility=_insulated,
    steps={"level_change": "2.D.5.6.3 step 1", "susceptibility": "Table 2.D.5.2"},
)
