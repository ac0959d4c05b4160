"""Thickness required for internal pressure: ASME VIII-1, ASME B31.3 and API 653."""

from functools import cache

import polars as pl

from rbi_calc.expressions import blank, either, given, settled, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.tables import table

NEEDS = (
    *("component_type", "geometry", "material", "is_pipe", "is_tank_course", "is_tank_bottom"),
    *("bore_mm", "outside_mm", "nps", "design_pressure_mpa", "design_temperature_c"),
    *("max_temperature_c", "allowable_stress_mpa", "joint_efficiency", "t_min_mm"),
    *("t_structural_mm", "corrosion_allowance_mm", "yield_strength_mpa", "tensile_strength_mpa"),
    *("head_axis_ratio", "crown_radius_mm", "knuckle_radius_mm", "cone_half_angle_deg"),
    *("bend_radius_mm", "liquid_height_m", "specific_gravity", "release_barrier"),
    *("design_yield_mpa", "design_tensile_mpa", "estimated_stress_mpa"),
)
VESSEL_FLOOR_MM = 1.5  # UG-16
# API 653
TANK_FLOOR_MM = 2.54
BARRIER_BOTTOM_MM = 1.27
_ONE_FOOT_METHOD_MAX_MM = 61_000
_TANK_TENSILE_CAP_MPA = 552

_MPA_PER_M_OF_WATER = 0.00981
_IS_TANK = pl.col("is_tank_course") | pl.col("is_tank_bottom")
_IS_VESSEL = ~pl.col("is_pipe") & ~_IS_TANK
_P = pl.col("pressure_with_head_mpa")
_SE = pl.col("joint_stress_mpa")
_SHAPE = or_default("geometry")
_DEFAULT_SHAPE = COMPONENTS.columns["geometry"].default
IS_BY_FORMULA = blank("t_min_mm") & given("t_code_mm")
_TUBES = ["CYL", "ELB", "NOZ"]
_NO_THICKNESS = pl.lit(None, pl.Float64)


def _vessel(shapes: frozenset[str]) -> pl.Expr:
    """VIII-1, UG-27, UG-32 and Appendix 1, for these shapes."""
    diameter = pl.col("bore_mm") + 2 * pl.col("corrosion_allowance_mm").fill_null(0)
    radius = diameter / 2
    cylinder = (
        pl.when(_P <= 0.385 * _SE)
        .then(_P * radius / (_SE - 0.6 * _P))
        .otherwise(radius * ((_P / _SE).exp() - 1))
    )
    head = _P / (2 * _SE - 0.2 * _P)
    sphere = (
        pl.when(_P <= 0.665 * _SE)
        .then(head * radius)
        .otherwise(radius * ((_P / (2 * _SE)).exp() - 1))
    )
    crown = pl.coalesce("crown_radius_mm", diameter)
    knuckle = pl.coalesce("knuckle_radius_mm", 0.06 * crown)
    formulas = {
        **dict.fromkeys(_TUBES, cylinder),
        "SPH": sphere,
        "HEM": sphere,
        "ELL": head * diameter * (2 + or_default("head_axis_ratio") ** 2) / 6,
        "TOR": head * crown * (3 + (crown / knuckle).sqrt()) / 4,
        "CON": cylinder / or_default("cone_half_angle_deg").radians().cos(),
    }
    own = (pl.when(_SHAPE.eq(name)).then(formulas[name]) for name in formulas if name in shapes)
    return pl.coalesce(*own, _NO_THICKNESS).clip(VESSEL_FLOOR_MM)


@cache
def _pipe() -> pl.Expr:
    """B31.3, 304.1.2 and 304.2.1; the intrados governs a bend."""
    diameter = pl.col("outside_mm")
    # Y rises from 0.4 to 0.5 over 28 C, then to 0.7 over 28 C more.
    onset = either(pl.col("material").is_in(AUSTENITIC), 566, 482)
    first_span = either(pl.col("material").is_in(AUSTENITIC), 27, 28)
    hotter = pl.coalesce("design_temperature_c", "max_temperature_c") - onset
    y = 0.4 + 0.1 * (hotter / first_span).clip(0, 1) + 0.2 * ((hotter - first_span) / 28).clip(0, 1)
    return _P * diameter / (2 * (_SE / intrados_factor() + _P * y))


def intrados_factor() -> pl.Expr:
    """Return I of B31.3, 304.2.1, which is 1 for straight pipe."""
    diameter = pl.col("outside_mm")
    long_radius = 1.5 * pl.coalesce(pl.col("nps") * 25.4, diameter)
    bend = (pl.coalesce("bend_radius_mm", long_radius) / diameter).clip(0.55)
    return pl.when(_SHAPE == "ELB").then((4 * bend - 1) / (4 * bend - 2)).otherwise(1)


@cache
def _tank_stress() -> pl.Expr:
    """API 653, 4.3.3.1."""
    yield_mpa = pl.col("yield_strength_mpa")
    tensile = pl.col("tensile_strength_mpa").clip(upper_bound=_TANK_TENSILE_CAP_MPA)
    return (
        pl.when(pl.col("component_type").is_in(["COURSE-1", "COURSE-2"]))
        .then(pl.min_horizontal(0.80 * yield_mpa, 0.429 * tensile))
        .otherwise(pl.min_horizontal(0.88 * yield_mpa, 0.472 * tensile))
    )


def _tank_course() -> pl.Expr:
    head_m = (pl.col("liquid_height_m") - 0.3) * or_default("specific_gravity")
    thickness = (4.9 * pl.col("bore_mm") / 1000 * head_m / _SE).clip(TANK_FLOOR_MM)
    return pl.when(pl.col("bore_mm") <= _ONE_FOOT_METHOD_MAX_MM).then(thickness)


@cache
def _nozzle_neck() -> pl.Expr:
    """UG-45: standard wall less 12.5 %. Between sizes, the larger."""
    rows = table("design/nozzle_neck_minimum").rows()
    by_size = (
        pl.when(pl.coalesce(pl.col("nps") <= nps, pl.col("outside_mm") <= outside + 0.5)).then(mm)
        for nps, outside, mm in rows
    )
    return pl.when(_IS_VESSEL & (_SHAPE == "NOZ")).then(pl.coalesce(*by_size, rows[-1][2]))


@cache
def _bottom() -> pl.Expr:
    """API 653, Table 4.4."""
    has_barrier = yes("release_barrier") & (pl.col("component_type") != "TANKBOTEDGE")
    return pl.when("is_tank_bottom").then(either(has_barrier, BARRIER_BOTTOM_MM, TANK_FLOOR_MM))


def code_formula(components: pl.DataFrame, joint_stress: pl.Expr) -> pl.Series:
    """The code's thickness at this S x E; null where it is blank, or the part has no formula."""
    frame = components.with_columns(joint_stress_mpa=joint_stress)
    if frame["joint_stress_mpa"].is_null().all():
        return frame["joint_stress_mpa"]
    # Each formula is long, so only those of the parts at hand are worked out.
    stressed = frame.filter(frame["joint_stress_mpa"].is_not_null())
    shapes = frozenset(stressed["geometry"].unique().cast(pl.String).fill_null(_DEFAULT_SHAPE))
    formula = _by_formula(
        shapes,
        has_courses=stressed["is_tank_course"].any(),
        has_pipes=stressed["is_pipe"].any(),
        has_others=not stressed["is_pipe"].all() or not shapes <= set(_TUBES),
    )
    frame = frame.with_columns(t=formula)
    if "NOZ" not in shapes:
        return frame["t"]
    return frame.select(
        pl.when(given("t")).then(pl.max_horizontal("t", _nozzle_neck()))
    ).to_series()


@cache
def _by_formula(
    shapes: frozenset[str], *, has_courses: bool, has_pipes: bool, has_others: bool
) -> pl.Expr:
    return settled(
        pl.when("is_tank_bottom")
        .then(_NO_THICKNESS)
        .when("is_tank_course")
        .then(_tank_course() if has_courses else _NO_THICKNESS)
        .when((_P > 0) & pl.col("is_pipe") & _SHAPE.is_in(_TUBES))
        .then(_pipe() if has_pipes else _NO_THICKNESS)
        .when(_P > 0)
        .then(_vessel(shapes) if has_others else _NO_THICKNESS)
    )


def minimum_thickness(components: pl.DataFrame) -> pl.DataFrame:
    """Add `t_code_mm`, the given t_min or else the code's, and `t_required_mm`.

    Both are null where nothing settles them. A worked-out stress plays no part in them.
    """
    head = _MPA_PER_M_OF_WATER * pl.col("liquid_height_m") * or_default("specific_gravity")
    stress = pl.col("allowable_stress_mpa")
    if components["is_tank_course"].any():
        stress = pl.coalesce(stress, pl.when("is_tank_course").then(_tank_stress()))
    bottom = _bottom() if components["is_tank_bottom"].any() else _NO_THICKNESS
    components = components.with_columns(
        stress_mpa=stress,
        pressure_with_head_mpa=pl.col("design_pressure_mpa")
        + pl.when(_IS_VESSEL).then(head).fill_null(0),
        joint_stress_mpa=stress * or_default("joint_efficiency"),
    )
    by_formula = code_formula(components, pl.when(blank("t_min_mm")).then(_SE))
    return components.with_columns(
        t_code_mm=pl.coalesce("t_min_mm", bottom, by_formula)
    ).with_columns(t_required_mm=pl.max_horizontal("t_code_mm", "t_structural_mm"))


def estimated_minimum(components: pl.DataFrame) -> pl.DataFrame:
    """Where `minimum_thickness` gave none, add `t_estimated_mm` by the worked-out stress."""
    open_ = blank("t_code_mm") & ~_IS_TANK
    stress = pl.when(open_).then(pl.col("estimated_stress_mpa") * or_default("joint_efficiency"))
    has_nozzles = (components["geometry"] == "NOZ").any()
    neck = pl.when(open_).then(_nozzle_neck()) if has_nozzles else _NO_THICKNESS
    return components.with_columns(
        t_estimated_mm=pl.coalesce(code_formula(components, stress), neck)
    )


def formula_guesses(used: pl.Expr) -> list[pl.Expr]:
    """Return the findings for blanks that the formulas filled.

    `used` marks the rows on which a formula's result is used: see `IS_BY_FORMULA`.
    """
    shape = pl.col("geometry")
    return [
        *defaults("specific_gravity", when=used & given("liquid_height_m") & ~pl.col("is_pipe")),
        *defaults("head_axis_ratio", when=used & (shape == "ELL")),
        *defaults("cone_half_angle_deg", when=used & (shape == "CON")),
        assumed("crown_radius_mm", "the diameter", used & (shape == "TOR")),
        assumed("knuckle_radius_mm", "6 % of the crown radius", used & (shape == "TOR")),
        assumed(
            "bend_radius_mm", "a long-radius bend", used & pl.col("is_pipe") & (shape == "ELB")
        ),
    ]
