"""`manifest.json`: what went into a run, and what came out."""

import hashlib
import json
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow.parquet
from pydantic import TypeAdapter

from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_calc.options.study import Factors, Options
from rbi_schemas.results import FORMAT_VERSION
from rbi_tasks.loading.ingestion import Ingested
from rbi_tasks.loading.validation import Load
from rbi_tasks.publishing.runs import MANIFEST, Run, file_hash
from rbi_tasks.study import Study

STATUSES = ("ok", "assumed", "incomplete", "rejected")


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def _reading_fingerprint(study: Study) -> str:
    """Equal where the same bytes would be read the same way."""
    secret = {"url", "storage_options", "path"}
    sources = study.settings.sources
    return _digest(
        [
            version("rbi"),
            study.settings.schedule.timezone,
            study.settings.services,
            {
                table: [source.model_dump(exclude=secret) for source in given]
                for table, given in sources.items()
            },
        ]
    )


def records_by_table(ingested: list[Ingested]) -> dict[str, list[dict[str, Any]]]:
    records = {table: [one.record for one in ingested if one.table == table] for table in TABLES}
    return {table: some for table, some in records.items() if some or table in PLANT_TABLES}


def fingerprint(study: Study, sources: dict[str, list[dict[str, Any]]], as_of: date) -> str:
    """Equal for two runs that would publish the same results."""
    choices = repr(study.settings.options()), study.settings.study.units
    return _digest([sources, _reading_fingerprint(study), choices, as_of])


def describe(study: Study, load: Load, run_id: str, as_of: date) -> dict[str, Any]:
    """The part of the manifest that is known before the batches run."""
    options = study.settings.options()
    return {
        "format_version": FORMAT_VERSION,
        "product_version": version("rbi"),
        "run_id": run_id,
        "study": study.name,
        "units": study.settings.study.units,
        "as_of": as_of.isoformat(),
        "run_date": study.today().isoformat(),
        "fingerprint": fingerprint(study, load.sources, as_of),
        "reading_fingerprint": _reading_fingerprint(study),
        "options": TypeAdapter(Options).dump_python(options, mode="json"),
        "replaced_factors": TypeAdapter(Factors).dump_python(
            options.factors, mode="json", exclude_defaults=True
        ),
        "inputs": {
            table: {
                "sha256": sources[0]["sha256"] if len(sources) == 1 else _digest(sources),
                "rows": sum(source["rows"] for source in sources),
                "set_aside": load.set_aside[table],
                "orphans": load.orphans.get(table, 0),
                "sources": sources,
            }
            for table, sources in load.sources.items()
            if sources
        },
    }


def count_statuses(pof: pl.LazyFrame) -> dict[str, int]:
    """Return how many components have each of `STATUSES`, and how many are retired if any is."""
    counts = dict(pof.group_by("status").len().collect().iter_rows())
    return dict.fromkeys(STATUSES, 0) | counts


def count_findings(run: Run) -> dict[str, int]:
    return dict(
        run.scan("findings")
        .group_by("severity")
        .agg(pl.len())
        .sort("severity")
        .collect()
        .iter_rows()
    )


def _file_entry(path: Path) -> dict[str, Any]:
    entry: dict[str, Any] = {"sha256": file_hash(path)}
    if path.suffix == ".parquet":
        entry["rows"] = pyarrow.parquet.read_metadata(path).num_rows
    return entry


def write_manifest(run: Run) -> None:
    """Written last, so that it lists every other file."""
    run.manifest["results"] = {
        path.name: _file_entry(path) for path in sorted(run.folder.glob("*.*"))
    }
    run.manifest["stored_inputs"] = {
        f"inputs/{path.name}": _file_entry(path) for path in sorted(run.folder.glob("inputs/*"))
    }
    (run.folder / MANIFEST).write_text(json.dumps(run.manifest, indent=2) + "\n", encoding="utf-8")
