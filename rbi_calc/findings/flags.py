"""Flags: boolean columns by which a calculation raises findings on the rows of its frame.

The calculation thus stays a pure function of its frame. `collect` turns the flags into rows.
"""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.expressions import KEY
from rbi_calc.findings.table import ROW, SCHEMA, SOURCE, Record, Severity, of_records

_PREFIX = "_flag_"
_QUOTED_FIGURES = 6
_NO_VALUE = pl.Series("value", [None], pl.String)
# The columns of a finding that its frame supplies, each with the name that it has there
_FROM_THE_FRAME = {
    KEY: KEY,
    "source": SOURCE,
    "row": ROW,
    "component_id": "component_id",
    "mechanism": "mechanism",
}


@dataclass(frozen=True)
class Flag:
    """What one flag column says."""

    severity: Severity
    code: str
    message: str
    column: str | None  # the input column that it is about
    quoted: str | None  # the column of the frame whose value it quotes


_FLAG_BY_NAME: dict[str, Flag] = {}


@lru_cache(maxsize=4096)
def name_for(flag: Flag) -> str:
    """Return the name of the flag's column, by which this process can look the flag up again."""
    digest = hashlib.blake2s(repr(flag).encode(), digest_size=8).hexdigest()
    name = f"{_PREFIX}{flag.code}_{digest}"
    _FLAG_BY_NAME[name] = flag
    return name


def flags_of(frame: pl.DataFrame) -> dict[str, Flag]:
    """Return the frame's flags, by the names of their columns."""
    return {name: _FLAG_BY_NAME[name] for name in frame.columns if name.startswith(_PREFIX)}


def flag_names(frame: pl.DataFrame, severity: Severity | None = None) -> list[str]:
    """Return the names of the frame's flag columns: all, or those of one severity."""
    return [name for name, flag in flags_of(frame).items() if severity in (None, flag.severity)]


def rests_on_a_guess(frame: pl.DataFrame) -> pl.Expr:
    """Return whether any of the frame's flags so far raises an `assumed` finding on a row."""
    guesses = flag_names(frame, "assumed")
    return pl.any_horizontal(pl.lit(False), *guesses).fill_null(False)


def collect(
    frame: pl.DataFrame, table: str = "components", mechanism: str | None = None
) -> list[pl.DataFrame]:
    """Return the findings that a frame's flags raise: one table, or none if no flag is up."""
    raised = {name: flag for name, flag in flags_of(frame).items() if frame[name].any()}
    if not raised:
        return []
    places = [np.flatnonzero(frame[name].to_numpy()) for name in raised]
    wordings = pl.concat([_wording(flag, table, mechanism) for flag in raised.values()])
    found = wordings[np.repeat(np.arange(len(raised)), [len(at) for at in places])]
    columns = found.to_dict()

    present = set(frame.columns)
    own = {name: source for name, source in _FROM_THE_FRAME.items() if source in present}
    if mechanism:
        own.pop("mechanism", None)
    if own:
        taken = frame[list(own.values())][np.concatenate(places)]
        columns |= {name: _as_declared(taken[source], name) for name, source in own.items()}
    quotes = [
        _quoted(frame[flag.quoted], at) if flag.quoted in present else _blanks(len(at))
        for flag, at in zip(raised.values(), places, strict=True)
    ]
    columns["value"] = pl.concat(quotes)
    return [pl.DataFrame(columns)]


@lru_cache(maxsize=4096)
def _wording(flag: Flag, table: str, mechanism: str | None) -> pl.DataFrame:
    """Return one row of findings, with all that the flag's rows have in common."""
    record = Record(
        flag.severity, flag.code, flag.message, table, column=flag.column, mechanism=mechanism
    )
    return of_records([record])


def _as_declared(column: pl.Series, name: str) -> pl.Series:
    return column if column.dtype == SCHEMA[name] else column.cast(SCHEMA[name])


def _blanks(height: int) -> pl.Series:
    return _NO_VALUE.new_from_index(0, height)


def _quoted(column: pl.Series, places: NDArray[np.intp]) -> pl.Series:
    values = column.to_frame("value")[places].to_series()
    if values.dtype.is_float():
        values = values.round_sig_figs(_QUOTED_FIGURES)
    return values.cast(pl.String)
