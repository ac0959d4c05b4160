"""Checking the frames that a notebook hands to `assess`."""

from difflib import get_close_matches

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.column import Column, Table
from rbi_calc.inputs.rules import missing_columns, required_names, rules_for

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_PROBLEMS_SHOWN = 10


class InputError(ValueError):
    """The input cannot be used as it is. The message says where, and what to do."""


def did_you_mean(word: str, known: list[str]) -> str:
    """Only for a likely slip of the keyboard; a far-fetched guess misleads."""
    alike = [name for name in known if name[:1].lower() == word[:1].lower()]
    swapped = [name for name in alike if name != word and sorted(name) == sorted(word)]
    close = get_close_matches(word, alike, n=1, cutoff=0.82) or swapped
    return f" Did you mean {close[0]}?" if close else ""


def empty(table: Table) -> pl.DataFrame:
    schema = {name: table.columns[name].dtype for name in required_names(table)}
    return pl.DataFrame(schema=schema | {SOURCE: pl.String(), ROW: pl.Int64()})


def checked(table: Table, frame: pl.DataFrame | None) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The frame with the declared types, and findings for columns that mean nothing here."""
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
    unknown = [
        findings.single(
            "warning",
            "unknown_column",
            f"{name} is not a column of {table.name} and is ignored."
            + did_you_mean(name, list(table.columns)),
            table=table.name,
            column=name,
        )
        for name in frame.columns
        if name not in known
    ]
    origin = {SOURCE: pl.lit(None, pl.String), ROW: pl.int_range(1, pl.len() + 1)}
    return typed.with_columns(**origin), unknown


def _typed(column: Column, dtype: pl.DataType) -> pl.Expr:
    value = pl.col(column.name)
    if (
        dtype in (pl.String, pl.Categorical, pl.Enum)
        and column.kind != "text"
        and dtype != column.dtype
    ):
        value = value.cast(pl.String).replace("", None)
        if column.kind in ("date", "time"):
            day = value.str.to_date("%Y-%m-%d", strict=False).cast(pl.Datetime("us"))
            time = value.str.replace(" ", "T").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", strict=False)
            value = pl.coalesce(day, time)
        elif column.kind == "flag":
            value = value.str.to_lowercase().replace_strict(_FLAGS, default=None)
        elif column.kind == "choice" and "+" in column.choices[-1]:
            spelt = {"+".join(sorted(words.split("+"))): words for words in column.choices}
            value = value.str.split("+").list.sort().list.join("+").replace(spelt)
    elif column.kind == "choice" and dtype != column.dtype:
        value = value.cast(pl.String)
    elif column.kind == "flag" and dtype.is_numeric():
        value = pl.when((value == 0) | (value == 1)).then(value)
    elif column.kind == "integer" and dtype.is_float():
        value = pl.when(value == value.floor()).then(value)
    elif column.kind in ("date", "time") and dtype.is_numeric():
        return pl.lit(None, column.dtype).alias(column.name)
    return value.cast(column.dtype, strict=False)


def _raise_problems(table: Table, frame: pl.DataFrame, typed: pl.DataFrame) -> None:
    problems = []
    for name in typed.columns:
        if name in frame.schema and typed[name].null_count() > frame[name].null_count():
            column = table.columns[name]
            cure = (
                f"Give {'one of ' + ', '.join(column.choices) if column.choices else column.kind}."
            )
            problems.append(
                (name, typed[name].is_null() & (frame[name].cast(pl.String) != ""), cure)
            )
    rules = rules_for(table, typed.columns)
    verdicts = typed.select(rule.holds.alias(str(index)) for index, rule in enumerate(rules))
    problems += [
        (rule.column, ~holds, rule.cure) for rule, holds in zip(rules, verdicts, strict=True)
    ]
    lines = [
        f"{table.name}, row {row + 1}, {name} = {frame[name][row] if name in frame else None}: "
        f"{cure}"
        for name, failed, cure in problems
        if failed.any()
        for row in failed.arg_true().head(_PROBLEMS_SHOWN)
    ]
    if lines:
        raise InputError("\n".join(lines[:_PROBLEMS_SHOWN]))
