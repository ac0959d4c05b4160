"""`rbi init --from`: write the settings, say what is left to settle, and try them."""

import shlex
from datetime import date
from pathlib import Path

import polars as pl

from rbi_flows.cli.display import say, show_findings, show_table
from rbi_flows.first_trial import Trial, first_trial
from rbi_schemas.dictionary import input_dictionary
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.new_study.folder import write_study
from rbi_tasks.ingest.new_study.mapping_file import is_untouched, mapping_file, open_points
from rbi_tasks.ingest.new_study.survey import Survey, survey
from rbi_tasks.ingest.new_study.toml_text import DECIDE
from rbi_tasks.ingest.sources.files import expand
from rbi_tasks.study import SETTINGS_FILE

_CAUSES_SHOWN = 30


def init_from(folder: Path, paths: list[Path], sheets: list[str]) -> None:
    """Write a study for the user's own files, and print what is left to settle."""
    found = survey([file for path in paths for file in expand(path)], folder, sheets)
    text = mapping_file(found)
    settings = folder / SETTINGS_FILE
    if settings.is_file() and is_untouched(settings.read_text("utf-8", "replace")):
        settings.write_bytes(text.encode())
    written = {SETTINGS_FILE: text.encode(), "columns.md": input_dictionary().encode()}
    write_study(folder, written, beside_data=True)
    say(f"Wrote {settings}, which says how each column is read.")
    _show_sources(found)
    points = sorted(open_points(text), key=lambda point: not point.startswith(DECIDE))
    if points:
        say("\nMarked in rbi.toml", "bold")
    for point in points:
        say(f"  {point}")
    if not found.registers:
        _without_a_register(found)
        return
    is_open = any(point.startswith(DECIDE) for point in points)
    trial = first_trial(folder.resolve(), text, date.today())
    _show_trial(trial, is_open=is_open)
    run = f"rbi run {shlex.quote(str(folder))}"
    if is_open:
        say(f"\nSettle each {DECIDE} in rbi.toml, then run: {run}")
    elif trial.blocks:
        say(f"\nCorrect these, then run: {run}")
    else:
        say(f"\nNext, run: {run}")


def _show_sources(found: Survey) -> None:
    rows = []
    for one in found.tables:
        read = sum(column.name is not None for column in one.guess.columns)
        rows.append((one.table, one.name, f"{one.rows:,}", f"{read} of {len(one.guess.columns)}"))
    show_table("", ("Table", "Source", "Rows", "Columns read"), rows)


def _without_a_register(found: Survey) -> None:
    for one in found.left_out:
        if one.table == "components" and one.is_recognised and one.guess.source.sheet:
            say(
                f"\nNothing would be computed yet. To read {one.name}, take the # off its lines, "
                f"or give the command again with --sheet {shlex.quote(one.guess.source.sheet)}"
            )
            return
    raise Refused(
        "No sheet is recognised as a register of components: a tag, with such columns as "
        "material, thickness and date in service. Add that file to --from. Or, in rbi.toml, take "
        "the # off its lines and say what each column is."
    )


def _show_trial(trial: Trial, *, is_open: bool) -> None:
    if trial.total:
        when = f", once each {DECIDE} is settled" if is_open else ""
        say(f"\nTrial run: {trial.computed:,} of {trial.total:,} would be computed{when}.", "bold")
    else:
        say("\nTrial run: nothing would be computed yet.", "bold")
    size = pl.len().over("code", "table", "column")
    ranked = trial.errors.sort(size, "table", "column", descending=True, maintain_order=True)
    show_findings(ranked, _CAUSES_SHOWN, "`rbi check --all` lists them all.")
    for reason in trial.blocks:
        say(f"  {reason}")
