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
    """Return a batch for each process unit. `units` is each component's, in key order.

    A large unit is split. Where there are very many, the smallest are joined with a neighbour.
    With a `batch_size`, no batch is larger than that, and none spans two units.
    """
    units = units.fill_null("no unit")
    of_units: list[int] = units.rle().struct["len"].to_list()
    if batch_size:
        sizes = [
            min(batch_size, size - done) for size in of_units for done in range(0, size, batch_size)
        ]
    else:
        sizes = [part for size in _joined(of_units) for part in _split(size)]
    firsts = list(accumulate(sizes, initial=0))[:-1]
    names = [
        " to ".join(dict.fromkeys((units[first], units[first + size - 1])))
        for first, size in zip(firsts, sizes, strict=True)
    ]
    repeats = Counter(names)
    seen = Counter[str]()
    batches = []
    for number, (name, first, size) in enumerate(zip(names, firsts, sizes, strict=True), start=1):
        seen[name] += 1
        batches.append(
            Batch(
                number,
                f"{name} ({seen[name]} of {repeats[name]})" if repeats[name] > 1 else name,
                first,
                size,
            )
        )
    return batches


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
    return [size // count + (index < size % count) for index in range(count)]


def part_path(work_folder: Path, table: str, number: int) -> Path:
    return work_folder / f"{table}-{number:07}.arrow"


def run_batch(job: Job) -> list[str]:
    """Write the batch's part of each result table, and name the tables. Safe to repeat."""
    inputs = read_inputs(job.run_folder, job.batch.first, job.batch.size)
    results = assess_batch(inputs, job.as_of, job.options, outlook=True)
    for table, rows in results.items():
        rows.write_ipc(part_path(job.work_folder, table, job.batch.number))
    return list(results)
