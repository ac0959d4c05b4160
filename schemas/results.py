"""The result tables. Each Parquet file has exactly these columns, in this order."""

import polars as pl

from rbi_calc.inputs.column import Table, text
from rbi_schemas.result_tables import (
    consequence,
    dnv,
    fitness,
    overview,
    planning,
    probability,
    records,
    special_equipment,
)

FORMAT_VERSION = 1

RESULTS = {
    table.name: table
    for subject in (
        probability,
        consequence,
        planning,
        special_equipment,
        overview,
        dnv,
        records,
        fitness,
    )
    for table in vars(subject).values()
    if isinstance(table, Table)
}

# Steps that `rbi explain` shows, and no file holds
TRACED = {"start_source": text("start_source", "The input row of the starting thickness")}


def parquet_schema(table: Table) -> pl.Schema:
    return pl.Schema({name: column.dtype for name, column in table.columns.items()})


def conform(table: Table, rows: pl.LazyFrame, **constants: object) -> pl.LazyFrame:
    """The declared columns and types. A column that nobody declared is a fault, not dropped."""
    schema = rows.collect_schema()
    if undeclared := set(schema) - set(table.columns):
        raise RuntimeError(f"{table.name} has undeclared columns: {sorted(undeclared)}")
    return rows.with_columns(
        (pl.col(name).cast(dtype) if name in schema else pl.lit(constants.get(name), dtype)).alias(
            name
        )
        for name, dtype in parquet_schema(table).items()
    ).select(list(table.columns))
