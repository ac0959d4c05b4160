"""Flow stress and strength ratio, Part 2, Eq. 2.14 to 2.16. External corrosion shares them."""

from functools import cache

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import blank, either, factor, given, positive, possibly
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


_WALLED = ~pl.col("is_tank_bottom")
_BY_PRESSURE = positive("pressure_with_head_mpa") & ~pl.col("is_tank_course")
_IS_ESTIMATED = pl.col("_stress_is_estimated")
_BY_MINIMUM = pl.col("_by_minimum")  # Eq. 2.15 applies, and not Eq. 2.16


def strength(components: pl.DataFrame) -> pl.DataFrame:
    """Add `loaded_thickness_mm`, the strength ratio times the wall; null if it is unknown."""
    rows = design.minimum_thickness(components)
    for step in _steps():
        rows = rows.with_columns(step)
    return rows


@cache
def _steps() -> list[list[pl.Expr]]:
    has_equation = _BY_PRESSURE & given("bore_mm") & ~or_default("geometry").is_in(["PLT", "RECT"])
    is_estimated = (
        blank("stress_mpa") & given("t_min_mm") & ~has_equation & given("estimated_stress_mpa")
    )
    has_minimum = (
        given("t_min_mm")
        | given("t_structural_mm")
        | (pl.col("is_tank_course") & given("t_code_mm"))
    )
    by_minimum = (given("stress_mpa") | _IS_ESTIMATED) & has_minimum
    mean_strength = (pl.col("design_yield_mpa") + pl.col("design_tensile_mpa")) / 2
    flow_stress = mean_strength * or_default("joint_efficiency") * 1.1  # Eq. 2.14
    return [
        [is_estimated.alias("_stress_is_estimated"), flow_stress.alias("flow_stress_mpa")],
        [
            by_minimum.alias("_by_minimum"),
            (_WALLED & by_minimum & design.IS_BY_FORMULA).alias("_formula_is_used"),
        ],
        _guesses(),
        _loaded_thickness(),
    ]


def _guesses() -> list[pl.Expr]:
    # With a given t_min, the joint efficiency cancels out of Eq. 2.15 and the shape plays no part.
    shaped = _WALLED & ~(_BY_MINIMUM & given("t_min_mm"))
    is_course = pl.col("is_tank_course")
    return [
        *defaults("joint_efficiency", when=shaped),
        *defaults("geometry", when=shaped & _VESSEL_LIKE),
        *design.formula_guesses(pl.col("_formula_is_used")),
        assumed("allowable_stress_mpa", "that of API 653", is_course & _BY_MINIMUM),
        assumed("allowable_stress_mpa", "the one that its strengths give", _WALLED & _IS_ESTIMATED),
        guess(
            _WALLED
            & _BY_MINIMUM
            & blank("t_code_mm")
            & (is_course | possibly(pl.col("design_pressure_mpa") > 0)),
            "t_min_mm is blank and cannot be worked out; assumed that t_structural_mm governs. "
            "Give t_min_mm, or the design pressure and diameter.",
            "t_min_mm",
        ),
    ]


def _loaded_thickness() -> list[pl.Expr]:
    flow_stress = pl.col("flow_stress_mpa")
    joint_stress = pl.coalesce(
        "joint_stress_mpa", pl.col("estimated_stress_mpa") * pl.col("joint_efficiency")
    )
    shape_factor = factor("geometry", _SHAPE_FACTOR)
    loaded_mm = (
        pl.when(_BY_MINIMUM)
        .then(joint_stress / flow_stress * pl.col("t_required_mm"))
        .when(_BY_PRESSURE)
        .then(pl.col("pressure_with_head_mpa") * pl.col("bore_mm") / (shape_factor * flow_stress))
    )
    return [
        pl.when(_WALLED).then(either(_BY_MINIMUM, "2.15", "2.16")).alias("strength_equation"),
        pl.when(_WALLED).then(loaded_mm).alias("loaded_thickness_mm"),
    ]
