"""Cooling water, 2.B.11."""

import polars as pl

from rbi_calc.expressions import blank, either, fahrenheit, given, possibly, surely, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.model import IN_MM_Y, T_F, V_FT_S, RateModel, beyond_method

_OTHER_METALS_MPY = 0.5
_TREATED_MPY = 3.0
_TREATED_PITTING_MPY = 15.0
_FASTEST_FT_S = 20.0
_SPEED = V_FT_S.fill_null(_FASTEST_FT_S).clip(upper_bound=_FASTEST_FT_S)
_SYSTEM = pl.col("cooling_water")
_CHLORIDE = pl.col("chloride_ppm")
_STEEL = given("group")
_SALT = (_SYSTEM == "seawater") | ((_SYSTEM == "once_through") & surely(_CHLORIDE >= 1000))
_UNTREATED_FRESH = _STEEL & ~_SALT & ~yes("cooling_water_treated")
_CHEMISTRY = ("ph", "calcium_hardness_ppm", "alkalinity_ppm")


def _untreated(components: pl.DataFrame) -> pl.DataFrame:
    """Add `fresh_mpy`, from the Ryznar stability index."""
    for table, axis, value in (
        ("c2", "temperature_f", fahrenheit("operating_temperature_c")),
        ("c3", "calcium_hardness_ppm", pl.col("calcium_hardness_ppm")),
        ("c4", "alkalinity_ppm", pl.col("alkalinity_ppm")),
    ):
        components = interpolate(
            components, f"annex_2b/cooling_water_{table}", table, {axis: value}
        )
    saturation_ph = (
        9.3
        + either(pl.col("tds_ppm") <= 400, 0.1, 0.2)
        + pl.col("c2")
        - pl.col("c3")
        - pl.col("c4")
    )
    ryznar = pl.when(pl.all_horizontal(map(given, _CHEMISTRY))).then(
        (2 * saturation_ph - pl.col("ph")).round(8)
    )
    regime = either(possibly(ryznar > 6) | (_SPEED > 8), "corrosive", "scaling")
    components = interpolate(
        components,
        "annex_2b/cooling_water_base",
        "base_mpy",
        {"chloride_ppm": _CHLORIDE},
        {"regime": regime},
    )
    components = interpolate(
        components,
        "annex_2b/cooling_water_temperature",
        "f_t",
        {"temperature_f": Axis(T_F, above="max_temperature_c")},
        {"system": pl.when(_UNTREATED_FRESH).then(either(_SYSTEM == "closed", "closed", "open"))},
    )
    f_velocity = 1 + 0.5 * (3 - _SPEED).clip(0) + 0.25 * (_SPEED - 8).clip(0)
    return components.with_columns(fresh_mpy=pl.col("base_mpy") * pl.col("f_t") * f_velocity)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    seawater = 5.1885 + 3.7293 * _SPEED - 0.21181 * _SPEED**2 + 0.02439 * _SPEED**2.5
    treated = either(pl.col("thinning_type") == "local", _TREATED_PITTING_MPY, _TREATED_MPY)
    fresh = pl.when(yes("cooling_water_treated")).then(treated).otherwise("fresh_mpy")
    may_be_salt = _STEEL & (_SYSTEM == "once_through") & blank("chloride_ppm")
    by_velocity = _UNTREATED_FRESH | (_STEEL & _SALT) | may_be_salt
    return (
        _untreated(components)
        .with_columns(
            rate_mpy=pl.when(~_STEEL)
            .then(_OTHER_METALS_MPY)
            .when(_SALT)
            .then(seawater)
            .when(may_be_salt)
            .then(pl.max_horizontal(seawater, fresh))
            .otherwise(fresh)
        )
        .with_columns(
            *worst_case(*_CHEMISTRY, "tds_ppm", when=_UNTREATED_FRESH & (_SPEED <= 8)),
            *worst_case("chloride_ppm", when=_UNTREATED_FRESH | may_be_salt),
            *worst_case("velocity_m_s", when=by_velocity),
            beyond_method(
                _STEEL & (V_FT_S > _FASTEST_FT_S),
                "The cooling water is faster than 20 ft/s",
                "velocity_m_s",
            ),
            beyond_method(
                _STEEL & ~pl.col("ph").is_between(6.5, 9.5),
                "The cooling water is outside pH 6.5 to 9.5",
                "ph",
            ),
            beyond_method(
                _STEEL & yes("deposits"), "The cooling water leaves deposits", "deposits"
            ),
            rate_mm_y=IN_MM_Y,
            is_local=~yes("cooling_water_treated"),
        )
    )


COOLING_WATER = RateModel(
    "cooling_water",
    "cooling water corrosion",
    "2.B.11",
    {"it carries cooling water": given("cooling_water")},
    (
        *_CHEMISTRY,
        "cooling_water",
        "cooling_water_treated",
        "chloride_ppm",
        "tds_ppm",
        "thinning_type",
        "deposits",
    ),
    _rate,
    any_metal=True,
)
