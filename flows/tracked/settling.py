"""A run that starts while its files may still be changing. It counts only if they do not."""

import threading

from rbi_tasks.halt import Halt, Halted
from rbi_tasks.ingest.loading import watched
from rbi_tasks.ingest.study_file import open_study
from rbi_tasks.study import Study


class Superseded(Halted):
    """The files were still being written. The run that follows reads them whole."""


class Settling:
    """Looks at the files now, and again after `seconds`. If they differ, it halts the run."""

    def __init__(self, study: Study, seconds: float, halt: Halt) -> None:
        self._study = study
        self._halt = halt
        self._timer = threading.Timer(seconds, self._look_again)
        self._timer.daemon = True
        if seconds > 0:
            self._at_start = halt.wait_for(lambda: watched.digest(study))
            self._timer.start()
            if open_study(study.path) != study:  # its rbi.toml was read just before that look
                self._supersede()

    def _look_again(self) -> None:
        if watched.digest(self._study) != self._at_start:
            self._supersede()

    def _supersede(self) -> None:
        self._halt.stop(Superseded("The files were still changing, so another run follows."))

    def wait(self) -> None:
        """Return once the files have stood still. Raise if they have not."""
        if self._timer.is_alive():
            self._halt.wait_for(self._timer.join)
        self._halt.check()
