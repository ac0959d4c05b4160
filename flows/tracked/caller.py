"""Lets a command in this process follow the flow, and learn how it ended.

It stands apart from the flow, which Dask must be able to pickle, as a context variable cannot be.
"""

from contextvars import ContextVar
from dataclasses import dataclass

from rbi_flows.conductors import Progress
from rbi_flows.pipeline import Outcome


@dataclass
class Caller:
    progress: Progress
    outcome: Outcome | None = None
    error: Exception | None = None
    tasks: int = 0


_CALLER: ContextVar[Caller | None] = ContextVar("caller", default=None)


def follow(progress: Progress) -> Caller:
    _CALLER.set(caller := Caller(progress))
    return caller


def current_caller() -> Caller:
    """A deployment's run has none, and gets one that nobody reads."""
    return _CALLER.get() or Caller(lambda doing, done: None)
