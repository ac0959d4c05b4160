"""Stated defaults of `components`, which announce themselves."""

from functools import cache

import polars as pl

from rbi_calc.findings import assumed
from rbi_calc.inputs.tables import COMPONENTS


@cache
def or_default(name: str) -> pl.Expr:
    return pl.col(name).fill_null(COMPONENTS.columns[name].default)


def defaults(*names: str, when: pl.Expr | None = None) -> list[pl.Expr]:
    """Fill each column with its default, with an `assumed` finding where `when` holds."""
    findings = [assumed(name, str(COMPONENTS.columns[name].default), when) for name in names]
    return [*findings, *map(or_default, names)]


def worst_case(*names: str, when: pl.Expr | None = None) -> list[pl.Expr]:
    """The findings for blanks that a table reads at their most severe."""
    return [assumed(name, "the most severe reading", when) for name in names]


@cache
def includes(name: str, word: str) -> pl.Expr:
    """Whether a column of words joined by `+` has this one."""
    having = [words for words in COMPONENTS.columns[name].choices if word in words.split("+")]
    return pl.col(name).is_in(having).fill_null(False)
