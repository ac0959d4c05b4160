"""Each step of a run as a Prefect task."""

from functools import partial
from typing import Any
from uuid import UUID

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State, TaskRun

from rbi_tasks import steps
from rbi_tasks.sources.retry import MOST_RETRIES, RETRY_SECONDS, is_worth_retrying

started: set[UUID] = set()  # so that a short-lived server can be kept until it has recorded them


def _note_start(task: Task[Any, Any], task_run: TaskRun, state: State) -> None:
    started.add(task_run.id)


def _may_pass(task: Task[Any, Any], task_run: TaskRun, state: State) -> bool:
    return is_worth_retrying(state.data, task_run.run_count)


# The default cache policy would hash every argument, and nothing here is worth caching.
_task = partial(task, cache_policy=NO_CACHE, persist_result=False, on_running=[_note_start])

ingest = _task(
    steps.ingest,
    task_run_name="Ingest {source}",
    retries=MOST_RETRIES,  # each source's own `retries` stops it sooner
    retry_delay_seconds=RETRY_SECONDS,
    retry_condition_fn=_may_pass,
)
validate = _task(steps.validate, task_run_name="Validate the rows")
check_load = _task(steps.check_load, task_run_name="Check the load")
assess = _task(steps.assess, task_run_name="Assess {batch.name}")
aggregate = _task(steps.aggregate, task_run_name="Aggregate")
report = _task(steps.report, task_run_name="Write the report")
publish = _task(steps.publish, task_run_name="Publish")
