"""The pandera schema of each input table, derived from its declared columns."""

from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from rbi_calc.inputs.column import Column, Table
from rbi_calc.inputs.rules import Rule, rules_for
from rbi_calc.inputs.tables import TABLES


def named_check(name: str, holds: pl.Expr, description: str) -> pa.Check:
    """Return a pandera check that each row meets `holds`. A column that is absent counts as blank.

    Attach it to a column even if it reads several: for a check on the whole frame, pandera turns
    every failing row into JSON.
    """

    def check(data: pa.PolarsData) -> pl.LazyFrame:
        present = data.lazyframe.collect_schema()
        absent = [name for name in holds.meta.root_names() if name not in present]
        return data.lazyframe.with_columns(pl.lit(None).alias(n) for n in set(absent)).select(holds)

    return pa.Check(check, name=name, error=name, ignore_na=False, description=description)


def _column(column: Column, rules: list[Rule]) -> pa.Column:
    checks = [named_check(rule.name, rule.holds, rule.cure) for rule in rules]
    if column.choices:
        known = pl.col(column.name).is_in(column.choices).fill_null(True)
        checks.append(named_check("known_word", known, f"One of: {', '.join(column.choices)}."))
    return pa.Column(
        None if column.choices else column.dtype,
        checks,
        nullable=True,
        required=column.required and not column.unless,
        coerce=not column.choices,
        title=column.unit or None,
        description=column.meaning,
    )


@cache
def _rules(table: str) -> dict[tuple[str, str], Rule]:
    """Return every rule of a table, by its column and the name of its check."""
    return {
        (rule.column, rule.name): rule for rule in rules_for(TABLES[table], TABLES[table].columns)
    }


@cache
def schema_of(table: str) -> pa.DataFrameSchema:
    """Return the pandera schema of an input table. An unknown name raises `ValueError`."""
    if table not in TABLES:
        raise ValueError(f"There is no table {table!r}. Use one of {', '.join(TABLES)}.")
    rules = _rules(table).values()
    return pa.DataFrameSchema(
        {
            name: _column(column, [rule for rule in rules if rule.column == name])
            for name, column in TABLES[table].columns.items()
        },
        name=table,
        description=TABLES[table].meaning,
    )


def failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> pl.DataFrame | None:
    """Return pandera's failure cases for the frame, or None if it passes.

    Every check runs, even if pandera's environment variables switch validation off.
    """
    present = [name for name in schema.columns if name in frame]
    # pandera copies every column of a schema, so it is given only those that the frame has.
    columns = {name: schema.columns[name] for name in present}
    try:
        with config_context(
            validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA
        ):
            pa.DataFrameSchema(columns, name=schema.name).validate(frame, lazy=True)
    except SchemaErrors as errors:
        cases: pl.DataFrame = errors.failure_cases
        if cases["index"].has_nulls():
            raise RuntimeError(
                f"{schema.name} could not be validated: {cases.row(0, named=True)}"
            ) from None
        return cases
    return None


def broken_rules(table: Table, frame: pl.DataFrame) -> list[tuple[Rule, pl.Series]]:
    """Return each rule that some rows break, with the positions of those rows."""
    cases = failures(schema_of(table.name), frame)
    if cases is None:
        return []
    groups = cases.partition_by("column", "check", as_dict=True)
    return [
        (_rules(table.name)[key], rows["index"].cast(pl.UInt32)) for key, rows in groups.items()
    ]
