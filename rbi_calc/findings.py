"""Findings: things that a person should look at.

A calculation raises a finding by adding a boolean column whose name carries the wording, so it
stays a pure function of its frame. `collect` turns those columns into rows.
"""

import json
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.expressions import KEY, surely

Severity = Literal["error", "warning", "assumed", "info"]
SEVERITIES = ("error", "warning", "assumed", "info")
SOURCE, ROW = "_source", "_row"  # where an input row came from
ORIGINS = "_origins"  # of a joined register row: "column, row, source" lines, tab-separated
FFS_REQUIRED = "ffs_required"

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
_NONE = SCHEMA.to_frame()
_NO_VALUE = pl.Series([None], dtype=pl.String)
_WORDING = dict.fromkeys(("severity", "code", "column", "quoted", "message"), pl.String)
_PREFIX = "finding:"


def flag(
    severity: Severity,
    code: str,
    when: pl.Expr,
    message: str,
    column: str | None = None,
    value: str | None = None,
) -> pl.Expr:
    """Raise a finding on each row where `when` holds. It quotes `value`, by default `column`."""
    return surely(when).alias(
        _flag_name(severity, code, column, column if value is None else value, message)
    )


@lru_cache(maxsize=4096)
def _flag_name(*wording: str | None) -> str:
    return _PREFIX + json.dumps(wording)


def warning(
    code: str, when: pl.Expr, message: str, column: str | None = None, value: str | None = None
) -> pl.Expr:
    return flag("warning", code, when, message, column, value)


def guess(when: pl.Expr, message: str, column: str | None = None) -> pl.Expr:
    return flag("assumed", "assumed", when, message, column)


def assumed(column: str, taken: str, when: pl.Expr | None = None) -> pl.Expr:
    """Say what stands in for a blank, on the rows whose result depends on it."""
    is_blank = pl.col(column).is_null()
    message = f"{column} is blank; assumed {taken}. Fill it in to replace the guess."
    # It quotes no value, since by then the column may hold the stand-in.
    return flag(
        "assumed",
        "assumed",
        is_blank if when is None else is_blank & when,
        message,
        column,
        value="",
    )


def flag_names(frame: pl.DataFrame) -> list[str]:
    return [name for name in frame.columns if name.startswith(_PREFIX)]


def rests_on_a_guess(frame: pl.DataFrame) -> pl.Expr:
    """Return whether any of the frame's flags so far raises an `assumed` finding on a row."""
    guesses = [name for name in flag_names(frame) if name.startswith(_PREFIX + '["assumed"')]
    return pl.any_horizontal(pl.lit(False), *map(surely, map(pl.col, guesses)))


def shape(frame: pl.DataFrame, **values: pl.Expr | str | int | None) -> pl.DataFrame:
    """One finding per row of `frame`, from the given values and the frame's own columns."""
    present = set(frame.columns)
    own = {"source": SOURCE, "row": ROW} | {name: name for name in SCHEMA if name in present}
    columns = []
    for name, dtype in SCHEMA.items():
        value = values.get(name)
        if name not in values and own.get(name) in present:
            columns.append(_own(own[name], name))
        elif isinstance(value, pl.Expr):
            columns.append(value.cast(dtype).alias(name))
        else:
            columns.append(_fixed(name, value))
    return frame.with_columns(columns)[SCHEMA.names()]


@cache
def _own(column: str, name: str) -> pl.Expr:
    return pl.col(column).cast(SCHEMA[name]).alias(name)


@lru_cache(maxsize=4096)
def _fixed(name: str, value: str | int | None) -> pl.Expr:
    return pl.lit(value, SCHEMA[name]).alias(name)


def single(severity: Severity, code: str, message: str, **values: str | int | None) -> pl.DataFrame:
    """A finding about a whole table or run."""
    return shape(pl.DataFrame(height=1), severity=severity, code=code, message=message, **values)


def collect(
    frame: pl.DataFrame, table: str = "components", mechanism: str | None = None
) -> list[pl.DataFrame]:
    """The findings that a frame's flag columns raise."""
    raised = [(name, flags) for name in flag_names(frame) if (flags := frame[name]).any()]
    if not raised:
        return []
    # Each finding is a row of the frame and a wording, so all are shaped at once.
    places = [np.flatnonzero(flags.to_numpy()) for _, flags in raised]
    wordings = [json.loads(name.removeprefix(_PREFIX)) for name, _ in raised]
    present = set(frame.columns)
    values = [
        _quoted(frame[quoted], at) if quoted in present else _NO_VALUE.new_from_index(0, len(at))
        for (*_, quoted, _), at in zip(wordings, places, strict=True)
    ]
    which = np.repeat(np.arange(len(raised)), [len(at) for at in places])
    rows = pl.DataFrame(dict(zip(_WORDING, zip(*wordings, strict=True), strict=True)), _WORDING)
    rows = rows[which].hstack([pl.concat(values).alias("value")])
    origin = [n for n in (KEY, SOURCE, ROW, "component_id", "mechanism") if n in present]
    if origin:
        rows = rows.hstack(frame[origin][np.concatenate(places)])
    fixed = {"mechanism": mechanism} if mechanism else {}
    return [shape(rows, table=table, **fixed)]


def _quoted(column: pl.Series, places: NDArray[np.intp]) -> pl.Series:
    values = column.to_frame()[places].to_series()
    return (values.round_sig_figs(6) if values.dtype.is_float() else values).cast(pl.String)


def gather(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([_NONE, *parts], rechunk=True)


def at_origin(found: pl.DataFrame, origins: pl.Series) -> pl.DataFrame:
    """Point each finding at the row that its column came from. `origins` has one for each."""
    if origins.is_null().all():
        return found
    pattern = pl.format(r"(?m)^{}\t(.*)$", pl.col("column").str.escape_regex())
    place = pl.lit(origins).str.extract(pl.when(table="components").then(pattern))
    row, source = place.str.extract(r"^(\d+)").cast(pl.Int64), place.str.extract(r"\t(.*)")
    return found.with_columns(row=pl.coalesce(row, "row"), source=pl.coalesce(source, "source"))


@cache
def row_of(source: str = SOURCE, row: str = ROW) -> pl.Expr:
    """Where an input row stands, in words."""
    return pl.concat_str(
        pl.col(source).cast(pl.String) + ",",
        pl.format("row {}", row),
        separator=" ",
        ignore_nulls=True,
    ).replace("", None)
