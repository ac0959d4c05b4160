"""The stages of planning that need no other component."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import KEY, given
from rbi_calc.inputs.linking import has_status
from rbi_calc.planning import handover
from rbi_calc.planning.budget.recorded import recorded_work
from rbi_calc.planning.deadlines import deadlines, falls_due, visual_days
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.forecast import Forecast, forecast
from rbi_calc.planning.keys import is_among, keys_of
from rbi_calc.planning.period import date_of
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
    items = _items(facts, ahead, called_for)
    tables = {
        handover.MECHANISM_RECORDS: _mechanism_records(facts),
        handover.DEADLINES: due,
        handover.REMEDIAL: remedial,
    }
    if facts.plan.unseen_damage:
        # Any component may yet get work, by what the rest of its loop shows.
        working = items[KEY]
        tables |= evidence_of(facts)
    else:
        working = items[KEY].filter(items["needs_work"])
        tables = {name: rows.filter(is_among(working)) for name, rows in tables.items()}
    tables[handover.ITEMS] = items
    tables[handover.RECORDED] = recorded_work(facts)
    return BatchPlan(ahead, tables | handover.curves_of(facts.model, working))


def _items(facts: Facts, ahead: Forecast, called_for: pl.Series) -> pl.DataFrame:
    """Return the `handover.ITEMS`. `called_for` are the keys with a deadline or remedial work."""
    components = facts.plant.components
    answered = pl.concat([facts.plant.answered[KEY], facts.reviews.answered])
    is_idle = components.select(has_status(components, "idle", facts.period.as_of)).to_series()
    return (
        ahead.by_component.hstack(facts.pof[["df_target", "target_basis", "basis"]])
        .hstack(components[[*SCOPE_NEEDS, "is_pipe", "is_tank_bottom", "service_start_date"]])
        .with_columns(
            pl.col("needs_work") | is_among(called_for),
            is_idle=is_idle,
            has_soil_side=pl.col("is_tank_bottom") | given("soil_type"),
            is_answered=is_among(answered),
            both_local=facts.model.both_local,
            code_due_date=date_of(pl.lit(facts.code["code_day"])),
            code_visual_date=date_of(_code_visual_days(facts)),
        )
    )


def _code_visual_days(facts: Facts) -> pl.Expr:
    """Return the day of each component's next external visual examination by its code.

    It is null with no such examination on record, since a plant may keep those elsewhere.
    """
    examined = keys_of(facts.recorded, "external_corrosion")
    if examined.is_empty():
        return pl.lit(None, pl.Float64)
    days = attach(facts.plant.components[[KEY]], visual_days(facts)[[KEY, "day"]])["day"]
    return pl.when(is_among(examined)).then(days)


def _mechanism_records(facts: Facts) -> pl.DataFrame:
    """Return the `handover.MECHANISM_RECORDS`.

    `is_set_aside` marks a mechanism whose DF is a specialist's to answer for.
    """
    measured = facts.measured.select(*WALL, "cmls", is_measured=True)
    unfit = facts.plant.at_its_limit.select(*WALL, is_set_aside=True)
    return (
        pl.concat([facts.recorded, measured, unfit], how="diagonal")
        .group_by(WALL)
        .agg(
            pl.col("inspections", "last_day", "cmls").max(),
            pl.col("is_measured", "is_set_aside").any(),
        )
    )
