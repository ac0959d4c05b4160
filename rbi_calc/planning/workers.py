"""Who plans the groups of equipment: this process, or several."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers(Protocol):
    """Something that does the same work on several items, perhaps at once."""

    @property
    def count(self) -> int:
        """How many items can be worked on at once."""

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield the result for each item, in order. The work and the items can be pickled."""


class ThisProcess:
    """The `Workers` that does each item in turn, in this process."""

    count = 1

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Yield the result for each item, in order."""
        return map(work, items)


THIS_PROCESS = ThisProcess()
