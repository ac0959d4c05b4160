"""What the report shows. Totals cover the whole plant; lists are cut so that it opens at once."""

from typing import Any

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.findings import SEVERITIES
from rbi_tasks.publishing.inputs import scan_input
from rbi_tasks.publishing.runs import Run
from rbi_tasks.report.summary import worst_by_dnv

LISTED, MOST_CMLS, MOST_READINGS, MOST_FINDINGS, TABLE_ROWS, MOST_UNITS = 2000, 6, 12, 6, 15, 30
_LONGEST_TEXT = 240
_ID = "component_id"
Rows = list[dict[str, Any]]


def _rows(frame: pl.LazyFrame | pl.DataFrame) -> Rows:
    short = (
        pl.col(pl.String).str.head(_LONGEST_TEXT),
        pl.col(pl.Float64).round_sig_figs(4),
        pl.col(pl.Date).cast(pl.String),
    )
    return frame.lazy().with_columns(short).collect().to_dicts()


def overview(run: Run) -> dict[str, Any]:
    pof = (
        run.scan("pof")
        .select(
            _ID,
            "unit",
            "pof_category",
            "cof_category",
            "df_total",
            "governing_mechanism",
            "due_date",
            "action",
            "ffs_required",
            "pof",
        )
        .collect()
    )
    computed = pof.drop_nulls("pof")
    counts = computed.group_by("pof_category", "cof_category").len()
    return {
        "cells": {(row, column): count for row, column, count in counts.rows()},
        "has_consequence": computed["cof_category"].count() > 0,
        "computed": computed.height,
        "due_now": computed.filter(pl.col("due_date") <= run.as_of).height,
        "due_in_period": computed["due_date"].count(),
        "ffs": int(computed["ffs_required"].sum()),
        "due_by_year": _due_by_year(computed, run),
        **_by_unit(run, pof),
    }


def _due_by_year(computed: pl.DataFrame, run: Run) -> Rows:
    when = pl.when(pl.col("due_date") <= run.as_of).then(0).otherwise(pl.col("due_date").dt.year())
    counts = {name: (pl.col("action") == name).sum() for name in ("inspect", "engineering_review")}
    return computed.drop_nulls("due_date").group_by(year=when).agg(**counts).sort("year").to_dicts()


def _by_unit(run: Run, pof: pl.DataFrame) -> dict[str, Any]:
    unit = pl.col("unit").fill_null("no unit")
    units = (
        pof.group_by(unit)
        .agg(pl.col("df_total").max(), components=pl.len())
        .sort("df_total", "unit", descending=[True, False], nulls_last=True)
    )
    steps = run.scan("damage_factors").join(pof.lazy().select(_ID, unit), on=_ID)
    largest = steps.group_by("unit", "mechanism").agg(pl.col("df").max()).collect()
    return {
        "units": units.head(MOST_UNITS).to_dicts(),
        "units_left_out": max(units.height - MOST_UNITS, 0),
        "mechanisms": largest.group_by("mechanism")
        .agg(pl.col("df").max())
        .sort("df", "mechanism", descending=[True, False])["mechanism"]
        .to_list(),
        "largest_df": {(name, mechanism): df for name, mechanism, df in largest.rows()},
    }


def lists(run: Run) -> dict[str, Any]:
    found = run.scan("findings")
    severity = pl.col("severity").cast(pl.Enum(SEVERITIES))
    kinds = (
        found.group_by("severity", "code")
        .agg(count=pl.len())
        .sort(severity, -pl.col("count").cast(pl.Int64), "code")
    )
    due = (
        run.scan("plan")
        .filter(pl.col("action") != "none")
        .select(
            _ID,
            "due_date",
            "action",
            "mechanism",
            "effectiveness",
            "inspections",
            "df_plan_without",
            "df_plan_with",
            "turnaround_date",
        )
    )
    guesses = run.scan("assumptions").filter(pl.col("df_saved") > 0)
    return {
        "due": _rows(due.sort("due_date", -pl.col("df_plan_without"), _ID).head(TABLE_ROWS)),
        "changes": _rows(run.scan("changes").head(TABLE_ROWS)),
        "changed": run.scan("changes").select(pl.len()).collect().item(),
        "finding_kinds": _rows(kinds.head(2 * TABLE_ROWS)),
        "errors": _rows(found.filter(severity="error").head(TABLE_ROWS)),
        "study_warnings": _rows(
            found.filter(pl.col(_ID).is_null(), severity="warning").head(TABLE_ROWS)
        ),
        "guesses": _rows(guesses.sort(-pl.col("pof_saved"), _ID, "column").head(TABLE_ROWS)),
        "dnv_due": _rows(worst_by_dnv(run, TABLE_ROWS)),
        "dnv_categories": dict(
            run.scan("dnv")
            .group_by(_ID)
            .agg(pl.col("pof_category").max())
            .group_by("pof_category")
            .len()
            .collect()
            .iter_rows()
        ),
        "dnv_screening": _rows(
            run.scan("dnv_screening")
            .sort(pl.col("risk") != "high", pl.col("risk") != "medium", "name")
            .head(TABLE_ROWS)
        ),
    }


def components(run: Run, count: int) -> Rows:
    """The worst components, a share of the rejected ones, and all that the table opens for each."""
    dnv = run.scan("dnv").group_by(_ID).agg(dnv_pof=pl.col("pof").max())
    shown = (
        _ID,
        "unit",
        "description",
        "status",
        "governing_mechanism",
        "df_total",
        "pof",
        "risk_level",
        "due_date",
        "action",
        "df_target",
        "ffs_required",
    )
    register = (
        run.scan("pof")
        .select(shown)
        .with_row_index(KEY)
        .join(dnv, on=_ID, how="left", maintain_order="left")
        .collect()
    )
    is_rejected = pl.col("status") == "rejected"
    rejected = register.filter(is_rejected).head(count if register.height <= count else count // 10)
    order = [pl.col("pof"), pl.col("dnv_pof"), -pl.col(KEY).cast(pl.Int64)]
    worst = (
        register.filter(~is_rejected)
        .top_k(count - rejected.height, by=order)
        .sort(order, descending=True, nulls_last=True)
    )
    listed = pl.concat([worst, rejected])
    mine = pl.col(_ID).is_in(listed[_ID].implode())
    details = {
        "steps": run.scan("damage_factors")
        .filter(mine)
        .select(_ID, "mechanism", "df", "rate_mm_y", "susceptibility", "due_date"),
        "curve": run.scan("forecast").filter(mine).select(_ID, "df_total", "df_with_plan"),
        "plan": run.scan("plan")
        .filter(mine)
        .select(_ID, "action", "mechanism", "effectiveness", "inspections", "reason"),
        "dnv": run.scan("dnv")
        .filter(mine)
        .select(_ID, "mechanism", "model", "pof", "pof_limit", "due_date", "action"),
        "findings": run.scan("findings")
        .filter(mine, pl.col("severity") != "info")
        .select(_ID, "severity", "message")
        .group_by(_ID, maintain_order=True)
        .head(MOST_FINDINGS),
        "readings": _readings(run, listed, mine),
    }
    rows = _rows(listed.drop(KEY))
    by_id: dict[str, dict[str, Any]] = {
        row[_ID]: row | {name: [] for name in details} for row in rows
    }
    for name, frame in details.items():
        for detail in _rows(frame):
            by_id[detail.pop(_ID)][name].append(list(detail.values()))
    return [by_id[row[_ID]] for row in rows]


def _readings(run: Run, listed: pl.DataFrame, mine: pl.Expr) -> pl.LazyFrame:
    """The latest readings of each component's thinnest CMLs."""
    cmls = (
        run.scan("cmls")
        .filter(mine)
        .select(_ID, "cml_id", "first_date", "last_date", "last_thickness_mm", "t_required_mm")
        .collect()
    )
    thinnest = (
        cmls.sort("last_thickness_mm", "cml_id")
        .group_by(_ID, maintain_order=True)
        .head(MOST_CMLS)
        .join(listed[[_ID, KEY]], on=_ID)
    )
    stored = scan_input(run.folder, "readings")
    held = stored.collect_schema()
    retired = [
        pl.col(name).ne_missing(word)
        for name, word in (("reading_status", "inactive"), ("reading_kind", "nominal"))
        if name in held
    ]
    return (
        stored.filter(pl.col(KEY).is_in(listed[KEY].implode()), *retired)
        .select(
            KEY,
            "date",
            "thickness_mm",
            cml_id=pl.col("cml_id") if "cml_id" in held else pl.lit(None, pl.String),
        )
        .join(thinnest.lazy(), on=[KEY, "cml_id"], nulls_equal=True)
        .filter(pl.col("date").is_between("first_date", "last_date"))
        .group_by(_ID, "cml_id", "date")
        .agg(pl.col("thickness_mm", "t_required_mm").min())
        .sort(_ID, "cml_id", "date")
        .group_by(_ID, "cml_id", maintain_order=True)
        .tail(MOST_READINGS)
    )
