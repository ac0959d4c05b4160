"""Joining the batches' parts into the result files."""

from datetime import date

import polars as pl

from rbi_calc.assessment.finish import Stored, finish_plant
from rbi_calc.options.study import Options
from rbi_calc.planning.workers import Workers
from rbi_schemas.results import FORMAT_VERSION, RESULTS, conform, parquet_schema
from rbi_tasks.assess.batches import part_path
from rbi_tasks.errors import RunFailed
from rbi_tasks.store.draft import Draft
from rbi_tasks.store.inputs import read_special, scan_keyed

_ALWAYS_WRITTEN = (
    "pof",
    "damage_factors",
    "forecast",
    "plan",
    "corrosion_rates",
    "cmls",
    "assumptions",
    "consequence",
    "releases",
    "decisions",
    "fitness",
)


def write_result(draft: Draft, as_of: date, table: str, parts: list[pl.LazyFrame]) -> None:
    """Write a result table as Parquet, with its declared columns and the run's stamp."""
    declared = RESULTS[table]
    stamp = {"run_id": draft.id, "as_of": as_of}
    nothing = pl.LazyFrame(schema={"run_id": pl.String})
    rows = pl.concat([conform(declared, part, **stamp) for part in parts or [nothing]])
    metadata = {"rbi_format_version": str(FORMAT_VERSION), "description": declared.meaning}
    rows.sink_parquet(draft.folder / f"{table}.parquet", compression_level=1, metadata=metadata)


def gather(
    draft: Draft,
    as_of: date,
    written: list[list[str]],
    load_findings: pl.DataFrame,
    components: int,
    options: Options,
    workers: Workers,
) -> None:
    """Finish the plant from the batches' parts, and write and check every result table.

    `written` names the tables of each batch, in batch order.
    """
    from rbi_schemas.result_checks import require_sound

    names = dict.fromkeys(table for tables in written for table in tables)
    batches = {table: _joined(draft, table, written) for table in names}
    stored = Stored(scan_keyed(draft.folder), read_special(draft.folder), load_findings)
    results = finish_plant(batches, stored, as_of, options, outlook=True, workers=workers)
    for table in dict.fromkeys([*_ALWAYS_WRITTEN, *results]):
        write_result(draft, as_of, table, [results.pop(table)] if table in results else [])
    for path in draft.folder.glob("*.parquet"):
        rows = pl.scan_parquet(path, glob=False)
        require_sound(path.stem, rows, by_api581="api581" in options.methods)
    pof = pl.scan_parquet(draft.folder / "pof.parquet", glob=False)
    if (returned := pof.select(pl.len()).collect().item()) != components:
        raise RunFailed(f"The batches returned {returned:,} of {components:,} components.")


def _joined(draft: Draft, table: str, written: list[list[str]]) -> pl.LazyFrame:
    """Return a table from its parts. Each has only the columns that its components need."""
    declared = parquet_schema(RESULTS[table]) if table in RESULTS else {}
    parts = [
        pl.scan_ipc(part_path(draft.work_folder, table, number), glob=False)
        for number, tables in enumerate(written, start=1)
        if table in tables
    ]
    typed = (
        part.cast({name: declared[name] for name in part.collect_schema() if name in declared})
        for part in parts
    )
    return pl.concat(typed, how="diagonal_relaxed")
