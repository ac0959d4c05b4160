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
    *("component_id", "equipment_id", "part", "loop_id", "cml_id", "historian_tag"),
    *dict.fromkeys(table.owner for table in SPECIAL_TABLES.values()),
)


@dataclass(frozen=True)
class Field:
    letter: str  # empty for a constant or a value from the title block
    mapping: ColumnMapping
    meaning: Meaning
    cells: pl.Series
    is_constant: bool = False
    written: pl.Series | None = None  # the cells before `values`, where that has changed them

    @property
    def name(self) -> str:
        return self.meaning.column.name

    @property
    def header(self) -> str:
        return self.mapping.header

    def take(self, rows: pl.Series) -> "Field":
        written = None if self.written is None else self.written.gather(rows)
        return replace(self, cells=self.cells.gather(rows), written=written)


def suggestion(table: str, header: str) -> str:
    spelt = {key(name): name for name in TABLES[table].columns}
    close = did_you_mean(key(header)[:80], list(spelt))
    return close and f" Did you mean {spelt[close.split()[-1].removesuffix('?')]}?"


def meaning_of(table: str, mapping: ColumnMapping) -> Meaning:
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
    formats = source.date_format
    return formats.get(name) if isinstance(formats, dict) else formats


def named_field(table: str, source: Source, name: str, header: str, cells: pl.Series) -> Field:
    """For a value that stands in no column: `name` may end in a unit, or `units` may give it."""
    mapping = ColumnMapping(header=header, read_as=name)
    found = meaning_of(table, mapping)
    units = (unit for stem, unit in source.units.items() if key(stem) == key(found.column.stem))
    if found.conversion is None and (unit := next(units, None)):
        found = meaning_of(table, mapping.model_copy(update={"unit": unit}))
    return Field("", mapping, found, cells)


def constant_fields(table: str, source: Source, values: dict[str, Any], rows: int) -> list[Field]:
    return [
        replace(
            named_field(
                table,
                source,
                name,
                f"{name} (constant)",
                pl.repeat(
                    value if isinstance(value, int | float) else str(value), rows, eager=True
                ),
            ),
            is_constant=True,
        )
        for name, value in values.items()
    ]


def prepared(field: Field, source: Source, rows: pl.DataFrame, name: str) -> Field:
    """The cells after `values`."""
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
    return cells.set(is_blank(cells), None).forward_fill()


def is_blank(cells: pl.Series) -> pl.Series:
    """Empty, a dash or a ditto mark."""
    if cells.dtype != pl.String:
        return cells.is_null()
    marks = r'^[\s\-\u2010-\u2015"\u3003]*$'
    words = r"^\s*(?i:n/?a|null|-\s?do\s?-|ditto|(same )?as above)\s*$"
    return cells.str.contains(f"{marks}|{words}").fill_null(True)
