"""Splitting the register into batches, and assessing one. Only paths travel between processes."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from pathlib import Path

import polars as pl

from rbi_calc.assessment.batch import assess_batch
from rbi_calc.options.study import Options
from rbi_tasks.publishing.inputs import read_inputs

_SMALLEST_USUAL, _LARGEST_USUAL = 2_500, 100_000
_MOST_BATCHES = 100  # a Prefect server records only some 30 tasks a second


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


def plan_batches(units: pl.Series, batch_size: int | None, workers: int) -> list[Batch]:
    """`units` is in key order.

    A batch has a fixed cost that equals some 10,000 components. So a small plant is one batch, and
    a large one has as few as keep every worker busy and the memory bounded. With a `batch_size`, no
    batch spans two units.
    """
    units, total = units.fill_null("no unit"), len(units)
    if batch_size:
        runs = units.rle().struct["len"]
        sizes = [
            min(batch_size, size - done) for size in runs for done in range(0, size, batch_size)
        ]
    else:
        busy = workers * math.ceil(total / _LARGEST_USUAL / workers)
        count = max(1, min(busy, _MOST_BATCHES, total // _SMALLEST_USUAL))
        sizes = [total // count + (index < total % count) for index in range(count)]
    firsts = list(accumulate(sizes, initial=0))[:-1]
    names = [
        " to ".join(dict.fromkeys((units[first], units[first + size - 1])))
        for first, size in zip(firsts, sizes, strict=True)
    ]
    repeats, seen = Counter(names), Counter[str]()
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


def part_path(work_folder: Path, table: str, number: int) -> Path:
    return work_folder / f"{table}-{number:07}.arrow"


def run_batch(job: Job) -> list[str]:
    """Write the batch's part of each result table, and name the tables. Safe to repeat."""
    inputs = read_inputs(job.run_folder, job.batch.first, job.batch.size)
    results = assess_batch(inputs, job.as_of, job.options, outlook=True)
    for table, rows in results.items():
        rows.write_ipc(part_path(job.work_folder, table, job.batch.number))
    return list(results)
