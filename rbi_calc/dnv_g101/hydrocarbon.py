"""Hydrocarbon systems: CO2 corrosion (A.8.2.4) and H2S cracking (A.8.2.5)."""

from functools import partial

import numpy as np
import polars as pl

from rbi_calc.dnv_g101 import co2_rates
from rbi_calc.dnv_g101.model import (
    CLASS,
    HAS_H2S,
    NEGLIGIBLE,
    Degradation,
    rate,
    refer,
    susceptibility,
)
from rbi_calc.expressions import ATMOSPHERE_MPA, blank, either, given, positive, possibly, yes
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue import dnv_g101 as catalogue
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.options.dnv import Dnv

_TEMPERATURE_C = pl.col("operating_temperature_c")
_FUGACITY_BAR = pl.col("fugacity_bar")
_TOTAL_BAR = 10 * (pl.col("pressure_mpa") + ATMOSPHERE_MPA)
_CO2_BAR = _TOTAL_BAR * pl.col("co2_mol_pct") / 100
_H2S_BAR = pl.coalesce(
    pl.col("h2s_partial_pressure_kpa") / 100, _TOTAL_BAR * pl.col("h2s_mol_pct") / 100
)
_SALT_G_PER_MG_CHLORIDE = co2_rates.SALT_G_MOL / 35_453
# NORSOK M-506
_USUAL_ROUGHNESS_MM = 0.05
_HIGHEST_SHEAR_PA = 150
_NORSOK_RANGES = {
    "operating_temperature_c": (5, 150),
    "ph": (3.5, 6.5),
    "fugacity_bar": (0.1, 10),
    "shear_stress_pa": (1, _HIGHEST_SHEAR_PA),
}
_HAS_TOO_MUCH_H2S = (_H2S_BAR > 0.5) | (_CO2_BAR < 20 * _H2S_BAR)
_HAS_MUCH_ORGANIC_ACID = (pl.col("organic_acid_ppm") > 100) & (_CO2_BAR < 0.5)
_GLYCOL_EXPONENT = 1.6
_LEAST_GLYCOL_FACTOR = 0.008
# A.8.2.4
_LOCAL_COV = 0.45
_UNIFORM_COV = 0.8
_UNIFORM_SHARE = 0.4  # of the local rate
_LACKING = (
    (blank("co2_mol_pct"), "wet hydrocarbons carry CO2; give co2_mol_pct, or 0 if there is none"),
    (blank("pressure_mpa"), "the CO2 model needs operating_pressure_mpa"),
    (pl.col("pressure_mpa") <= -ATMOSPHERE_MPA, "the CO2 model needs a pressure above full vacuum"),
)


def _arrays(rows: pl.DataFrame, *values: pl.Expr) -> np.ndarray:
    """Return each expression as an array of floats, with NaN for a blank."""
    columns = [value.cast(pl.Float64).alias(str(index)) for index, value in enumerate(values)]
    return rows.select(columns).to_numpy().T


def _norsok(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `uninhibited_mm_y` by NORSOK M-506, and fill a blank shear stress or pH."""
    flow = (
        or_default("density_kg_m3"),
        or_default("viscosity_cp") / 1000,
        pl.col("velocity_m_s"),
        pl.col("bore_mm") / 1000,
        pl.col("roughness_mm").fill_null(_USUAL_ROUGHNESS_MM) / 1000,
    )
    water = (
        pl.col("bicarbonate_ppm").fill_null(0),
        pl.col("chloride_ppm").fill_null(0) * _SALT_G_PER_MG_CHLORIDE,
        or_default("co2_water_type") == "iron_saturated",
    )
    from_flow = blank("shear_stress_pa") & given("velocity_m_s") & given("bore_mm")
    shear_pa = pl.Series(co2_rates.wall_shear_pa(*_arrays(rows, *flow)), nan_to_null=True)
    ph = co2_rates.water_ph(*_arrays(rows, _TEMPERATURE_C, _TOTAL_BAR, _FUGACITY_BAR, *water))
    rows = rows.with_columns(
        *defaults("density_kg_m3", "viscosity_cp", when=from_flow),
        assumed("shear_stress_pa", f"{_HIGHEST_SHEAR_PA} Pa, the model's limit", ~from_flow),
        assumed("ph", "the value that NORSOK M-506 works out"),
        shear_stress_pa=pl.coalesce("shear_stress_pa", shear_pa, float(_HIGHEST_SHEAR_PA)),
        ph=pl.coalesce("ph", pl.Series(ph)),
    )
    out_of_range = [
        (
            ~pl.col(name).round(8).is_between(low, high),
            f"NORSOK M-506 holds only for {name} from {low} to {high}",
        )
        for name, (low, high) in _NORSOK_RANGES.items()
    ]
    too_sour = (_HAS_TOO_MUCH_H2S, "there is too much H2S for NORSOK M-506")
    state = _arrays(rows, _TEMPERATURE_C, _FUGACITY_BAR, pl.col("shear_stress_pa"), pl.col("ph"))
    return rows.with_columns(
        refer(*_LACKING, *out_of_range, too_sour),
        catalogue.MUCH_ORGANIC_ACID.where(_HAS_MUCH_ORGANIC_ACID, "organic_acid_ppm"),
        uninhibited_mm_y=co2_rates.norsok_m506(*state),
    )


def _de_waard(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `uninhibited_mm_y` by de Waard, Lotz and Milliams."""
    return rows.with_columns(
        refer(
            *_LACKING,
            (
                ~_TEMPERATURE_C.is_between(0, 140) | (_FUGACITY_BAR > 10),
                "the de Waard model holds only to 140 C and 10 bar of CO2",
            ),
        ),
        assumed("ph", "water saturated with corrosion products"),
        uninhibited_mm_y=co2_rates.de_waard(
            *_arrays(rows, _TEMPERATURE_C, _FUGACITY_BAR, pl.col("ph"))
        ),
    )


def _co2(rows: pl.DataFrame, options: Dnv, *, local: bool) -> pl.DataFrame:
    """Add the Weibull rate of CO2 corrosion. Of glycol and an inhibitor, only the better counts."""
    with np.errstate(all="ignore"):  # rows that lack an input go to a specialist
        gas = _arrays(rows, _TOTAL_BAR, pl.col("co2_mol_pct") / 100, _TEMPERATURE_C)
        rows = rows.with_columns(fugacity_bar=pl.Series(co2_rates.fugacity(*gas), nan_to_null=True))
        rows = _norsok(rows) if options.co2_model == "norsok_m506" else _de_waard(rows)
    water_share = 1 - pl.col("glycol_pct").fill_null(0) / 100
    f_glycol = (water_share**_GLYCOL_EXPONENT).clip(_LEAST_GLYCOL_FACTOR)
    f_inhibitor = 1 - pl.col("inhibitor_efficiency_pct").fill_null(0) / 100
    share = 1.0 if local else _UNIFORM_SHARE
    cov = _LOCAL_COV if local else _UNIFORM_COV
    holes = "A-16 local" if local else "A-16 uniform"
    mean = share * pl.col("uninhibited_mm_y") * pl.min_horizontal(f_glycol, f_inhibitor)
    return rows.with_columns(
        *rate(mean, cov * mean, holes, local=local, distribution="weibull"),
        assumed("operating_pressure_mpa", "the design pressure", given("pressure_mpa")),
        cov=cov,
    )


def _h2s_cracking(rows: pl.DataFrame, options: Dnv) -> pl.DataFrame:
    """Add a PoF of 1, unless the metal is fit for sour service."""
    holes = either(yes("leak_before_break"), "A-17 stable", "A-17 unstable")
    return rows.with_columns(
        *susceptibility(either(yes("sour_service_compliant"), NEGLIGIBLE, 1.0), holes),
        assumed("sour_service_compliant", "no"),
    )


_IS_WET = pl.col("is_wet")
_MAY_HOLD_CO2 = pl.col("in_hydrocarbon") & possibly(pl.col("co2_mol_pct") > 0)
CORRODES_IN_CO2 = (CLASS == "CS") & _IS_WET & (positive("co2_mol_pct") | _MAY_HOLD_CO2)
CRACKS_IN_H2S = CLASS.is_in(["CS", "SS"]) & _IS_WET & HAS_H2S
HYDROCARBON = (
    Degradation("co2_local", "A.8.2.4", CORRODES_IN_CO2, partial(_co2, local=True)),
    Degradation("co2_uniform", "A.8.2.4", CORRODES_IN_CO2, partial(_co2, local=False)),
    Degradation("h2s_cracking", "A.8.2.5", CRACKS_IN_H2S, _h2s_cracking),
)
