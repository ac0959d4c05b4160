"""The few lines that say how a run went, for the terminal and the Prefect UI alike."""

import polars as pl

from rbi_calc.findings import SEVERITIES
from rbi_tasks.aggregate.record_changes import time_limited
from rbi_tasks.formatting import counted, probability
from rbi_tasks.store.runs import Run

WORST_SHOWN = 10
ENDS_SOON_DAYS = 90


def worst_components(run: Run, count: int = WORST_SHOWN) -> pl.DataFrame:
    """Return the components with the highest POF per year, the highest first."""
    columns = (
        "component_id",
        "unit",
        "governing_mechanism",
        "df_total",
        "pof",
        "pof_category",
        "due_date",
        "action",
        "status",
    )
    return (
        run.scan("pof")
        .drop_nulls("pof")
        .select(columns)
        .sort("pof", "component_id", descending=[True, False])
        .head(count)
        .collect()
    )


def with_pofs_as_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows with each POF in the one format in which it is shown."""
    pofs = [name for name in ("pof", "pof_limit") if name in rows]
    return rows.with_columns(pl.col(pofs).map_elements(probability, pl.String))


def first_actions(run: Run, count: int = WORST_SHOWN) -> pl.DataFrame:
    """Return the first tasks of the schedule."""
    planned = pl.when("funded").then(pl.col("planned_date").cast(pl.String))
    return (
        run.scan("schedule")
        .head(count)
        .select(
            "component_id",
            "action",
            "mechanism",
            "effectiveness",
            planned.otherwise(pl.lit("not funded")),
            "basis",
        )
        .collect()
    )


def past_code_date(run: Run) -> pl.DataFrame:
    """Return each examination that API 510, 570 or 653 makes overdue, the oldest first.

    `planned_date` is that of its next inspection in the schedule, which risk may have set later.
    """
    own = run.scan("plan").filter(pl.col("component_id").is_first_distinct())
    dates = {"thinning": "code_due_date", "external_corrosion": "code_visual_date"}
    rows = pl.concat(
        own.select("component_id", mechanism=pl.lit(mechanism), code_date=column)
        for mechanism, column in dates.items()
    ).filter(pl.col("code_date") < run.as_of)
    keys = ["component_id", "mechanism"]
    planned = run.scan("schedule").filter("funded", action="inspect")
    return (
        rows.join(run.scan("pof").select("component_id", "unit", "description"), on="component_id")
        .join(planned.group_by(keys).agg(pl.col("planned_date").min()), on=keys, how="left")
        .select("component_id", "unit", "description", "mechanism", "code_date", "planned_date")
        .sort("code_date", *keys)
        .collect()
    )


def standing_records(run: Run) -> pl.DataFrame:
    """Return the decisions and temporary repairs in force, the first to end first.

    An expired clamp is still on the pipe, so it is among them. `ends` says when, in words.
    """
    is_overdue = (pl.col("kind") == "temporary_repair") & (pl.col("state") == "expired")
    rows = time_limited(run).filter((pl.col("state") == "in_force") | is_overdue)
    days = (pl.col("until") - run.as_of).dt.total_days()
    ends = (
        pl.when(days <= 0)
        .then(pl.lit("expired"))
        .when(days == 1)
        .then(pl.lit("tomorrow"))
        .when(days <= ENDS_SOON_DAYS)
        .then(pl.format("in {} days", days))
    )
    return rows.with_columns(ends=ends)


def worst_by_dnv(run: Run, count: int = WORST_SHOWN) -> pl.DataFrame:
    """Return the DNV-RP-G101 mechanisms that are due first.

    Those with a model come before referrals, which all have the same PoF of 1.
    """
    rows = run.scan("dnv").select(
        "component_id", "mechanism", "model", "pof", "pof_limit", "due_date", "action"
    )
    return (
        rows.sort(
            pl.col("action") == "none",
            pl.col("model") == "unknown",
            "due_date",
            -pl.col("pof"),
            "component_id",
            nulls_last=True,
        )
        .head(count)
        .collect()
    )


def by_cause(found: pl.DataFrame, examples: int, *, apart: bool = False) -> pl.DataFrame:
    """Return a row for each cause, with its count and its first rows, values and components.

    With `apart`, each finding is a cause by itself.
    """
    cause = ["severity", "code", "table", "source", "column", "message"]
    if apart:
        cause.append("place")
    return (
        found.with_row_index("place")
        .group_by(cause, maintain_order=True)
        .agg(
            pl.col("row", "value", "component_id")
            .drop_nulls()
            .unique(maintain_order=True)
            .head(examples),
            count=pl.len(),
        )
    )


def headline(run: Run) -> list[str]:
    """Return the lines that sum up a run. The first three give its size, statuses and findings."""
    manifest = run.manifest
    statuses = manifest["status_counts"]
    found = manifest["finding_counts"]
    components = counted(sum(statuses.values()), "component")
    severities = [f"{found[kind]:,} {kind}" for kind in SEVERITIES if kind in found]
    lines = [
        f"{manifest['study']}: {components} as of {run.as_of}",
        "Status: " + ", ".join(f"{count:,} {status}" for status, count in statuses.items()),
        "Findings: " + (", ".join(severities) or "none"),
        _fitness_line(run),
        _records_line(run),
        _schedule_line(run),
        _code_line(run),
        _dnv_line(run),
        run.date_note(),
    ]
    return [line for line in lines if line]


def _fitness_line(run: Run) -> str | None:
    needed = run.scan("pof").select(pl.col("ffs_required").sum()).collect().item()
    return f"Fitness-for-service assessment needed now: {needed:,}" if needed else None


def _records_line(run: Run) -> str | None:
    standing = standing_records(run)
    if standing.is_empty():
        return None
    ending = standing["ends"].count()
    return (
        f"Decisions and temporary repairs: {standing.height:,}, of which "
        f"{ending:,} {'ends' if ending == 1 else 'end'} within {ENDS_SOON_DAYS} days"
    )


def _schedule_line(run: Run) -> str | None:
    is_late = pl.col("overdue_since").is_not_null() & ~pl.col("deferred").fill_null(False)
    counts = run.scan("schedule").select(pl.len(), is_late.sum(), (~pl.col("funded")).sum())
    tasks, late, unfunded = counts.collect().row(0)
    if not tasks:
        return None
    line = f"Schedule: {counted(tasks, 'task')}, {late:,} of them due now"
    return f"{line}; {unfunded:,} not funded" if unfunded else line


def _code_line(run: Run) -> str | None:
    past = past_code_date(run).height
    return f"Examinations past their code date: {past:,}" if past else None


def _dnv_line(run: Run) -> str | None:
    if "dnv_g101" not in run.options.methods:
        return None
    actions = run.scan("dnv").group_by("action").len().sort("action").collect().rows()
    counts = ", ".join(f"{count:,} {action.replace('_', ' ')}" for action, count in actions)
    return f"DNV-RP-G101 mechanisms: {counts}"
