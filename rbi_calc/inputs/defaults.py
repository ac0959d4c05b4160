"""Reading the columns of `components`: their declared defaults, and the findings for using them."""

from functools import cache

import polars as pl

from rbi_calc.findings import assumed
from rbi_calc.inputs.tables import COMPONENTS


@cache
def or_default(name: str) -> pl.Expr:
    """Return the column with its declared default in the blanks. It raises no finding."""
    return pl.col(name).fill_null(COMPONENTS.columns[name].default)


def defaults(*names: str, when: pl.Expr | None = None) -> list[pl.Expr]:
    """Fill each column with its default, with an `assumed` finding where `when` holds."""
    findings = [assumed(name, str(COMPONENTS.columns[name].default), when) for name in names]
    return [*findings, *map(or_default, names)]


def worst_case(*names: str, when: pl.Expr | None = None) -> list[pl.Expr]:
    """Return an `assumed` flag for each column, whose blank is taken as its most severe value."""
    return [assumed(name, "the most severe reading", when) for name in names]


@cache
def includes(name: str, word: str) -> pl.Expr:
    """Return whether a column of words joined by `+` has this word. A blank has none."""
    having = [words for words in COMPONENTS.columns[name].choices if word in words.split("+")]
    return pl.col(name).is_in(having).fill_null(False)
