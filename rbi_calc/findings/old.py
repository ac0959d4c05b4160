"""Findings that are not yet declared in the catalogue."""

import polars as pl

from rbi_calc.expressions import surely
from rbi_calc.findings.flags import Flag, name_for
from rbi_calc.findings.table import Severity, shape


def flag(
    severity: Severity,
    code: str,
    when: pl.Expr,
    message: str,
    column: str | None = None,
    value: str | None = None,
) -> pl.Expr:
    quoted = column if value is None else value
    return surely(when).alias(name_for(Flag(severity, code, message, column, quoted)))


def warning(
    code: str, when: pl.Expr, message: str, column: str | None = None, value: str | None = None
) -> pl.Expr:
    return flag("warning", code, when, message, column, value)


def guess(when: pl.Expr, message: str, column: str | None = None) -> pl.Expr:
    return flag("assumed", "assumed", when, message, column)


def single(severity: Severity, code: str, message: str, **values: str | int | None) -> pl.DataFrame:
    return shape(pl.DataFrame(height=1), severity=severity, code=code, message=message, **values)
