"""The validated inputs that each run keeps, so that it can be explained and reproduced."""

from pathlib import Path

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.inputs.linking import slice_of
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import LINKED_RECORDS, PLANT_TABLES, Inputs
from rbi_tasks.store.runs import scan_stored

_ROW_GROUP = 50_000


def input_path(run_folder: Path, table: str) -> Path:
    """Return the file in which a run keeps an input table."""
    return run_folder / "inputs" / f"{table}.parquet"


def write_inputs(run_folder: Path, inputs: Inputs) -> None:
    """Store the inputs in key order, so that a batch reads only its own row groups."""
    (run_folder / "inputs").mkdir()
    for table, rows in inputs.everything().items():
        is_in_order = KEY not in rows or rows[KEY].is_sorted()
        ordered = rows if is_in_order else rows.sort(KEY, maintain_order=True)
        # As plain words, so that a later release with a longer vocabulary reads them the same.
        plain = ordered.lazy().with_columns(
            pl.col(name).cast(pl.String)
            for name, dtype in rows.schema.items()
            if dtype in (pl.Enum, pl.Categorical)
        )
        plain.sink_parquet(
            input_path(run_folder, table), row_group_size=_ROW_GROUP, compression_level=1
        )


def scan_input(run_folder: Path, table: str) -> pl.LazyFrame:
    """Return one of a run's stored input tables."""
    return scan_stored(input_path(run_folder, table))


def scan_keyed(run_folder: Path) -> dict[str, pl.LazyFrame]:
    """Return the run's tables as `Inputs.keyed` has them."""
    had = (
        table for table in (*LINKED_RECORDS, "streams") if input_path(run_folder, table).exists()
    )
    return {table: scan_input(run_folder, table) for table in (*PLANT_TABLES, *had)}


def read_inputs(run_folder: Path, first: int, size: int) -> Inputs:
    """Return the inputs of the `size` components whose keys start at `first`."""
    return slice_of(scan_keyed(run_folder), first, size)


def read_special(run_folder: Path) -> dict[str, pl.DataFrame]:
    """Return the tables of relief devices and bundles that the run had."""
    had = (table for table in SPECIAL_TABLES if input_path(run_folder, table).exists())
    return {table: scan_input(run_folder, table).collect() for table in had}
