"""Which repairs and decisions are new, or have ended, since an earlier run."""

import polars as pl

from rbi_calc.expressions import blank
from rbi_calc.inputs.linking import records_in
from rbi_calc.inputs.record_tables import REPAIRS
from rbi_tasks.store.inputs import scan_keyed
from rbi_tasks.store.runs import Run

_ID = "component_id"
_SAME = [_ID, "kind", "date", "until", "mechanism", "code", "cml_id"]
_HAS_ENDED = pl.col("state").is_in(["expired", "overtaken"])


def time_limited(run: Run) -> pl.DataFrame:
    """Return the run's decisions and temporary repairs in one frame, by their end."""
    clamps = run.scan("temporary_repairs").rename({"expires": "until"})
    clamps = clamps.with_columns(kind=pl.lit("temporary_repair"))
    rows = pl.concat([run.scan("decisions"), clamps], how="diagonal").drop("run_id", "as_of")
    return rows.sort("until", maintain_order=True).collect()


def endings(before: Run, after: Run) -> pl.DataFrame:
    """Return the rows of `endings.parquet`."""
    held = time_limited(before).filter(state="in_force")
    ended = time_limited(after).filter(_HAS_ENDED)
    return ended.join(held, on=_SAME, how="semi", nulls_equal=True, maintain_order="left").select(
        _ID, "kind", "state", "date", "until", "mechanism", "reference", "note"
    )


def _not_in(rows: pl.DataFrame, others: pl.DataFrame, same: list[str]) -> pl.DataFrame:
    return rows.join(others, on=same, how="anti", nulls_equal=True, maintain_order="left")


def _repairs(run: Run) -> pl.DataFrame:
    rows = records_in(scan_keyed(run.folder), "repairs").filter(pl.col("date") <= run.as_of)
    return rows.select(list(REPAIRS.columns)).cast({"kind": pl.String, "mechanism": pl.String})


def _decisions(run: Run) -> pl.DataFrame:
    return time_limited(run).filter(pl.col("kind") != "temporary_repair")


def new_records(before: Run, after: Run) -> pl.DataFrame:
    """Return the item, `kind`, `date` and `mechanism` of each repair or decision that has begun."""
    same = [name for name in REPAIRS.columns if name != "reference"]
    repairs = _not_in(_repairs(after), _repairs(before), same)
    then = _decisions(before).filter(state="in_force")
    now = _decisions(after).filter(state="in_force")
    decisions = _not_in(now, then, [*_SAME, "t_min_mm", "monitor_years"])
    return pl.concat(rows[[_ID, "kind", "date", "mechanism"]] for rows in (repairs, decisions))


def record_causes(before: Run, after: Run) -> dict[str, str]:
    """Return, for each item, what its repairs and decisions have done between the runs."""
    kind = pl.col("kind").str.replace_all("_", " ")
    ended = endings(before, after)
    new = new_records(before, after)
    gone = _not_in(new_records(after, before), time_limited(after), [_ID, "kind", "date"])
    gone = _not_in(gone, new, [_ID, "kind", "date"])
    parts = [
        new.select(_ID, cause=pl.format("a new record: {}, {}", kind, "date")),
        ended.select(_ID, cause=pl.format("its {} of {} is {}", kind, "date", "state")),
        gone.select(_ID, cause=pl.format("a record is withdrawn: {}, {}", kind, "date")),
    ]
    rows = pl.concat(parts).filter(~blank(_ID)).unique(maintain_order=True)
    return dict(rows.group_by(_ID).agg(pl.col("cause").str.join("; ")).rows())
