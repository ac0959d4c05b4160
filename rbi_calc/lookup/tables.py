"""The packaged tables, and look-ups by word."""

from functools import cache
from importlib import resources
from typing import Any

import polars as pl

LEVELS = ("none", "low", "medium", "high")
NONE, LOW, MEDIUM, HIGH = range(len(LEVELS))  # a level is a position in LEVELS


@cache
def table(name: str) -> pl.DataFrame:
    """Return a packaged CSV, such as `part2/table_3_1`."""
    data = resources.files("rbi_calc").joinpath(f"tables/{name}.csv").read_bytes()
    return pl.read_csv(data, infer_schema_length=None)


def mapping(name: str, value: str) -> dict[Any, Any]:
    """Return the column `value` of a table, keyed by its first column."""
    rows = table(name)
    return dict(zip(rows.to_series(0), rows[value], strict=True))


def level_in(name: str, *keys: pl.Expr) -> pl.Expr:
    """Return the level, 0 none to 3 high, from a table of words.

    The last key names the column, and those before it name the row.
    """
    rows = table(name)
    labels = len(keys) - 1  # how many columns label a row
    cells = {
        "/".join([*row[:labels], heading]): LEVELS.index(word)
        for row in rows.iter_rows()
        for heading, word in zip(rows.columns[labels:], row[labels:], strict=True)
    }
    return pl.concat_str(keys, separator="/").replace_strict(cells, return_dtype=pl.Int8)


def level_name(level: pl.Expr) -> pl.Expr:
    """Return the word for each level from 0 to 3."""
    return pl.lit(pl.Series(LEVELS)).gather(level)
