"""Noticing that a study's files have changed, and have then stopped changing."""

import contextlib
from pathlib import Path

from rbi_calc import InputError
from rbi_tasks.sources import files
from rbi_tasks.study import Study, open_study

Snapshot = dict[Path, tuple[int, int, int]]


def snapshot(study: Study) -> Snapshot:
    """Each file that a run might read, with its size, time and identity."""
    with contextlib.suppress(InputError, OSError):  # a half-edited rbi.toml keeps its old sources
        study = open_study(study.path)
    paths = [study.settings_path]
    with contextlib.suppress(InputError, OSError):
        paths += files.data_files(study.folder)
        patterns = (
            source.path for sources in study.settings.sources.values() for source in sources
        )
        paths += [
            path
            for pattern in patterns
            if pattern and not files.is_remote(pattern)
            for path in files.matching(study.folder, pattern)
        ]
    seen = {}
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            seen[path] = (status.st_size, status.st_mtime_ns, status.st_ino)
    return seen


class Watch:
    """Polls, because file events are not to be trusted on the network shares that plants use."""

    def __init__(self, study: Study, now: float) -> None:
        self._study = study
        self._announced = self._seen = snapshot(study)
        self._since = now

    def has_new_load(self, now: float) -> bool:
        current = snapshot(self._study)
        if current != self._seen:
            self._seen, self._since = current, now
        return (
            current != self._announced
            and now - self._since >= self._study.settings.trigger.settle_seconds
        )

    def announced(self) -> None:
        self._announced = self._seen
