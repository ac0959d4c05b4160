"""The columns that a layout reads, each with its cells and its meaning."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import ColumnMapping, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.cells import as_text
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.spelling.headers import Meaning, meaning
from rbi_tasks.ingest.spelling.helper_columns import readable_columns
from rbi_tasks.ingest.spelling.units import Conversion, conversions, folded, key, unit_key

IDENTIFIERS = (
    "component_id",
    "equipment_id",
    "part",
    "loop_id",
    "cml_id",
    "historian_tag",
    *dict.fromkeys(table.owner for table in SPECIAL_TABLES.values()),
)
_COMPARED_CHARACTERS = 80  # of a header; no column's name is longer


@dataclass(frozen=True)
class Field:
    """One column that is read: its line of the layout, its meaning and its cells."""

    letter: str  # empty for a constant or a value from the title block
    mapping: ColumnMapping
    meaning: Meaning
    cells: pl.Series
    is_constant: bool = False
    written: pl.Series | None = None  # the cells before `values`, where that has changed them

    @property
    def name(self) -> str:
        """Return the name of the declared column that it gives."""
        return self.meaning.column.name

    @property
    def header(self) -> str:
        """Return its header, as the file has it."""
        return self.mapping.header

    def take(self, rows: pl.Series) -> "Field":
        """Return the field with only the cells at these places."""
        written = None if self.written is None else self.written.gather(rows)
        return replace(self, cells=self.cells.gather(rows), written=written)


def suggestion(table: str, header: str) -> str:
    """Return " Did you mean <column>?" if the header is close to a column's name; else ""."""
    name_of_key = {key(name): name for name in TABLES[table].columns}
    question = did_you_mean(key(header)[:_COMPARED_CHARACTERS], list(name_of_key))
    if not question:
        return ""
    closest = question.split()[-1].removesuffix("?")
    return f" Did you mean {name_of_key[closest]}?"


def meaning_of(table: str, mapping: ColumnMapping) -> Meaning:
    """Return the column and conversion that a line of the layout names. Refuse an unknown one."""
    if column := readable_columns(table).get(mapping.read_as):
        found: Meaning | None = Meaning(column, Conversion())
    else:
        found = meaning(table, mapping.read_as)
    if found is None:
        raise Refused(
            f'rbi.toml reads "{mapping.header}" as "{mapping.read_as}", which is not a column of '
            f"{table}.{suggestion(table, mapping.read_as)}"
        )
    if mapping.unit is None:
        return found
    known = conversions(found.column) or {"pct": Conversion(0.01)}
    return replace(found, conversion=known.get(unit_key(mapping.unit)), unit=mapping.unit)


def date_format_of(source: Source, name: str) -> str | None:
    """Return the source's `date_format` for the column of this name, if it has one."""
    formats = source.date_format
    return formats.get(name) if isinstance(formats, dict) else formats


def named_field(table: str, source: Source, name: str, header: str, cells: pl.Series) -> Field:
    """Return a field for a value that stands in no column, such as one from the title block.

    `name` may end in a unit, or the source's `units` may give it.
    """
    mapping = ColumnMapping(header=header, read_as=name)
    found = meaning_of(table, mapping)
    units = (unit for stem, unit in source.units.items() if key(stem) == key(found.column.stem))
    if found.conversion is None and (unit := next(units, None)):
        found = meaning_of(table, mapping.model_copy(update={"unit": unit}))
    return Field("", mapping, found, cells)


def constant_fields(table: str, source: Source, values: dict[str, Any], rows: int) -> list[Field]:
    """Return a field for each constant, with its value repeated for this many rows."""
    fields = []
    for name, value in values.items():
        cell = value if isinstance(value, int | float) else str(value)
        cells = pl.repeat(cell, rows, eager=True)
        field = named_field(table, source, name, f"{name} (constant)", cells)
        fields.append(replace(field, is_constant=True))
    return fields


def prepared(field: Field, source: Source, rows: pl.DataFrame, name: str) -> Field:
    """Return the field with its words replaced as the source's `values` say.

    Refuse a cell that is longer than a spreadsheet can hold.
    """
    cells = field.cells
    if cells.dtype == pl.String and (cells.str.len_bytes() > limits.CELL_CHARACTERS).any():
        lengths = cells.str.len_chars()
        at = lengths.arg_max() or 0
        where = f'{name}, row {rows[ROW][at]}, column "{field.header}"'
        limits.within(lengths[at], limits.CELL_CHARACTERS, where, "characters", "Shorten it.")
    if exact := source.values.get(field.name):
        own = {folded(text): value for text, value in exact.items()}
        cells = as_text(cells)
        texts = cells.drop_nulls().unique()
        cells = cells.replace({t: own[folded(t)] for t in texts if folded(t) in own} | exact)
        return replace(field, cells=cells, written=field.cells)
    return field


def filled_down(cells: pl.Series) -> pl.Series:
    """Return the cells with each blank or ditto mark replaced by the value above it."""
    return cells.set(is_blank(cells), None).forward_fill()


def is_blank(cells: pl.Series) -> pl.Series:
    """Return which cells are empty, or hold only a dash, a ditto mark or N/A."""
    if cells.dtype != pl.String:
        return cells.is_null()
    marks = r'^[\s\-\u2010-\u2015"\u3003]*$'
    words = r"^\s*(?i:n/?a|null|-\s?do\s?-|ditto|(same )?as above)\s*$"
    return cells.str.contains(f"{marks}|{words}").fill_null(True)
