"""The table of findings: its columns, and how rows are made for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

import polars as pl

from rbi_calc.expressions import KEY

Severity = Literal["error", "warning", "assumed", "info"]
SEVERITIES = ("error", "warning", "assumed", "info")
Value = pl.Expr | str | int | float | None

# Where an input row came from
SOURCE = "_source"
ROW = "_row"
ORIGINS = "_origins"  # of a joined register row: "column, row, source" lines, tab-separated

SCHEMA = pl.Schema(
    {
        KEY: pl.UInt32(),
        "severity": pl.Enum(SEVERITIES),
        "code": pl.String(),
        "table": pl.String(),
        "source": pl.String(),
        "row": pl.Int64(),
        "column": pl.String(),
        "value": pl.String(),
        "component_id": pl.String(),
        "mechanism": pl.String(),
        "message": pl.String(),
    }
)
_NO_FINDINGS = SCHEMA.to_frame()
_ORIGIN_COLUMNS = {"source": SOURCE, "row": ROW}


@dataclass(frozen=True)
class Record:
    """One row of the table, for code that works through its rows one at a time."""

    severity: Severity
    code: str
    message: str
    table: str | None = None
    source: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    component_id: str | None = None
    mechanism: str | None = None


def of_records(records: Iterable[Record]) -> pl.DataFrame:
    """Return the records as a table of findings, in their order."""
    rows = [vars(record) for record in records]
    return pl.DataFrame(rows, schema=SCHEMA) if rows else _NO_FINDINGS.clone()


def gather(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Return several tables of findings, or none, as one."""
    return pl.concat([_NO_FINDINGS, *parts], rechunk=True)


def shape(frame: pl.DataFrame, **values: Value) -> pl.DataFrame:
    """Return a finding for each row of `frame`, from the values and the frame's own columns."""
    present = set(frame.columns)
    columns = []
    for name, dtype in SCHEMA.items():
        value = values.get(name)
        own = name if name in present else _ORIGIN_COLUMNS.get(name)
        if name not in values and own in present:
            columns.append(_own(own, name))
        elif isinstance(value, pl.Expr):
            columns.append(value.cast(dtype).alias(name))
        else:
            columns.append(_fixed(name, value))
    return frame.with_columns(columns)[SCHEMA.names()]


@cache
def _own(column: str, name: str) -> pl.Expr:
    return pl.col(column).cast(SCHEMA[name]).alias(name)


@lru_cache(maxsize=4096)
def _fixed(name: str, value: str | int | float | None) -> pl.Expr:
    return pl.lit(value, SCHEMA[name]).alias(name)


def at_origin(found: pl.DataFrame, origins: pl.Series) -> pl.DataFrame:
    """Return the findings, each pointing at the row that its column came from.

    `origins` holds the `ORIGINS` of each finding's component.
    """
    if origins.is_null().all():
        return found
    pattern = pl.format(r"(?m)^{}\t(.*)$", pl.col("column").str.escape_regex())
    place = pl.lit(origins).str.extract(pl.when(table="components").then(pattern))
    row = place.str.extract(r"^(\d+)").cast(pl.Int64)
    source = place.str.extract(r"\t(.*)")
    return found.with_columns(row=pl.coalesce(row, "row"), source=pl.coalesce(source, "source"))


@cache
def row_of(source: str = SOURCE, row: str = ROW) -> pl.Expr:
    """Return where an input row stands, in words, such as "readings.csv, row 7"."""
    return pl.concat_str(
        pl.col(source).cast(pl.String) + ",",
        pl.format("row {}", row),
        separator=" ",
        ignore_nulls=True,
    ).replace("", None)
