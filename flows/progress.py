"""Following a run by its log."""

import contextlib
import logging
from collections.abc import Callable, Iterator

Progress = Callable[[str, float], None]  # what was last done, and the share that is done


class _Follower(logging.Handler):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress
        self._done = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        """Pass on the line, with the largest share that any line has reported."""
        self._done = max(self._done, getattr(record, "done", 0.0))
        self._progress(record.getMessage(), self._done)


@contextlib.contextmanager
def handling(handler: logging.Handler) -> Iterator[None]:
    """Within this block, send the run's log to the handler too."""
    logging.getLogger("rbi").addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger("rbi").removeHandler(handler)


def following(progress: Progress) -> contextlib.AbstractContextManager[None]:
    """Within this block, call `progress` with each line of the run's log."""
    return handling(_Follower(progress))
