"""The steps of a run, as plain functions. `rbi_tasks.prefect_tasks` makes a task of each."""

import logging
import threading
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Generic, TypeVar

import polars as pl

from rbi_calc.assessment.whole_plant import with_shared_values
from rbi_calc.inputs.linking import REJECTED, RETIRED
from rbi_tasks import batches, cluster
from rbi_tasks.batches import Batch, Job
from rbi_tasks.errors import RunFailed, is_disk_fault
from rbi_tasks.loading import checks, validation
from rbi_tasks.loading.assembly import assemble
from rbi_tasks.loading.ingestion import Ingested, SourceName, ingest_source
from rbi_tasks.loading.validation import Load, refuse_if_too_many
from rbi_tasks.publishing import manifest
from rbi_tasks.publishing import publish as publishing
from rbi_tasks.publishing.changes import compare
from rbi_tasks.publishing.gather import gather, write_result
from rbi_tasks.publishing.inputs import write_inputs
from rbi_tasks.publishing.publish import Draft
from rbi_tasks.publishing.record_changes import endings
from rbi_tasks.publishing.runs import Run
from rbi_tasks.publishing.task_changes import compare_tasks
from rbi_tasks.report.render import write_report
from rbi_tasks.sources import watched
from rbi_tasks.study import Study

log = logging.getLogger("rbi")  # a record's `done` is the share of the run that lies behind it
log.setLevel(logging.INFO)
THREADS = 32  # for mapped steps; `[run] workers` says how many of them work at once
Value = TypeVar("Value")


@dataclass(frozen=True)
class Request:
    study: Study
    as_of: date
    out: Path
    accept_load: bool = False
    only_if_changed: bool = False


class Context:
    """What every step of one run may need. No dataclass, so that Prefect does not search it."""

    def __init__(self, request: Request, draft: Draft, previous: Run | None) -> None:
        self.request, self.study, self.draft, self.previous = (
            request,
            request.study,
            draft,
            previous,
        )
        self.files_seen = watched.digest(request.study)  # before any of them is read
        self.workers = threading.Semaphore(request.study.settings.run.workers)


class Handoff(Generic[Value]):
    """A step's result. Prefect keeps every result to the end, so the next step takes this out."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def take(self) -> Value:
        value = self.value
        del self.value
        return value


@dataclass(frozen=True)
class Staged:
    """What is still needed of a load once its rows are on disk."""

    run: Run
    findings: pl.DataFrame
    batches: list[Batch]

    @cached_property
    def components(self) -> int:
        return sum(batch.size for batch in self.batches)


def ingest(source: SourceName, context: Context) -> Handoff[list[Ingested]]:
    with context.workers:
        ingested = ingest_source(context.study, source)
    for one in ingested:
        log.info(
            "Read %s rows of %s from %s",
            f"{one.rows.height:,}",
            one.table,
            one.source,
            extra={"done": 0.1},
        )
    return Handoff(ingested)


def is_unchanged(sources: list[Handoff[list[Ingested]]], context: Context) -> bool:
    """Whether the last run had these very inputs, options and date."""
    records = manifest.records_by_table([one for source in sources for one in source.value])
    fingerprint = manifest.fingerprint(context.study, records, context.request.as_of)
    return context.previous is not None and context.previous.manifest["fingerprint"] == fingerprint


def validate(sources: list[Handoff[list[Ingested]]], context: Context) -> Handoff[Load]:
    load = validation.validate(
        assemble([one for source in sources for one in source.take()], context.study),
        context.request.as_of,
    )
    set_aside = sum(load.set_aside.values()) + sum(load.orphans.values())
    log.info(
        "Validated %s components; %s rows are set aside",
        f"{load.inputs.components.height:,}",
        f"{set_aside:,}",
        extra={"done": 0.2},
    )
    return Handoff(load)


def check_load(validated: Handoff[Load], context: Context) -> Handoff[Staged]:
    """Judge the load as a whole and, if it passes, store it for the batches."""
    load, request, study, previous = (
        validated.take(),
        context.request,
        context.study,
        context.previous,
    )
    components, settings = load.inputs.components, study.settings
    is_rejected = components[REJECTED].filter(~components[RETIRED])
    refuse_if_too_many(study, int(is_rejected.sum()), len(is_rejected), load.findings)
    before = previous.manifest["profile"] if previous else None
    profile, results = checks.judge_load(load, before, request.as_of, settings.checks)
    passed = sum(result.passed for result in results)
    log.info("%d of %d load checks passed", passed, len(results), extra={"done": 0.3})
    if not request.accept_load:
        checks.refuse_if_blocked(results, load)
    write_inputs(
        context.draft.folder, with_shared_values(load.inputs, request.as_of, settings.options())
    )
    if settings.run.dask_address:
        cluster.require_shared(settings.run.dask_address, context.draft.folder)
    described = manifest.describe(study, load, context.draft.id, request.as_of) | {
        "previous_run_id": previous.id if previous else None,
        "files_seen": context.files_seen,
        "profile": profile,
        "load_checks": checks.for_manifest(results),
        "load_accepted": bool(checks.blocking(results)),
    }
    return Handoff(
        Staged(
            Run(context.draft.folder, described),
            pl.concat([checks.as_findings(results, load), load.findings]),
            batches.plan_batches(components["unit"], settings.run.batch_size, settings.run.workers),
        )
    )


def assess(batch: Batch, staged: Handoff[Staged], context: Context) -> Handoff[list[str]]:
    """The names of the tables of which the batch wrote its part."""
    draft, settings = context.draft, context.study.settings
    job = Job(batch, draft.folder, draft.work_folder, context.request.as_of, settings.options())
    try:
        with context.workers:
            if settings.run.dask_address:
                with cluster.connected(settings.run.dask_address) as client:
                    written = client.submit(batches.run_batch, job, pure=False).result()
            else:
                written = batches.run_batch(job)
    except (Exception, pl.exceptions.PanicException) as error:
        if is_disk_fault(error) or isinstance(error, RunFailed):
            raise
        raise RunFailed(
            f"Batch {batch.number} ({batch.name}) failed: {type(error).__name__}: {error}"
        ) from error
    done = 0.3 + 0.5 * (batch.first + batch.size) / staged.value.components
    log.info("Assessed %s components of %s", f"{batch.size:,}", batch.name, extra={"done": done})
    return Handoff(written)


def aggregate(
    parts: list[Handoff[list[str]]], staged: Handoff[Staged], context: Context
) -> Handoff[Run]:
    """Join the batches, work out what needs the whole plant, and compare with the last run."""
    load, draft, previous = staged.take(), context.draft, context.previous
    run = load.run
    gather(
        draft,
        run.as_of,
        [part.take() for part in parts],
        load.findings,
        load.components,
        run.options,
    )
    statuses = manifest.count_statuses(run.scan("pof"))
    run.manifest.update(status_counts=statuses, finding_counts=manifest.count_findings(run))
    errors = run.scan("findings").filter(severity="error").collect()
    in_the_plant = load.components - statuses.get("retired", 0)
    refuse_if_too_many(context.study, statuses["rejected"], in_the_plant, errors)
    changes = []
    if previous:
        with previous.reading():
            changes.append(compare(previous, run))
            write_result(draft, run.as_of, "task_changes", [compare_tasks(previous, run).lazy()])
            if (ended := endings(previous, run)).height:
                write_result(draft, run.as_of, "endings", [ended.lazy()])
    write_result(draft, run.as_of, "changes", [rows.lazy() for rows in changes])
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    moved = sum(rows.height for rows in changes)
    log.info("Components: %s; %s changed", counts, f"{moved:,}", extra={"done": 0.9})
    return Handoff(run)


def report(aggregated: Handoff[Run]) -> Handoff[Run]:
    run = aggregated.take()
    write_report(run)
    size = (run.folder / "report.html").stat().st_size
    log.info("Wrote the report, %.1f MB", size / 1e6, extra={"done": 0.95})
    return Handoff(run)


def publish(reported: Handoff[Run], context: Context) -> Run:
    run = reported.take()
    manifest.write_manifest(run)
    folder = publishing.publish(context.draft, context.study.settings.run.keep_runs)
    log.info(
        "Published %d files as run %s", len(run.manifest["results"]), run.id, extra={"done": 1.0}
    )
    return Run(folder, run.manifest)
