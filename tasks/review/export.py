"""A run as a formatted workbook, in SI or US units."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from rbi_calc.inputs.column import Column, Table, day, text
from rbi_schemas.results import RESULTS
from rbi_tasks.ingest.spelling.units import in_us_units
from rbi_tasks.report.summary import headline, past_code_date
from rbi_tasks.review.workbooks import new_workbook, write_text
from rbi_tasks.store.runs import Run

SHEET_ROWS = 1_048_575  # the most that an Excel sheet holds under its header
_PAST_CODE = Table(
    "past_code_date",
    "The examinations that API 510, 570 or 653 makes overdue.",
    {
        "": (
            *(text(name, "") for name in ("component_id", "unit", "description", "mechanism")),
            *(day(name, "") for name in ("code_date", "planned_date")),
        )
    },
)
_SHEETS = {
    "schedule": "Work list",
    "packages": "Packages",
    _PAST_CODE.name: "Past code date",
    "decisions": "Decisions",
    "temporary_repairs": "Temporary repairs",
    "budget": "Budget",
    "pof": "POF",
    "plan": "Plan",
    "relief_risk": "Relief devices",
    "relief_demand_risk": "Relief demands",
    "bundle_risk": "Bundles",
    "consequence": "Consequence",
    "releases": "Releases",
    "damage_factors": "Damage factors",
    "forecast": "Forecast",
    "cmls": "CMLs",
    "fitness": "Fitness for service",
    "rereads": "Read again",
    "corrosion_rates": "Corrosion rates",
    "rollups": "Roll-ups",
    "assumptions": "Assumptions",
    "changes": "Changes",
    "task_changes": "Task changes",
    "dnv": "DNV",
    "dnv_screening": "DNV screening",
    "dnv_tasks": "DNV tasks",
    "findings": "Findings",
}
_ROWS_AT_ONCE = 50_000
# The widths of columns, in characters
_ROWS_SAMPLED_FOR_WIDTH = 200
_NUMBER_WIDTH = 10
_FILTER_BUTTON_WIDTH = 3
_MAX_WIDTH = 90
_ABOUT_WIDTH = 110
# A column with one of these in its name holds small numbers, and is shown in scientific notation.
_SMALL_QUANTITIES = ("pof", "gff", "risk", "posterior", "safety")


def export(
    run: Run,
    path: Path,
    *,
    us_units: bool,
    progress: Callable[[str, float], None],
    sheet_rows: int = SHEET_ROWS,
) -> None:
    """Write the run's tables to a workbook, with a sheet for each table that has rows.

    A table with more than `sheet_rows` rows goes on in sheets `Name 2`, `Name 3` and so on.
    """
    with new_workbook(run, path) as book:
        _about(book, run, us_units=us_units)
        for place, (table, title) in enumerate(_SHEETS.items()):
            progress(f"Write {title}", place / len(_SHEETS))
            rows, columns = _in_units(_rows_of(run, table), table, us_units=us_units)
            count = rows.select(pl.len()).collect().item()
            for number, start in enumerate(range(0, count, sheet_rows), start=1):
                name = title if number == 1 else f"{title} {number}"
                own = rows.slice(start, sheet_rows)
                _sheet(book, name, own, min(sheet_rows, count - start), columns)


def _rows_of(run: Run, table: str) -> pl.LazyFrame:
    """Return a sheet's rows. Those of the plan follow the order of the work list."""
    if table == _PAST_CODE.name:
        return past_code_date(run).lazy()
    rows = run.scan(table).drop("run_id", "as_of")
    if table != "plan":
        return rows
    place = (
        run.scan("schedule")
        .with_row_index("place")
        .group_by("component_id")
        .agg(pl.col("place").min())
    )
    ranked = rows.join(place, on="component_id", how="left", maintain_order="left")
    return ranked.sort("place", nulls_last=True, maintain_order=True).drop("place").collect().lazy()


def _in_units(
    rows: pl.LazyFrame, table: str, *, us_units: bool
) -> tuple[pl.LazyFrame, list[Column]]:
    """Return the rows in SI or US units, and their columns under the names that they then have."""
    columns = [RESULTS.get(table, _PAST_CODE).columns[name] for name in rows.collect_schema()]
    if not us_units:
        return rows, columns
    values = []
    renamed = []
    for column in columns:
        # The area risk is in m2 per year, though its name does not say so.
        in_si = replace(column, name="area_risk_m2") if column.name == "area_risk" else column
        name, conversion = in_us_units(in_si)
        value = pl.col(column.name)
        if name != column.name:
            value = (value - conversion.offset) / conversion.scale
        values.append(value.alias(name))
        renamed.append(replace(column, name=name))
    return rows.select(values), renamed


def _about(book: Any, run: Run, *, us_units: bool) -> None:
    sheet = book.add_worksheet("About")
    sheet.set_column(0, 0, _ABOUT_WIDTH)
    units = "US" if us_units else "SI"
    lines = [
        *headline(run),
        f"Run {run.id}, by rbi {run.manifest['product_version']}. "
        f"In {units} units: a column's name ends in its unit. Values quoted in text are in SI.",
        "A blank POF means that the component is retired, or was rejected. It does not mean 0.",
        "The work list is in order of urgency. Its task_id stays the same from run to run.",
    ]
    if run.options.costs.unit == "points":
        lines.append("Costs are in points of effort, not money.")
    for row, line in enumerate(lines):
        write_text(sheet, row, 0, line, book.add_format({"bold": row == 0, "text_wrap": True}))


def _number_format(column: Column) -> str:
    """Return Excel's format for the column's cells."""
    if column.kind == "date":
        return "yyyy-mm-dd"
    if column.kind == "text":
        return "@"
    if column.kind != "number":
        return "General"
    if any(word in column.name for word in _SMALL_QUANTITIES):
        return "0.00E+00"
    return "0.0#" if column.name.startswith("df") else "0.0###"


def _width(column: Column, sample: pl.Series) -> int:
    """Return a width, in characters, that fits the column's name and a sample of its cells."""
    longest = _NUMBER_WIDTH
    if column.kind == "text":
        longest = max(map(len, sample.drop_nulls()), default=0)
    needed = max(longest, len(column.name) + _FILTER_BUTTON_WIDTH)
    return min(needed + 1, _MAX_WIDTH)


def _sheet(book: Any, name: str, rows: pl.LazyFrame, count: int, columns: list[Column]) -> None:
    """Add a sheet with a header and the `count` rows."""
    sheet = book.add_worksheet(name)
    heading = book.add_format(
        {"bold": True, "bg_color": "#1F3A5F", "font_color": "white", "border": 1}
    )
    formats = [book.add_format({"num_format": _number_format(column)}) for column in columns]
    sample = rows.head(_ROWS_SAMPLED_FOR_WIDTH).collect()
    for place, column in enumerate(columns):
        sheet.set_column(place, place, _width(column, sample[column.name]))
        sheet.write_string(0, place, column.name, heading)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, count, len(columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    writer_of_kind = {"flag": sheet.write_boolean, "date": sheet.write_datetime}
    writers = [writer_of_kind.get(column.kind, sheet.write_number) for column in columns]
    for start in range(0, count, _ROWS_AT_ONCE):
        block = rows.slice(start, _ROWS_AT_ONCE).collect()
        for number, row in enumerate(block.iter_rows(), start=start + 1):
            for place, value in enumerate(row):
                if isinstance(value, float) and not math.isfinite(value):
                    sheet.write_string(number, place, "no limit")
                elif isinstance(value, str):
                    write_text(sheet, number, place, value, formats[place])
                elif value is not None:
                    writers[place](number, place, value, formats[place])
