"""Flow stress and strength ratio, Part 2, Eq. 2.14 to 2.16. External corrosion shares them."""

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import blank, factor, given, positive, possibly
from rbi_calc.findings import assumed, guess
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.inputs.tables import COMPONENTS

NEEDS = design.NEEDS
_SHAPE_FACTOR = dict.fromkeys(COMPONENTS.columns["geometry"].choices) | {
    **dict.fromkeys(("CYL", "ELB", "CON", "NOZ"), 2.0),
    "SPH": 4.0,
    **dict.fromkeys(("HEM", "ELL", "TOR"), 1.13),
}
_VESSEL_LIKE = (
    ~pl.col("is_pipe")
    & ~pl.col("is_tank_course")
    & ~pl.col("component_type").is_in(["COMPC", "COMPR", "PUMP2S", "PUMPR", "PUMP1S"])
)


def strength(components: pl.DataFrame) -> pl.DataFrame:
    """Add `loaded_thickness_mm`, the strength ratio times the wall; null if it is unknown."""
    has_minimum = (
        given("t_min_mm")
        | given("t_structural_mm")
        | (pl.col("is_tank_course") & given("t_code_mm"))
    )
    by_pressure = positive("pressure_with_head_mpa") & ~pl.col("is_tank_course")
    has_equation = by_pressure & given("bore_mm") & ~or_default("geometry").is_in(["PLT", "RECT"])
    estimated = (
        blank("stress_mpa") & given("t_min_mm") & ~has_equation & given("estimated_stress_mpa")
    )
    by_minimum = (given("stress_mpa") | estimated) & has_minimum
    joint_stress = pl.coalesce(
        "joint_stress_mpa", pl.col("estimated_stress_mpa") * pl.col("joint_efficiency")
    )
    walled = ~pl.col("is_tank_bottom")
    # With a given t_min, the joint efficiency cancels out of Eq. 2.15 and the shape plays no part.
    shaped = walled & ~(by_minimum & given("t_min_mm"))
    mean_strength = (pl.col("design_yield_mpa") + pl.col("design_tensile_mpa")) / 2
    flow_stress = pl.col("flow_stress_mpa")
    return (
        design.minimum_thickness(components)
        .with_columns(
            *defaults("joint_efficiency", when=shaped),
            *defaults("geometry", when=shaped & _VESSEL_LIKE),
            *design.formula_guesses(walled & by_minimum),
            assumed(
                "allowable_stress_mpa", "that of API 653", pl.col("is_tank_course") & by_minimum
            ),
            assumed("allowable_stress_mpa", "the one that its strengths give", walled & estimated),
            guess(
                walled
                & by_minimum
                & blank("t_code_mm")
                & (pl.col("is_tank_course") | possibly(pl.col("design_pressure_mpa") > 0)),
                "t_min_mm is blank and cannot be worked out; assumed that t_structural_mm governs. "
                "Give t_min_mm, or the design pressure and diameter.",
                "t_min_mm",
            ),
        )
        .with_columns(flow_stress_mpa=mean_strength * pl.col("joint_efficiency") * 1.1)
        .with_columns(
            strength_equation=pl.when(~walled)
            .then(None)
            .when(by_minimum)
            .then(pl.lit("2.15"))
            .otherwise(pl.lit("2.16")),
            loaded_thickness_mm=pl.when(~walled)
            .then(None)
            .when(by_minimum)
            .then(joint_stress / flow_stress * pl.col("t_required_mm"))
            .when(by_pressure)
            .then(
                pl.col("pressure_with_head_mpa")
                * pl.col("bore_mm")
                / (factor("geometry", _SHAPE_FACTOR) * flow_stress)
            ),
        )
    )
