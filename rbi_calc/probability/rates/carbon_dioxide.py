"""CO2 corrosion, 2.B.13.

rate in mm/y = f(T, pH) x fugacity^0.62 x (S / 19)^(0.146 + 0.0324 x fugacity)
               x min(F_glycol, F_inhibitor)

The fugacity is in bar, and the wall shear stress S in Pa.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    ATMOSPHERE_MPA,
    KPA_PER_PSI,
    Step,
    blank,
    factor,
    fahrenheit,
    given,
    positive,
    step,
    surely,
    with_steps,
    yes,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.corrosion_rates import (
    CO2_DIFFERS_FROM_NORSOK,
    CO2_FLOW_NOT_TURBULENT,
    CO2_PRESSURE_TOO_HIGH,
    CO2_SHEAR_TOO_HIGH,
    CO2_TOO_HOT,
)
from rbi_calc.inputs.defaults import defaults, or_default, worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC, HIGH_STAINLESS
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.rates.model import LOCAL, RateModel

# The limits of the method
_MOST_CO2_MPA = 4.0
_HOTTEST_C = 140.0
_MOST_SHEAR_PA = 150.0
_TURBULENT_ABOVE_REYNOLDS = 2300
# The rate equation
_FUGACITY_EXPONENT = 0.62
_REFERENCE_SHEAR_PA = 19
_SHEAR_EXPONENT = 0.146
_SHEAR_EXPONENT_PER_BAR = 0.0324
_GLYCOL_EXPONENT = 1.6
_LEAST_F_GLYCOL = 0.008
# pH = a + b x log(T in F) - c x log(CO2 pressure in psi), by the kind of water
_PH_A = {"condensate": 2.8686, "iron_saturated": 2.5907, "saline": 2.7137}
_PH_B = {"condensate": 0.7931, "iron_saturated": 0.8668, "saline": 0.8002}
_PH_C = {"condensate": 0.57, "iron_saturated": 0.49, "saline": 0.57}
# Oil keeps the wall wetted at a low water cut and a high velocity.
_OIL_WETS_BELOW_WATER_CUT_PCT = 20
_OIL_WETS_ABOVE_M_S = 1
# Ours
_LEAST_SHEAR_PA = 1.0  # no shear would give no corrosion
_LEAST_PRESSURE_MPA = 1e-6  # keeps a logarithm finite
_LEAST_REYNOLDS = 1e-9  # keeps a division finite
_NORSOK_TOLERANCE = 0.2

_BAR_PER_MPA = 10
_KPA_PER_BAR = 100
_FREEZING_F = 32

_VELOCITY = pl.col("velocity_m_s")
_CO2_BAR = pl.col("co2_bar")
_TEMPERATURE_F = fahrenheit("temperature_c").clip(_FREEZING_F)
_HAS_FAST_OIL = yes("liquid_hydrocarbon_present") & surely(_VELOCITY > _OIL_WETS_ABOVE_M_S)
_IS_OIL_WETTED = _HAS_FAST_OIL & (or_default("water_cut_pct") < _OIL_WETS_BELOW_WATER_CUT_PCT)
_TABLE = Interpolation(
    "annex_2b/co2",
    "f_t_ph",
    along={"temperature_f": Axis(_TEMPERATURE_F), "ph": Axis(pl.col("ph"), below="ph")},
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    components = with_steps(components, *_shear_steps(), *_water_steps())
    return _TABLE.add_to(components).with_columns(_rate_step())


@cache
def _shear_steps() -> list[Step]:
    """Return the steps to S / 19: from the given shear stress, else the flow, else the most.

    Re = D x density x velocity / viscosity
    friction = 0.001375 x (1 + (20000 x roughness / D + 10^6 / Re)^0.33)
    S = friction x density x velocity^2 / 2
    """
    is_from_flow = blank("shear_stress_pa") & given("velocity_m_s") & given("bore_mm")
    bore_mm = pl.col("bore_mm")
    density = pl.col("density_kg_m3")
    reynolds = pl.col("reynolds")
    by_roughness = 20_000 * pl.col("roughness_mm") / bore_mm
    by_viscosity = 1e6 / reynolds.clip(_LEAST_REYNOLDS)
    friction = 0.001375 * (1 + (by_roughness + by_viscosity) ** 0.33)
    from_flow_pa = friction * density * _VELOCITY**2 / 2
    is_laminar = is_from_flow & (reynolds <= _TURBULENT_ABOVE_REYNOLDS)
    shear_pa = pl.col("shear_pa")
    return [
        defaults("density_kg_m3", "viscosity_cp", "roughness_mm", when=is_from_flow),
        # The thousandths of mm and of cP cancel.
        step(reynolds=bore_mm * density * _VELOCITY / pl.col("viscosity_cp")),
        step(
            *worst_case("shear_stress_pa", when=~is_from_flow),
            CO2_FLOW_NOT_TURBULENT.where(is_laminar, "velocity_m_s"),
            shear_pa=pl.coalesce("shear_stress_pa", from_flow_pa, _MOST_SHEAR_PA),
        ),
        step(
            CO2_SHEAR_TOO_HIGH.where(shear_pa > _MOST_SHEAR_PA, "shear_stress_pa"),
            relative_shear=shear_pa.clip(_LEAST_SHEAR_PA, _MOST_SHEAR_PA) / _REFERENCE_SHEAR_PA,
        ),
    ]


@cache
def _water_steps() -> list[Step]:
    """Return the steps to the CO2's fugacity, and to the water's temperature and pH."""
    gauge_mpa = pl.coalesce("operating_pressure_mpa", "design_pressure_mpa")
    absolute_mpa = (gauge_mpa + ATMOSPHERE_MPA).clip(_LEAST_PRESSURE_MPA)
    partial_mpa = pl.col("co2_mol_pct") / 100 * absolute_mpa
    within_method_mpa = partial_mpa.fill_null(_MOST_CO2_MPA).clip(upper_bound=_MOST_CO2_MPA)
    operating_c = pl.col("operating_temperature_c")
    return [
        step(
            WATER_GUESS,
            *defaults("co2_water_type", when=blank("ph")),
            assumed("operating_pressure_mpa", "the design pressure, or else the method's limit"),
            assumed("water_cut_pct", "30", _HAS_FAST_OIL),
            assumed("ph", "that of water saturated with the CO2"),
            CO2_PRESSURE_TOO_HIGH.where(partial_mpa > _MOST_CO2_MPA, "co2_mol_pct"),
            CO2_TOO_HOT.where(operating_c > _HOTTEST_C, "operating_temperature_c"),
            co2_bar=_BAR_PER_MPA * within_method_mpa,
            temperature_c=operating_c.clip(0, _HOTTEST_C),
        ),
        step(fugacity_bar=_fugacity_bar(), ph=pl.coalesce("ph", _ph_of_saturated_water())),
    ]


def _fugacity_bar() -> pl.Expr:
    """Return p x 10^(p x (0.0031 - 1.4 / T)), with p in bar and T in kelvin."""
    temperature_k = pl.col("temperature_c") + 273
    return _CO2_BAR * 10 ** (_CO2_BAR * (0.0031 - 1.4 / temperature_k))


def _ph_of_saturated_water() -> pl.Expr:
    a = factor("co2_water_type", _PH_A)
    b = factor("co2_water_type", _PH_B)
    c = factor("co2_water_type", _PH_C)
    co2_psi = _CO2_BAR * _KPA_PER_BAR / KPA_PER_PSI
    return a + b * _TEMPERATURE_F.log10() - c * co2_psi.log10()


@cache
def _rate_step() -> Step:
    fugacity = pl.col("fugacity_bar")
    shear = pl.col("relative_shear")
    f_shear = shear ** (_SHEAR_EXPONENT + _SHEAR_EXPONENT_PER_BAR * fugacity)
    base_mm_y = pl.col("f_t_ph") * fugacity**_FUGACITY_EXPONENT * f_shear
    water_share = 1 - pl.col("glycol_pct").fill_null(0) / 100
    f_glycol = (water_share**_GLYCOL_EXPONENT).clip(_LEAST_F_GLYCOL)
    f_inhibitor = 1 - pl.col("inhibitor_efficiency_pct").fill_null(0) / 100
    # In the exponent of the shear, NORSOK M-506 has the logarithm of the fugacity.
    ratio_to_norsok = shear ** (_SHEAR_EXPONENT_PER_BAR * (fugacity - fugacity.log10()))
    differs = (ratio_to_norsok - 1).abs() > _NORSOK_TOLERANCE
    return step(
        CO2_DIFFERS_FROM_NORSOK.where(differs, "co2_mol_pct"),
        rate_mm_y=base_mm_y * pl.min_horizontal(f_glycol, f_inhibitor),
        is_local=LOCAL,
    )


CO2 = RateModel(
    name="co2",
    title="CO2 corrosion",
    clause="2.B.13",
    screen={
        "the gas holds CO2": positive("co2_mol_pct"),
        "free water is present": pl.col("has_water"),
        "oil does not keep the wall wetted": ~_IS_OIL_WETTED,
    },
    needs=(
        *WATER_NEEDS,
        "co2_mol_pct",
        "operating_pressure_mpa",
        "design_pressure_mpa",
        "ph",
        "co2_water_type",
        "shear_stress_pa",
        "bore_mm",
        "density_kg_m3",
        "viscosity_cp",
        "roughness_mm",
        "glycol_pct",
        "inhibitor_efficiency_pct",
        "liquid_hydrocarbon_present",
        "water_cut_pct",
    ),
    rate=_rate,
    immune=(*AUSTENITIC, *HIGH_STAINLESS, "cr17", "cu_ni", "copper"),
)
