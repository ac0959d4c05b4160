"""Each step of a run as a Prefect task."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun
from prefect.futures import PrefectFutureList, wait
from prefect.runtime import task_run

from rbi_tasks.aggregate import step as aggregating
from rbi_tasks.assess import step as assessing
from rbi_tasks.assess.batches import Batch
from rbi_tasks.context import Context, Handoff
from rbi_tasks.ingest import step as ingesting
from rbi_tasks.ingest.loading.ingestion import SourceName
from rbi_tasks.ingest.sources.retry import MOST_RETRIES, is_worth_retrying
from rbi_tasks.ingest.step import Sources
from rbi_tasks.publish import step as publishing
from rbi_tasks.report import step as reporting
from rbi_tasks.steps import WAIT_SECONDS, Parts
from rbi_tasks.validate import step as validating
from rbi_tasks.validate.step import Staged

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

started: set[str] = set()  # so that a short-lived server can be kept until it has recorded them


def _as_task(
    step: Callable[Arguments, Result], run_name: str, **options: Any
) -> Task[Arguments, Result]:
    # A hook could count the starts too, but Prefect logs two lines for each call of one.
    @wraps(step)
    def counted(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        started.add(task_run.id)
        return step(*arguments, **keywords)

    # The default cache policy would hash every argument, and nothing here is worth caching.
    as_task = task(task_run_name=run_name, cache_policy=NO_CACHE, persist_result=False, **options)
    return as_task(counted)


def _may_pass(task: Task[Any, Any], task_run: TaskRun, state: State) -> bool:
    return is_worth_retrying(state.data, task_run.run_count)


# Each source's own `retries` stops its task sooner.
ingest = _as_task(
    ingesting.ingest, "Ingest {source}", retries=MOST_RETRIES, retry_condition_fn=_may_pass
)
validate = _as_task(validating.validate, "Validate the rows")
check_load = _as_task(validating.check_load, "Check the load")
assess = _as_task(assessing.assess, "Assess {batch.name}")
aggregate = _as_task(aggregating.aggregate, "Aggregate")
report = _as_task(reporting.report, "Write the report")
publish = _as_task(publishing.publish, "Publish")


def _all(futures: PrefectFutureList[Result]) -> list[Result]:
    """Return every task's result, once all have ended.

    To wait only would hide a failed task. To ask at once would drop those not yet begun.
    """
    while wait(futures, WAIT_SECONDS).not_done:
        pass
    return futures.result()


def ingest_each(sources: list[SourceName], context: Context) -> Sources:
    """Return the rows of each source, from a task of its own."""
    return _all(ingest.map(sources, context=context))


def assess_each(batches: list[Batch], staged: Handoff[Staged], context: Context) -> Parts:
    """Return what each batch wrote, from a task of its own."""
    return _all(assess.map(batches, staged=staged, context=context))
