"""`rbi check`: a run's reading and judging, with nothing written."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from rbi_calc import Options
from rbi_calc.assessment.batch import assess_batch
from rbi_calc.assessment.finish import Stored, finish_plant
from rbi_calc.assessment.whole_plant import with_shared_values
from rbi_calc.inputs.linking import slice_of
from rbi_calc.planning import handover
from rbi_flows.progress import Progress
from rbi_tasks.aggregate.counts import count_statuses
from rbi_tasks.store.runs import latest_run
from rbi_tasks.study import Study
from rbi_tasks.validate.checks import CheckResult, judge_load, refuse_if_blocked
from rbi_tasks.validate.rows import Load, receive, refuse_if_too_many, validate

_COMPONENTS_AT_ONCE = 100_000


@dataclass(frozen=True)
class DryRun:
    """What a run would read and find."""

    study: Study
    load: Load
    checks: list[CheckResult]
    findings: pl.DataFrame
    statuses: dict[str, int]

    def refuse_if_unfit(self) -> None:
        """Raise `Refused` if a run would publish nothing."""
        total = sum(self.statuses.values()) - self.statuses.get("retired", 0)
        refuse_if_too_many(self.study, self.statuses["rejected"], total, self.findings)
        refuse_if_blocked(self.checks, self.load)


def dry_run(study: Study, as_of: date, out: Path, progress: Progress) -> DryRun:
    """Return what a run would read and find.

    Today's DFs are worked out too, since only that shows which components lack data.
    """
    progress("Read and validate", 0)
    load = validate(receive(study), as_of)
    progress("Check the load", 0.3)
    previous = latest_run(out)
    before = previous.manifest["profile"] if previous else None
    checks = judge_load(load, before, as_of, study.settings.checks).results
    found, statuses = assess_today(load, as_of, study.settings.options(), progress)
    return DryRun(study, load, checks, found, statuses)


def assess_today(
    load: Load, as_of: date, options: Options, progress: Progress = lambda _doing, _done: None
) -> tuple[pl.DataFrame, dict[str, int]]:
    """Return every finding, and the count of components by status. Nothing is planned."""
    total = load.inputs.components.height
    inputs = with_shared_values(load.inputs, as_of, options)
    tables = inputs.keyed()
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for first in range(0, total, _COMPONENTS_AT_ONCE):
        progress("Look for missing data", 0.5 + first / total / 2)
        batch = slice_of(tables, first, _COMPONENTS_AT_ONCE)
        results = assess_batch(batch, as_of, options, outlook=False)
        for table in results.keys() & {"pof", "findings", handover.DECISIONS}:
            parts[table].append(results[table])
    batches = {name: pl.concat(rows, how="diagonal_relaxed").lazy() for name, rows in parts.items()}
    stored = Stored(tables, inputs.special, load.findings)
    finished = finish_plant(batches, stored, as_of, options, outlook=False)
    found = finished["findings"].collect()
    return found.sort("severity", maintain_order=True), count_statuses(finished["pof"])
