"""Splitting the register into batches, and assessing one. Only paths travel between processes."""

import math
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from rbi_calc.assessment import assess_batch
from rbi_calc.options import Options
from rbi_tasks.results.inputs import read_inputs

_BATCHES_WANTED, _MOST_BATCHES = 8, 100
_SPLIT_UNITS_ABOVE, _LARGEST_USUAL = 25_000, 50_000


@dataclass(frozen=True)
class Batch:
    number: int
    name: str
    first: int  # the key of its first component
    size: int


@dataclass(frozen=True)
class Job:
    batch: Batch
    run_folder: Path
    work_folder: Path
    as_of: date
    options: Options


def plan_batches(units: pl.Series, batch_size: int | None) -> list[Batch]:
    """`units` is in key order. By default small units share a batch, since each has a fixed cost."""
    total, many_units = len(units), units.n_unique() > _BATCHES_WANTED
    shared = max(
        min(total // _BATCHES_WANTED, _LARGEST_USUAL), math.ceil(2 * total / _MOST_BATCHES)
    )
    if total < _SPLIT_UNITS_ABOVE and many_units:
        shared = total // 2
    largest = batch_size or max(shared, _SPLIT_UNITS_ABOVE)
    pieces: list[tuple[list[str], int]] = []
    for size, unit in units.fill_null("no unit").rle().struct.unnest().iter_rows():
        parts = math.ceil(size / largest)
        if parts > 1:
            step = batch_size or math.ceil(size / parts)
            pieces += [
                ([f"{unit} ({n + 1} of {parts})"], min(step, size - n * step)) for n in range(parts)
            ]
        elif (
            pieces
            and not batch_size
            and (pieces[-1][1] + size <= shared or (many_units and pieces[-1][1] < shared // 2))
        ):
            pieces[-1] = ([pieces[-1][0][0], unit], pieces[-1][1] + size)
        else:
            pieces.append(([unit], size))
    batches, first = [], 0
    for number, (names, size) in enumerate(pieces, start=1):
        batches.append(Batch(number, " to ".join(names), first, size))
        first += size
    return batches


def part_path(work_folder: Path, table: str, number: int) -> Path:
    return work_folder / f"{table}-{number:07}.arrow"


def run_batch(job: Job) -> list[str]:
    """Write the batch's part of each result table, and name the tables. Safe to repeat."""
    inputs = read_inputs(job.run_folder, job.batch.first, job.batch.size)
    results = assess_batch(inputs, job.as_of, job.options, outlook=True)
    for table, rows in results.items():
        rows.write_ipc(part_path(job.work_folder, table, job.batch.number))
    return list(results)
