"""External degradation: A.8.1, A.9.1, A.10.1, A.11.1 and A.12."""

import polars as pl

from rbi_calc.dnv_g101.model import (
    CLASS,
    Degradation,
    from_figure,
    insignificant,
    no_curve,
    rate,
    refer,
    susceptibility,
)
from rbi_calc.expressions import either, yes
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.options.dnv import Dnv

_OUTSIDE_C = pl.col("outside_temperature_c")
_WET_INSULATION = pl.col("is_insulated") & ~yes("insulation_dry")
_TOO_HOT = (
    _OUTSIDE_C >= 100,
    "the surface dries out from 100 C, which Tables A-7 and A-9 do not cover",
)
_FROZEN = insignificant(_OUTSIDE_C < -5)  # Tables
_COOL_C = 20  # below this, the rates of both tables are constant
_INSULATED_SD_MM_Y = 0.286  # Table A-9
_BARE_STAINLESS_POF_AT_1_MM = 1e-4  # A.9.1.1


def _bare_steel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the rate in mm/y by Table A-7."""
    mean = pl.when(_OUTSIDE_C < _COOL_C).then(0.1).otherwise(0.3547 * _OUTSIDE_C.log() - 0.9334)
    sd = pl.when(_OUTSIDE_C < _COOL_C).then(0.05).otherwise(0.3929 * _OUTSIDE_C.log() - 1.0093)
    return rows.with_columns(*rate(mean, sd, "A-8", local=False), _FROZEN, refer(_TOO_HOT))


def _insulated_steel(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the rate in mm/y by Table A-9."""
    mean = 0.0067 * _OUTSIDE_C.clip(_COOL_C) + 0.3
    return rows.with_columns(
        *rate(mean, _INSULATED_SD_MM_Y, "A-10", local=True), _FROZEN, refer(_TOO_HOT)
    )


def _bare_stainless(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(
        susceptibility(_BARE_STAINLESS_POF_AT_1_MM / pl.col("wall_mm"), "A-18")
    )


def _insulated_stainless(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the PoF of pitting: Figure A-5, divided by the wall in mm."""
    return from_figure(rows, options, "A-5", "outside_temperature_c").with_columns(
        *susceptibility(pl.col("curve") / pl.col("wall_mm"), "A-19"), refer(no_curve("A-5"))
    )


def _cracking(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add the PoF of external stress corrosion cracking, by Figure A-6."""
    # Duplex can turn brittle in a blow-down, so it leaks first only if that has been shown.
    stable = pl.col("material").is_in((*AUSTENITIC, "ss_6mo")) | yes("leak_before_break")
    missing, reason = no_curve("A-6")
    resists = (pl.col("material") == "ss_6mo") & missing
    return from_figure(rows, options, "A-6", "outside_temperature_c").with_columns(
        *susceptibility(pl.col("curve"), either(stable, "A-20 stable", "A-20 unstable")),
        insignificant(resists),
        refer((missing & ~resists, reason)),
        catalogue.CRACKING_OF_6MO_NOT_MODELLED.where(resists, "material"),
    )


def _other_materials(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    return rows.with_columns(
        insignificant(),
        refer((~CLASS.is_in(["Ti", "CuNi"]), "there is no external model for this material")),
    )


_OTHER = ~CLASS.is_in(["CS", "SS"])
EXTERNAL = (
    Degradation(
        "external_corrosion",
        "A.8.1.1",
        (CLASS == "CS") & ~_WET_INSULATION,
        _bare_steel,
        external=True,
    ),
    Degradation(
        "cui", "A.8.1.2", (CLASS == "CS") & _WET_INSULATION, _insulated_steel, external=True
    ),
    Degradation(
        "external_corrosion",
        "A.9.1.1",
        (CLASS == "SS") & ~_WET_INSULATION,
        _bare_stainless,
        external=True,
    ),
    Degradation(
        "cui", "A.9.1.2", (CLASS == "SS") & _WET_INSULATION, _insulated_stainless, external=True
    ),
    Degradation("escc", "A.9.1.3", (CLASS == "SS") & _WET_INSULATION, _cracking, external=True),
    Degradation(
        "external_corrosion",
        "A.10 to A.12",
        _OTHER & ~_WET_INSULATION,
        _other_materials,
        external=True,
    ),
    Degradation("cui", "A.10 to A.12", _OTHER & _WET_INSULATION, _other_materials, external=True),
)
