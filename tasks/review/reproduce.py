"""Recomputing a published run from what it stored, to show that its numbers still follow."""

import polars as pl

from rbi_calc.assessment.batch import assess_batch
from rbi_tasks.assess.batches import plan_batches
from rbi_tasks.store.inputs import read_inputs
from rbi_tasks.store.runs import Run

_TOLERANCE = 1e-9


def differences(run: Run) -> pl.DataFrame:
    """Each POF, of either method, that comes out otherwise today."""
    units = run.scan("pof").select("unit").collect().to_series()
    parts = [
        {
            table: rows.select(_keyed(table))
            for table, rows in results.items()
            if table in ("pof", "dnv")
        }
        for batch in plan_batches(units, None)
        for results in [
            assess_batch(
                read_inputs(run.folder, batch.first, batch.size),
                run.as_of,
                run.options,
                outlook=False,
            )
        ]
    ]
    again = pl.concat(rows for part in parts for rows in part.values()).drop_nulls()
    published = (
        pl.concat(run.scan(table).select(_keyed(table)) for table in ("pof", "dnv"))
        .drop_nulls()
        .collect()
    )
    return published.join(
        again, on=["component_id", "result"], how="full", coalesce=True, suffix="_now"
    ).filter(
        ((pl.col("pof") - pl.col("pof_now")).abs() > _TOLERANCE * pl.col("pof")).fill_null(True)
    )


def _keyed(table: str) -> list[pl.Expr]:
    result = "dnv " + pl.col("mechanism") if table == "dnv" else pl.lit("api581")
    return [pl.col("component_id"), result.alias("result"), pl.col("pof")]
