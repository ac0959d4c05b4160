"""Checking the frames that a notebook hands to `assess`."""

from difflib import get_close_matches

import polars as pl

from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import input_rows
from rbi_calc.inputs.column import Column, Table
from rbi_calc.inputs.rules import missing_columns, required_names, rules_for

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_PROBLEMS_SHOWN = 10
_LEAST_LIKENESS = 0.82  # difflib's ratio. A far-fetched suggestion would mislead.


class InputError(ValueError):
    """The input cannot be used as it is. The message says where, and what to do.

    `assess` raises it if a required column is missing, if `components` has no rows, or if a value
    is unreadable or breaks a rule. For values, the message has a line for each of the first ten
    problems, with its table, its row counted from 1, and its column.
    """


def did_you_mean(word: str, known: list[str]) -> str:
    """Return " Did you mean X?" if the word looks like a typing error for X, or else ""."""
    similar = _similar_word(word, known)
    return "" if similar is None else f" Did you mean {similar}?"


def _similar_word(word: str, known: list[str]) -> str | None:
    """Return a known word with the same first letter that is close, or has the same letters."""
    same_initial = [name for name in known if name[:1].lower() == word[:1].lower()]
    close = get_close_matches(word, same_initial, n=1, cutoff=_LEAST_LIKENESS)
    reordered = [name for name in same_initial if name != word and sorted(name) == sorted(word)]
    candidates = close or reordered
    return candidates[0] if candidates else None


def empty(table: Table) -> pl.DataFrame:
    """Return a frame of no rows, with the table's required columns and those of a row's origin."""
    schema = {name: table.columns[name].dtype for name in required_names(table)}
    return pl.DataFrame(schema=schema | {SOURCE: pl.String(), ROW: pl.Int64()})


def checked(table: Table, frame: pl.DataFrame | None) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the frame with its declared types, and a finding for each unknown column.

    Adds `SOURCE` and `ROW`. Raises `InputError` if the frame breaks any rule of its table.
    """
    if frame is None or (frame.is_empty() and table.name != "components"):
        return empty(table), []
    if missing := missing_columns(table, frame.columns):
        raise InputError(f"{table.name} needs: {', '.join(column.name for column in missing)}.")
    if frame.is_empty():
        raise InputError("components has no rows.")
    known = {name: table.columns[name] for name in frame.columns if name in table.columns}
    typed = frame.select(_typed(column, frame.schema[name]) for name, column in known.items())
    typed = typed.with_columns(
        pl.lit(None, table.columns[name].dtype).alias(name)
        for name in required_names(table)
        if name not in known
    )
    _raise_problems(table, frame, typed)
    unknown = [_unknown_column(table, name) for name in frame.columns if name not in known]
    origin = {SOURCE: pl.lit(None, pl.String), ROW: pl.int_range(1, pl.len() + 1)}
    return typed.with_columns(**origin), unknown


def _unknown_column(table: Table, name: str) -> pl.DataFrame:
    similar = _similar_word(name, list(table.columns))
    if similar is None:
        return input_rows.UNKNOWN_COLUMN.once(table=table.name, column=name)
    return input_rows.MISSPELT_COLUMN.once(table=table.name, column=name, similar_column=similar)


def _typed(column: Column, dtype: pl.DataType) -> pl.Expr:
    """Return a column of type `dtype` in its declared type. What does not fit becomes null."""
    value = pl.col(column.name)
    is_text = dtype in (pl.String, pl.Categorical, pl.Enum)
    if is_text and column.kind != "text" and dtype != column.dtype:
        value = _from_text(column, value.cast(pl.String).replace("", None))
    elif column.kind == "choice" and dtype != column.dtype:
        value = value.cast(pl.String)
    elif column.kind == "flag" and dtype.is_numeric():
        value = pl.when((value == 0) | (value == 1)).then(value)
    elif column.kind == "integer" and dtype.is_float():
        value = pl.when(value == value.floor()).then(value)
    elif column.kind in ("date", "time") and dtype.is_numeric():
        return pl.lit(None, column.dtype).alias(column.name)
    return value.cast(column.dtype, strict=False)


def _from_text(column: Column, text: pl.Expr) -> pl.Expr:
    """Read the text that a cast cannot: ISO dates, yes and no, and `+` lists in any order."""
    if column.kind in ("date", "time"):
        day = text.str.to_date("%Y-%m-%d", strict=False).cast(pl.Datetime("us"))
        time = text.str.replace(" ", "T").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", strict=False)
        return pl.coalesce(day, time)
    if column.kind == "flag":
        return text.str.to_lowercase().replace_strict(_FLAGS, default=None)
    if column.kind == "choice" and "+" in column.choices[-1]:
        declared_order = {"+".join(sorted(words.split("+"))): words for words in column.choices}
        return text.str.split("+").list.sort().list.join("+").replace(declared_order)
    return text


def _raise_problems(table: Table, frame: pl.DataFrame, typed: pl.DataFrame) -> None:
    """Raise `InputError` for the values that got no type, and for those that break a rule."""
    problems = []  # each is a column's name, a mask of the rows that fail, and the cure
    for name in typed.columns:
        if name in frame.schema and typed[name].null_count() > frame[name].null_count():
            column = table.columns[name]
            expected = f"one of {', '.join(column.choices)}" if column.choices else column.kind
            is_unreadable = typed[name].is_null() & (frame[name].cast(pl.String) != "")
            problems.append((name, is_unreadable, f"Give {expected}."))
    rules = rules_for(table, typed.columns)
    verdicts = typed.select(rule.holds.alias(str(index)) for index, rule in enumerate(rules))
    for rule, holds in zip(rules, verdicts, strict=True):
        problems.append((rule.column, ~holds, rule.cure))

    lines = []
    for name, fails, cure in problems:
        if not fails.any():
            continue
        for row in fails.arg_true().head(_PROBLEMS_SHOWN):
            value = frame[name][row] if name in frame else None
            lines.append(f"{table.name}, row {row + 1}, {name} = {value}: {cure}")
    if lines:
        raise InputError("\n".join(lines[:_PROBLEMS_SHOWN]))
