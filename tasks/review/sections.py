"""The pieces of an explanation that components, devices and bundles share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.inputs.column import Column
from rbi_tasks.report.formatting import shown

Row = dict[str, Any]


@dataclass(frozen=True)
class Section:
    title: str
    headers: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()
    note: str = ""


def quantity(column: Column, value: Any) -> str:
    return "" if value is None else f"{shown(value)} {column.unit}".strip()


def table_section(
    title: str, frame: pl.DataFrame, headers: dict[str, str], note: str = ""
) -> Section:
    rows = [tuple(map(shown, row)) for row in frame.select(list(headers)).rows()]
    return Section(title, tuple(headers.values()), rows, note if rows else "")


def tasks_section(tasks: pl.DataFrame | None) -> Section:
    headers = {
        "planned_date": "Planned",
        "due_date": "Due",
        "action": "Action",
        "mechanism": "For",
        "effectiveness": "Grade",
        "basis": "Basis",
        "df_before": "DF before",
        "df_after": "After",
        "scope": "What to do",
    }
    if tasks is None:
        return Section("Schedule")
    headers |= {"funded": "Funded"} if "funded" in tasks and not tasks["funded"].all() else {}
    return table_section("Schedule", tasks.sort("planned_date", maintain_order=True), headers)


def findings_section(found: pl.DataFrame) -> Section:
    order = pl.col("severity").cast(findings.SCHEMA["severity"])
    located = found.sort(order, maintain_order=True).with_columns(
        origin=pl.format("{}, row {}", "source", "row")
    )
    return table_section(
        "Assumptions and findings",
        located,
        {
            "severity": "Kind",
            "column": "Column",
            "value": "Value",
            "message": "Finding",
            "origin": "Source",
        },
    )
