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

# Every table that these modules declare, by name, in the order of the manual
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
    """Return the names and types of a result table's columns, in their order."""
    return pl.Schema({name: column.dtype for name, column in table.columns.items()})


def conform(table: Table, rows: pl.LazyFrame, **constants: object) -> pl.LazyFrame:
    """Return the rows with exactly the table's columns and types.

    A column that the rows lack is filled from `constants`, or else with nulls. A column that is
    not declared is a fault of the program, and raises `RuntimeError`.
    """
    present = rows.collect_schema()
    if undeclared := set(present) - set(table.columns):
        raise RuntimeError(f"{table.name} has undeclared columns: {sorted(undeclared)}")
    columns = []
    for name, dtype in parquet_schema(table).items():
        if name in present:
            columns.append(pl.col(name).cast(dtype))
        else:
            columns.append(pl.lit(constants.get(name), dtype).alias(name))
    return rows.with_columns(columns).select(list(table.columns))
