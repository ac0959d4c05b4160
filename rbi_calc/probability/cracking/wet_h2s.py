"""Cracking in wet H2S: HIC and SOHIC (2.C.9), and sulfide stress cracking (2.C.10)."""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, blank, positive, possibly, step, surely, with_steps
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.cracking import LOW_H2S_PARTIAL_PRESSURE, RICH_AMINE_IS_WET_H2S
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.lookup.tables import HIGH, NONE, level_in, level_name
from rbi_calc.plant.environment import RICH_AMINE, WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.cracking import fabrication
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

_SEVERITY_TABLE = "annex_2c/table_2_c_9_2"  # Table 2.C.10.2 has the same cells
# The conditions for cracking, 2.C.9.2
_SOUR_GAS_FROM_KPA = 0.3
_SOUR_WATER_ABOVE_PPM = 50
_TRACE_OF_H2S_PPM = 1
_ACID_BELOW_PH = 4
_ALKALINE_ABOVE_PH = 7.6
_CYANIDE_LIMIT_PPM = 20
_JUST_ALKALINE_PH = 7.61

_PH = pl.col("ph")
_H2S_PPM = pl.col("h2s_ppm")
_CYANIDE_PPM = pl.col("cyanide_ppm")
_GAS_KPA = pl.col("h2s_partial_pressure_kpa")
_GAS_IS_SOUR = _GAS_KPA >= _SOUR_GAS_FROM_KPA
_GAS_MAY_BE_SOUR = possibly(_GAS_IS_SOUR)
_HAS_SEVERITY = pl.col("environmental_severity") != "none"
_IS_SOUR_AMINE = RICH_AMINE & (positive("h2s_mol_pct") | (_GAS_KPA > 0))  # 2.C.9.2 e

_SCREEN = {
    "free water is present": pl.col("has_water") | RICH_AMINE,
    "H2S is present": positive("h2s_ppm") | (blank("h2s_ppm") & (_GAS_IS_SOUR | _IS_SOUR_AMINE)),
}
_NEEDS = (
    *WATER_NEEDS,
    "ph",
    "h2s_ppm",
    "h2s_partial_pressure_kpa",
    "cyanide_ppm",
    "pwht",
    "amine_type",
    "amine_solution",
)


def _ssc(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(_with_table_severities(components), *_ssc_steps())


def _hic(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(_with_table_severities(components), *_hic_steps())


@cache
def _ssc_steps() -> list[Step]:
    steps = _level_steps("annex_2c/table_2_c_10_3", fabrication.HARDNESS)
    return [*steps, worst_case("hardness_hb", when=_HAS_SEVERITY)]


@cache
def _hic_steps() -> list[Step]:
    steps = _level_steps("annex_2c/table_2_c_9_3", fabrication.CLEANLINESS)
    return [*steps, fabrication.cleanliness_guesses(matters=_HAS_SEVERITY)]


def _with_table_severities(components: pl.DataFrame) -> pl.DataFrame:
    """Add the severity by pH and H2S: `table_severity`, and the `alkaline_severity`.

    They differ where the pH is blank, since cyanide raises only the rows above pH 7.6.
    """
    ph = components["ph"]
    h2s_ppm = components["h2s_ppm"]
    severity = worst_cell(_SEVERITY_TABLE, ph, h2s_ppm)
    alkaline = severity
    if ph.has_nulls():
        alkaline = worst_cell(_SEVERITY_TABLE, (ph.fill_null(_JUST_ALKALINE_PH), ph), h2s_ppm)
    return components.hstack(
        [severity.alias("table_severity"), alkaline.alias("alkaline_severity")]
    )


def _level_steps(table: str, steel: pl.Expr) -> list[Step]:
    """Return the steps to `level`, by severity, PWHT and the `steel`. Cyanide adds one level."""
    severity = pl.when(_GAS_MAY_BE_SOUR).then("table_severity").otherwise(NONE)
    cyanide_counts = (
        surely(_CYANIDE_PPM > _CYANIDE_LIMIT_PPM)
        & possibly(_PH > _ALKALINE_ABOVE_PH)
        & possibly(_H2S_PPM > _TRACE_OF_H2S_PPM)
        & _GAS_MAY_BE_SOUR
    )
    plain = level_in(table, pl.col("environmental_severity"), fabrication.WELD, steel)
    alkaline = level_in(table, level_name(pl.col("alkaline_severity")), fabrication.WELD, steel)
    raised = pl.when("cyanide_counts").then(alkaline + 1)
    return [
        step(environmental_severity=level_name(severity), cyanide_counts=cyanide_counts),
        step(
            *_flags(),
            level=pl.max_horizontal(plain, raised).clip(NONE, HIGH),
            level_change=pl.col("cyanide_counts").cast(pl.Float64),
        ),
    ]


def _flags() -> Step:
    has_alkaline_cyanide = (_CYANIDE_PPM >= _CYANIDE_LIMIT_PPM) & (_PH > _ALKALINE_ABOVE_PH)
    trace_is_enough = (_PH < _ACID_BELOW_PH) | has_alkaline_cyanide
    water_can_crack = (_H2S_PPM > _SOUR_WATER_ABOVE_PPM) | (
        (_H2S_PPM >= _TRACE_OF_H2S_PPM) & trace_is_enough
    )
    pressure_matters = _HAS_SEVERITY | pl.col("cyanide_counts")
    return step(
        WATER_GUESS,
        *worst_case("ph", "h2s_ppm", when=_GAS_MAY_BE_SOUR),
        assumed("h2s_partial_pressure_kpa", "0.3 kPa or more", pressure_matters),
        RICH_AMINE_IS_WET_H2S.where(RICH_AMINE & blank("h2s_ppm") & _HAS_SEVERITY, "h2s_ppm"),
        LOW_H2S_PARTIAL_PRESSURE.where(
            ~_GAS_MAY_BE_SOUR & water_can_crack, "h2s_partial_pressure_kpa"
        ),
    )


SSC = cracking_mechanism(
    "ssc",
    "sulfide stress cracking",
    "2.C.10",
    materials=FERRITIC,
    screen=_SCREEN,
    needs=(*_NEEDS, "hardness_hb"),
    susceptibility=_ssc,
    steps={
        "environmental_severity": "Table 2.C.10.2",
        "level_change": "cyanide note",
        "susceptibility": "Table 2.C.10.3",
    },
)
HIC_H2S = cracking_mechanism(
    "hic_h2s",
    "HIC and SOHIC in wet H2S",
    "2.C.9",
    materials=FERRITIC,
    screen=_SCREEN,
    needs=(*_NEEDS, "product_form", "steel_sulfur_pct"),
    susceptibility=_hic,
    steps={
        "environmental_severity": "Table 2.C.9.2",
        "level_change": "cyanide note",
        "susceptibility": "Table 2.C.9.3",
    },
    monitored=True,
)
