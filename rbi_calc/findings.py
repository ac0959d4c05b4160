"""Findings: things that a person should look at.

A calculation raises a finding by adding a boolean column whose name carries the wording, so it
stays a pure function of its frame. `collect` turns those columns into rows.
"""

import json
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Literal

import polars as pl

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
            value = pl.col(own[name])
        columns.append(
            value.cast(dtype).alias(name) if isinstance(value, pl.Expr) else _fixed(name, value)
        )
    return frame.with_columns(columns)[SCHEMA.names()]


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
    present = set(frame.columns)
    origin = [n for n in (KEY, SOURCE, ROW, "component_id", "mechanism") if n in present]
    fixed = {"mechanism": mechanism} if mechanism else {}
    found = []
    for name in flag_names(frame):
        raised = frame.get_column(name)
        if not raised.any():
            continue
        severity, code, column, quoted, message = json.loads(name.removeprefix(_PREFIX))
        value = None
        columns = origin
        if quoted in present:
            columns = list(dict.fromkeys([*origin, quoted]))
            value = pl.col(quoted)
            if frame[quoted].dtype.is_float():
                value = value.round_sig_figs(6)
        found.append(
            shape(
                frame[columns][raised.arg_true()],
                severity=severity,
                code=code,
                table=table,
                column=column,
                value=value,
                message=message,
                **fixed,
            )
        )
    return found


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
