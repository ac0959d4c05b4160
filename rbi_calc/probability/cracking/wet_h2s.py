"""Cracking in wet H2S: HIC and SOHIC (2.C.9), and sulfide stress cracking (2.C.10)."""

import polars as pl

from rbi_calc.expressions import blank, positive, possibly, surely
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.lookup.tables import level_in, level_name
from rbi_calc.plant.environment import RICH_AMINE, WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.cracking import fabrication
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

_LIMIT_KPA = 0.3
_SEVERITY = "annex_2c/table_2_c_9_2"  # Table 2.C.10.2 has the same cells
_PH = pl.col("ph")
_H2S = pl.col("h2s_ppm")
_CYANIDE = pl.col("cyanide_ppm")
_GAS = pl.col("h2s_partial_pressure_kpa")
_SOUR_GAS = possibly(_GAS >= _LIMIT_KPA)
_SEVERE = pl.col("environmental_severity") != "none"

_SOUR_AMINE = RICH_AMINE & (positive("h2s_mol_pct") | (_GAS > 0))  # 2.C.9.2 e
_SCREEN = {
    "free water is present": pl.col("has_water") | RICH_AMINE,
    "H2S is present": positive("h2s_ppm")
    | (blank("h2s_ppm") & ((_GAS >= _LIMIT_KPA) | _SOUR_AMINE)),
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


def _susceptibility(components: pl.DataFrame, table: str, steel: pl.Expr) -> pl.DataFrame:
    # With a blank pH, cyanide raises only those rows of the table that lie above pH 7.6.
    alkaline = (_PH.fill_null(7.61), _PH)
    cyanide = surely(_CYANIDE > 20) & possibly(_PH > 7.6) & possibly(_H2S > 1) & _SOUR_GAS
    known_to_crack = (_H2S > 50) | ((_H2S >= 1) & ((_PH < 4) | ((_CYANIDE >= 20) & (_PH > 7.6))))
    severity = pl.when(_SOUR_GAS).then(worst_cell(components, _SEVERITY, _PH, _H2S)).otherwise(0)
    alkaline_severity = level_name(pl.lit(worst_cell(components, _SEVERITY, alkaline, _H2S)))
    raised = pl.when(cyanide).then(level_in(table, alkaline_severity, fabrication.WELD, steel) + 1)
    plain = level_in(table, pl.col("environmental_severity"), fabrication.WELD, steel)
    return components.with_columns(environmental_severity=level_name(severity)).with_columns(
        WATER_GUESS,
        *worst_case("ph", "h2s_ppm", when=_SOUR_GAS),
        assumed("h2s_partial_pressure_kpa", "0.3 kPa or more", _SEVERE | cyanide),
        warning(
            "rich_amine",
            RICH_AMINE & blank("h2s_ppm") & _SEVERE,
            "Rich amine with H2S is wet H2S service (2.C.9.2 e), and is rated at the tables' worst "
            "column. Give h2s_ppm and ph.",
            "h2s_ppm",
        ),
        warning(
            "low_partial_pressure",
            ~_SOUR_GAS & known_to_crack,
            "The low H2S partial pressure gives no susceptibility, but the water meets the "
            "cracking conditions of 2.C.9.2. Have a specialist assign the susceptibility.",
            "h2s_partial_pressure_kpa",
        ),
        level=pl.max_horizontal(plain, raised).clip(0, 3),
        level_change=cyanide.cast(pl.Float64),
    )


def _ssc(components: pl.DataFrame) -> pl.DataFrame:
    levels = _susceptibility(components, "annex_2c/table_2_c_10_3", fabrication.HARDNESS)
    return levels.with_columns(worst_case("hardness_hb", when=_SEVERE))


def _hic(components: pl.DataFrame) -> pl.DataFrame:
    levels = _susceptibility(components, "annex_2c/table_2_c_9_3", fabrication.CLEANLINESS)
    return levels.with_columns(fabrication.cleanliness_guesses(_SEVERE))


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
