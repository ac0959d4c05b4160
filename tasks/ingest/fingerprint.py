"""Hashes that tell whether two runs read the same inputs in the same way."""

import hashlib
import json
from datetime import date
from importlib.metadata import version
from typing import Any

from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_tasks.ingest.loading.ingestion import Ingested
from rbi_tasks.study import Study


def digest_of(value: object) -> str:
    """Return the SHA-256 of a value's JSON, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def reading_fingerprint(study: Study) -> str:
    """Return a hash that is equal for two studies that would read the same bytes the same way."""
    secret = {
        "url",
        "storage_options",
        "path",
    }  # these say where the bytes are, and may hold logins
    sources = study.settings.sources
    return digest_of(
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
    """Return the name, hash and row count of each source, by table, for the manifest."""
    records = {table: [one.record for one in ingested if one.table == table] for table in TABLES}
    return {table: some for table, some in records.items() if some or table in PLANT_TABLES}


def fingerprint(study: Study, sources: dict[str, list[dict[str, Any]]], as_of: date) -> str:
    """Return a hash that is equal for two runs that would publish the same results."""
    settings = study.settings
    gates = [settings.checks.model_dump(), settings.study.max_rejected_fraction]
    choices = [repr(settings.options()), settings.study.units, gates]
    return digest_of([sources, reading_fingerprint(study), choices, as_of])
