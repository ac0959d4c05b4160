"""The forecast and the inspection plan, as tables."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries, as_dates, day_of
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Plan
from rbi_calc.planning import search
from rbi_calc.planning.inspections import Choice, choose
from rbi_calc.probability.model import DamageModel


@dataclass(frozen=True)
class Outlook:
    forecast: pl.DataFrame
    plan: pl.DataFrame
    mechanism_dates: list[pl.Series]  # for each part of the model


def look_ahead(model: DamageModel, pof: pl.DataFrame, as_of: date, options: Plan) -> Outlook:
    """`pof` has a row for each component of the model, with its target and `ffs_mechanism`."""
    dates = anniversaries(as_of, options.years)
    days = [day_of(when) for when in dates]
    start, end = np.full(len(model), days[0]), days[-1]
    target = pof["df_target"].to_numpy()
    without = np.array([model.total(np.full(len(model), day)) for day in days])
    target_day = search.first_reached(model, start, end, target)
    own_days = [
        search.first_reached(
            model.alone(part), start[part.rows], end, target[part.rows], search.single
        )
        for part in model.parts
    ]

    with_plan = without.copy()
    due = np.flatnonzero(~np.isnan(target_day) & pof["ffs_mechanism"].is_null().to_numpy())
    actions = _NO_ACTIONS
    if len(due):
        late = model.take(due)
        choice = choose(late, target_day[due], end, target[due], options.max_inspections)
        actions = _actions(choice, due)
        planned = np.flatnonzero(choice.possible)
        inspected = choice.programme.take(planned).applied_to(late.take(planned))
        rows = due[planned]
        for year, day in enumerate(days):
            after = inspected.total(np.full(len(rows), day))
            with_plan[year, rows] = np.where(day >= target_day[rows], after, without[year, rows])

    summary = pof.select(
        KEY,
        "unit",
        "df_target",
        "target_basis",
        "ffs_mechanism",
        plan_date=pl.lit(dates[-1]),
        target_date=as_dates(target_day),
        df_plan_without=without[-1],
        df_plan_with=with_plan[-1],
    )
    own_dates = [as_dates(found) for found in own_days]
    plan = _plan(summary, actions, as_of, options).join(
        _by_mechanism(model, own_dates), on=[KEY, "mechanism"], how="left", maintain_order="left"
    )
    return Outlook(_forecast(pof, dates, without, with_plan), plan, own_dates)


_NO_ACTIONS = pl.DataFrame(
    schema={
        KEY: pl.UInt32,
        "mechanism": pl.String,
        "effectiveness": pl.String,
        "inspections": pl.Int64,
        "df_plan_best": pl.Float64,
    }
)


def _actions(choice: Choice, keys: np.ndarray) -> pl.DataFrame:
    programme = choice.programme
    names = pl.Series(programme.names)
    component, mechanism = np.nonzero(programme.number.T)
    inspect = {
        KEY: keys[component],
        "mechanism": names.gather(mechanism),
        "effectiveness": pl.Series(GRADES).gather(programme.grade[mechanism, component]),
        "inspections": programme.number[mechanism, component],
    }
    hopeless = np.flatnonzero(~choice.possible)
    review = {
        KEY: keys[hopeless],
        "mechanism": names.gather(choice.obstacle[hopeless]),
        "df_plan_best": choice.best_df[hopeless],
    }
    return pl.concat([pl.DataFrame(inspect), pl.DataFrame(review)], how="diagonal").cast(
        _NO_ACTIONS.schema
    )


def _by_mechanism(model: DamageModel, dates: list[pl.Series]) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame({KEY: pl.Series(part.rows, dtype=pl.UInt32), "mechanism_due_date": due})
        .drop_nulls()
        .with_columns(mechanism=pl.lit(part.mechanism.name))
        for part, due in zip(model.parts, dates, strict=True)
    )


def _plan(summary: pl.DataFrame, actions: pl.DataFrame, as_of: date, options: Plan) -> pl.DataFrame:
    ffs, reached = given("ffs_mechanism"), given("target_date")
    reason = (
        pl.when(ffs)
        .then(pl.lit("ffs_required"))
        .when(~reached)
        .then(pl.lit("target_not_reached"))
        .when(blank("effectiveness"))
        .then(pl.lit("inspection_cannot_hold_target"))
        .when(pl.col("target_date") == as_of)
        .then(pl.lit("target_already_reached"))
        .otherwise(pl.lit("target_reached_in_period"))
    )
    return (
        summary.join(actions, on=KEY, how="left", maintain_order="left_right")
        .with_columns(
            action=pl.when(given("effectiveness"))
            .then(pl.lit("inspect"))
            .when(ffs | reached)
            .then(pl.lit("engineering_review"))
            .otherwise(pl.lit("none")),
            reason=reason,
            mechanism=pl.coalesce("ffs_mechanism", "mechanism"),
            due_date=pl.when(ffs).then(as_of).otherwise("target_date"),
        )
        .with_columns(turnaround_date=_last_turnaround(as_of, options))
        .drop("unit", "ffs_mechanism")
    )


def _last_turnaround(as_of: date, options: Plan) -> pl.Expr:
    """The last turnaround that is still to come and is not after the due date."""
    given_dates = options.turnarounds
    by_unit = given_dates if isinstance(given_dates, dict) else {None: given_dates}
    candidates = [
        pl.when(
            (pl.col("due_date") >= when)
            & (pl.lit(True) if unit is None else pl.col("unit") == unit)
        ).then(when)
        for unit, dates in by_unit.items()
        for when in dates
        if when >= as_of
    ]
    return pl.max_horizontal(pl.lit(None, pl.Date), *candidates)


def _forecast(
    pof: pl.DataFrame, dates: list[date], without: Floats, with_plan: Floats
) -> pl.DataFrame:
    years, size = without.shape
    per_df = np.repeat((pof["gff"] * pof["f_ms"]).to_numpy(), years)
    df_total = without.T.ravel()
    return pl.DataFrame(
        {
            KEY: np.repeat(pof[KEY].to_numpy(), years),
            "year": np.tile(np.arange(years), size),
            "date": np.tile(np.array(dates, dtype="datetime64[D]"), size),
            "df_total": df_total,
            "pof": df_total * per_df,
            "df_with_plan": with_plan.T.ravel(),
        }
    )
