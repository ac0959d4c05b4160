"""The commands that read published runs."""

import re
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rbi_flows.cli.arguments import Out, RunId, StudyPath

if TYPE_CHECKING:
    import polars as pl

_CHANGES_SHOWN = 40


class Units(StrEnum):
    """The choices of `--units`."""

    SI = "si"
    US = "us"


def explain(
    study: StudyPath,
    component_id: Annotated[str, typer.Argument(metavar="COMPONENT_ID", help="The component.")],
    out: Out = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="COLUMN=VALUE", help="Ask what if; may be repeated. Nothing is saved."
        ),
    ] = None,
    run_id: RunId = None,
) -> None:
    """Show every step of one component's result."""
    from rbi_flows.cli.display import say, show_table
    from rbi_tasks.review.explain import explain as explained
    from rbi_tasks.store.runs import find_run
    from rbi_tasks.study import results_folder

    run = find_run(results_folder(study, out), run_id)
    with run.reading():
        sections = list(explained(run, component_id, changes or []))
    for section in sections:
        if section.rows:
            show_table(section.title, section.headers, section.rows)
        else:
            say(section.title, "bold")
        if section.note:
            say(section.note)


def diff(
    study: StudyPath,
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RUN_A RUN_B]", help="Two run ids.  [default: the last two]"),
    ] = None,
    out: Out = None,
    show_all: Annotated[
        bool, typer.Option("--all", help="List every component that moved.")
    ] = False,
) -> None:
    """Show what changed between two runs, and why."""
    if runs and len(runs) != 2:
        raise typer.BadParameter("give two runs, or none.", param_hint="RUN_A RUN_B")

    from rbi_flows.cli.display import say
    from rbi_tasks.aggregate.changes import compare
    from rbi_tasks.aggregate.task_changes import compare_tasks
    from rbi_tasks.formatting import counted
    from rbi_tasks.store.runs import find_run
    from rbi_tasks.study import results_folder

    folder = results_folder(study, out)
    after = find_run(folder, runs[1] if runs else None)
    before_id = after.manifest["previous_run_id"]
    if runs:
        before = find_run(folder, runs[0])
        with before.reading(), after.reading():
            before_id = before.id
            changes = compare(before, after)
            tasks = compare_tasks(before, after)
    elif before_id:
        with after.reading():
            changes = after.scan("changes").collect()
            tasks = after.scan("task_changes").collect()
    else:
        say(f"Run {after.id} is the first, so there is nothing to compare it with.")
        return
    moved = counted(changes.height, "component") if changes.height else "no components"
    say(f"From run {before_id} to run {after.id}: {moved} changed.", "bold")
    _show_changes(changes, show_all=show_all)
    _show_tasks(tasks, tasks.height if show_all else _CHANGES_SHOWN)


def _show_changes(changes: "pl.DataFrame", *, show_all: bool) -> None:
    import polars as pl

    from rbi_flows.cli.display import say, show_table

    columns = {"component_id": "Component"}
    if changes["df_before"].count() or changes["df_after"].count():
        columns |= {"df_before": "DF before", "df_after": "DF after"}
    if changes["dnv_pof_before"].count() or changes["dnv_pof_after"].count():
        columns |= {"dnv_pof_before": "DNV before", "dnv_pof_after": "DNV after"}
    for name, title in (("due_date", "Due"), ("action", "Action")):
        then = pl.col(f"{name}_before").cast(pl.String).fill_null("none")
        now = pl.col(f"{name}_after").cast(pl.String).fill_null("none")
        changes = changes.with_columns(pl.when(then != now).then(then + " -> " + now).alias(name))
        if changes[name].count():
            columns[name] = title
    listed = changes if show_all or changes.height <= _CHANGES_SHOWN else _most_telling(changes)
    show_table("", [*columns.values(), "Cause"], listed.select(*columns, "cause").rows())
    if listed.height < changes.height:
        say(f"... and {changes.height - listed.height:,} more. Add --all to list them.")


def _show_tasks(tasks: "pl.DataFrame", most: int) -> None:
    from rbi_flows.cli.display import say, show_table

    if tasks.is_empty():
        return
    counts = tasks.group_by("change", maintain_order=True).len().rows()
    say("Tasks: " + ", ".join(f"{count:,} {change}" for change, count in counts), "bold")
    sides = [
        f"{n}_{side}" for side in ("before", "after") for n in ("planned_date", "effectiveness")
    ]
    headers = ("Task", "Change", "Was planned", "Grade", "Now planned", "Grade")
    show_table("", headers, tasks.select("task_id", "change", *sides).head(most).rows())
    if tasks.height > most:
        say(f"... and {tasks.height - most:,} more. Add --all to list them.")


def _most_telling(changes: "pl.DataFrame") -> "pl.DataFrame":
    """Return the first changes: those with a cause of their own, then the commonest."""
    commonest = changes["cause"].mode().sort()[0]
    return changes.sort(changes["cause"] == commonest, maintain_order=True).head(_CHANGES_SHOWN)


def export(
    study: StudyPath,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="The workbook.  [default: rbi-<date>.xlsx in the results folder]"
        ),
    ] = None,
    units: Annotated[
        Units | None,
        typer.Option(
            case_sensitive=False, help="The units of the workbook.  [default: the study's]"
        ),
    ] = None,
    out: Out = None,
    run_id: RunId = None,
    field_pack: Annotated[
        bool,
        typer.Option("--field-pack", help="Write the tasks and CMLs for a crew to fill in."),
    ] = False,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a field pack: one process unit.")
    ] = None,
    until: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="YYYY-MM-DD",
            help="For a field pack: the work planned by then.  [default: the next of each kind]",
        ),
    ] = None,
) -> None:
    """Write the results and the plan as a workbook, or a field pack for a crew."""
    if (unit or until) and not field_pack:
        raise typer.BadParameter(
            "it needs --field-pack.", param_hint="--unit" if unit else "--until"
        )
    if file and file.suffix.lower() != ".xlsx":
        raise typer.BadParameter("its name must end in .xlsx.", param_hint="FILE")
    from rbi_calc.inputs.record_tables import RETURNED_FOLDER
    from rbi_flows.cli.display import nearby, progress_bar, say
    from rbi_tasks.review.export import export as write_workbook
    from rbi_tasks.review.field_pack.writing import write_field_pack
    from rbi_tasks.store.runs import find_run
    from rbi_tasks.study import results_folder, study_folder

    folder = results_folder(study, out)
    run = find_run(folder, run_id)
    us_units = units is Units.US if units else run.in_us_units
    if field_pack:
        place = re.sub(r"\W+", "-", unit or "").strip("-")[:60]
        name = "-".join(filter(None, ("field-pack", place, str(run.as_of))))
        path = file.resolve() if file else folder / f"{name}.xlsx"
        with run.reading():
            counts = write_field_pack(
                run, path, unit=unit, until=until.date() if until else None, us_units=us_units
            )
        sheets = ", ".join(f"{sheet} {count:,}" for sheet, count in counts.items())
        say(f"Wrote {nearby(path)}. Its rows: {sheets}.")
        say(f"When it is filled in, save it in {nearby(study_folder(study) / RETURNED_FOLDER)}.")
        return
    name = f"rbi-{run.as_of}-us" if us_units else f"rbi-{run.as_of}"
    path = file.resolve() if file else folder / f"{name}.xlsx"
    with progress_bar() as progress, run.reading():
        write_workbook(run, path, us_units=us_units, progress=progress)
    say(f"Wrote {nearby(path)}")


def reproduce(study: StudyPath, out: Out = None, run_id: RunId = None) -> None:
    """Recompute a run from its stored inputs. Exits 1 if a file or a POF differs."""
    from rbi_flows.cli.display import say, show_table
    from rbi_tasks.errors import RunFailed
    from rbi_tasks.review.reproduce import differences
    from rbi_tasks.store.runs import find_run
    from rbi_tasks.study import results_folder

    run = find_run(results_folder(study, out), run_id)
    if altered := run.altered_files():
        raise RunFailed(
            f"These files of run {run.id} are missing or altered: {', '.join(altered)}. "
            "Restore them from a backup."
        )
    if (differing := differences(run)).height:
        show_table(
            "", ("Component", "Result", "Published", "Now"), differing.head(_CHANGES_SHOWN).rows()
        )
        raise RunFailed(
            f"{differing.height:,} results differ from those that version "
            f"{run.manifest['product_version']} published."
        )
    say(f"Run {run.id} is intact, and its stored inputs give the same POFs again.")
