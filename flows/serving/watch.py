"""Noticing that a study's files have changed, and have then stopped changing."""

import contextlib
import math

from rbi_calc import InputError
from rbi_flows.tracked.settling import LEAST_WATCH_SECONDS
from rbi_tasks.ingest.loading.watched import snapshot
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.study import Study

_FIRST_QUIET_SECONDS = 0.2


class Watch:
    """Polls, because file events are not to be trusted on the network shares that plants use.

    Files must stand still for `settle_seconds`. After a single change, which is the usual load,
    the last seconds of that wait are left to the run, which works meanwhile.
    """

    def __init__(self, study: Study) -> None:
        self.study = study
        self._seen = snapshot(study)
        self._announced = self._seen
        self._since = -math.inf
        self._may_start_early = True

    @property
    def head_start(self) -> float:
        """Return the seconds of the wait that are left to the run."""
        if not self._may_start_early:
            return 0.0
        settle = self.study.settings.trigger.settle_seconds
        return min(settle - _FIRST_QUIET_SECONDS, LEAST_WATCH_SECONDS)

    def has_new_load(self, now: float) -> bool:
        """Return whether a run should start. `now` is in seconds, on a clock that is never set."""
        is_readable = False
        with contextlib.suppress(InputError, OSError):  # a half-edited rbi.toml keeps the last one
            self.study = open_study(self.study.path)
            is_readable = True
        settle = self.study.settings.trigger.settle_seconds
        current = snapshot(self.study)
        if current != self._seen:
            # A second change so soon shows a slow copy, which gets the whole wait.
            self._may_start_early = is_readable and now - self._since >= settle
            self._seen = current
            self._since = now
        return current != self._announced and now - self._since >= settle - self.head_start

    def announced(self) -> None:
        """Note that a run has been asked for."""
        self._announced = self._seen
