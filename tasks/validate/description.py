"""What went into a run, for its manifest."""

from datetime import date
from importlib.metadata import version
from typing import Any

from rbi_schemas.results import FORMAT_VERSION
from rbi_tasks.ingest.fingerprint import digest_of, fingerprint, reading_fingerprint
from rbi_tasks.store.runs import OPTIONS_AS_JSON
from rbi_tasks.study import Study
from rbi_tasks.validate.rows import Load


def describe(study: Study, load: Load, run_id: str, as_of: date) -> dict[str, Any]:
    """Return the part of the manifest that is known before the batches run."""
    options = study.settings.options()
    replaced = OPTIONS_AS_JSON.dump_python(options, mode="json", exclude_defaults=True)
    return {
        "format_version": FORMAT_VERSION,
        "product_version": version("rbi"),
        "run_id": run_id,
        "study": study.name,
        "units": study.settings.study.units,
        "as_of": as_of.isoformat(),
        "run_date": study.today().isoformat(),
        "fingerprint": fingerprint(study, load.sources, as_of),
        "reading_fingerprint": reading_fingerprint(study),
        "options": OPTIONS_AS_JSON.dump_python(options, mode="json"),
        "replaced_factors": replaced.get("factors", {}),
        "inputs": {
            table: {
                "sha256": sources[0]["sha256"] if len(sources) == 1 else digest_of(sources),
                "rows": sum(source["rows"] for source in sources),
                "set_aside": load.set_aside[table],
                "orphans": load.orphans.get(table, 0),
                "sources": sources,
            }
            for table, sources in load.sources.items()
            if sources
        },
    }
