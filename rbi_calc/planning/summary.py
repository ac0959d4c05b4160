"""`plan`: the tasks, summed up for each component and mechanism."""

from datetime import date

import numpy as np
import polars as pl

from rbi_calc.dates import as_dates
from rbi_calc.expressions import KEY, blank, either, given
from rbi_calc.planning import trimming
from rbi_calc.planning.rules import Rules
from rbi_calc.planning.visits import Visits
from rbi_calc.probability.model import DamageModel


def by_mechanism(model: DamageModel, dates: list[pl.Series]) -> pl.DataFrame:
    return pl.concat(
        pl.DataFrame({KEY: pl.Series(part.rows, dtype=pl.UInt32), "mechanism_due_date": due})
        .drop_nulls()
        .with_columns(mechanism=pl.lit(part.mechanism.name))
        for part, due in zip(model.parts, dates, strict=True)
    )


def turnarounds_named(visits: Visits, replay: trimming.Replay, rules: Rules) -> pl.DataFrame:
    """For each mechanism's first inspection, the last turnaround in time, if it would do there."""
    first = np.zeros(len(visits), dtype=bool)
    first[np.unique(visits.row * len(rules.names) + visits.mechanism, return_index=True)[1]] = True
    day = rules.last_turnaround(visits.row, np.full(len(visits), rules.start), visits.day)
    day = np.where(first, day, visits.day)
    named = first & (rules.turnarounds[visits.row] == day[:, None]).any(axis=1)
    named &= trimming.holds_on(visits, day, replay) | (day == visits.day)
    return pl.DataFrame(
        {
            KEY: pl.Series(visits.row[named], dtype=pl.UInt32),
            "mechanism": pl.Series(rules.names).gather(visits.mechanism[named]),
            "turnaround_date": as_dates(day[named]),
        }
    )


def plan_of(
    components: pl.DataFrame,
    tasks: pl.DataFrame,
    turnarounds: pl.DataFrame,
    own_dates: pl.DataFrame,
    as_of: date,
) -> pl.DataFrame:
    """Each component's rows are in order of their due dates."""
    inspects, keys = pl.col("action") == "inspect", [KEY, "mechanism"]
    rows = (
        tasks.select(
            *keys,
            "due_date",
            "basis",
            inspections=inspects.cast(pl.Int64),
            review=~inspects,
            effectiveness=pl.col("effectiveness").cast(pl.Enum(list("ABC"))).to_physical(),
            repair_date=pl.when(action="repair_or_replace").then("due_date"),
        )
        .group_by(keys, maintain_order=True)
        .agg(
            pl.col("due_date", "repair_date", "effectiveness").min(),
            pl.col("basis").first(),
            pl.col("inspections").sum(),
            pl.col("review").any(),
        )
        .join(turnarounds, on=keys, how="left", maintain_order="left")
        .join(own_dates, on=keys, how="left", maintain_order="left")
        .sort(KEY, "due_date", pl.col("basis") != "ffs", ~pl.col("review"), maintain_order=True)
    )
    reason = (
        pl.when(blank("due_date"))
        .then(pl.lit("target_not_reached"))
        .when(basis="ffs")
        .then(pl.lit("ffs_required"))
        .when("review")
        .then(pl.lit("inspection_cannot_hold_target"))
        .otherwise(
            either(
                pl.col("due_date") == as_of, "target_already_reached", "target_reached_in_period"
            )
        )
    )
    return (
        components.join(rows, on=KEY, how="left", maintain_order="left_right")
        .with_columns(
            action=pl.when(given("due_date"))
            .then(either(pl.col("review"), "engineering_review", "inspect"))
            .fill_null("none"),
            reason=reason,
            effectiveness=pl.lit(pl.Series(list("ABC"))).gather(pl.col("effectiveness")),
            inspections=pl.col("inspections").replace(0, None),
            df_plan_best=pl.when("review").then("df_plan_best"),
            code_overdue=pl.col("code_due_date") < as_of,
        )
        .drop("review")
    )
