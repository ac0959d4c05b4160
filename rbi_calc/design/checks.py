"""Whether a component stands within its design, whichever method then assesses it."""

from functools import cache

import polars as pl

from rbi_calc import findings
from rbi_calc.design import minimum_thickness as design
from rbi_calc.design.strength_at_temperature import ROOM_STRENGTH_UP_TO_C
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings.catalogue import design as catalogue

_FORMULA_TOLERANCE = 1.1  # a formula that needs this much more than t_min_mm suggests a re-rating
_ROUNDING_MM = 1e-9
_NEEDS = (
    KEY,
    "thickness_mm",
    "external_loss_mm",
    "outside_wall_mm",
    "operating_pressure_mpa",
    "creep_limit_c",
    "strength_past_table",
    "spec_name",
)


def design_warnings(components: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the warnings on walls, pressures and temperatures that do not fit the design."""
    rows = design.estimated_minimum(design.minimum_thickness(components[[*design.NEEDS, *_NEEDS]]))
    rows = rows.hstack([design.code_formula(rows, _lenient_joint_stress()).alias("t_formula_mm")])
    return findings.collect(rows.with_columns(*_on_walls(), *_on_temperatures()))


@cache
def _lenient_joint_stress() -> pl.Expr:
    """Return the S x E that checks a given t_min: its highest, so that no guess raises an alarm."""
    stress = pl.coalesce("stress_mpa", pl.when(given("spec_name")).then("estimated_stress_mpa"))
    is_checked = given("t_min_mm") & pl.col("geometry").ne_missing("NOZ")
    return pl.when(is_checked).then(stress * pl.col("joint_efficiency").fill_null(1))


@cache
def _on_walls() -> list[pl.Expr]:
    furnished_mm = pl.col("thickness_mm")
    loss_mm = pl.col("external_loss_mm")
    minimum_mm = pl.max_horizontal("t_required_mm", "t_estimated_mm", 0) + _ROUNDING_MM
    is_born_thin = furnished_mm <= pl.col("t_estimated_mm")
    is_thin_by_both_losses = (loss_mm > 0) & (pl.col("outside_wall_mm") <= minimum_mm)
    is_sound_by_the_outside_alone = furnished_mm - loss_mm > minimum_mm
    needs_more = pl.col("t_formula_mm") > _FORMULA_TOLERANCE * pl.col("t_min_mm")
    is_under_vacuum = pl.col("operating_pressure_mpa") < 0
    return [
        catalogue.UNDER_ESTIMATED_MINIMUM.where(is_born_thin, "t_min_mm", quote="t_estimated_mm"),
        catalogue.LOSS_ON_BOTH_SIDES.where(
            is_thin_by_both_losses & is_sound_by_the_outside_alone, "external_loss_mm"
        ),
        catalogue.T_MIN_TOO_LOW.where(needs_more, "t_min_mm", quote="t_formula_mm"),
        catalogue.UNDER_VACUUM.where(is_under_vacuum & blank("t_min_mm"), "operating_pressure_mpa"),
    ]


@cache
def _on_temperatures() -> list[pl.Expr]:
    hottest_c = pl.col("max_temperature_c")
    design_c = pl.col("design_temperature_c")
    creep_c = pl.col("creep_limit_c")
    only_design_creeps = (hottest_c <= creep_c) & (design_c > creep_c)
    has_no_minimum = blank("stress_mpa") & blank("t_min_mm")
    is_by_api_653 = pl.col("is_tank_course") & blank("allowable_stress_mpa")
    return [
        catalogue.ABOVE_DESIGN_TEMPERATURE.where(hottest_c > design_c, "max_temperature_c"),
        catalogue.RUNS_IN_CREEP_RANGE.where(hottest_c > creep_c, "max_temperature_c"),
        catalogue.DESIGNED_IN_CREEP_RANGE.where(
            only_design_creeps & has_no_minimum, "design_temperature_c"
        ),
        catalogue.TANK_TOO_HOT.where(
            is_by_api_653 & (hottest_c > ROOM_STRENGTH_UP_TO_C), "max_temperature_c"
        ),
        catalogue.STRENGTH_PAST_TABLE.where(pl.col("strength_past_table"), "yield_strength_mpa"),
    ]
