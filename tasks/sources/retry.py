"""Trying a source again when its fault may pass."""

from collections.abc import Callable
from typing import TypeVar

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from rbi_tasks.errors import RunFailed

Result = TypeVar("Result")


class PassingFault(Exception):
    """Its message is already free of secrets."""


def with_backoff(fetch: Callable[[], Result], source: str, retries: int) -> Result:
    attempts = Retrying(
        retry=retry_if_exception_type(PassingFault),
        stop=stop_after_attempt(retries + 1),
        wait=wait_exponential(max=60),
        reraise=True,
    )
    try:
        return attempts(fetch)
    except PassingFault as fault:
        raise RunFailed(
            f"{source} could not be reached in {retries + 1} attempts: {fault}. Check that it is "
            "up, and its address and login."
        ) from None
