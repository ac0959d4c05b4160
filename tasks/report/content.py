"""The report's short lists. Each is cut, so that the file opens at once."""

from dataclasses import asdict
from typing import Any

import polars as pl

from rbi_calc.findings import SEVERITIES
from rbi_tasks.report.rows import ID, UNIT, rows_of
from rbi_tasks.report.summary import past_code_date, standing_records, worst_by_dnv
from rbi_tasks.report.to_do import things_to_do
from rbi_tasks.store.runs import Run

TABLE_ROWS = 15
MOST_OTHERS = 300


def other_equipment(run: Run) -> dict[str, Any]:
    """Return the relief devices, bundles and budget levels, for the page's script."""
    shared = (UNIT, "description", "financial_risk", "due_date", "action", "status")
    devices = run.scan("relief_risk").select(
        "device_id", *shared, "pofod", "interval_years", "failed_to_open"
    )
    bundles = (
        run.scan("bundle_risk")
        .with_columns(financial_risk="yearly_risk")
        .select("bundle_id", "equipment_id", *shared, "pof", "effectiveness")
    )

    def first(rows: pl.LazyFrame, *urgent: pl.Expr) -> list[dict[str, Any]]:
        order = rows.sort(
            *urgent, "due_date", -pl.col("financial_risk"), nulls_last=True, maintain_order=True
        )
        return rows_of(run, order.head(MOST_OTHERS))

    return {
        "devices": first(devices, ~pl.col("failed_to_open")),
        "bundles": first(bundles),
        "budget": rows_of(run, run.scan("budget").drop("run_id", "as_of")),
    }


def lists(run: Run) -> dict[str, Any]:
    """Return the short tables and counts that the page's template prints, by name."""
    found = run.scan("findings")
    severity = pl.col("severity").cast(pl.Enum(SEVERITIES))
    kinds = (
        found.group_by("severity", "code")
        .agg(count=pl.len())
        .sort(severity, -pl.col("count").cast(pl.Int64), "code")
    )
    guesses = run.scan("assumptions").filter(
        (pl.col("df_saved") > 0)
        | (pl.col("area_risk_saved") > 0)
        | (pl.col("financial_risk_saved") > 0)
    )
    gain = [
        -pl.col(name).fill_null(0)
        for name in ("pof_saved", "financial_risk_saved", "area_risk_saved")
    ]
    screening = run.scan("dnv_screening").sort(
        pl.col("risk") != "high", pl.col("risk") != "medium", "name"
    )
    past_code = past_code_date(run)
    why = pl.concat_str("reason", "reference", separator="; ", ignore_nulls=True)
    standing = standing_records(run).with_columns(
        pl.col(ID).fill_null("All"),
        why=why,
        kind_of_record="kind",
        mechanism=pl.coalesce("mechanism", "code"),
    )
    ended = run.scan("decisions").filter(pl.col("until") > run.as_of, state="overtaken")
    ended = ended.with_columns(kind_of_record="kind")
    tables = {
        "past_code": past_code.lazy(),
        "changes": run.scan("changes"),
        "errors": found.filter(severity="error"),
        "study_warnings": found.filter(pl.col(ID).is_null(), severity="warning"),
        "guesses": guesses.sort(*gain, ID, "column"),
        "rereads": run.scan("rereads"),
        "dnv_due": worst_by_dnv(run, TABLE_ROWS).lazy(),
        "dnv_screening": screening,
    }
    worst = run.scan("dnv").group_by(ID).agg(pl.col("pof_category").max())
    return {name: rows_of(run, rows.head(TABLE_ROWS)) for name, rows in tables.items()} | {
        "to_do": [asdict(item) for item in things_to_do(run)],
        "finding_kinds": rows_of(run, kinds.head(2 * TABLE_ROWS)),
        "records": rows_of(run, standing.head(MOST_OTHERS)),
        "record_count": standing.height,
        "ended": rows_of(run, ended.head(TABLE_ROWS)),
        "past_code_count": past_code.height,
        "changed": run.scan("changes").select(pl.len()).collect().item(),
        "task_changes": run.scan("task_changes")
        .group_by("change", maintain_order=True)
        .len()
        .collect()
        .rows(),
        "dnv_categories": dict(worst.group_by("pof_category").len().collect().iter_rows()),
    }
