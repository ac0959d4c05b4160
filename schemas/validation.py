"""The pandera model of each input table, derived from its declared columns."""

from collections.abc import Collection

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from rbi_calc.inputs.column import Table
from rbi_calc.inputs.rules import Rule, rules_for


def _check(rule: Rule, name: str) -> pa.Check:
    # A column check even where the rule spans columns: a frame check turns failing rows into JSON.
    return pa.Check(
        lambda data: data.lazyframe.select(rule.holds),
        name=name,
        error=name,
        ignore_na=False,
        description=rule.cure,
    )


def model(table: Table, present: Collection[str]) -> pa.DataFrameSchema:
    """The model for a frame with these columns. Each check is named by its place in `rules_for`."""
    rules = rules_for(table, present)
    return pa.DataFrameSchema(
        {
            name: pa.Column(
                column.dtype,
                [
                    _check(rule, str(index))
                    for index, rule in enumerate(rules)
                    if rule.column == name
                ],
                nullable=True,
                description=column.meaning,
            )
            for name, column in table.columns.items()
            if name in present
        },
        name=table.name,
    )


def broken_rules(table: Table, frame: pl.DataFrame) -> list[tuple[Rule, pl.Series]]:
    """Each rule that some rows break, with the positions of those rows."""
    try:
        model(table, frame.columns).validate(frame, lazy=True)
    except SchemaErrors as errors:
        failures: pl.DataFrame = errors.failure_cases
    else:
        return []
    if failures["index"].has_nulls():
        raise RuntimeError(f"{table.name} could not be validated: {failures.row(0, named=True)}")
    rules = rules_for(table, frame.columns)
    return [
        (rules[int(name)], rows["index"].cast(pl.UInt32))
        for (name,), rows in failures.partition_by("check", as_dict=True).items()
    ]
