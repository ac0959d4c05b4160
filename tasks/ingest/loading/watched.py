"""The state of a study's local files, by which a change is noticed."""

import contextlib
import hashlib
import time
from pathlib import Path

from rbi_calc import InputError
from rbi_tasks.ingest.loading.returned import returned_files
from rbi_tasks.ingest.sources import files
from rbi_tasks.study import Study

Snapshot = dict[Path, tuple[int, ...]]


def snapshot(study: Study) -> Snapshot:
    """Return each file that a run might read, with its size, times and inode."""
    paths = [study.settings_path]
    with contextlib.suppress(InputError, OSError):
        paths += files.data_files(study.folder) + returned_files(study.folder)
        for sources in study.settings.sources.values():
            for source in sources:
                if source.path and not files.is_remote(source.path):
                    paths += files.matching(study.folder, source.path)
    seen: Snapshot = {}
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            seen[path] = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    return seen


def seconds_since_a_change(files: Snapshot) -> float:
    """Return the age of the newest time stamp, by this machine's clock."""
    stamps = [stamp for _, modified, changed, _ in files.values() for stamp in (modified, changed)]
    return (time.time_ns() - max(stamps, default=0)) / 1e9


def digest(study: Study) -> str:
    """Return a hash that changes whenever one of the study's local files does."""
    return hashlib.sha256(ascii(sorted(snapshot(study).items())).encode()).hexdigest()
