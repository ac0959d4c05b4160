"""The rows of devices and bundles, the findings on them, and the Weibull curve that both use."""

import math
from collections import defaultdict
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.findings import ROW, SOURCE, Severity
from rbi_calc.inputs.linking import GUESSED, INCOMPLETE, NO_RESULT, REJECTED, RETIRED
from rbi_calc.inputs.tables import TABLES, complete

Row = dict[str, Any]
_TABLE = "_table"


def weibull(years: float, beta: float, eta: float) -> float:
    return -math.expm1(-(min(max(years, 0) / eta, 1e3) ** beta))


def years(start: date, end: date) -> float:
    return (end - start).days / DAYS_PER_YEAR


def is_idle(item: Row, as_of: date) -> bool:
    """Return whether a row of a register is idle on the date."""
    return bool(
        item["service_status"] == "idle" and (item["service_status_date"] or as_of) <= as_of
    )


def rows_of(tables: dict[str, pl.DataFrame], name: str) -> list[Row]:
    if name not in tables:
        return []
    return complete(TABLES[name], tables[name]).with_columns(pl.lit(name).alias(_TABLE)).to_dicts()


def by_owner(tables: dict[str, pl.DataFrame], name: str) -> dict[str, list[Row]]:
    """In an order that the order of the file's rows does not change."""
    columns = TABLES[name].columns
    grouped = defaultdict(list)
    for row in sorted(
        rows_of(tables, name), key=lambda row: [(row[n] is None, row[n]) for n in columns]
    ):
        grouped[row[TABLES[name].owner]].append(row)
    return grouped


class Notes:
    """The findings on one kind of equipment."""

    def __init__(self) -> None:
        self._rows: list[Row] = []
        self._worst: dict[str, set[str]] = defaultdict(set)

    def add(self, row: Row, severity: Severity, code: str, column: str, message: str) -> None:
        owner = row[TABLES[row[_TABLE]].owner]
        value = row.get(column)
        self._worst[owner].add(severity)
        self._rows.append(
            {
                "severity": severity,
                "code": code,
                "table": row[_TABLE],
                "source": row[SOURCE],
                "row": row[ROW],
                "column": column,
                "value": None if value is None else str(value),
                "component_id": owner,
                "message": message,
            }
        )

    def assume(self, row: Row, column: str, taken: str) -> None:
        message = f"{column} is blank; assumed {taken}. Fill it in to replace the guess."
        self.add(row, "assumed", "assumed", column, message)

    def or_default(self, row: Row, column: str) -> Any:
        if row[column] is not None:
            return row[column]
        default = TABLES[row[_TABLE]].columns[column].default
        self.assume(row, column, str(default))
        return default

    def not_computed(self, row: Row, column: str, what: str, cure: str = "Fill it in.") -> None:
        self.add(
            row,
            "warning",
            "not_computed",
            column,
            f"{column} is blank, so {what} is not computed. {cure}",
        )

    def in_service(self, item: Row, records: list[Row], as_of: date) -> list[Row]:
        for record in records:
            if record["date"] < item["service_start_date"] and not record.get("is_of_the_old_one"):
                message = (
                    "Dated before service_start_date, so it is taken to be of a replaced one. It "
                    "does not count for this one, though a failure to open still caps its interval."
                )
                self.add(record, "warning", "before_service", "date", message)
        return [r for r in records if item["service_start_date"] <= r["date"] <= as_of]

    def can_start(self, item: Row, as_of: date) -> bool:
        if not item[REJECTED] and item["service_start_date"] > as_of:
            message = (
                "service_start_date is after the assessment date. Correct it, or assess a later "
                "date."
            )
            self.add(item, "error", "not_in_service", "service_start_date", message)
        return self.has_result(item)

    def has_result(self, item: Row) -> bool:
        return self.status(item) not in NO_RESULT

    def status(self, item: Row) -> str:
        if item.get(RETIRED):
            return "retired"
        raised = self._worst[item[TABLES[item[_TABLE]].owner]]
        if item[REJECTED] or "error" in raised:
            return "rejected"
        return (
            "incomplete"
            if item[INCOMPLETE]
            else "assumed"
            if item[GUESSED] or "assumed" in raised
            else "ok"
        )

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(self._rows, schema=findings.SCHEMA).unique(maintain_order=True)
