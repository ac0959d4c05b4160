"""The tasks of one batch, as rows. The whole plant's are packaged and funded together, later."""

from datetime import date

import numpy as np
import polars as pl

from rbi_calc.dates import as_dates
from rbi_calc.expressions import KEY, either
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import wording
from rbi_calc.planning.effects import Effects
from rbi_calc.planning.routine import Routine
from rbi_calc.planning.rules import Rules
from rbi_calc.planning.visits import Visits
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant

TASKS = pl.Schema(
    {
        **dict.fromkeys(("method", "action", "mechanism", "effectiveness"), pl.String()),
        **dict.fromkeys(("technique", "access", "scope", "basis", "survey_basis"), pl.String()),
        **dict.fromkeys(("due_date", "planned_date", "earliest_date", "overdue_since"), pl.Date()),
        **dict.fromkeys(("coverage_pct", "df_before", "df_after", "df_years_total"), pl.Float64()),
        "number": pl.Int64(),  # among its component's inspections for the mechanism, past ones too
        "needs_outage": pl.Boolean(),
        "provisional": pl.Boolean(),
        "df_years": pl.List(pl.Float64()),  # what it removes in each year; only under a budget
    }
)


def as_tasks(rows: pl.DataFrame, owner: str = KEY) -> pl.DataFrame:
    """With every column, so that tasks of all kinds stack."""
    stand_ins = {"planned_date": "due_date", "earliest_date": "planned_date"}
    for name, other in stand_ins.items():
        rows = rows if name in rows else rows.with_columns(pl.col(other).alias(name))
    return rows.with_columns(
        (pl.col(name) if name in rows else pl.lit(False if dtype == pl.Boolean else None))
        .cast(dtype)
        .alias(name)
        for name, dtype in TASKS.items()
    ).select(owner, *TASKS)


def benefit(df_years: Floats, *, by_year: bool) -> list[pl.Series]:
    total = pl.Series("df_years_total", sum(df_years.T, np.zeros(len(df_years))))
    return [
        total,
        *(
            [pl.Series("df_years", np.ascontiguousarray(df_years))]
            if by_year and len(total)
            else []
        ),
    ]


def inspection_tasks(
    plant: Plant,
    visits: Visits,
    earliest: Floats,
    effects: Effects,
    rules: Rules,
    routine: Routine,
    risk: pl.DataFrame,
) -> pl.DataFrame:
    """`risk` has each component's `basis`, and `reached_since` if it is past its target."""
    plan, is_survey = plant.options.plan, np.isfinite(visits.routine_day)
    at_turnaround = (rules.turnarounds[visits.row] == visits.day[:, None]).any(axis=1)
    rows = pl.DataFrame(
        {
            KEY: pl.Series(visits.row, dtype=pl.UInt32),
            "mechanism": pl.Series(rules.names).gather(visits.mechanism),
            "scope_table": pl.concat(rules.tables).gather(
                visits.mechanism * len(rules.target) + visits.row
            ),
            "effectiveness": pl.Series(GRADES).gather(visits.grade),
            "entry": visits.entry,
            "needs_outage": visits.entry & ~at_turnaround,
            "by_risk": visits.by_risk,
            "by_interval": routine.is_interval(visits.row, visits.routine_day),
            "survey_date": as_dates(np.where(is_survey, visits.routine_day, np.nan)),
            "due_date": as_dates(visits.due),
            "planned_date": as_dates(visits.day),
            "earliest_date": as_dates(earliest),
            "df_before": effects.df_before,
            "df_after": effects.df_after,
        }
    ).hstack(benefit(effects.df_years, by_year=plan.budget_per_year is not None))
    recorded = (
        plant.inspections.filter(EFFECTIVE)
        .group_by(KEY, pl.col("mechanism").cast(pl.String))
        .len("recorded")
    )
    survey = pl.when(pl.col("survey_date").is_not_null()).then(
        either(pl.col("by_interval"), "interval", "thickness")
    )
    late = pl.min_horizontal(pl.when("by_risk").then("reached_since"), "survey_date")
    rows = (
        rows.hstack(pl.concat([risk, routine.about[["cmls"]]], how="horizontal")[rows[KEY]])
        .with_columns(
            access=either(pl.col("entry"), "intrusive", "non_intrusive"), turn=_turns(visits)
        )
        .join(
            wording.scope_texts(plan.all_scopes()),
            on=["scope_table", "effectiveness", "access"],
            how="left",
            maintain_order="left",
        )
        .join(recorded, on=[KEY, "mechanism"], how="left", maintain_order="left")
    )
    cmls = pl.when(mechanism="thinning").then(
        "Read these CMLs, shortest life first: " + pl.col("cmls") + "."
    )
    return as_tasks(
        rows.with_columns(
            method=pl.lit("api581"),
            action=pl.lit("inspect"),
            basis=pl.when("by_risk").then("basis").otherwise(survey),
            survey_basis=survey,
            overdue_since=pl.when(pl.col("due_date") <= plant.as_of).then(late),
            number=pl.col("recorded").fill_null(0) + pl.col("turn") + 1,
            provisional=pl.col("turn") > 0,
            scope=pl.concat_str(
                pl.col("work").fill_null("Measure the wall."),
                cmls,
                pl.when("needs_outage").then(pl.lit(wording.OUTAGE)),
                pl.when(pl.col("turn") > 0).then(pl.lit(wording.PROVISIONAL)),
                separator=" ",
                ignore_nulls=True,
            ),
        )
    )


def _turns(visits: Visits) -> pl.Series:
    """How many planned inspections of its mechanism come before each."""
    order = np.lexsort((visits.day, visits.mechanism, visits.row))
    place = np.arange(len(visits))
    starts = np.diff(visits.row[order] * 100 + visits.mechanism[order], prepend=-1) != 0
    turns = np.empty(len(visits), dtype=np.int64)
    turns[order] = place - np.maximum.accumulate(place * starts)
    return pl.Series(turns)


def dnv_tasks(
    dnv: pl.DataFrame, unmodelled: pl.DataFrame, as_of: date, plan_date: date
) -> pl.DataFrame:
    """DNV-RP-G101 has no grades, and its PoF is no DF, so these stand beside the others."""
    inspects = pl.col("action") == "inspect"
    rows = pl.concat(
        [
            dnv.filter(pl.col("action") != "none").with_columns(basis=pl.lit("pof")),
            unmodelled.rename({"threat": "mechanism"}).with_columns(
                action=pl.lit("inspect"), basis=pl.lit("interval")
            ),
        ],
        how="diagonal_relaxed",
    ).with_columns(
        pl.col("due_date").fill_null(as_of).clip(as_of), pl.col("mechanism").cast(pl.String)
    )
    work = pl.concat_str(
        pl.col("inspection_method") + ".",
        "Coverage: " + pl.col("inspection_coverage").cast(pl.String) + ".",
        "Look at: " + pl.col("hot_spots") + ".",
        separator=" ",
        ignore_nulls=True,
    )
    other = (
        pl.when(pl.col("action") == "mitigate")
        .then(pl.lit("Remove the cause, or the susceptibility: inspection does not control this."))
        .otherwise(
            pl.concat_str(
                pl.lit("Refer it to a specialist."), "referral", separator=" ", ignore_nulls=True
            )
        )
    )
    return as_tasks(
        rows.filter(pl.col("due_date") <= plan_date).with_columns(
            method=pl.lit("dnv_g101"),
            action=either(inspects, "inspect", "engineering_review"),
            technique=pl.when(inspects).then("inspection_method"),
            scope="By DNV-RP-G101: " + pl.when(inspects).then(work).otherwise(other),
            overdue_since=pl.when(pl.col("due_date") == as_of).then("due_date"),
        )
    )
