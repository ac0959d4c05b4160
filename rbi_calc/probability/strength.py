"""Flow stress and strength ratio, Part 2, Eq. 2.14 to 2.16. External corrosion shares them."""

from functools import cache

import polars as pl

from rbi_calc.design import minimum_thickness as design
from rbi_calc.expressions import (
    Step,
    blank,
    either,
    factor,
    given,
    positive,
    possibly,
    step,
    with_steps,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.damage_factors import STRUCTURAL_MINIMUM_GOVERNS
from rbi_calc.inputs.defaults import defaults, or_default
from rbi_calc.inputs.tables import COMPONENTS

NEEDS = design.NEEDS
_FLOW_STRESS_FACTOR = 1.1  # Eq. 2.14
_SHAPE_FACTOR = {  # alpha of Eq. 2.16
    "CYL": 2.0,
    "ELB": 2.0,
    "CON": 2.0,
    "NOZ": 2.0,
    "SPH": 4.0,
    "HEM": 1.13,
    "ELL": 1.13,
    "TOR": 1.13,
}
_FLAT_SHAPES = ["PLT", "RECT"]
_MACHINES = ["COMPC", "COMPR", "PUMP2S", "PUMPR", "PUMP1S"]

_IS_COURSE = pl.col("is_tank_course")
_HAS_STRENGTH_RATIO = ~pl.col("is_tank_bottom")
_HOLDS_PRESSURE = positive("pressure_with_head_mpa") & ~_IS_COURSE
_STRESS_IS_ESTIMATED = pl.col("_stress_is_estimated")
_BY_MINIMUM = pl.col("_by_minimum")  # Eq. 2.15 applies, and not Eq. 2.16


def strength(components: pl.DataFrame) -> pl.DataFrame:
    """Add `flow_stress_mpa`, `strength_equation` and `loaded_thickness_mm`. Needs `NEEDS`.

    FS = (YS + TS) / 2 x E x 1.1                    (Eq. 2.14)
    loaded thickness = S x E / FS x max(t_min, t_c) (Eq. 2.15)
                  or = P x D / (alpha x FS)         (Eq. 2.16)

    The strength ratio is the loaded thickness over the starting one. It is null where neither
    equation has its inputs, and for a tank bottom.
    """
    return with_steps(design.minimum_thickness(components), *_steps())


@cache
def _steps() -> list[Step]:
    is_round = ~or_default("geometry").is_in(_FLAT_SHAPES)
    suits_eq_2_16 = _HOLDS_PRESSURE & given("bore_mm") & is_round
    # An estimated stress is the last resort, for a part that neither equation would serve.
    is_estimated = (
        blank("stress_mpa") & given("t_min_mm") & ~suits_eq_2_16 & given("estimated_stress_mpa")
    )
    has_minimum = given("t_min_mm") | given("t_structural_mm") | (_IS_COURSE & given("t_code_mm"))
    by_minimum = (given("stress_mpa") | _STRESS_IS_ESTIMATED) & has_minimum
    mean_strength = (pl.col("design_yield_mpa") + pl.col("design_tensile_mpa")) / 2
    flow_stress = mean_strength * or_default("joint_efficiency") * _FLOW_STRESS_FACTOR
    return [
        step(_stress_is_estimated=is_estimated, flow_stress_mpa=flow_stress),
        step(
            _by_minimum=by_minimum,
            _formula_is_used=_HAS_STRENGTH_RATIO & by_minimum & design.IS_BY_FORMULA,
        ),
        _guesses(),
        _loaded_thickness(),
    ]


def _guesses() -> Step:
    # With a given t_min, the joint efficiency cancels out of Eq. 2.15 and the shape plays no part.
    shape_matters = _HAS_STRENGTH_RATIO & ~(_BY_MINIMUM & given("t_min_mm"))
    is_vessel = ~pl.col("is_pipe") & ~_IS_COURSE & ~pl.col("component_type").is_in(_MACHINES)
    may_be_loaded = _IS_COURSE | possibly(pl.col("design_pressure_mpa") > 0)
    has_structural_only = _HAS_STRENGTH_RATIO & _BY_MINIMUM & blank("t_code_mm")
    return step(
        *defaults("joint_efficiency", when=shape_matters),
        *defaults("geometry", when=shape_matters & is_vessel),
        *design.formula_guesses(pl.col("_formula_is_used")),
        assumed("allowable_stress_mpa", "that of API 653", _IS_COURSE & _BY_MINIMUM),
        assumed(
            "allowable_stress_mpa",
            "the one that its strengths give",
            _HAS_STRENGTH_RATIO & _STRESS_IS_ESTIMATED,
        ),
        STRUCTURAL_MINIMUM_GOVERNS.where(has_structural_only & may_be_loaded, "t_min_mm"),
    )


def _loaded_thickness() -> Step:
    flow_stress = pl.col("flow_stress_mpa")
    joint_stress = pl.coalesce(
        "joint_stress_mpa", pl.col("estimated_stress_mpa") * pl.col("joint_efficiency")
    )
    shapes = COMPONENTS.columns["geometry"].choices
    shape_factor = factor("geometry", {shape: _SHAPE_FACTOR.get(shape) for shape in shapes})
    loaded_mm = (
        pl.when(_BY_MINIMUM)
        .then(joint_stress / flow_stress * pl.col("t_required_mm"))
        .when(_HOLDS_PRESSURE)
        .then(pl.col("pressure_with_head_mpa") * pl.col("bore_mm") / (shape_factor * flow_stress))
    )
    return step(
        strength_equation=pl.when(_HAS_STRENGTH_RATIO).then(either(_BY_MINIMUM, "2.15", "2.16")),
        loaded_thickness_mm=pl.when(_HAS_STRENGTH_RATIO).then(loaded_mm),
    )
