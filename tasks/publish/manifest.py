"""`manifest.json`, with a hash of each file of the run."""

import json
from pathlib import Path
from typing import Any

import pyarrow.parquet

from rbi_tasks.store.runs import MANIFEST, Run, file_hash


def _file_entry(path: Path) -> dict[str, Any]:
    entry: dict[str, Any] = {"sha256": file_hash(path)}
    if path.suffix == ".parquet":
        entry["rows"] = pyarrow.parquet.read_metadata(path).num_rows
    return entry


def write_manifest(run: Run) -> None:
    """Write the manifest. Call this last, so that it lists every other file."""
    run.manifest["results"] = {
        path.name: _file_entry(path) for path in sorted(run.folder.glob("*.*"))
    }
    run.manifest["stored_inputs"] = {
        f"inputs/{path.name}": _file_entry(path) for path in sorted(run.folder.glob("inputs/*"))
    }
    (run.folder / MANIFEST).write_text(json.dumps(run.manifest, indent=2) + "\n", encoding="utf-8")
