"""The pieces of an explanation that components, devices and bundles share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.inputs.column import Column, number
from rbi_tasks.formatting import shown
from rbi_tasks.ingest.spelling.units import in_us_units
from rbi_tasks.report.units import Units, unit_of
from rbi_tasks.store.runs import Run

_UNIT = re.compile(r"\b(mm/y|mm|m2)\b")
Row = dict[str, Any]
STEP_HEADERS = ("Step", "Value", "Meaning")
INPUT_HEADERS = ("Input", "Value", "Source")


@dataclass(frozen=True)
class Section:
    """One part of an explanation: a title, a table and a note."""

    title: str
    headers: tuple[str, ...] = ()
    rows: Sequence[tuple[Any, ...]] = ()
    note: str = ""


@dataclass(frozen=True)
class Quantity:
    """A cell's value in SI, which `as_text` writes in the reader's units."""

    value: Any
    unit: str
    name: str  # of its column
    shows_unit: bool = True  # False where the header names the unit


def quantity(column: Column, value: Any) -> Quantity:
    """Return a cell for a value of the column, which is shown with its unit."""
    return Quantity(value, column.unit, column.name)


def step(column: Column, value: Any) -> tuple[str, Quantity, str]:
    """Return a row under `STEP_HEADERS`: the column's name, the value, and what it means."""
    return column.name, quantity(column, value), column.meaning


def not_empty(sections: Iterable[Section]) -> list[Section]:
    """Return the sections that have a row or a note."""
    return [section for section in sections if section.rows or section.note]


def heading_section(run: Run, tag: str, result: Row, notes: Sequence[str] = ()) -> Section:
    """Return the first section: what the item is, the run, its status, and then the `notes`."""
    about = ", ".join(filter(None, (result["description"], result["unit"])))
    status = f"Run {run.id}, as of {run.as_of}. Status: {result['status']}."
    return Section(tag, note="\n".join(filter(None, (about, status, *notes))))


def table_section(
    title: str, frame: pl.DataFrame, headers: dict[str, str], note: str = ""
) -> Section:
    """Return a section with the frame's rows. `headers` has the title of each column to show.

    A title names its column's unit, if any, in SI. With no rows, the note is left out too.
    """
    rows = [
        tuple(Quantity(value, unit_of(name), name, shows_unit=False) for name, value in row.items())
        for row in frame.select(list(headers)).to_dicts()
    ]
    return Section(title, tuple(headers.values()), rows, note if rows else "")


def as_text(section: Section, units: Units) -> Section:
    """Return the section with every header and cell as text, in the reader's units."""
    return replace(
        section,
        headers=tuple(_header_text(header, units) for header in section.headers),
        rows=[tuple(_cell_text(cell, units) for cell in row) for row in section.rows],
    )


def _cell_text(cell: Any, units: Units) -> str:
    if not isinstance(cell, Quantity):
        return shown(cell)
    if not isinstance(cell.value, float):
        return shown(cell.value)
    figure = shown(units.value(cell.value, cell.unit, cell.name))
    if not cell.shows_unit:
        return figure
    label = units.label(cell.unit) if units.us else cell.unit
    return f"{figure} {label}".strip()


def _header_text(header: str, units: Units) -> str:
    """Convert a header that is a column's name, such as `wall_mm`, or a title, as "Wall, mm"."""
    if not units.us:
        return header
    name, _ = in_us_units(number(header, "", unit_of(header)))
    return _UNIT.sub(lambda unit: units.label(unit[0]), name)


def findings_section(found: pl.DataFrame) -> Section:
    """Return the section of an item's findings, the most severe first."""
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
