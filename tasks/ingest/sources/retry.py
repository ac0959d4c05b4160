"""How long a source is waited for, and which of its faults are worth another attempt."""

from collections.abc import Callable
from typing import TypeVar

from rbi_schemas.settings import Source
from rbi_tasks.errors import RunFailed
from rbi_tasks.halt import in_background

Value = TypeVar("Value")
MOST_RETRIES = 10
_LONGEST_WAIT_SECONDS = 60
RETRY_SECONDS: list[float] = [
    min(2**attempt, _LONGEST_WAIT_SECONDS) for attempt in range(MOST_RETRIES)
]


class PassingFault(RunFailed):
    """A source could not be reached, and may be at another attempt.

    `fault` must already be free of secrets.
    """

    def __init__(self, source: str, fault: str, retries: int) -> None:
        super().__init__(source, fault, retries)
        self.retries = retries

    def __str__(self) -> str:
        source, fault, retries = self.args
        return (
            f"{source} could not be reached: {fault}. It gets {retries + 1} attempts. Check that "
            "it is up, and its address."
        )


def is_worth_retrying(error: object, attempts: int) -> bool:
    """Return whether the fault may pass, and the source has an attempt left."""
    return isinstance(error, PassingFault) and attempts <= error.retries


def out_of_time(name: str, source: Source) -> RunFailed:
    """Return the error for a source that did not answer within its `timeout_seconds`."""
    return RunFailed(
        f"{name} did not answer within {source.timeout_seconds:g} s. Check that it is up, or raise "
        "its timeout_seconds in rbi.toml."
    )


def in_time(read: Callable[[], Value], source: Source, name: str) -> Value:
    """Return what `read` returns, or fail after the source's `timeout_seconds`.

    A driver may never give up, so it runs in a thread that can be left behind.
    """
    reader, outcome = in_background(read)
    reader.join(source.timeout_seconds)
    if not outcome.done():
        raise out_of_time(name, source)
    return outcome.result()
