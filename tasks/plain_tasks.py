"""The same steps with no Prefect: called in this process, and mapped over threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from tenacity import retry, wait_chain, wait_fixed

from rbi_tasks import steps
from rbi_tasks.sources.retry import RETRY_SECONDS, is_worth_retrying
from rbi_tasks.steps import THREADS


class _Futures(list[Future[Any]]):
    def wait(self) -> None:
        wait(self)

    def result(self) -> list[Any]:
        return [future.result() for future in self]


class _Mappable:
    """As much of a Prefect task's `map` as the flow uses."""

    def __init__(self, step: Callable[..., Any]) -> None:
        self._step = step

    def map(self, items: Iterable[Any], **shared: Any) -> _Futures:
        pool = ThreadPoolExecutor(THREADS)
        try:
            futures = _Futures(map(partial(pool.submit, self._step, **shared), items))
            futures.wait()
        finally:
            pool.shutdown(cancel_futures=True)
        return futures


_with_retries = retry(
    retry=lambda tried: is_worth_retrying(
        tried.outcome and tried.outcome.exception(), tried.attempt_number
    ),
    wait=wait_chain(*map(wait_fixed, RETRY_SECONDS)),
)

ingest = _Mappable(_with_retries(steps.ingest))
validate = steps.validate
check_load = steps.check_load
assess = _Mappable(steps.assess)
aggregate = steps.aggregate
report = steps.report
publish = steps.publish
