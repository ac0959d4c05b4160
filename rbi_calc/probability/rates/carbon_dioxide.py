"""CO2 corrosion, 2.B.13."""

import polars as pl

from rbi_calc.expressions import (
    ATMOSPHERE_MPA,
    KPA_PER_PSI,
    blank,
    factor,
    fahrenheit,
    given,
    positive,
    surely,
    yes,
)
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import defaults, or_default, worst_case
from rbi_calc.inputs.vocabulary import AUSTENITIC, HIGH_STAINLESS
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.plant.environment import WATER_GUESS, WATER_NEEDS
from rbi_calc.probability.rates.model import RateModel, beyond_method

_MOST_CO2_MPA = 4.0
_HOTTEST_C = 140.0
_SHEAR_RANGE_PA = (1.0, 150.0)
_TURBULENT_FROM = 2300
_PH_CONSTANTS = {
    "condensate": (2.8686, 0.7931, 0.57),
    "iron_saturated": (2.5907, 0.8668, 0.49),
    "saline": (2.7137, 0.8002, 0.57),
}
_SPEED = pl.col("velocity_m_s")
_OIL_WETTED = (
    yes("liquid_hydrocarbon_present") & (or_default("water_cut_pct") < 20) & surely(_SPEED > 1)
)


def _shear(components: pl.DataFrame) -> pl.DataFrame:
    from_flow = blank("shear_stress_pa") & given("velocity_m_s") & given("bore_mm")
    density = pl.col("density_kg_m3")
    reynolds = pl.col("reynolds")
    friction = 0.001375 * (
        1
        + (20_000 * pl.col("roughness_mm") / pl.col("bore_mm") + 1e6 / reynolds.clip(1e-9)) ** 0.33
    )
    return (
        components.with_columns(
            defaults("density_kg_m3", "viscosity_cp", "roughness_mm", when=from_flow)
        )
        .with_columns(reynolds=pl.col("bore_mm") * density * _SPEED / pl.col("viscosity_cp"))
        .with_columns(
            *worst_case("shear_stress_pa", when=~from_flow),
            beyond_method(
                from_flow & (reynolds <= _TURBULENT_FROM),
                "The flow is not turbulent",
                "velocity_m_s",
            ),
            shear=pl.coalesce(
                "shear_stress_pa", friction * density * _SPEED**2 / 2, _SHEAR_RANGE_PA[1]
            ),
        )
        .with_columns(
            beyond_method(
                pl.col("shear") > _SHEAR_RANGE_PA[1],
                "The wall shear stress is above 150 Pa",
                "shear_stress_pa",
            ),
            relative_shear=pl.col("shear").clip(*_SHEAR_RANGE_PA) / 19,
        )
    )


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    gauge = pl.coalesce("operating_pressure_mpa", "design_pressure_mpa")
    partial_mpa = pl.col("co2_mol_pct") / 100 * (gauge + ATMOSPHERE_MPA).clip(1e-6)
    bar = pl.col("co2_bar")
    fugacity = pl.col("fugacity_bar")
    temperature_f = fahrenheit("temperature_c").clip(32)
    a, b, c = (
        factor("co2_water_type", {k: v[i] for k, v in _PH_CONSTANTS.items()}) for i in range(3)
    )
    components = (
        _shear(components)
        .with_columns(
            WATER_GUESS,
            *defaults("co2_water_type", when=blank("ph")),
            assumed("operating_pressure_mpa", "the design pressure, or else the method's limit"),
            assumed("water_cut_pct", "30", yes("liquid_hydrocarbon_present") & (_SPEED > 1)),
            assumed("ph", "that of water saturated with the CO2"),
            beyond_method(
                partial_mpa > _MOST_CO2_MPA,
                "The CO2 partial pressure is above 4 MPa",
                "co2_mol_pct",
            ),
            beyond_method(
                pl.col("operating_temperature_c") > _HOTTEST_C,
                "The wet CO2 is above 140 C",
                "operating_temperature_c",
            ),
            co2_bar=10 * partial_mpa.fill_null(_MOST_CO2_MPA).clip(upper_bound=_MOST_CO2_MPA),
            temperature_c=pl.col("operating_temperature_c").clip(0, _HOTTEST_C),
        )
        .with_columns(
            fugacity_bar=bar * 10 ** (bar * (0.0031 - 1.4 / (pl.col("temperature_c") + 273))),
            ph=pl.coalesce(
                "ph", a + b * temperature_f.log10() - c * (bar * 100 / KPA_PER_PSI).log10()
            ),
        )
    )
    axes: dict[str, Axis | pl.Expr] = {
        "temperature_f": temperature_f,
        "ph": Axis(pl.col("ph"), below="ph"),
    }
    shear = pl.col("relative_shear")
    f_glycol = ((1 - pl.col("glycol_pct").fill_null(0) / 100) ** 1.6).clip(0.008)
    f_inhibitor = 1 - pl.col("inhibitor_efficiency_pct").fill_null(0) / 100
    over_norsok = shear ** (0.0324 * (fugacity - fugacity.log10()))
    return interpolate(components, "annex_2b/co2", "f_t_ph", axes).with_columns(
        warning(
            "doubtful_equation",
            (over_norsok - 1).abs() > 0.2,
            "The CO2 rate is as printed, but is over 20 % from the NORSOK M-506 form that the "
            "equation probably means. Have a specialist review it.",
            "co2_mol_pct",
        ),
        rate_mm_y=pl.col("f_t_ph")
        * fugacity**0.62
        * shear ** (0.146 + 0.0324 * fugacity)
        * pl.min_horizontal(f_glycol, f_inhibitor),
        is_local=True,
    )


CO2 = RateModel(
    "co2",
    "CO2 corrosion",
    "2.B.13",
    {
        "the gas holds CO2": positive("co2_mol_pct"),
        "free water is present": pl.col("has_water"),
        "oil does not keep the wall wetted": ~_OIL_WETTED,
    },
    (
        *WATER_NEEDS,
        *(
            "co2_mol_pct",
            "operating_pressure_mpa",
            "design_pressure_mpa",
            "ph",
            "co2_water_type",
            "shear_stress_pa",
        ),
        *(
            "bore_mm",
            "density_kg_m3",
            "viscosity_cp",
            "roughness_mm",
            "glycol_pct",
            "inhibitor_efficiency_pct",
        ),
        *("liquid_hydrocarbon_present", "water_cut_pct"),
    ),
    _rate,
    immune=(*AUSTENITIC, *HIGH_STAINLESS, "cr17", "cu_ni", "copper"),
)
