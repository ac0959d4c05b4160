"""Frames as the report's data: short, rounded, and in the study's units."""

from typing import Any

import polars as pl

from rbi_tasks.report.units import Units
from rbi_tasks.report.vocabulary import worded
from rbi_tasks.store.runs import Run

ID = "component_id"
NO_UNIT = "No unit"
UNIT = pl.col("unit").fill_null(NO_UNIT)
Rows = list[dict[str, Any]]
_LONGEST_TEXT = 700
_IN_WORDS = (
    "mechanism",
    "governing_mechanism",
    "action",
    "basis",
    "target_basis",
    "risk_level",
    "model",
    "susceptibility",
    "kind_of_record",
)


def rows_of(run: Run, frame: pl.LazyFrame | pl.DataFrame) -> Rows:
    """Return the rows of `for_the_page`, each by its columns' names."""
    return for_the_page(run, frame).to_dicts()


def for_the_page(run: Run, frame: pl.LazyFrame | pl.DataFrame) -> pl.DataFrame:
    """Return the frame in words, in the study's units, and to five figures."""
    rows = Units(run.in_us_units).convert(frame.lazy().collect())
    return rows.with_columns(worded(*(name for name in _IN_WORDS if name in rows))).with_columns(
        pl.col(pl.String).str.head(_LONGEST_TEXT),
        pl.col(pl.Float64).fill_nan(None).replace(float("inf"), None).round_sig_figs(5),
        pl.col(pl.Date).cast(pl.String),
    )
