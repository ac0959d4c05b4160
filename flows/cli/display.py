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
    worst_by_dnv,
    worst_components,
)
from rbi_tasks.report.to_do import things_to_do
from rbi_tasks.report.vocabulary import in_words
from rbi_tasks.store.runs import Run

FINDINGS_SHOWN = 20
_PAST_SHOWN = 5
_EXAMPLES = 3
_PIPED_WIDTH = 200
_IN_WORDS = ("Governing", "Mechanism", "For", "Action", "Threat", "Set by", "Model")
_PROSE = (
    *("Finding", "Meaning", "Why", "Cause", "Credit", "Detail", "From", "Source", "Unit", "Value"),
    *("What to do", "Why that day", "Risk removed", "Where", "Moves", *_IN_WORDS),
)


def _console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, _PIPED_WIDTH)
    return console


def say(text: str = "", style: str | None = None, *, stderr: bool = False) -> None:
    _console(stderr=stderr).print(shown(text), style=style, soft_wrap=True)


def show_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[object]], *, ruled: bool = False
) -> None:
    """`ruled` puts a line between rows, for those that wrap."""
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
    say(f"\nColumns of {source}, as {table}", "bold")
    if plain := [column.header for column in layout.values() if column.header == column.read_as]:
        say(f"  read as named: {', '.join(plain)}")
    for letter, column in layout.items():
        if column.is_read and column.header != column.read_as:
            unit = f", converted from {column.unit}" if column.unit else ""
            unit = (
                ", by the unit in each cell" if column.unit in (UNDECIDED, "in each cell") else unit
            )
            say(f'  {letter} "{column.header}": {column.read_as}{unit}')
    if others := [column.header for column in layout.values() if not column.is_read]:
        say(f"  not read as {table}: {', '.join(filter(None, others))}")


def _finding(row: dict[str, Any]) -> str:
    """One finding in full, or several of one cause by their count and first few."""

    def first(name: str, form: str) -> str:
        some = [form.format(value) for value in row[name]]
        return ", ".join(some[:_EXAMPLES]) + ", ..." * (len(some) > _EXAMPLES)

    several = row["count"] > 1
    rows = first("row", "{}")
    place = [
        row["source"],
        rows and (f"{row['count']:,} rows ({rows})" if several else f"row {rows}"),
        row["column"] and f"column {row['column']}",
    ]
    values = first("value", '"{}"') if rows else ""
    owners = first("component_id", "{}")
    subject = (f" ({values})" if values else "") + (
        f", component{'s' * (len(row['component_id']) > 1)} {owners}" if owners else ""
    )
    where = ", ".join(filter(None, place)) or row["table"]
    about = f"{where or ''}{subject}".lstrip(", ")
    return "  " + ": ".join(filter(None, (row["severity"], about, row["message"])))


def show_findings(
    found: pl.DataFrame, most: int | None, rest: str, *, stderr: bool = False
) -> None:
    """Grouped by cause; with no `most`, every one on a line of its own."""
    causes = by_cause(found, _EXAMPLES + 1, apart=most is None)
    for row in causes.head(most or causes.height).iter_rows(named=True):
        say(_finding(row), stderr=stderr)
    if most and causes.height > most:
        say(f"  ... and {causes['count'].slice(most).sum():,} more. {rest}", stderr=stderr)


def show_error(error: BaseException) -> None:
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
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def show_summary(run: Run, out: Path) -> None:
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
    past = past_code_date(run)
    show_table(
        "Past their code date" + f" (the oldest {_PAST_SHOWN})" * (past.height > _PAST_SHOWN),
        ("Component", "For", "Code date", "Planned"),
        past.head(_PAST_SHOWN)
        .select("component_id", "mechanism", "code_date", "planned_date")
        .rows(),
    )
    worst = worst_components(run).with_columns(
        pl.col("df_total").round_sig_figs(3), pl.col("pof").map_elements("{:.1e}".format, pl.String)
    )
    columns = {
        "component_id": "Component",
        "unit": "Unit",
        "governing_mechanism": "Governing",
        "df_total": "DF",
        "pof": "POF/year",
        "due_date": "Due",
        "status": "Status",
    }
    show_table("Worst components", list(columns.values()), worst.select(list(columns)).rows())
    show_table(
        "Limits by DNV-RP-G101",
        ("Component", "Mechanism", "Model", "PoF", "Limit", "Due", "Action"),
        worst_by_dnv(run).rows(),
    )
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
        show_findings(urgent, 8, "findings.parquet has them all.")
    say(f"\nResults: {nearby(out / 'latest')} (run {run.id})")
    say(f"Report:  {nearby(out / 'latest' / 'report.html')}")


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Shown on a terminal only, and gone when the work is done."""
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
        bar = progress.add_task("Start", total=1.001)
        yield lambda doing, done: progress.update(bar, description=shown(doing), completed=done)
