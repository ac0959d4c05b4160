"""Splitting the register into batches, and assessing one. Only paths travel between processes."""

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from pathlib import Path

import polars as pl

from rbi_calc.assessment.batch import assess_batch
from rbi_calc.options.study import Options
from rbi_tasks.store.inputs import read_inputs

_LARGEST_BATCH = 50_000  # bounds the memory that one task takes
_MOST_UNIT_TASKS = 50  # a Prefect server records only some 30 tasks a second


@dataclass(frozen=True)
class Batch:
    """A run of neighbouring components, which one task assesses."""

    number: int
    name: str
    first: int  # the key of its first component
    size: int


@dataclass(frozen=True)
class Job:
    """All that a worker needs to assess a batch."""

    batch: Batch
    run_folder: Path
    work_folder: Path
    as_of: date
    options: Options


def plan_batches(units: pl.Series, batch_size: int | None) -> list[Batch]:
    """Return a batch for each process unit. `units` is each component's, in key order.

    A large unit is split. Where there are very many, the smallest are joined with a neighbour.
    With a `batch_size`, no batch is larger than that, and none spans two units.
    """
    units = units.fill_null("no unit")
    sizes = _batch_sizes(units.rle().struct["len"].to_list(), batch_size)
    firsts = list(accumulate(sizes, initial=0))[:-1]
    names = [_name(units.slice(first, size)) for first, size in zip(firsts, sizes, strict=True)]
    batches = zip(_numbered(names), firsts, sizes, strict=True)
    return [Batch(number, *batch) for number, batch in enumerate(batches, start=1)]


def _batch_sizes(unit_sizes: list[int], batch_size: int | None) -> list[int]:
    if not batch_size:
        return [part for size in _joined(unit_sizes) for part in _split(size)]
    return [
        min(batch_size, size - done) for size in unit_sizes for done in range(0, size, batch_size)
    ]


def _name(units: pl.Series) -> str:
    """Return a batch's unit, or its first and last where it has several."""
    return units[0] if units[0] == units[-1] else f"{units[0]} to {units[-1]}"


def _numbered(names: list[str]) -> list[str]:
    """Return the names, with "(1 of 3)" and so on after those that are repeated."""
    repeats = Counter(names)
    seen = Counter[str]()
    numbered = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]} of {repeats[name]})" if repeats[name] > 1 else name)
    return numbered


def _joined(sizes: list[int]) -> list[int]:
    """Return the sizes with neighbours joined, up to the least limit that leaves few enough."""
    if len(sizes) <= _MOST_UNIT_TASKS:
        return sizes
    limit = bisect_left(
        range(sum(sizes)), True, key=lambda size: len(_packed(sizes, size)) <= _MOST_UNIT_TASKS
    )
    return _packed(sizes, limit)


def _packed(sizes: list[int], limit: int) -> list[int]:
    packed = sizes[:1]
    for size in sizes[1:]:
        if packed[-1] + size <= limit:
            packed[-1] += size
        else:
            packed.append(size)
    return packed


def _split(size: int) -> list[int]:
    """Return the fewest equal parts of which none is too large."""
    count = math.ceil(size / _LARGEST_BATCH)
    smaller, left_over = divmod(size, count)
    return [smaller + 1 if index < left_over else smaller for index in range(count)]


def part_path(work_folder: Path, table: str, number: int) -> Path:
    """Return the file that holds one batch's part of a result table."""
    return work_folder / f"{table}-{number:07}.arrow"


def run_batch(job: Job) -> list[str]:
    """Write the batch's part of each result table, and name the tables. Safe to repeat."""
    inputs = read_inputs(job.run_folder, job.batch.first, job.batch.size)
    results = assess_batch(inputs, job.as_of, job.options, outlook=True)
    for table, rows in results.items():
        rows.write_ipc(part_path(job.work_folder, table, job.batch.number))
    return list(results)
