"""The validated inputs that each run keeps, so that it can be explained and reproduced."""

from pathlib import Path

import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.inputs.linking import slice_of
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_tasks.publishing.runs import scan_stored

_ROW_GROUP = 50_000


def input_path(run_folder: Path, table: str) -> Path:
    return run_folder / "inputs" / f"{table}.parquet"


def write_inputs(run_folder: Path, inputs: Inputs) -> None:
    """In key order, so that a batch reads only its own row groups."""
    (run_folder / "inputs").mkdir()
    for table, rows in inputs.frames().items():
        ordered = rows if rows[KEY].is_sorted() else rows.sort(KEY, maintain_order=True)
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
    return scan_stored(input_path(run_folder, table))


def read_inputs(run_folder: Path, first: int, size: int) -> Inputs:
    return slice_of({table: scan_input(run_folder, table) for table in TABLES}, first, size)
