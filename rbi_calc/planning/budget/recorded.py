"""The work on record in this budget year, which counts as spent."""

import polars as pl

from rbi_calc.expressions import KEY, either, given, yes
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import Action
from rbi_calc.plant.repairs.admission import MENDS
from rbi_calc.plant.scopes import SCOPE_NEEDS, scope_rows, scope_table

RECORDED = pl.Schema(
    {
        "planned_date": pl.Date(),  # on which it was done
        "action": pl.Enum(Action),
        "mechanism": pl.String(),
        "effectiveness": pl.String(),
        "access": pl.String(),
        "own_cost": pl.Float64(),
    }
)


_NOTHING = pl.Schema({KEY: pl.UInt32(), **RECORDED}).to_frame()


def recorded_work(facts: Facts) -> pl.DataFrame:
    """Return a `KEY` and `RECORDED` for this budget year's work; none if there is no budget."""
    if facts.plan.budget_per_year is None:
        return _NOTHING
    return pl.concat([_inspections(facts), _repairs(facts)], how="diagonal")


def _inspections(facts: Facts) -> pl.DataFrame:
    """Return each A to D inspection. A D is priced as a C.

    With no `access` on record, it was done as the schedule would have asked.
    """
    plan = facts.plan
    began = plan.budget_year_began(facts.period.as_of)
    rows = facts.plant.inspections.filter(
        pl.col("date") >= began, pl.col("effectiveness") != "E"
    ).with_columns(pl.col("mechanism", "effectiveness", "access").cast(pl.String))
    by_grade = scope_rows(plan.all_scopes()).group_by(scope="mechanism", effectiveness="grade")
    access_options = by_grade.agg(
        from_outside=(pl.col("access") == "non_intrusive").any(),
        by_entry=(pl.col("access") == "intrusive").any(),
    )
    prefers_entry = pl.lit(plan.prefer_entry) & ~pl.col("is_pipe")
    entered = yes("insulation_removed") | yes("by_entry") & (prefers_entry | ~yes("from_outside"))
    return (
        rows.hstack(facts.plant.components[[*SCOPE_NEEDS, "is_pipe"]][rows[KEY]])
        .with_columns(scope=scope_table(pl.col("mechanism")))
        .join(access_options, on=["scope", "effectiveness"], how="left", maintain_order="left")
        .select(
            KEY,
            planned_date="date",
            action=Action.INSPECT.literal,
            mechanism="mechanism",
            effectiveness=pl.col("effectiveness").replace("D", "C"),
            access=pl.when(given("access"))
            .then("access")
            .otherwise(either(entered, "intrusive", "non_intrusive")),
            own_cost=pl.lit(None, pl.Float64),
        )
    )


def _repairs(facts: Facts) -> pl.DataFrame:
    """Return a row for each component's permanent repairs of one mechanism on one day."""
    plan = facts.plan
    began = plan.budget_year_began(facts.period.as_of)
    rows = facts.plant.repairs.filter(given(KEY), MENDS, pl.col("date") >= began)
    return (
        rows.select(KEY, "mechanism", planned_date="date")
        .unique(maintain_order=True)
        .with_columns(action=Action.REPAIR_OR_REPLACE.literal)
    )
