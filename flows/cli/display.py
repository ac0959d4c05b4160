"""The terminal. Users' text is always shown as text, never read as markup."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rbi_calc import InputError
from rbi_calc.assessment.shared_causes import IS_A_TOTAL
from rbi_schemas.settings import UNDECIDED, ColumnMapping
from rbi_tasks.errors import Refused, RunFailed
from rbi_tasks.formatting import shown
from rbi_tasks.report.summary import (
    by_cause,
    first_actions,
    headline,
    past_code_date,
    with_pofs_as_text,
    worst_by_dnv,
    worst_components,
)
from rbi_tasks.report.to_do import things_to_do
from rbi_tasks.report.vocabulary import in_words
from rbi_tasks.store.runs import Run

FINDINGS_SHOWN = 20
_PAST_SHOWN = 5
_CORRECTIONS_SHOWN = 8
_EXAMPLES = 3
_PIPED_WIDTH = 200
_IN_WORDS = ("Governing", "Mechanism", "For", "Action", "Threat", "Set by", "Model")
_PROSE = (
    "Finding",
    "Meaning",
    "Why",
    "Cause",
    "Credit",
    "Detail",
    "From",
    "Source",
    "Unit",
    "Value",
    "What to do",
    "Why that day",
    "Risk removed",
    "Where",
    "Moves",
    *_IN_WORDS,
)


def _console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, _PIPED_WIDTH)
    return console


def say(text: str = "", style: str | None = None, *, stderr: bool = False) -> None:
    """Print a line of text."""
    _console(stderr=stderr).print(shown(text), style=style, soft_wrap=True)


def show_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[object]], *, ruled: bool = False
) -> None:
    """Print a table, unless it has no rows. `ruled` puts a line between rows that wrap."""
    lines = box.HORIZONTALS if ruled else box.SIMPLE_HEAD
    table = Table(
        box=lines, pad_edge=False, show_edge=False, collapse_padding=True, show_lines=ruled
    )
    for header in headers:
        table.add_column(header, overflow="fold", no_wrap=header not in _PROSE and len(headers) > 1)
    for row in rows:
        cells = zip(headers, map(shown, row), strict=True)
        table.add_row(
            *(Text(in_words(cell) if name in _IN_WORDS else cell) for name, cell in cells)
        )
    if table.row_count:
        say()
        if title:
            say(title, "bold")
        _console().print(table)


def show_layout(table: str, source: str, layout: dict[str, ColumnMapping]) -> None:
    """Print how each column of a source is read."""
    say(f"\nColumns of {source}, as {table}", "bold")
    if plain := [column.header for column in layout.values() if column.header == column.read_as]:
        say(f"  read as named: {', '.join(plain)}")
    for letter, column in layout.items():
        if column.is_read and column.header != column.read_as:
            say(f'  {letter} "{column.header}": {column.read_as}{_conversion(column.unit)}')
    if others := [column.header for column in layout.values() if not column.is_read]:
        say(f"  not read as {table}: {', '.join(filter(None, others))}")


def _conversion(unit: str | None) -> str:
    if unit in (UNDECIDED, "in each cell"):
        return ", by the unit in each cell"
    return f", converted from {unit}" if unit else ""


def _first_few(values: list[Any]) -> str:
    text = ", ".join(str(value) for value in values[:_EXAMPLES])
    return f"{text}, ..." if len(values) > _EXAMPLES else text


def _place(cause: dict[str, Any]) -> str:
    """Return the file, the rows and the column of a cause, or else its table."""
    parts = [cause["source"]] if cause["source"] else []
    if cause["row"]:
        rows = _first_few(cause["row"])
        parts.append(f"{cause['count']:,} rows ({rows})" if cause["count"] > 1 else f"row {rows}")
    if cause["column"]:
        parts.append(f"column {cause['column']}")
    return ", ".join(parts) or cause["table"] or ""


def _finding(cause: dict[str, Any]) -> str:
    """Return one finding in full, or several of one cause by their count and their first few."""
    about = _place(cause)
    if cause["row"] and cause["value"]:
        quoted = [f'"{value}"' for value in cause["value"]]
        about += f" ({_first_few(quoted)})"
    if owners := cause["component_id"]:
        noun = "component" if len(owners) == 1 else "components"
        about += f", {noun} {_first_few(owners)}"
    parts = [cause["severity"], about.lstrip(", "), cause["message"]]
    return "  " + ": ".join(part for part in parts if part)


def show_findings(
    found: pl.DataFrame, most: int | None, rest: str, *, stderr: bool = False
) -> None:
    """Print the first `most` causes, or with None each finding. `rest` says where all are."""
    causes = by_cause(found, _EXAMPLES + 1, apart=most is None)
    for row in causes.head(most or causes.height).iter_rows(named=True):
        say(_finding(row), stderr=stderr)
    if most and causes.height > most:
        say(f"  ... and {causes['count'].slice(most).sum():,} more. {rest}", stderr=stderr)


def show_error(error: BaseException) -> None:
    """Print an error, and any findings behind it, with no traceback."""
    if isinstance(error, InputError | RunFailed | OSError):
        say(f"Error: {error}", "red", stderr=True)
    else:
        say(
            f"Error: rbi has a fault: {type(error).__name__}: {error}\nPlease report it. "
            "Set RBI_DEBUG=1 to see where it is.",
            "red",
            stderr=True,
        )
    if isinstance(error, Refused) and error.findings is not None:
        show_findings(
            error.findings, FINDINGS_SHOWN, "`rbi check --all` lists them all.", stderr=True
        )


def nearby(path: Path) -> str:
    """Return a path as it is shown: from the current folder, if it lies inside that."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def show_summary(run: Run, out: Path) -> None:
    """Print how a run went, what to do first, and where its results are."""
    first, *others = headline(run)
    say(first, "bold")
    for line in others:
        say(line)
    show_table(
        "To do first, by how much each answer would move",
        ("What to do", "Where", "Moves"),
        [(item.what, item.where, item.moves) for item in things_to_do(run)],
        ruled=True,
    )
    show_table(
        "First actions",
        ("Item", "Action", "For", "Grade", "Planned", "Set by"),
        first_actions(run).rows(),
    )
    _show_past_code_date(run)
    _show_worst(run)
    _show_what_to_correct(run)
    say(f"\nResults: {nearby(out / 'latest')} (run {run.id})")
    say(f"Report:  {nearby(out / 'latest' / 'report.html')}")


def _show_past_code_date(run: Run) -> None:
    past = past_code_date(run).select("component_id", "mechanism", "code_date", "planned_date")
    title = "Past their code date"
    if past.height > _PAST_SHOWN:
        title += f" (the oldest {_PAST_SHOWN})"
    show_table(title, ("Component", "For", "Code date", "Planned"), past.head(_PAST_SHOWN).rows())


def _show_worst(run: Run) -> None:
    worst = worst_components(run).with_columns(pl.col("df_total").round_sig_figs(3))
    columns = {
        "component_id": "Component",
        "unit": "Unit",
        "governing_mechanism": "Governing",
        "df_total": "DF",
        "pof": "POF/year",
        "due_date": "Due",
        "status": "Status",
    }
    rows = with_pofs_as_text(worst).select(list(columns)).rows()
    show_table("Worst components", list(columns.values()), rows)
    show_table(
        "Limits by DNV-RP-G101",
        ("Component", "Mechanism", "Model", "PoF", "Limit", "Due", "Action"),
        with_pofs_as_text(worst_by_dnv(run)).rows(),
    )


def _show_what_to_correct(run: Run) -> None:
    about_the_load = (
        (pl.col("severity") == "warning")
        & pl.col("component_id").is_null()
        & (pl.col("code") != "after_as_of")
        & ~IS_A_TOTAL  # it is among the things to do, if it weighs enough
    )
    urgent = (
        run.scan("findings")
        .filter((pl.col("severity") == "error") | about_the_load)
        .sort("severity", maintain_order=True)
        .collect()
    )
    if urgent.height:
        say("\nTo correct", "bold")
        show_findings(urgent, _CORRECTIONS_SHOWN, "findings.parquet has them all.")


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yield a function that moves a bar. It shows on a terminal only, until the work is done."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = _console(stderr=True)
    columns = (
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stderr=False,
    ) as progress:
        bar = progress.add_task("Start", total=1.001)  # over 1, or its clock would stop early
        yield lambda doing, done: progress.update(bar, description=shown(doing), completed=done)
