"""The order of a run. It is written once, for Prefect's tasks and for plain calls alike."""

from dataclasses import dataclass

from rbi_tasks.assess.step import batches_of
from rbi_tasks.context import Context, Request, log
from rbi_tasks.errors import RunFailed, is_disk_fault
from rbi_tasks.halt import Halt, Halted
from rbi_tasks.ingest.loading import watched
from rbi_tasks.ingest.loading.ingestion import source_names
from rbi_tasks.ingest.step import is_unchanged
from rbi_tasks.steps import Steps
from rbi_tasks.store.draft import drafting
from rbi_tasks.store.runs import Run, latest_run


@dataclass(frozen=True)
class Outcome:
    """The latest run, and whether this call published it."""

    run: Run
    published: bool  # false where the latest run already has these inputs, options and date


def assess_plant(steps: Steps, context: Context) -> Outcome:
    """Return the latest run, after taking the study through every step that it needs."""
    names = context.halt.wait_for(lambda: source_names(context.study))
    sources = steps.ingest_each(names, context)
    context.request.gate.after_reading()
    if context.request.only_if_changed and context.previous and is_unchanged(sources, context):
        return Outcome(context.previous, published=False)
    load = steps.validate(sources, context)
    staged = steps.check_load(load, context)
    parts = steps.assess_each(batches_of(staged, context), staged, context)
    results = steps.aggregate(parts, staged, context)
    reported = steps.report(results, context)
    context.request.gate.before_publishing(reported.value)
    return Outcome(steps.publish(reported, context), published=True)


def run_study(request: Request, steps: Steps, halt: Halt | None = None) -> Outcome:
    """Return the outcome of one run, which is written out of sight until it is whole."""
    halt = halt or Halt(request.study.settings.run.timeout_seconds)
    try:
        with drafting(request.out, halt, _say_waiting) as draft:
            request.gate.before_reading()
            files_seen = halt.wait_for(lambda: watched.digest(request.study))
            context = Context(request, halt, draft, latest_run(request.out), files_seen)
            return assess_plant(steps, context)
    except Exception as error:
        if is_disk_fault(error) and not isinstance(error, TimeoutError):
            raise RunFailed(
                f"The results could not be written to {request.out}: {error}. "
                "Check its free space and permissions."
            ) from None
        raise
    except BaseException:  # Ctrl-C, or a signal: the tasks in other threads must end too
        halt.stop(Halted("The run was interrupted."))
        raise


def _say_waiting() -> None:
    log.info("Waiting for another run to finish")
