"""What a batch's records say of the years ahead, by either method."""

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.assessment.fitness import Walls
from rbi_calc.dates import day_of
from rbi_calc.expressions import KEY, blank
from rbi_calc.findings import warning
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.period import Period
from rbi_calc.planning.targets import with_target
from rbi_calc.plant.lives import life_warnings
from rbi_calc.probability.model import DamageModel

FIGURES = (
    *("df_total", "pof", "gff", "f_ms"),
    *("cof_area_m2", "cof_financial", "cof_injuries", "area_risk", "financial_risk"),
)
_NO_STEPS = pl.Schema(
    {
        KEY: pl.UInt32(),
        **dict.fromkeys(("mechanism", "start_rank", "rate_rank", "soil_rank"), pl.String()),
        **dict.fromkeys(("df", "rate_mm_y"), pl.Float64()),
        "df_assigned": pl.Boolean(),
    }
)


def facts_with_no_dfs(walls: Walls, period: Period) -> Facts:
    """Return the facts of a study by DNV-RP-G101 alone, whose walls are still read and repaired."""
    plant = walls.plant
    size = plant.components.height
    pof = plant.components[[KEY]].with_columns(**dict.fromkeys(FIGURES, pl.lit(None, pl.Float64)))
    model = DamageModel((), np.zeros(size, dtype=bool), plant.options.factors)
    pof = with_target(pof, plant.options.plan)
    return Facts(plant, model, pof, walls.cmls, _NO_STEPS.to_frame(), {}, period, walls.reviews)


def outlook_findings(facts: Facts) -> list[pl.DataFrame]:
    """Return the warnings on targets that cannot be applied, and on the lives of the walls."""
    plan = facts.plan
    wanted = {
        "cof_area_m2": plan.area_risk_target or plan.cof_area_target,
        "cof_financial": plan.financial_risk_target or plan.cof_financial_target,
        "cof_injuries": plan.safety_risk_target or plan.cof_injuries_target,
    }
    no_consequence = [
        warning(
            "no_consequence",
            blank(name),
            f"{name} is neither given nor computed, so its risk target is not applied. Fill it in, "
            f"or give representative_fluid.",
            name,
        )
        for name, target in wanted.items()
        if target is not None
    ]
    wears_out = facts.predicted.filter(
        pl.col("life_ends") <= day_of(facts.period.plan_date), mechanism="thinning"
    )
    unmeasured = warning(
        "unmeasured_wall",
        pl.col(KEY).is_in(wears_out[KEY].implode()),
        "At the rate in use, this wall is at its required thickness by the plan date, and it has "
        "no readings. Surveys are planned, but no repair until it is measured. Add its readings.",
        "thickness_mm",
    )
    flagged = facts.pof.with_columns(*no_consequence, unmeasured)
    return findings.collect(flagged) + life_warnings(facts.cmls, facts.plant.answered)
