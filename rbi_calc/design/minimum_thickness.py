"""Thickness required for internal pressure: ASME VIII-1, ASME B31.3 and API 653.

Units are mm and MPa. P is the design pressure, S the allowable stress, E the joint efficiency.
"""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.design.strength_at_temperature import DESIGN_TEMPERATURE
from rbi_calc.expressions import blank, either, given, settled, without, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.inputs.vocabulary import AUSTENITIC
from rbi_calc.lookup.tables import table

NEEDS = (
    "component_type",
    "geometry",
    "material",
    "is_pipe",
    "is_tank_course",
    "is_tank_bottom",
    "bore_mm",
    "outside_mm",
    "nps",
    "design_pressure_mpa",
    "design_temperature_c",
    "max_temperature_c",
    "allowable_stress_mpa",
    "joint_efficiency",
    "t_min_mm",
    "t_structural_mm",
    "corrosion_allowance_mm",
    "yield_strength_mpa",
    "tensile_strength_mpa",
    "head_axis_ratio",
    "crown_radius_mm",
    "knuckle_radius_mm",
    "cone_half_angle_deg",
    "bend_radius_mm",
    "liquid_height_m",
    "specific_gravity",
    "release_barrier",
    "design_yield_mpa",
    "design_tensile_mpa",
    "estimated_stress_mpa",
)
_OF_A_FORMULA = (
    "geometry",
    "material",
    "is_pipe",
    "is_tank_course",
    "is_tank_bottom",
    "bore_mm",
    "outside_mm",
    "nps",
    "pressure_with_head_mpa",
    "design_temperature_c",
    "max_temperature_c",
    "corrosion_allowance_mm",
    "head_axis_ratio",
    "crown_radius_mm",
    "knuckle_radius_mm",
    "cone_half_angle_deg",
    "bend_radius_mm",
    "liquid_height_m",
    "specific_gravity",
)

# ASME VIII-1
_VESSEL_FLOOR_MM = 1.5  # UG-16
THIN_CYLINDER_LIMIT = 0.385  # the P / (S E) up to which the thin-wall formula holds (UG-27)
_THIN_SPHERE_LIMIT = 0.665
USUAL_KNUCKLE_SHARE = 0.06  # of the crown radius, in a torispherical head (UG-32)
_DIAMETER_TOLERANCE_MM = 0.5  # in matching an outside diameter to a nominal size

# ASME B31.3
_MM_PER_INCH = 25.4
_LONG_RADIUS_IN_DIAMETERS = 1.5
_TIGHTEST_BEND_IN_DIAMETERS = 0.55  # rbi's own; the factor is infinite at 0.5

# API 653
_TANK_FLOOR_MM = 2.54
_BARRIER_BOTTOM_MM = 1.27
_ONE_FOOT_METHOD_MAX_MM = 61_000
_ONE_FOOT_M = 0.3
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


def elliptical_factor(times: pl.Expr | float = 1.0) -> pl.Expr:
    """Return `times` x K, where K = (2 + axis ratio^2) / 6 of an elliptical head (Appendix 1)."""
    return times * (2 + or_default("head_axis_ratio") ** 2) / 6


def torispherical_span(diameter: pl.Expr, times: pl.Expr | float = 1.0) -> pl.Expr:
    """Return `times` x L M in mm, where M = (3 + sqrt(L / r)) / 4 (Appendix 1).

    L is the crown radius, or else the diameter, and r the knuckle radius.
    """
    crown = pl.coalesce("crown_radius_mm", diameter)
    knuckle = pl.coalesce("knuckle_radius_mm", USUAL_KNUCKLE_SHARE * crown)
    return times * crown * (3 + (crown / knuckle).sqrt()) / 4


def _vessel(shapes: frozenset[str]) -> pl.Expr:
    """Return the thickness of these shapes when corroded (VIII-1: UG-27, UG-32, Appendix 1).

    cylinder: P R / (S E - 0.6 P); a cone divides that by the cosine of its half angle
    sphere or head: P x span / (2 S E - 0.2 P), where the span is R, K D or L M
    """
    diameter = pl.col("bore_mm") + 2 * pl.col("corrosion_allowance_mm").fill_null(0)
    radius = diameter / 2
    cylinder = (
        pl.when(_P <= THIN_CYLINDER_LIMIT * _SE)
        .then(_P * radius / (_SE - 0.6 * _P))
        .otherwise(radius * ((_P / _SE).exp() - 1))
    )
    per_mm_of_span = _P / (2 * _SE - 0.2 * _P)
    sphere = (
        pl.when(_P <= _THIN_SPHERE_LIMIT * _SE)
        .then(per_mm_of_span * radius)
        .otherwise(radius * ((_P / (2 * _SE)).exp() - 1))
    )
    formulas = {
        **dict.fromkeys(_TUBES, cylinder),
        "SPH": sphere,
        "HEM": sphere,
        "ELL": elliptical_factor(times=per_mm_of_span * diameter),
        "TOR": torispherical_span(diameter, times=per_mm_of_span),
        "CON": cylinder / or_default("cone_half_angle_deg").radians().cos(),
    }
    own = (pl.when(_SHAPE.eq(name)).then(formulas[name]) for name in formulas if name in shapes)
    return pl.coalesce(*own, _NO_THICKNESS).clip(_VESSEL_FLOOR_MM)


def _pipe(*, has_bends: bool) -> pl.Expr:
    """Return P D / (2 (S E / I + P Y)), by B31.3, 304.1.2 and 304.2.1."""
    # Y is 0.4 up to an onset. It rises to 0.5 over a first span, and to 0.7 over 28 C more.
    is_austenitic = pl.col("material").is_in(AUSTENITIC)
    above_onset_c = DESIGN_TEMPERATURE - either(is_austenitic, 566, 482)
    first_span_c = either(is_austenitic, 27, 28)
    first_rise = 0.1 * (above_onset_c / first_span_c).clip(0, 1)
    second_rise = 0.2 * ((above_onset_c - first_span_c) / 28).clip(0, 1)
    y = 0.4 + first_rise + second_rise
    stress = _SE / intrados_factor() if has_bends else _SE
    return _P * pl.col("outside_mm") / (2 * (stress + _P * y))


@cache
def intrados_factor() -> pl.Expr:
    """Return I = (4 R / D - 1) / (4 R / D - 2) of a bend (B31.3, 304.2.1); 1 for straight pipe."""
    diameter = pl.col("outside_mm")
    long_radius = _LONG_RADIUS_IN_DIAMETERS * pl.coalesce(pl.col("nps") * _MM_PER_INCH, diameter)
    radius = pl.coalesce("bend_radius_mm", long_radius)
    r_by_d = (radius / diameter).clip(_TIGHTEST_BEND_IN_DIAMETERS)
    return pl.when(_SHAPE == "ELB").then((4 * r_by_d - 1) / (4 * r_by_d - 2)).otherwise(1)


@cache
def _tank_stress() -> pl.Expr:
    """Return S of a shell course, which is lower for the two lowest (API 653, 4.3.3.1)."""
    yield_mpa = pl.col("yield_strength_mpa")
    tensile_mpa = pl.col("tensile_strength_mpa").clip(upper_bound=_TANK_TENSILE_CAP_MPA)
    return (
        pl.when(pl.col("component_type").is_in(["COURSE-1", "COURSE-2"]))
        .then(pl.min_horizontal(0.80 * yield_mpa, 0.429 * tensile_mpa))
        .otherwise(pl.min_horizontal(0.88 * yield_mpa, 0.472 * tensile_mpa))
    )


def _tank_course() -> pl.Expr:
    """Return 4.9 D (H - 0.3) G / (S E), with D and H in m (API 653, 4.3.3.1)."""
    head_m = (pl.col("liquid_height_m") - _ONE_FOOT_M) * or_default("specific_gravity")
    thickness = (4.9 * pl.col("bore_mm") / 1000 * head_m / _SE).clip(_TANK_FLOOR_MM)
    return pl.when(pl.col("bore_mm") <= _ONE_FOOT_METHOD_MAX_MM).then(thickness)


def is_size_up_to(nps: float, outside_mm: float) -> pl.Expr:
    """Return whether a pipe or nozzle is no larger, by its NPS or else its outside diameter."""
    by_diameter = pl.col("outside_mm") <= outside_mm + _DIAMETER_TOLERANCE_MM
    return pl.coalesce(pl.col("nps") <= nps, by_diameter)


@cache
def _nozzle_neck() -> pl.Expr:
    """Return standard wall less 12.5 % for a nozzle (UG-45). Between sizes, take the larger."""
    rows = table("design/nozzle_neck_minimum").rows()
    by_size = [pl.when(is_size_up_to(nps, outside)).then(mm) for nps, outside, mm in rows]
    *_, of_the_largest_mm = rows[-1]
    return pl.when(_IS_VESSEL & (_SHAPE == "NOZ")).then(pl.coalesce(*by_size, of_the_largest_mm))


@cache
def _bottom() -> pl.Expr:
    """Return the minimum of a tank's bottom (API 653, Table 4.4); null for other parts."""
    has_barrier = yes("release_barrier") & (pl.col("component_type") != "TANKBOTEDGE")
    return pl.when("is_tank_bottom").then(either(has_barrier, _BARRIER_BOTTOM_MM, _TANK_FLOOR_MM))


def code_formula(components: pl.DataFrame, joint_stress: pl.Expr) -> pl.Series:
    """Return the code's thickness in mm at this S x E.

    It is null where that is blank, or the part has no formula.
    Needs `NEEDS` and `pressure_with_head_mpa`.
    """
    stress = components.select(joint_stress_mpa=joint_stress).to_series()
    if not stress.count():
        return stress
    rows = components[list(_OF_A_FORMULA)].hstack([stress])
    # Each formula is long, so only those of the parts at hand are worked out.
    stressed = np.flatnonzero(~np.isnan(stress.to_numpy()))
    stated = rows[["geometry"]][stressed].to_series().unique()
    shapes = frozenset(shape or _DEFAULT_SHAPE for shape in stated)
    is_pipe = rows["is_pipe"].to_numpy()[stressed]
    formula = _by_formula(
        shapes,
        has_courses=bool(rows["is_tank_course"].to_numpy()[stressed].any()),
        has_pipes=bool(is_pipe.any()),
        has_others=not is_pipe.all() or not shapes <= set(_TUBES),
    )
    thickness = rows.select(t=formula)
    if "NOZ" in shapes:
        with_neck = pl.when(given("t")).then(pl.max_horizontal("t", _nozzle_neck()))
        thickness = rows.hstack(thickness).select(with_neck)
    return thickness.to_series()


@cache
def _by_formula(
    shapes: frozenset[str], *, has_courses: bool, has_pipes: bool, has_others: bool
) -> pl.Expr:
    """Return the formula of each part, leaving out those that no part at hand needs."""
    return settled(
        pl.when("is_tank_bottom")
        .then(_NO_THICKNESS)
        .when("is_tank_course")
        .then(_tank_course() if has_courses else _NO_THICKNESS)
        .when((_P > 0) & pl.col("is_pipe") & _SHAPE.is_in(_TUBES))
        .then(_pipe(has_bends="ELB" in shapes) if has_pipes else _NO_THICKNESS)
        .when(_P > 0)
        .then(_vessel(shapes) if has_others else _NO_THICKNESS)
    )


@cache
def _loads(*, has_courses: bool) -> dict[str, pl.Expr]:
    """Return S, P with any static head, and S x E."""
    head_mpa = _MPA_PER_M_OF_WATER * pl.col("liquid_height_m") * or_default("specific_gravity")
    static_mpa = pl.when(_IS_VESSEL).then(head_mpa).fill_null(0)
    stress = pl.col("allowable_stress_mpa")
    if has_courses:
        stress = pl.coalesce(stress, pl.when("is_tank_course").then(_tank_stress()))
    return {
        "stress_mpa": stress,
        "pressure_with_head_mpa": pl.col("design_pressure_mpa") + static_mpa,
        "joint_stress_mpa": stress * or_default("joint_efficiency"),
    }


def minimum_thickness(components: pl.DataFrame) -> pl.DataFrame:
    """Add `t_code_mm`, the given t_min or else the code's, and `t_required_mm`.

    Both are null where nothing settles them. A worked-out stress plays no part in them.
    Takes `NEEDS`. Also adds `stress_mpa`, `joint_stress_mpa` and `pressure_with_head_mpa`.
    """
    rows = components[list(NEEDS)]
    loads = rows.select(**_loads(has_courses=bool(rows["is_tank_course"].sum())))
    by_formula: pl.Series | pl.Expr = _NO_THICKNESS
    if loads["joint_stress_mpa"].count():
        by_formula = code_formula(rows.hstack(loads), pl.when(blank("t_min_mm")).then(_SE))
    bottom = _bottom() if rows["is_tank_bottom"].sum() else _NO_THICKNESS
    t_code_mm = pl.coalesce("t_min_mm", bottom, by_formula)
    minimums = rows.select(
        t_code_mm=t_code_mm, t_required_mm=pl.max_horizontal(t_code_mm, "t_structural_mm")
    )
    added = loads.hstack(minimums)
    return without(components, *added.columns).hstack(added)


def estimated_minimum(components: pl.DataFrame) -> pl.DataFrame:
    """Add `t_estimated_mm` by the worked-out stress, where `minimum_thickness` gave none."""
    is_unsettled = blank("t_code_mm") & ~_IS_TANK
    stress = pl.col("estimated_stress_mpa") * or_default("joint_efficiency")
    estimate = code_formula(components, pl.when(is_unsettled).then(stress))
    if (components["geometry"] == "NOZ").sum():
        neck = pl.when(is_unsettled).then(_nozzle_neck())
        estimate = components.select(pl.coalesce(estimate, neck)).to_series()
    return components.hstack([estimate.alias("t_estimated_mm")])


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
