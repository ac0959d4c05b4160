"""Recomputing a published run from what it stored, to show that its numbers still follow."""

import polars as pl

from rbi_calc.assessment.batch import assess_batch
from rbi_tasks.assess.batches import plan_batches
from rbi_tasks.store.inputs import read_inputs
from rbi_tasks.store.runs import Run

_RELATIVE_TOLERANCE = 1e-9
_POF_TABLES = ("pof", "dnv")


def differences(run: Run) -> pl.DataFrame:
    """Return each POF, of either method, that this version of rbi does not reproduce.

    The columns are `component_id`, `result`, the published `pof`, and `pof_now`.
    """
    recomputed = _recomputed(run).drop_nulls()
    tables = (run.scan(table).select(_pof_columns(table)) for table in _POF_TABLES)
    published = pl.concat(tables).drop_nulls().collect()
    both = published.join(
        recomputed, on=["component_id", "result"], how="full", coalesce=True, suffix="_now"
    )
    differs = (pl.col("pof") - pl.col("pof_now")).abs() > _RELATIVE_TOLERANCE * pl.col("pof")
    return both.filter(differs.fill_null(True))  # null: only one side has it


def _recomputed(run: Run) -> pl.DataFrame:
    units = run.scan("pof").select("unit").collect().to_series()
    parts = []
    for batch in plan_batches(units, None):
        inputs = read_inputs(run.folder, batch.first, batch.size)
        results = assess_batch(inputs, run.as_of, run.options, outlook=False)
        for table, rows in results.items():
            if table in _POF_TABLES:
                parts.append(rows.select(_pof_columns(table)))
    return pl.concat(parts)


def _pof_columns(table: str) -> list[pl.Expr]:
    result = "dnv " + pl.col("mechanism") if table == "dnv" else pl.lit("api581")
    return [pl.col("component_id"), result.alias("result"), pl.col("pof")]
