"""Whether a component stands within its design, whichever method then assesses it."""

import polars as pl

from rbi_calc import findings
from rbi_calc.design import minimum_thickness as design
from rbi_calc.design.strength_at_temperature import ROOM_STRENGTH_UP_TO_C
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import guess, warning

_RE_RATED = 1.1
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
    # At its most lenient, so that no assumption raises the alarm
    stress = pl.coalesce("stress_mpa", pl.when(given("spec_name")).then("estimated_stress_mpa"))
    lenient = stress * pl.col("joint_efficiency").fill_null(1)
    by_formula = design.code_formula(
        rows, pl.when(given("t_min_mm") & pl.col("geometry").ne_missing("NOZ")).then(lenient)
    )
    furnished = pl.col("thickness_mm")
    hottest = pl.col("max_temperature_c")
    lowest = pl.max_horizontal("t_required_mm", "t_estimated_mm", 0) + 1e-9
    others = rows.with_columns(t_formula_mm=by_formula).with_columns(
        warning(
            "at_minimum",
            furnished <= pl.col("t_estimated_mm"),
            "The furnished wall is under the minimum that rbi works out from its strengths. Give "
            "t_min_mm, or allowable_stress_mpa and joint_efficiency.",
            "t_min_mm",
            "t_estimated_mm",
        ),
        warning(
            "both_sides",
            (pl.col("external_loss_mm") > 0)
            & (pl.col("outside_wall_mm") <= lowest)
            & (furnished - pl.col("external_loss_mm") > lowest),
            "Where this external loss lies over the internal loss, the wall is at or under its "
            "minimum. Measure the wall at that spot.",
            "external_loss_mm",
        ),
        warning(
            "t_min_too_low",
            pl.col("t_formula_mm") > _RE_RATED * pl.col("t_min_mm"),
            "At the design pressure, the code formula needs over 10 % more than t_min_mm, which is "
            "used. If the part was re-rated, update t_min_mm.",
            "t_min_mm",
            "t_formula_mm",
        ),
        warning(
            "external_pressure",
            (pl.col("operating_pressure_mpa") < 0) & blank("t_min_mm"),
            "It runs under vacuum, where it would buckle before it bursts (Part 2, 4.5.7 note 5). "
            "Give t_min_mm for external pressure, with allowable_stress_mpa.",
            "operating_pressure_mpa",
        ),
        warning(
            "above_design_temperature",
            hottest > pl.col("design_temperature_c"),
            "The metal runs above its design temperature, so it is weaker than the DF takes it to "
            "be. Check both temperatures.",
            "max_temperature_c",
        ),
        warning(
            "creep_range",
            hottest > pl.col("creep_limit_c"),
            "The metal runs in its creep range, for which there is no damage factor. Have its "
            "creep life assessed.",
            "max_temperature_c",
        ),
        warning(
            "creep_range",
            (hottest <= pl.col("creep_limit_c"))
            & (pl.col("design_temperature_c") > pl.col("creep_limit_c"))
            & blank("stress_mpa")
            & blank("t_min_mm"),
            "The design temperature is in the creep range, so no allowable stress or minimum "
            "thickness is worked out. Give allowable_stress_mpa or t_min_mm.",
            "design_temperature_c",
        ),
        warning(
            "outside_table",
            pl.col("is_tank_course")
            & blank("allowable_stress_mpa")
            & (hottest > ROOM_STRENGTH_UP_TO_C),
            "The stresses of API 653 hold up to 93 C. Give allowable_stress_mpa.",
            "max_temperature_c",
        ),
        guess(
            pl.col("strength_past_table"),
            "rbi has no strength for this material at its design temperature; assumed the nearest "
            "that it has, which may be too high. Give yield_strength_mpa and tensile_strength_mpa.",
            "yield_strength_mpa",
        ),
    )
    return findings.collect(others)
