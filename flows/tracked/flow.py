"""The Prefect flow: the pipeline, with each step and batch as a task."""

import contextlib
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.cache_policies import NO_CACHE
from prefect.futures import wait
from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State
from prefect.task_runners import ThreadPoolTaskRunner

from rbi_calc import InputError
from rbi_flows.conductors import CONNECT_SECONDS, Untracked, dask_connection
from rbi_flows.pipeline import Request, Result, run_study
from rbi_flows.serving.api import FLOW_NAME
from rbi_flows.tracked import story
from rbi_flows.tracked.caller import Caller, current_caller
from rbi_tasks.batches import Job, run_batch
from rbi_tasks.errors import RunFailed
from rbi_tasks.loading.checks import CheckResult
from rbi_tasks.results.summary import headline
from rbi_tasks.study import Study, open_study, results_folder

_PROGRESS_STEP = 0.1  # each update is a request to the server


# The default cache policy would hash every argument, and nothing here is worth caching.
@task(
    name="assess-batch", task_run_name="Assess {name}", cache_policy=NO_CACHE, persist_result=False
)
def assess_batch(name: str, job: Job) -> list[str]:
    return run_batch(job)


class Tracked(Untracked):
    def __init__(self, study: Study, caller: Caller) -> None:
        super().__init__(study.settings.run, self._report)
        self._study, self._caller, self._shown = study, caller, 0.0
        self._bar: Any = create_progress_artifact(0.0, description="Progress")

    def _report(self, doing: str, done: float) -> None:
        self._caller.progress(doing, done)
        if done - self._shown >= _PROGRESS_STEP:
            self._shown = done
            update_progress_artifact(self._bar, 100 * done)

    def finish(self) -> None:
        update_progress_artifact(self._bar, 100.0)

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        self._caller.tasks += 1
        results: list[Result] = []

        # The result stays out of Prefect's hands, which would keep it alive for the whole run.
        @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
        def tracked() -> None:
            results.append(work())

        super().step(name, tracked)
        return results.pop()

    def batches(self, jobs: list[Job]) -> list[list[str]]:
        self._caller.tasks += len(jobs)
        with contextlib.ExitStack() as stack:
            runner: Any = ThreadPoolTaskRunner(max_workers=self.settings.workers)
            with dask_connection(self.settings.dask_address or ""):
                if self.settings.dask_address:
                    from prefect_dask import DaskTaskRunner

                    runner = DaskTaskRunner(
                        address=self.settings.dask_address,
                        client_kwargs={"timeout": CONNECT_SECONDS},
                    )
                stack.enter_context(runner)
                futures = [
                    runner.submit(assess_batch, {"name": job.batch.name, "job": job})
                    for job in jobs
                ]
            try:
                return self.collect(jobs, [future.result for future in futures])
            finally:
                wait(futures)

    def waiting(self) -> None:
        super().waiting()
        get_run_logger().info("Waiting for another run of this study to finish.")

    def checked(self, results: list[CheckResult]) -> None:
        story.tell_load_checks(self._study, results)


def _run_name() -> str:
    parameters = flow_run.parameters
    try:
        study = open_study(Path(parameters["study"]))
    except (InputError, OSError):
        return str(parameters["study"])
    cause = ", after a load" if parameters.get("only_if_changed") else ""
    return f"{study.name} as of {parameters.get('as_of') or study.today()}{cause}"


@flow(name=FLOW_NAME, flow_run_name=_run_name, persist_result=False)
def assess_study(
    study: str,
    as_of: date | None = None,
    out: str | None = None,
    only_if_changed: bool = False,
    accept_load: bool = False,
) -> State[Any]:
    """Assess every component of a study, and publish the results."""
    caller = current_caller()
    opened = None
    try:
        opened = open_study(Path(study))
        conductor = Tracked(opened, caller)
        request = Request(
            opened,
            as_of or opened.today(),
            results_folder(Path(study), Path(out) if out else None),
            accept_load,
            only_if_changed,
        )
        caller.outcome = outcome = run_study(request, conductor)
    except (InputError, RunFailed) as error:
        caller.error = error
        get_run_logger().error("%s", error)
        story.tell_failure(opened, Path(study), error)
        return Failed(message=f"Nothing was published. {error}")
    conductor.finish()
    if not outcome.published:
        message = (
            f"Unchanged: the inputs, options and date are those of run {outcome.run.id}, so "
            "nothing new is published."
        )
        get_run_logger().info("%s", message)
        return Completed(message=message)
    story.tell_published(opened, outcome.run)
    return Completed(
        message=f"Published run {outcome.run.id}. {'. '.join(headline(outcome.run)[:2])}."
    )
