"""The counts of a run's components and findings, for its manifest."""

import polars as pl

from rbi_tasks.store.runs import Run

STATUSES = ("ok", "assumed", "incomplete", "rejected")


def count_statuses(pof: pl.LazyFrame) -> dict[str, int]:
    """Return how many components have each of `STATUSES`, and how many are retired if any is."""
    counts = dict(pof.group_by("status").len().collect().iter_rows())
    return dict.fromkeys(STATUSES, 0) | counts


def count_findings(run: Run) -> dict[str, int]:
    """Return how many findings the run has of each severity."""
    return dict(
        run.scan("findings")
        .group_by("severity")
        .agg(pl.len())
        .sort("severity")
        .collect()
        .iter_rows()
    )
