"""Conversion between frames and the dataclasses that stand for their rows."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, TypeVar

import polars as pl

from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.linking import ENTRY, GUESSED, INCOMPLETE, REJECTED, RETIRED

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Tables = dict[str, pl.DataFrame]
_Row = TypeVar("_Row", bound="DataclassInstance")

# A field has the name of its column, except for these columns of rbi's own.
_COLUMN_OF_FIELD = {
    "source": SOURCE,
    "row_number": ROW,
    "entry": ENTRY,
    "is_rejected": REJECTED,
    "is_retired": RETIRED,
    "is_incomplete": INCOMPLETE,
    "is_guessed": GUESSED,
}


def typed_rows(frame: pl.DataFrame, row_type: type[_Row]) -> list[_Row]:
    """Return the frame's rows as dataclasses. A field with no column takes its default."""
    field_of = {_column_of(field.name): field.name for field in fields(row_type)}
    present = {column: name for column, name in field_of.items() if column in frame}
    cells = frame[list(present)].rename(present)
    return [row_type(**row) for row in cells.iter_rows(named=True)]


def frame_of(
    rows: Iterable["DataclassInstance"], schema: Mapping[str, pl.DataType]
) -> pl.DataFrame:
    """Return the dataclasses as a frame with this schema. A column with no field is null."""
    cells = [{_column_of(name): value for name, value in vars(row).items()} for row in rows]
    return pl.DataFrame(cells, schema=schema)


def _column_of(field: str) -> str:
    return _COLUMN_OF_FIELD.get(field, field)
