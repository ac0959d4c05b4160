"""The artifacts that a run leaves in Prefect, for people to read."""

import re
from typing import Any

import polars as pl
from prefect.artifacts import (
    create_markdown_artifact,
    create_table_artifact,
)

from rbi_tasks.errors import Refused
from rbi_tasks.formatting import shown
from rbi_tasks.report.summary import (
    first_actions,
    headline,
    standing_records,
    with_pofs_as_text,
    worst_by_dnv,
    worst_components,
)
from rbi_tasks.store.runs import Run
from rbi_tasks.study import Study
from rbi_tasks.validate.checks import expectation_of

_ROWS_SHOWN = 100
_OF_A_RECORD = ("component_id", "kind", "mechanism", "until", "ends", "approved_by", "reference")
# An underscore inside a word is no markup; a colon before // would make a link.
_MARKUP = re.compile(r"[\\`*\[\]<>#!|~&]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|^[-+](?= )")


def _plain(text: str) -> str:
    """Return users' text with its Markdown escaped, so that it stays text."""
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


def _load_checks(study: str, results: list[dict[str, Any]]) -> None:
    verdicts = {"block": "BLOCKS", "warn": "warns"}
    rows = [
        {
            "check": result["check"],
            "expectation": expectation_of(result["check"]),
            "result": "passed" if result["passed"] else verdicts[result["action"]],
            "detail": result["message"],
        }
        for result in sorted(results, key=lambda result: result["passed"])
    ]
    _table(f"{study}-load-checks", "Load checks", pl.DataFrame(rows))


def tell_published(study: Study, run: Run) -> None:
    """Add the summary and the tables of a published run to the flow run."""
    _markdown(f"{study.id}-summary", "Summary", [*headline(run), f"Results: {run.folder}"])
    for key, title, rows in (
        ("first-actions", "First actions", first_actions(run)),
        (
            "decisions",
            "Decisions and temporary repairs",
            standing_records(run).select(_OF_A_RECORD),
        ),
        ("worst-components", "Worst components", with_pofs_as_text(worst_components(run))),
        ("dnv-actions", "First actions by DNV-RP-G101", with_pofs_as_text(worst_by_dnv(run))),
    ):
        if rows.height:
            _table(f"{study.id}-{key}", title, rows)
    _load_checks(study.id, run.manifest["load_checks"])
    _rejected_rows(study.id, run.scan("findings").filter(severity="error").collect())


def tell_failure(study: str, error: Exception) -> None:
    """Add why nothing was published to the flow run. `study` is the study's id."""
    _markdown(f"{study}-summary", "Nothing was published", str(error).splitlines())
    if isinstance(error, Refused) and error.findings is not None:
        _rejected_rows(study, error.findings)
    if isinstance(error, Refused) and error.load_checks:
        _load_checks(study, error.load_checks)
