"""The steps of a run, in order. A conductor decides where each one runs and who is told."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Protocol, TypeVar

import polars as pl

from rbi_calc.inputs.linking import REJECTED
from rbi_tasks.batches import Job, plan_batches
from rbi_tasks.errors import Refused, RunFailed, is_disk_fault
from rbi_tasks.loading import checks as load_checks
from rbi_tasks.loading import measures as load_measures
from rbi_tasks.loading.checks import CheckResult
from rbi_tasks.loading.validation import Load, receive, refuse_if_too_many, validate
from rbi_tasks.report.render import write_report
from rbi_tasks.results import manifest
from rbi_tasks.results.changes import compare
from rbi_tasks.results.gather import gather, write_result
from rbi_tasks.results.inputs import write_inputs
from rbi_tasks.results.publish import Draft, drafting, publish
from rbi_tasks.results.runs import Run, latest_run
from rbi_tasks.study import Study

Result = TypeVar("Result")
STEPS = 7  # besides the batches


@dataclass(frozen=True)
class Request:
    study: Study
    as_of: date
    out: Path
    accept_load: bool = False
    only_if_changed: bool = False


@dataclass(frozen=True)
class Outcome:
    run: Run
    published: bool  # false where the latest run already has these inputs, options and date


class Conductor(Protocol):
    def step(self, name: str, work: Callable[[], Result]) -> Result: ...

    def batches(self, jobs: list[Job]) -> list[list[str]]:
        """Run every job, and raise RunFailed if any fails."""

    def waiting(self) -> None:
        """Another run of these results is under way."""

    def checked(self, results: list[CheckResult]) -> None: ...


@dataclass(frozen=True)
class _Staged:
    """What is still needed of a load once its rows are on disk."""

    run: Run
    findings: pl.DataFrame
    units: pl.Series


def run_study(request: Request, conductor: Conductor) -> Outcome:
    try:
        with drafting(request.out, conductor.waiting) as draft:
            previous = latest_run(request.out)
            staged = _take_in(request, draft, previous, conductor)
            if isinstance(staged, Run):
                return Outcome(staged, published=False)
            return Outcome(_assess(request, draft, staged, previous, conductor), published=True)
    except Exception as error:
        if is_disk_fault(error):
            raise RunFailed(
                f"The results could not be written to {request.out}: {error}. "
                "Check its free space and permissions."
            ) from None
        raise


def _take_in(
    request: Request, draft: Draft, previous: Run | None, conductor: Conductor
) -> _Staged | Run:
    """Read, judge and store the inputs; or return the previous run, if it had the same."""
    study = request.study
    received = [conductor.step("Read the sources", lambda: receive(study))]
    if (
        previous
        and request.only_if_changed
        and previous.manifest["fingerprint"]
        == manifest.fingerprint(study, received[0].sources, request.as_of)
    ):
        return previous
    # Popped, so that the rows as read can be freed while their validated copy is in use.
    loads = [conductor.step("Validate the rows", lambda: validate(received.pop(), request.as_of))]
    return conductor.step(
        "Check the load", lambda: _check_and_store(request, draft, loads.pop(), previous, conductor)
    )


def check_load(
    study: Study, load: Load, previous: Run | None, as_of: date
) -> tuple[load_measures.Profile, list[CheckResult]]:
    profile = load_measures.profile(load)
    measures = load_measures.measure(
        load,
        profile,
        previous.manifest["profile"] if previous else None,
        as_of,
        study.settings.checks,
    )
    return profile, load_checks.run_checks(load, measures, study.settings.checks)


def _check_and_store(
    request: Request, draft: Draft, load: Load, previous: Run | None, conductor: Conductor
) -> _Staged:
    components = load.inputs.components
    refuse_if_too_many(
        request.study, int(components[REJECTED].sum()), components.height, load.findings
    )
    profile, results = check_load(request.study, load, previous, request.as_of)
    conductor.checked(results)
    if not request.accept_load:
        load_checks.refuse_if_blocked(results, load)
    write_inputs(draft.folder, load.inputs)
    described = manifest.describe(request.study, load, draft.id, request.as_of) | {
        "previous_run_id": previous.id if previous else None,
        "profile": profile,
        "load_checks": load_checks.for_manifest(results),
        "load_accepted": bool(load_checks.blocking(results)),
    }
    return _Staged(
        Run(draft.folder, described),
        pl.concat([load_checks.as_findings(results, load), load.findings]),
        components["unit"],
    )


def _assess(
    request: Request, draft: Draft, staged: _Staged, previous: Run | None, conductor: Conductor
) -> Run:
    settings, run = request.study.settings, staged.run
    batches = plan_batches(staged.units, settings.run.batch_size, settings.run.workers)
    written = conductor.batches(
        [
            Job(batch, draft.folder, draft.work_folder, run.as_of, settings.options())
            for batch in batches
        ]
    )

    def gather_results() -> None:
        gather(draft, run.as_of, written, staged.findings, len(staged.units))
        run.manifest.update(
            status_counts=manifest.count_statuses(run), finding_counts=manifest.count_findings(run)
        )
        errors = run.scan("findings").filter(severity="error").collect()
        refuse_if_too_many(
            request.study, run.manifest["status_counts"]["rejected"], len(staged.units), errors
        )

    def compare_runs() -> None:
        try:
            changes = [compare(previous, run).lazy()] if previous else []
        except (FileNotFoundError, pl.exceptions.ComputeError) as error:
            raise Refused(
                f"The last run cannot be read to compare with: {error}. "
                f"Restore it, or move it and `latest` out of {request.out}."
            ) from None
        write_result(draft, run.as_of, "changes", changes)

    def publish_run() -> Run:
        manifest.write_manifest(run)
        return Run(publish(draft, settings.run.keep_runs), run.manifest)

    conductor.step("Gather the results", gather_results)
    conductor.step("Compare with the last run", compare_runs)
    conductor.step("Write the report", lambda: write_report(run))
    return conductor.step("Publish", publish_run)
