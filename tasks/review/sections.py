"""The pieces of an explanation that components, devices and bundles share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.inputs.column import Column, number
from rbi_tasks.formatting import shown
from rbi_tasks.ingest.spelling.units import in_us_units
from rbi_tasks.report.units import Units, unit_of

_UNIT = re.compile(r"\b(mm/y|mm|m2)\b")
Row = dict[str, Any]


@dataclass(frozen=True)
class Section:
    title: str
    headers: tuple[str, ...] = ()
    rows: Sequence[tuple[Any, ...]] = ()
    note: str = ""


@dataclass(frozen=True)
class Quantity:
    value: Any
    unit: str
    name: str
    shows_unit: bool = True


def quantity(column: Column, value: Any) -> Quantity:
    return Quantity(value, column.unit, column.name)


def table_section(
    title: str, frame: pl.DataFrame, headers: dict[str, str], note: str = ""
) -> Section:
    """A header names its column's unit, if any, in SI."""
    rows = [
        tuple(Quantity(value, unit_of(name), name, shows_unit=False) for name, value in row.items())
        for row in frame.select(list(headers)).to_dicts()
    ]
    return Section(title, tuple(headers.values()), rows, note if rows else "")


def as_text(section: Section, units: Units) -> Section:
    def cell(value: Any) -> str:
        if not isinstance(value, Quantity):
            return shown(value)
        if not isinstance(value.value, float):
            return shown(value.value)
        label = units.label(value.unit) if units.us else value.unit
        figure = shown(units.value(value.value, value.unit, value.name))
        return f"{figure} {label * value.shows_unit}".strip()

    def header(text: str) -> str:
        return _UNIT.sub(lambda unit: units.label(unit[0]), text) if units.us else text

    names = [in_us_units(number(h, "", unit_of(h)))[0] if units.us else h for h in section.headers]
    return replace(
        section,
        headers=tuple(map(header, names)),
        rows=[tuple(map(cell, row)) for row in section.rows],
    )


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
