"""The commonest finding: a value that stands in for a blank cell."""

import polars as pl

from rbi_calc.findings.catalogue.general import BLANK


def assumed(column: str, taken: str, when: pl.Expr | None = None) -> pl.Expr:
    """Return a flag that says what stands in for a blank, on the rows where `when` holds."""
    is_blank = pl.col(column).is_null()
    is_assumed = is_blank if when is None else is_blank & when
    # It quotes no value, since by then the column may hold the stand-in.
    return BLANK.where(is_assumed, column, quote="", taken=taken)
