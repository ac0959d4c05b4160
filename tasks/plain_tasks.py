"""The steps with no Prefect: called in this process, and mapped over threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from tenacity import retry

from rbi_tasks.aggregate.step import aggregate
from rbi_tasks.assess.batches import Batch
from rbi_tasks.assess.step import assess
from rbi_tasks.context import Context, Handoff
from rbi_tasks.ingest.loading.ingestion import SourceName
from rbi_tasks.ingest.sources.retry import is_worth_retrying
from rbi_tasks.ingest.step import Sources, ingest
from rbi_tasks.publish.step import publish
from rbi_tasks.report.step import report
from rbi_tasks.steps import THREADS, WAIT_SECONDS, Parts
from rbi_tasks.validate.step import Staged, check_load, validate

__all__ = ["aggregate", "assess_each", "check_load", "ingest_each", "publish", "report", "validate"]

Item = TypeVar("Item")
Result = TypeVar("Result")
_with_retries = retry(
    retry=lambda tried: is_worth_retrying(
        tried.outcome and tried.outcome.exception(), tried.attempt_number
    )
)


def _mapped(step: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    pool = ThreadPoolExecutor(THREADS)
    try:
        futures = [pool.submit(step, item) for item in items]
        while wait(futures, WAIT_SECONDS).not_done:
            pass
    finally:
        # On Ctrl-C the threads end once the run is halted, which must not wait for them.
        pool.shutdown(wait=False, cancel_futures=True)
    return [future.result() for future in futures]


def ingest_each(sources: list[SourceName], context: Context) -> Sources:
    """Return the rows of each source, in the order of `sources`."""
    return _mapped(lambda source: _with_retries(ingest)(source, context), sources)


def assess_each(batches: list[Batch], staged: Handoff[Staged], context: Context) -> Parts:
    """Return what each batch wrote, in the order of `batches`."""
    return _mapped(lambda batch: assess(batch, staged, context), batches)
