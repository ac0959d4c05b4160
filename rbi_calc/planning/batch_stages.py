"""The stages of planning that need no other component."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.inputs.linking import has_status
from rbi_calc.planning import handover
from rbi_calc.planning.budget.recorded import recorded_inspections, recorded_repairs
from rbi_calc.planning.deadlines import deadlines, falls_due, visual_days
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.forecast import Forecast, forecast
from rbi_calc.planning.remedial import calls_for_work, remedial_actions
from rbi_calc.planning.unseen.stage import evidence_of
from rbi_calc.planning.wall_ends import WALL
from rbi_calc.plant.joins import attach
from rbi_calc.plant.scopes import SCOPE_NEEDS


@dataclass(frozen=True)
class BatchPlan:
    """What planning gives for one batch."""

    forecast: Forecast
    handed_over: dict[str, pl.DataFrame]  # the tables that `handover` names


def plan_batch(facts: Facts) -> BatchPlan:
    """Return the forecast, and what `plant_stages.plan_plant` needs of this batch."""
    ahead = forecast(facts.model, facts.pof, facts.period)
    remedial = remedial_actions(facts)
    due = deadlines(facts)
    called_for = pl.concat([falls_due(due, facts), calls_for_work(remedial, facts)])
    has_work = pl.col(KEY).is_in(called_for.implode())
    answered = pl.concat([facts.plant.answered[KEY], facts.reviews.answered])
    items = pl.concat(
        [
            ahead.by_component,
            facts.pof[["df_target", "target_basis", "basis"]],
            facts.plant.components[
                [*SCOPE_NEEDS, "is_pipe", "is_tank_bottom", "service_start_date"]
            ],
        ],
        how="horizontal",
    ).with_columns(
        pl.col("needs_work") | has_work,
        is_idle=facts.plant.components.select(
            has_status(facts.plant.components, "idle", facts.period.as_of)
        ).to_series(),
        has_soil_side=pl.col("is_tank_bottom") | facts.plant.components["soil_type"].is_not_null(),
        is_answered=pl.col(KEY).is_in(answered.implode()),
        both_local=facts.model.both_local,
        code_due_date=facts.code["code_day"].cast(pl.Int32).cast(pl.Date),
        code_visual_date=_code_visual_dates(facts),
    )
    # Any component may yet get work for unseen damage, by what the rest of its loop shows.
    working = items.filter(pl.col("needs_work") | facts.plan.unseen_damage)[KEY]
    is_working = pl.col(KEY).is_in(working.implode())
    tables = {
        handover.ITEMS: items,
        handover.MECHANISM_RECORDS: _mechanism_records(facts).filter(is_working),
        handover.DEADLINES: due.filter(is_working),
        handover.REMEDIAL: remedial.filter(is_working),
        handover.RECORDED: pl.concat(
            [recorded_inspections(facts), recorded_repairs(facts)], how="diagonal"
        ),
    }
    if facts.plan.unseen_damage:
        tables |= evidence_of(facts)
    return BatchPlan(ahead, tables | handover.curves_of(facts.model, working))


def _code_visual_dates(facts: Facts) -> pl.Series:
    """Return each component's next external visual examination by its code.

    It is null with no such examination on record, since a plant may keep those elsewhere.
    """
    rows = visual_days(facts).join(facts.recorded, on=WALL, how="semi")
    days = attach(facts.plant.components[[KEY]], rows[[KEY, "day"]].sort(KEY))["day"]
    return days.cast(pl.Int32).cast(pl.Date)


def _mechanism_records(facts: Facts) -> pl.DataFrame:
    """Return the `handover.MECHANISM_RECORDS`.

    `is_set_aside` marks a mechanism whose DF is a specialist's to answer for.
    """
    measured = facts.measured.select(*WALL, "cmls", is_measured=True)
    unfit = facts.plant.at_its_limit[WALL].unique().with_columns(is_set_aside=True)
    return (
        facts.recorded.join(measured, on=WALL, how="full", coalesce=True)
        .join(unfit, on=WALL, how="full", coalesce=True)
        .with_columns(pl.col("is_measured", "is_set_aside").fill_null(False))
    )
