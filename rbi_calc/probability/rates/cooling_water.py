"""Cooling water, 2.B.11.

Steel in untreated fresh water takes base rate x F_T x F_V. Seawater has an equation in the
velocity. Treated water and other metals have fixed rates.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    Step,
    blank,
    either,
    fahrenheit,
    given,
    possibly,
    step,
    surely,
    with_steps,
    yes,
)
from rbi_calc.findings.catalogue.corrosion_rates import (
    COOLING_WATER_LEAVES_DEPOSITS,
    COOLING_WATER_PH_OUT_OF_RANGE,
    COOLING_WATER_TOO_FAST,
)
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.model import IN_MM_Y, TEMPERATURE, V_FT_S, RateModel

_OTHER_METALS_MPY = 0.5
_TREATED_MPY = 3.0
_TREATED_PITTING_MPY = 15.0
_SEAWATER_FROM_PPM = 1000  # of chloride, in once-through water (ours)
_CORROSIVE_ABOVE_RYZNAR = 6
_RYZNAR_DECIMALS = 8  # so that an index of 6 is not above it by a rounding error
# Between these, F_V is 1. Above the second, the water is corrosive whatever its chemistry.
_SLOW_BELOW_FT_S = 3
_FAST_ABOVE_FT_S = 8
# The limits of the method
_FASTEST_FT_S = 20.0
_PH_RANGE = (6.5, 9.5)

_CHEMISTRY = ("ph", "calcium_hardness_ppm", "alkalinity_ppm")
_VELOCITY_FT_S = V_FT_S.fill_null(_FASTEST_FT_S).clip(upper_bound=_FASTEST_FT_S)
_SYSTEM = pl.col("cooling_water")
_IS_STEEL = given("group")
_IS_TREATED = yes("cooling_water_treated")
_IS_ONCE_THROUGH = _SYSTEM == "once_through"
_IS_SALT = (_SYSTEM == "seawater") | (
    _IS_ONCE_THROUGH & surely(pl.col("chloride_ppm") >= _SEAWATER_FROM_PPM)
)
_IS_STEEL_IN_UNTREATED = _IS_STEEL & ~_IS_SALT & ~_IS_TREATED


def _ryznar_index() -> pl.Expr:
    """Return 2 x pHs - pH, where pHs = 9.3 + C1 + C2 - C3 - C4. It is null without an analysis."""
    c1 = either(pl.col("tds_ppm") <= 400, 0.1, 0.2)
    saturation_ph = 9.3 + c1 + pl.col("c2") - pl.col("c3") - pl.col("c4")
    index = (2 * saturation_ph - pl.col("ph")).round(_RYZNAR_DECIMALS)
    return pl.when(pl.all_horizontal(map(given, _CHEMISTRY))).then(index)


def _seawater_mpy(velocity_ft_s: pl.Expr) -> pl.Expr:
    return (
        5.1885 + 3.7293 * velocity_ft_s - 0.21181 * velocity_ft_s**2 + 0.02439 * velocity_ft_s**2.5
    )


def _f_velocity(velocity_ft_s: pl.Expr) -> pl.Expr:
    """Return F_V: 1, plus 0.5 for each ft/s too slow, or 0.25 for each ft/s too fast."""
    too_slow = (_SLOW_BELOW_FT_S - velocity_ft_s).clip(0)
    too_fast = (velocity_ft_s - _FAST_ABOVE_FT_S).clip(0)
    return 1 + 0.5 * too_slow + 0.25 * too_fast


_IS_CORROSIVE = possibly(_ryznar_index() > _CORROSIVE_ABOVE_RYZNAR) | (
    _VELOCITY_FT_S > _FAST_ABOVE_FT_S
)
_OPEN_OR_CLOSED = either(_SYSTEM == "closed", "closed", "open")
_UNTREATED_TABLES = (
    Interpolation(
        "annex_2b/cooling_water_c2",
        "c2",
        along={"temperature_f": Axis(fahrenheit("operating_temperature_c"))},
    ),
    Interpolation(
        "annex_2b/cooling_water_c3",
        "c3",
        along={"calcium_hardness_ppm": Axis(pl.col("calcium_hardness_ppm"))},
    ),
    Interpolation(
        "annex_2b/cooling_water_c4", "c4", along={"alkalinity_ppm": Axis(pl.col("alkalinity_ppm"))}
    ),
    Interpolation(
        "annex_2b/cooling_water_base",
        "base_mpy",
        along={"chloride_ppm": Axis(pl.col("chloride_ppm"))},
        by={"regime": either(_IS_CORROSIVE, "corrosive", "scaling")},
    ),
    Interpolation(
        "annex_2b/cooling_water_temperature",
        "f_t",
        along={"temperature_f": TEMPERATURE},
        by={"system": pl.when(_IS_STEEL_IN_UNTREATED).then(_OPEN_OR_CLOSED)},
    ),
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    for interpolation in _UNTREATED_TABLES:
        components = interpolation.add_to(components)
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    untreated = pl.col("base_mpy") * pl.col("f_t") * _f_velocity(_VELOCITY_FT_S)
    treated = either(pl.col("thinning_type") == "local", _TREATED_PITTING_MPY, _TREATED_MPY)
    may_be_salt = _IS_STEEL & _IS_ONCE_THROUGH & blank("chloride_ppm")
    rate_mpy = (
        pl.when(~_IS_STEEL)
        .then(_OTHER_METALS_MPY)
        .when(_IS_SALT)
        .then("salt_mpy")
        .when(may_be_salt)
        .then(pl.max_horizontal("salt_mpy", "fresh_mpy"))
        .otherwise("fresh_mpy")
    )
    chemistry_matters = _IS_STEEL_IN_UNTREATED & (_VELOCITY_FT_S <= _FAST_ABOVE_FT_S)
    velocity_matters = _IS_STEEL_IN_UNTREATED | (_IS_STEEL & _IS_SALT) | may_be_salt
    ph_is_out_of_range = ~pl.col("ph").is_between(*_PH_RANGE)
    return [
        step(
            fresh_mpy=pl.when(_IS_TREATED).then(treated).otherwise(untreated),
            salt_mpy=_seawater_mpy(_VELOCITY_FT_S),
        ),
        step(rate_mpy=rate_mpy),
        step(
            *worst_case(*_CHEMISTRY, "tds_ppm", when=chemistry_matters),
            *worst_case("chloride_ppm", when=_IS_STEEL_IN_UNTREATED | may_be_salt),
            *worst_case("velocity_m_s", when=velocity_matters),
            COOLING_WATER_TOO_FAST.where(_IS_STEEL & (V_FT_S > _FASTEST_FT_S), "velocity_m_s"),
            COOLING_WATER_PH_OUT_OF_RANGE.where(_IS_STEEL & ph_is_out_of_range, "ph"),
            COOLING_WATER_LEAVES_DEPOSITS.where(_IS_STEEL & yes("deposits"), "deposits"),
            rate_mm_y=IN_MM_Y,
            is_local=~_IS_TREATED,
        ),
    ]


COOLING_WATER = RateModel(
    name="cooling_water",
    title="cooling water corrosion",
    clause="2.B.11",
    screen={"it carries cooling water": given("cooling_water")},
    needs=(
        *_CHEMISTRY,
        "cooling_water",
        "cooling_water_treated",
        "chloride_ppm",
        "tds_ppm",
        "thinning_type",
        "deposits",
    ),
    rate=_rate,
    any_metal=True,
)
