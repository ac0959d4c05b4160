"""What a run leaves in Prefect: artifacts for people, and events for automations."""

import re
from pathlib import Path
from typing import Any

import polars as pl
from prefect.artifacts import (
    create_markdown_artifact,
    create_progress_artifact,
    create_table_artifact,
    update_progress_artifact,
)
from prefect.events import emit_event

from rbi_flows.serving.api import FAILED, resource_id
from rbi_tasks.errors import Refused, RunFailed
from rbi_tasks.publishing.runs import Run
from rbi_tasks.report.formatting import shown
from rbi_tasks.report.summary import (
    first_actions,
    headline,
    standing_records,
    worst_by_dnv,
    worst_components,
)
from rbi_tasks.study import Study, id_of

PUBLISHED, REFUSED = "rbi.run.published", "rbi.run.refused"
CROSSED = "rbi.component.crossed-target"
DECISION_ENDED = "rbi.decision.ended"
REPAIR_EXPIRED = "rbi.temporary-repair.expired"
_ROWS_SHOWN, _MOST_EVENTS = 100, 100
_OF_A_RECORD = ("component_id", "kind", "mechanism", "until", "ends", "approved_by", "reference")
_PROGRESS_STEP = 0.25
# An underscore inside a word is no markup; a colon before // would make a link.
_MARKUP = re.compile(r"[\\`*\[\]<>#!|~&]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|^[-+](?= )")


def _plain(text: str) -> str:
    """Users' text stays text in Markdown."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.splitlines()))


def _markdown(key: str, title: str, lines: list[str]) -> None:
    create_markdown_artifact(
        "\n\n".join([f"## {title}", *map(_plain, lines)]), key=key, description=title
    )


def _table(key: str, title: str, rows: pl.DataFrame) -> None:
    cells = [
        {name: _plain(shown(value)) for name, value in row.items()}
        for row in rows.head(_ROWS_SHOWN).to_dicts()
    ]
    cut = f" (the first {_ROWS_SHOWN} of {rows.height:,})" if rows.height > _ROWS_SHOWN else ""
    create_table_artifact(cells or [{"rows": "none"}], key=key, description=title + cut)


def _rejected_rows(study: str, errors: pl.DataFrame) -> None:
    _table(
        f"{study}-rejected-rows",
        "Rejected rows",
        errors.select("source", "row", "column", "value", "component_id", "message"),
    )


def _emit(event: str, study: str, name: str, payload: dict[str, Any]) -> None:
    emit_event(
        event,
        {"prefect.resource.id": resource_id(study), "prefect.resource.name": name},
        payload=payload,
    )


def _load_checks(study: str, results: list[dict[str, Any]]) -> None:
    verdicts = {"block": "BLOCKS", "warn": "warns"}
    rows = [
        {
            "check": result["check"],
            "result": "passed" if result["passed"] else verdicts[result["action"]],
            "detail": result["message"],
        }
        for result in sorted(results, key=lambda result: result["passed"])
    ]
    _table(f"{study}-load-checks", "Load checks", pl.DataFrame(rows))


class ProgressBar:
    """Each update is a request to the server, so small steps are not shown."""

    def __init__(self) -> None:
        self._bar: Any = create_progress_artifact(0.0, description="Progress")
        self._shown = 0.0

    def __call__(self, doing: str, done: float) -> None:
        if done - self._shown >= _PROGRESS_STEP or done == 1:
            self._shown = done
            update_progress_artifact(self._bar, 100 * done)


def tell_published(study: Study, run: Run) -> None:
    _markdown(f"{study.id}-summary", "Summary", [*headline(run), f"Results: {run.folder}"])
    for key, title, rows in (
        ("first-actions", "First actions", first_actions(run)),
        (
            "decisions",
            "Decisions and temporary repairs",
            standing_records(run).select(_OF_A_RECORD),
        ),
        ("worst-components", "Worst components", worst_components(run)),
        ("dnv-actions", "First actions by DNV-RP-G101", worst_by_dnv(run)),
    ):
        if rows.height:
            _table(f"{study.id}-{key}", title, rows)
    _load_checks(study.id, run.manifest["load_checks"])
    _rejected_rows(study.id, run.scan("findings").filter(severity="error").collect())
    crossed = (
        run.scan("changes")
        .filter("crossed_target")
        .select("component_id", "df_before", "df_after", "cause")
        .collect()
    )
    ended = run.scan("endings").drop("run_id", "as_of").cast({pl.Date: pl.String}).collect()
    about = {"run_id": run.id, "as_of": str(run.as_of)}
    _emit(
        PUBLISHED,
        study.id,
        study.name,
        about
        | {
            "status_counts": run.manifest["status_counts"],
            "crossed_target": crossed.height,
            "ended": ended.height,
        },
    )
    for row in crossed.head(_MOST_EVENTS).to_dicts():
        _emit(CROSSED, study.id, study.name, about | row)
    for row in ended.head(_MOST_EVENTS).to_dicts():
        event = REPAIR_EXPIRED if row["kind"] == "temporary_repair" else DECISION_ENDED
        _emit(event, study.id, study.name, about | row)


def tell_failure(path: Path, error: Exception) -> None:
    study = id_of(path)
    _markdown(f"{study}-summary", "Nothing was published", str(error).splitlines())
    if isinstance(error, Refused) and error.findings is not None:
        _rejected_rows(study, error.findings)
    if isinstance(error, Refused) and error.load_checks:
        _load_checks(study, error.load_checks)
    _emit(FAILED if isinstance(error, RunFailed) else REFUSED, study, study, {"cause": str(error)})
