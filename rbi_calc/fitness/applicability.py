"""Where Level 1 applies, and what leaves its verdict provisional."""

from functools import cache

import polars as pl

from rbi_calc.design.limits import structural_minimum
from rbi_calc.design.minimum_thickness import THIN_CYLINDER_LIMIT, is_size_up_to
from rbi_calc.design.strength_at_temperature import DESIGN_TEMPERATURE
from rbi_calc.expressions import blank, given, positive, surely
from rbi_calc.fitness.shells import STRESS_MPA
from rbi_calc.inputs.defaults import or_default
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.wall.tolerances import GAUGE_ERROR_MM

DOUBT = "doubt_of_{}"  # the column that holds one of `doubts`
_MACHINES = ["COMPC", "COMPR", "PUMP2S", "PUMPR", "PUMP1S"]
_OTHER_LOADS_RATIO = 1.1  # a minimum of this many times t_min is taken to be for other loads
# Type A pipe: the largest NPS, its outside diameter in mm, and the design temperatures in C
_TYPE_A_FERRITIC = ((4, 114.3, -46, 204), (8, 219.1, -46, 149), (16, 406.4, -46, 93))
_TYPE_A_OTHER = ((4, 114.3, -101, 93), (10, 273.1, -46, 93))
_SHAPE = or_default("geometry")
_PRESSURE = pl.col("pressure_with_head_mpa")


@cache
def reason_against() -> pl.Expr:
    """Return the first reason why Level 1 does not apply to a row; null where it does."""
    is_cycled = pl.col("is_pipe") & (given("shaking") | positive("fatigue_failures"))
    has_another_shape = (
        _SHAPE.is_in(["NOZ", "PLT", "RECT"])
        | pl.col("is_tank_course")
        | pl.col("is_tank_bottom")
        | pl.col("component_type").is_in(_MACHINES)
        | positive("cladding_thickness_mm")
        | ((_SHAPE == "CON") & given("area_id"))
    )
    thin_wall_limit = THIN_CYLINDER_LIMIT * STRESS_MPA * or_default("joint_efficiency")
    reasons = {
        "conditions": ~pl.col("ffs_conditions_met") | is_cycled | (pl.col("material") == "frp"),
        "cracks": pl.col("has_cracks") | (pl.col("htha_damage") == "observed"),
        "creep": pl.col("creep_limit_c") < DESIGN_TEMPERATURE,
        "geometry": has_another_shape,
        "pressure": (_PRESSURE <= 0) | (thin_wall_limit < _PRESSURE),
    }
    return pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in reasons.items())


@cache
def first_lacking() -> pl.Expr:
    """Return the first column that a row needs and lacks; null where it has them all."""
    needs = {
        "design_pressure_mpa": _PRESSURE,
        "allowable_stress_mpa": STRESS_MPA,
        "inside_diameter_mm": pl.col("bore_mm"),
        "future_loss_mm": pl.col("future_loss_mm"),
    }
    return pl.coalesce(pl.when(value.is_null()).then(pl.lit(name)) for name, value in needs.items())


def _is_type_a(limits: tuple[tuple[int, float, int, int], ...]) -> pl.Expr:
    """Return whether a pipe is small and mild enough for pressure alone to set its wall."""
    coldest = pl.min_horizontal(DESIGN_TEMPERATURE, "operating_temperature_c")
    return pl.any_horizontal(
        is_size_up_to(nps, outside_mm) & (coldest >= low_c) & DESIGN_TEMPERATURE.le(high_c)
        for nps, outside_mm, low_c, high_c in limits
    )


@cache
def doubts() -> dict[str, pl.Expr]:
    """Return where each doubt makes a verdict provisional, by the column to look at.

    The rows need `pressure_wall_mm`, which is t_min.
    """
    is_type_a = (
        pl.when(pl.col("material").is_in(FERRITIC))
        .then(_is_type_a(_TYPE_A_FERRITIC))
        .otherwise(_is_type_a(_TYPE_A_OTHER))
    )
    other_minimum = pl.max_horizontal("given_t_min_mm", "t_structural_mm", structural_minimum())
    leaves_out_the_outside = blank("area_id") & ~pl.col("has_external_area")
    has_external_loss = surely(pl.col("external_loss_mm") > GAUGE_ERROR_MM)
    return {
        "ffs_conditions_met": blank("ffs_conditions_met"),
        "design_temperature_c": pl.col("is_pipe") & ~surely(is_type_a),
        "allowable_stress_mpa": blank("allowable_stress_mpa"),
        "discontinuity_distance_mm": given("area_id") & blank("discontinuity_distance_mm"),
        "t_min_mm": surely(other_minimum > _OTHER_LOADS_RATIO * pl.col("pressure_wall_mm")),
        "thickness_mm": surely(pl.col("has_gaps")),
        "external_loss_mm": leaves_out_the_outside & has_external_loss,
    }
