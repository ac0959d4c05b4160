"""Noticing that a study's files have changed, and have then stopped changing."""

import contextlib

from rbi_calc import InputError
from rbi_tasks.sources.watched import snapshot
from rbi_tasks.study import Study, open_study


class Watch:
    """Polls, because file events are not to be trusted on the network shares that plants use."""

    def __init__(self, study: Study, now: float) -> None:
        self.study = study
        self._announced = self._seen = snapshot(study)
        self._since = now

    def has_new_load(self, now: float) -> bool:
        with contextlib.suppress(InputError, OSError):  # a half-edited rbi.toml keeps the last one
            self.study = open_study(self.study.path)
        current = snapshot(self.study)
        if current != self._seen:
            self._seen, self._since = current, now
        return (
            current != self._announced
            and now - self._since >= self.study.settings.trigger.settle_seconds
        )

    def announced(self) -> None:
        self._announced = self._seen
