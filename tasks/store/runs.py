"""Opening published runs."""

import contextlib
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import TypeAdapter

from rbi_calc.options.study import Options
from rbi_schemas.results import FORMAT_VERSION, RESULTS, parquet_schema
from rbi_tasks.errors import Refused

MANIFEST = "manifest.json"
ID_FORMAT = "%Y%m%dT%H%M%S_%fZ"
OPTIONS_AS_JSON = TypeAdapter(Options)  # as the manifest holds them


def file_hash(path: Path) -> str | None:
    """Return a file's SHA-256 digest, or None if there is no such file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except FileNotFoundError:
        return None


class DamagedRun(Refused):
    """A file of a published run is missing, or cannot be read."""

    def __init__(self, path: object) -> None:
        super().__init__(
            f"{path} is missing or damaged. If a newer run has just replaced its run, try again. "
            "Otherwise restore it, or move its run and `latest` out of the results folder."
        )


def scan_stored(path: Path) -> pl.LazyFrame:
    """Return a stored Parquet table, or raise `DamagedRun`."""
    rows = pl.scan_parquet(path, glob=False)
    try:
        rows.collect_schema()
    except (OSError, pl.exceptions.PolarsError):
        raise DamagedRun(path) from None
    return rows


@dataclass(frozen=True)
class Run:
    """One run's folder of results, and its manifest."""

    folder: Path
    manifest: dict[str, Any]

    @property
    def id(self) -> str:
        """The run's name: the time of its start, in UTC."""
        return str(self.manifest["run_id"])

    @property
    def as_of(self) -> date:
        """The assessment date."""
        return date.fromisoformat(self.manifest["as_of"])

    @property
    def started(self) -> datetime:
        """The time just before its sources were read."""
        return datetime.strptime(self.id, ID_FORMAT).replace(tzinfo=UTC)

    @property
    def in_us_units(self) -> bool:
        """Whether the run is shown in US units. Its tables are always in SI units."""
        return self.manifest.get("units") == "us"

    @cached_property
    def options(self) -> Options:
        """The method's options, with defaults for those that the run did not yet know."""
        return OPTIONS_AS_JSON.validate_python(self.manifest["options"])

    def scan(self, table: str) -> pl.LazyFrame:
        """Return a result table. It is empty if the run has none, as when its method was off."""
        path = self.folder / f"{table}.parquet"
        if path.name not in self.manifest.get("results", ()) and not path.exists():
            return parquet_schema(RESULTS[table]).to_frame().lazy()
        rows = scan_stored(path)
        stored = rows.collect_schema()
        # A run of an earlier release lacks the columns that were added since.
        added = {n: dtype for n, dtype in parquet_schema(RESULTS[table]).items() if n not in stored}
        if not added:
            return rows
        return rows.with_columns(pl.lit(None, dtype).alias(n) for n, dtype in added.items())

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Within this block, raise `DamagedRun` for a file that fails after it was opened."""
        try:
            yield
        except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
            if altered := self.altered_files():
                raise DamagedRun(self.folder / altered[0]) from None
            raise

    def altered_files(self) -> list[str]:
        """Return the names of the files whose hashes differ from the manifest's."""
        listed = self.manifest.get("results", {}) | self.manifest.get("stored_inputs", {})
        return [n for n, entry in listed.items() if file_hash(self.folder / n) != entry["sha256"]]

    def date_note(self) -> str | None:
        """Return a warning if the assessment date is not the day that the run was made."""
        if self.manifest["as_of"] == self.manifest["run_date"]:
            return None
        return (
            f"These results are as of {self.as_of}, not today: the run was made on "
            f"{self.manifest['run_date']}."
        )


def open_run(folder: Path) -> Run:
    """Return the run in a folder. Refuse one that is damaged, or of a newer format."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        version = manifest["format_version"]
    except (OSError, ValueError, KeyError):
        raise Refused(
            f"{folder} has no readable {MANIFEST}. Restore that run, or move it out of the "
            "results folder."
        ) from None
    if version > FORMAT_VERSION:
        raise Refused(
            f"{folder} was written by a newer rbi (format {version}). Upgrade to open it."
        )
    return Run(folder, manifest)


def run_folders(out: Path) -> list[Path]:
    """Return the folders of the published runs, oldest first."""
    return sorted(path.parent for path in (out / "runs").glob(f"*/{MANIFEST}"))


def latest_run(out: Path) -> Run | None:
    """Return the latest run, or None if there is none.

    It is opened under its own id, so that it stays one run if another is published meanwhile.
    """
    if (out / "latest" / MANIFEST).exists():
        run = open_run(out / "latest")
        own = out / "runs" / run.id
        return Run(own, run.manifest) if own.exists() else run
    folders = run_folders(out)
    return open_run(folders[-1]) if folders else None


def find_run(out: Path, run_id: str | None = None) -> Run:
    """Return the one run whose id starts with `run_id`, or by default the latest."""
    latest = latest_run(out)
    if latest is None:
        raise Refused(
            f"{out} has no published run. Make one with `rbi run`, or point --out at the results."
        )
    if run_id in (None, "latest"):
        return latest
    folders = run_folders(out)
    matches = [folder for folder in folders if folder.name.startswith(Path(run_id or "").name)]
    if len(matches) != 1:
        recent = ", ".join(folder.name for folder in folders[-5:])
        raise Refused(f'"{run_id}" does not name one run in {out}. The latest are: {recent}.')
    return open_run(matches[0])
