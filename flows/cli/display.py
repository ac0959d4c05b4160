"""The terminal. Users' text is always shown as text, never read as markup."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rbi_calc import InputError
from rbi_tasks.errors import Refused, RunFailed
from rbi_tasks.results.runs import Run
from rbi_tasks.results.summary import headline, worst_by_dnv, worst_components
from rbi_tasks.results.wording import shown

FINDINGS_SHOWN = 20
_PIPED_WIDTH = 200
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
)


def _console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, _PIPED_WIDTH)
    return console


def say(text: str = "", style: str | None = None, *, stderr: bool = False) -> None:
    _console(stderr=stderr).print(shown(text), style=style, soft_wrap=True)


def show_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, overflow="fold", no_wrap=header not in _PROSE and len(headers) > 1)
    for row in rows:
        table.add_row(*(Text(shown(cell)) for cell in row))
    if table.row_count:
        say()
        if title:
            say(title, "bold")
        _console().print(table)


def show_findings(
    found: pl.DataFrame, most: int | None, rest: str, *, stderr: bool = False
) -> None:
    for row in found.head(most or found.height).iter_rows(named=True):
        place = [
            row["source"],
            row["row"] and f"row {row['row']}",
            row["column"] and f"column {row['column']}",
        ]
        subject = (f' ("{row["value"]}")' if row["value"] is not None and row["row"] else "") + (
            f", component {row['component_id']}" if row["component_id"] else ""
        )
        say(
            f"  {row['severity']}: {', '.join(filter(None, place)) or row['table']}{subject}: "
            f"{row['message']}",
            stderr=stderr,
        )
    if most and found.height > most:
        say(f"  ... and {found.height - most:,} more. {rest}", stderr=stderr)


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
        "First actions by DNV-RP-G101",
        ("Component", "Mechanism", "Model", "PoF", "Limit", "Due", "Action"),
        worst_by_dnv(run).rows(),
    )
    about_the_load = (
        (pl.col("severity") == "warning")
        & pl.col("component_id").is_null()
        & (pl.col("code") != "after_as_of")
    )
    urgent = (
        run.scan("findings")
        .filter((pl.col("severity") == "error") | about_the_load)
        .sort("severity", maintain_order=True)
        .collect()
    )
    if urgent.height:
        say("\nTo correct", "bold")
        show_findings(urgent, 5, "findings.parquet has them all.")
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
