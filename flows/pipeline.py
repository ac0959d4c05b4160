"""The order of a run. It is written once, for Prefect's tasks and for plain calls alike."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

from rbi_tasks.errors import RunFailed, is_disk_fault
from rbi_tasks.loading.ingestion import source_names
from rbi_tasks.publishing.publish import drafting
from rbi_tasks.publishing.runs import Run, latest_run
from rbi_tasks.steps import Context, Request, is_unchanged, log


@dataclass(frozen=True)
class Outcome:
    run: Run
    published: bool  # false where the latest run already has these inputs, options and date


def assess_plant(tasks: ModuleType, context: Context) -> Outcome:
    """`tasks` is `rbi_tasks.prefect_tasks` or `rbi_tasks.plain_tasks`."""
    sources = _all(tasks.ingest.map(source_names(context.study), context=context))
    if context.request.only_if_changed and context.previous and is_unchanged(sources, context):
        return Outcome(context.previous, published=False)
    load = tasks.validate(sources, context)
    staged = tasks.check_load(load, context)
    batches = _all(tasks.assess.map(staged.value.batches, staged=staged, context=context))
    results = tasks.aggregate(batches, staged, context)
    reported = tasks.report(results)
    return Outcome(tasks.publish(reported, context), published=True)


def _all(futures: Any) -> Any:
    """Waiting alone would hide a failed task, and asking alone would drop those not yet begun."""
    futures.wait()
    return futures.result()


def run_study(request: Request, tasks: ModuleType) -> Outcome:
    """One run at a time, written out of sight until it is whole."""
    try:
        with drafting(request.out, lambda: log.info("Waiting for another run to finish")) as draft:
            return assess_plant(tasks, Context(request, draft, latest_run(request.out)))
    except Exception as error:
        if is_disk_fault(error) and not isinstance(error, TimeoutError):
            raise RunFailed(
                f"The results could not be written to {request.out}: {error}. "
                "Check its free space and permissions."
            ) from None
        raise
