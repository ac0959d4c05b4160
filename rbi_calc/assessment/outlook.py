"""What a batch's records say of the years ahead, by either method."""

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.fitness import Walls
from rbi_calc.dates import day_of
from rbi_calc.expressions import KEY, blank
from rbi_calc.findings.catalogue.schedule import TARGET_NOT_APPLIED, UNMEASURED_WALL
from rbi_calc.planning.facts import STEPS, Facts
from rbi_calc.planning.keys import is_among
from rbi_calc.planning.period import Period
from rbi_calc.planning.targets import with_target
from rbi_calc.plant.lives import life_warnings
from rbi_calc.probability.model import DamageModel

_FIGURES = (
    "df_total",
    "pof",
    "gff",
    "f_ms",
    "cof_area_m2",
    "cof_financial",
    "cof_injuries",
    "area_risk",
    "financial_risk",
)
# The figures of `pof` where API RP 581 gives no result
BLANK_FIGURES = dict.fromkeys(_FIGURES, pl.lit(None, pl.Float64))


def facts_with_no_dfs(walls: Walls, period: Period) -> Facts:
    """Return the facts of a study by DNV-RP-G101 alone, whose walls are still read and repaired."""
    plant = walls.plant
    size = plant.components.height
    pof = plant.components[[KEY]].with_columns(**BLANK_FIGURES)
    model = DamageModel((), np.zeros(size, dtype=bool), plant.options.factors)
    pof = with_target(pof, plant.options.plan)
    return Facts(plant, model, pof, walls.cmls, STEPS.to_frame(), {}, period, walls.reviews)


def outlook_findings(facts: Facts) -> list[pl.DataFrame]:
    """Return the warnings on targets that cannot be applied, and on the lives of the walls."""
    plan = facts.plan
    target_by_consequence = {
        "cof_area_m2": plan.area_risk_target or plan.cof_area_target,
        "cof_financial": plan.financial_risk_target or plan.cof_financial_target,
        "cof_injuries": plan.safety_risk_target or plan.cof_injuries_target,
    }
    not_applied = [
        TARGET_NOT_APPLIED.where(blank(name), name)
        for name, target in target_by_consequence.items()
        if target is not None
    ]
    wears_out = facts.predicted.filter(
        pl.col("life_ends") <= day_of(facts.period.plan_date), mechanism="thinning"
    )
    unmeasured = UNMEASURED_WALL.where(is_among(wears_out[KEY]), "thickness_mm")
    flagged = facts.pof.with_columns(*not_applied, unmeasured)
    return findings.collect(flagged) + life_warnings(facts.cmls, facts.plant.answered)
