"""What the steps of one run share, and how each hands its result to the next."""

import logging
import threading
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Generic, TypeVar

from rbi_tasks.halt import Halt
from rbi_tasks.store.draft import Draft
from rbi_tasks.store.runs import Run
from rbi_tasks.study import Study

log = logging.getLogger("rbi")  # a record's `done` is the share of the run that lies behind it
log.setLevel(logging.INFO)
Value = TypeVar("Value")


class Gate:
    """Where a run's caller may hold it back, by waiting or raising. This one never does."""

    def before_reading(self) -> None:
        """Wait or raise, if need be, once the results folder is locked."""

    def after_reading(self) -> None:
        """Wait or raise, if need be, once every source is read."""

    def before_publishing(self, run: Run) -> None:
        """Wait or raise, if need be, once the draft is finished."""


@dataclass(frozen=True)
class Request:
    """What to run."""

    study: Study
    as_of: date
    out: Path
    accept_load: bool = False
    only_if_changed: bool = False
    gate: Gate = field(default_factory=Gate)


class Context:
    """What every step of one run may need.

    It is not a dataclass, because Prefect would search a dataclass for futures.
    """

    def __init__(
        self, request: Request, halt: Halt, draft: Draft, previous: Run | None, files_seen: str
    ) -> None:
        self.request = request
        self.study = request.study
        self.halt = halt
        self.draft = draft
        self.previous = previous
        self.files_seen = files_seen  # a digest of the files, from before any of them was read
        self.workers = threading.Semaphore(request.study.settings.run.workers)
        self.attempts = Counter[str]()  # at each source


class Handoff(Generic[Value]):
    """A step's result. Prefect keeps every result to the end, so the next step takes this out."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def take(self) -> Value:
        """Return the value, and hold it no longer."""
        value = self.value
        del self.value
        return value
