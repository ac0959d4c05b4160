"""What the rows around and between a table's own say of it: its units, and its sections."""

import re
from dataclasses import replace

import polars as pl

from rbi_calc.findings import ROW
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.reading.fields import filled_down
from rbi_tasks.ingest.reading.not_data import section_headings
from rbi_tasks.ingest.spelling.units import conversions, unit_key

_UNITS = re.compile(
    r"(?i)\b(?:units|uom|unit(?= *[:=] *(?:mm|in)))(?: of measure\w*)?\s*[:=]\s*([^:]+)"
    r"|\ball (?:\w+ ){1,3}(?:are )?in (\w+)"
)
_OF_A_SURVEY = r"(?i)survey|inspection|turnaround|shutdown|campaign|\b(19|20)\d\d\b"


def apply_stated_units(columns: list[Candidate], above: list[list[str]]) -> None:
    """Give `Units: mm` to each column that has no unit of its own, and that it can be of."""
    stated = [
        unit.strip(" .")
        for line in above
        for match in _UNITS.finditer(" ".join(filter(None, line)))
        for unit in re.split(r"[,;&]|\band\b|\s", match[1] or match[2])
    ]
    for column in columns:
        found = column.meaning
        if not found or found.conversion is not None or found.unit or found.column.unit == "m":
            continue
        known = conversions(found.column)
        fitting = {known[unit_key(unit)]: unit for unit in stated if unit_key(unit) in known}
        if len(fitting) == 1:
            ((conversion, unit),) = fitting.items()
            column.meaning = replace(found, conversion=conversion, unit=unit)


def has_sections(columns: list[Candidate], body: pl.DataFrame) -> bool:
    """Return whether CML numbers start again under headings such as Shell and Top head."""
    cells = {column.name: column.cells for column in columns if column.name}
    if "cml_id" not in cells or "part" in cells or cells["cml_id"].dtype != pl.String:
        return False
    headings = section_headings(body)
    if headings.drop_nulls().n_unique() < 2 or headings.str.contains(_OF_A_SURVEY).any():
        return False
    is_heading = headings.is_not_null()
    tags = {
        name: filled_down(cells[name].clone().set(is_heading, None))
        for name in ("component_id", "equipment_id")
        if name in cells
    }
    rows = body[[ROW]].with_columns(**tags, cml=cells["cml_id"], section=headings.forward_fill())
    rows = rows.filter(~is_heading).drop(ROW).drop_nulls("cml").unique()
    return rows.drop("section").is_duplicated().any()
