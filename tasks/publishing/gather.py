"""Joining the batches' parts into the result files."""

from datetime import date

import polars as pl

from rbi_calc.assessment.conclusion import NO_TASKS, conclude
from rbi_calc.assessment.special import assess_special
from rbi_calc.dnv_g101.screening import screen
from rbi_calc.inputs.tables import PLANT_TABLES
from rbi_calc.options.study import Options
from rbi_calc.risk.roll_ups import roll_up, with_other_equipment
from rbi_schemas.results import FORMAT_VERSION, RESULTS, conform
from rbi_tasks.batches import part_path
from rbi_tasks.errors import RunFailed
from rbi_tasks.publishing.inputs import read_special, scan_input
from rbi_tasks.publishing.publish import Draft

_ALWAYS_WRITTEN = (
    "pof",
    "damage_factors",
    "findings",
    "forecast",
    "plan",
    "corrosion_rates",
    "cmls",
    "assumptions",
    "consequence",
    "releases",
)


def write_result(draft: Draft, as_of: date, table: str, parts: list[pl.LazyFrame]) -> None:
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
) -> None:
    """`written` names the tables of each batch, in batch order."""
    from rbi_schemas.result_checks import require_sound

    def parts(table: str) -> list[pl.LazyFrame]:
        return [
            pl.scan_ipc(part_path(draft.work_folder, table, number), glob=False)
            for number, tables in enumerate(written, start=1)
            if table in tables
        ]

    def scan(table: str) -> pl.LazyFrame:
        return pl.scan_parquet(draft.folder / f"{table}.parquet", glob=False)

    for table in dict.fromkeys([*_ALWAYS_WRITTEN, *(t for tables in written for t in tables)]):
        if table in RESULTS and table != "findings":
            write_result(draft, as_of, table, parts(table))
    stored = {table: scan_input(draft.folder, table) for table in PLANT_TABLES}
    special = assess_special(read_special(draft.folder), stored, scan("pof"), as_of, options)
    tasks = pl.concat([NO_TASKS.lazy(), *parts("tasks")]).collect()
    whole = conclude(scan, tasks, special.tasks, as_of, options) | special.tables
    del tasks
    later = (special.findings, whole.pop("findings"))
    write_result(
        draft,
        as_of,
        "findings",
        [load_findings.lazy(), *parts("findings"), *(f.lazy() for f in later)],
    )
    while whole:
        table, rows = whole.popitem()
        write_result(draft, as_of, table, [rows.lazy()])
    for path in draft.folder.glob("*.parquet"):
        require_sound(
            path.stem, pl.scan_parquet(path, glob=False), by_api581="api581" in options.methods
        )
    pof = pl.read_parquet(draft.folder / "pof.parquet", glob=False)
    if pof.height != components:
        raise RunFailed(f"The batches returned {pof.height:,} of {components:,} components.")
    write_result(
        draft, as_of, "rollups", [with_other_equipment(roll_up(pof), special.tables).lazy()]
    )
    if (dnv := draft.folder / "dnv.parquet").exists():
        worst = pl.read_parquet(
            dnv, columns=["component_id", "pof_at_plan_date", "cof_category"], glob=False
        )
        write_result(draft, as_of, "dnv_screening", [screen(worst, pof).lazy()])
