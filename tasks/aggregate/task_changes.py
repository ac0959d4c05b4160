"""Which tasks of the schedule are new, moved or done since an earlier run."""

import polars as pl

from rbi_calc.expressions import KEY, blank, possibly, surely
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_tasks.aggregate.record_changes import new_records
from rbi_tasks.store.inputs import read_special, scan_input
from rbi_tasks.store.runs import Run

_ID = "component_id"
CHANGES = ("done", "new", "moved", "regraded", "dropped")


def _tasks(run: Run, side: str) -> pl.LazyFrame:
    own = pl.col("planned_date", "effectiveness").name.suffix(f"_{side}")
    late = pl.col("overdue_since").is_not_null().alias(f"late_{side}")
    return run.scan("schedule").select("task_id", _ID, "action", "mechanism", own, late)


def _records(run: Run, side: str, ids: pl.Series) -> pl.DataFrame:
    """Return how many inspections each of these items has on record, by mechanism."""
    names = (
        scan_input(run.folder, "components")
        .select(KEY, _ID)
        .filter(pl.col(_ID).is_in(ids.implode()))
    )
    records = [
        scan_input(run.folder, "inspections").join(names, on=KEY).select(_ID, "mechanism", "date")
    ]
    special = read_special(run.folder)
    for table, mechanism in (("relief_tests", "relief"), ("bundle_inspections", "bundle")):
        if table in special:
            owner = pl.col(SPECIAL_TABLES[table].owner).alias(_ID)
            records.append(
                special[table].lazy().select(owner, pl.lit(mechanism).alias("mechanism"), "date")
            )
    rows = pl.concat(records).filter(pl.col("date") <= run.as_of)
    return rows.group_by(_ID, "mechanism").len(f"records_{side}").collect()


def _closed(gone: pl.DataFrame, before: Run, after: Run) -> pl.Series:
    """Return the ids of the tasks in `gone` that a new record has closed.

    That is a repair or a decision. For DNV-RP-G101's tasks, reviews of a thin wall and
    replacements, it may also be any new inspection.
    """
    kind = pl.col("kind")
    action = pl.col("action")
    is_ffs = pl.col("task_id").str.ends_with("/ffs")
    is_review = action.is_in(["engineering_review", "reduce_consequence"]) & ~is_ffs
    closes = (
        (kind.is_in(["replaced", "repaired"]) & (action != "inspect") & ~is_review)
        | (kind.is_in(["temporary_repair", "fit_for_service"]) & is_ffs)
        | ((kind == "review_closed") & is_review)
    )
    by_records = gone.join(new_records(before, after), on=_ID, suffix="_named").filter(
        closes, possibly(pl.col("mechanism") == pl.col("mechanism_named")) | (kind == "replaced")
    )
    then = _records(before, "before", gone[_ID]).group_by(_ID).agg(pl.sum("records_before"))
    now = _records(after, "after", gone[_ID]).group_by(_ID).agg(pl.sum("records_after"))
    inspected = now.join(then, on=_ID, how="left").filter(
        pl.col("records_after") > pl.col("records_before").fill_null(0)
    )
    is_next = pl.col("planned_date_before") == pl.col("planned_date_before").min().over(
        _ID, "mechanism", "action"
    )
    is_of_dnv = pl.col("task_id").str.strip_prefix(pl.col(_ID)).str.starts_with("/dnv/")
    by_a_look = gone.join(inspected, on=_ID, how="semi").filter(
        (is_of_dnv & (action == "inspect") & is_next) | is_ffs | (action == "replace")
    )
    return pl.concat([by_records["task_id"], by_a_look["task_id"]])


def compare_tasks(before: Run, after: Run) -> pl.DataFrame:
    """Return the rows of `task_changes.parquet`.

    A run from before there were schedules has no tasks to compare with, and gives no rows.
    """
    then = _tasks(before, "before")
    now = _tasks(after, "after")
    if not (before.folder / "schedule.parquet").exists():
        then = _tasks(after, "before")
    # Overdue work is planned for today, and so is not said to move with each day that passes.
    still_late = surely(pl.col("late_before") & pl.col("late_after"))
    follows_today = (
        still_late
        & (pl.col("planned_date_after") == after.as_of)
        & (pl.col("planned_date_before") == before.as_of)
    )
    moved = pl.col("planned_date_before").ne_missing(pl.col("planned_date_after")) & ~follows_today
    regraded = pl.col("effectiveness_before").ne_missing(pl.col("effectiveness_after"))
    rows = (
        now.join(
            then,
            on=["task_id", _ID, "action"],
            how="full",
            coalesce=True,
            maintain_order="left_right",
        )
        .filter(moved | regraded)
        .with_columns(mechanism=pl.coalesce("mechanism", "mechanism_right"))
        .collect()
    )
    gone = blank("planned_date_after")
    for run, side in ((before, "before"), (after, "after")):
        counts = _records(run, side, rows.filter(gone)[_ID])
        rows = rows.join(counts, on=[_ID, "mechanism"], how="left", maintain_order="left")
    records_now = pl.col("records_after").fill_null(0).cast(pl.Int64)
    recorded = records_now - pl.col("records_before").fill_null(0)
    # Each new record closes one task, the earliest first.
    turn = (
        pl.when(gone).then("planned_date_before").rank("ordinal").over(_ID, "mechanism", "action")
    )
    is_work = pl.col("action").is_in(["inspect", "overhaul"])
    change = (
        pl.when(blank("planned_date_before"))
        .then(pl.lit("new"))
        .when(gone & is_work & (turn <= recorded))
        .then(pl.lit("done"))
        .when(gone & pl.col("task_id").is_in(_closed(rows.filter(gone), before, after).implode()))
        .then(pl.lit("done"))
        .when(gone)
        .then(pl.lit("dropped"))
        .when(moved)
        .then(pl.lit("moved"))
        .otherwise(pl.lit("regraded"))
    )
    return (
        rows.with_columns(change=change)
        .sort(pl.col("change").cast(pl.Enum(CHANGES)), maintain_order=True)
        .select(
            "task_id",
            _ID,
            "change",
            "action",
            "mechanism",
            pl.col("^(planned_date|effectiveness)_.*$"),
        )
    )
