"""The work of `rbi run` and `rbi check`, apart from their options so that help is instant."""

from datetime import datetime
from pathlib import Path

import polars as pl

from rbi_flows.cli.display import (
    FINDINGS_SHOWN,
    progress_bar,
    say,
    show_findings,
    show_layout,
    show_summary,
    show_table,
)
from rbi_flows.dry_run import dry_run
from rbi_flows.pipeline import Outcome, run_study
from rbi_flows.progress import Progress, following
from rbi_tasks import plain_tasks, processes
from rbi_tasks.context import Request
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.study import results_folder


def run_and_show(
    study: Path, as_of: datetime | None, out: Path | None, *, accept_load: bool, tracked: bool
) -> None:
    """Run the study, and print its summary."""
    opened = open_study(study)
    day = as_of.date() if as_of else opened.today()
    request = Request(opened, day, results_folder(study, out), accept_load)
    with processes.allowed(), progress_bar() as progress, following(progress):
        outcome = _with_prefect(request, progress) if tracked else run_study(request, plain_tasks)
    show_summary(outcome.run, request.out)


def _with_prefect(request: Request, progress: Progress) -> Outcome:
    progress("Start Prefect (--no-prefect skips this)", 0)
    # Prefect is slow to import. --no-prefect is spared that, and a server can start meanwhile.
    from rbi_flows.tracked.recorder import recorder_for

    recorder = recorder_for(request.study.folder, request.out)
    from rbi_flows.tracked.launch import run_tracked

    return run_tracked(request, recorder, progress)


def check_and_show(
    study: Path, as_of: datetime | None, out: Path | None, *, show_all: bool
) -> None:
    """Print what a run would read and find. Raise if it would be refused."""
    opened = open_study(study)
    day = as_of.date() if as_of else opened.today()
    with progress_bar() as progress:
        result = dry_run(opened, day, results_folder(study, out), progress)
    load = result.load
    counts = [
        (table, source["source"], f"{source['rows']:,}")
        for table, sources in load.sources.items()
        for source in sources
    ]
    show_table("Sources", ("Table", "Source", "Rows"), counts)
    for (table, source), layout in load.layouts.items():
        show_layout(table, source, layout)
    verdicts = {"warn": "WARNS", "block": "BLOCKS"}
    checks = [
        (c.check, "ok" if c.passed else verdicts[c.action], c.message)
        for c in result.checks
        if show_all or not c.passed or c.check != "distribution"
    ]
    show_table("Load checks", ("Check", "Result", "Detail"), checks)
    listed = result.findings
    if not show_all:
        listed = listed.filter(pl.col("severity").is_in(["error", "warning"]))
    if listed.height:
        say("\nFindings", "bold")
        show_findings(listed, None if show_all else FINDINGS_SHOWN, "Add --all to list them.")
    statuses = ", ".join(f"{count:,} {status}" for status, count in result.statuses.items())
    say(f"\nComponents: {statuses}")
    result.refuse_if_unfit()
    say("The study can be run.", "green")
