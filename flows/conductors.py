"""Running the steps in this process, with nothing to record them."""

import contextlib
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from rbi_flows.pipeline import STEPS, Result
from rbi_schemas.settings import Run as RunSettings
from rbi_tasks.batches import Job, run_batch
from rbi_tasks.errors import RunFailed, is_disk_fault
from rbi_tasks.loading.checks import CheckResult

Progress = Callable[[str, float], None]  # what is under way, and the share that is done
_BATCHES_SHARE = 0.6
CONNECT_SECONDS = 20


class Untracked:
    def __init__(self, settings: RunSettings, progress: Progress) -> None:
        self.settings, self._progress, self._done = settings, progress, 0.0

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        self._progress(name, self._done)
        result = work()
        self._done += (1 - _BATCHES_SHARE) / STEPS
        return result

    def batches(self, jobs: list[Job]) -> list[list[str]]:
        if self.settings.dask_address:
            with dask_connection(self.settings.dask_address):
                from distributed import Client

                client = Client(
                    self.settings.dask_address, timeout=CONNECT_SECONDS, set_as_default=False
                )
            with client:
                return self.collect(
                    jobs,
                    [future.result for future in client.map(run_batch, jobs, pure=False)],
                )
        pool = ThreadPoolExecutor(self.settings.workers)
        try:
            return self.collect(jobs, [pool.submit(run_batch, job).result for job in jobs])
        finally:
            pool.shutdown(cancel_futures=True)

    def collect(
        self, jobs: list[Job], results: Iterable[Callable[[], list[str]]]
    ) -> list[list[str]]:
        """Ask every batch for its result, so that no failure can go unseen."""
        written = []
        for job, result in zip(jobs, results, strict=True):
            self._progress(f"Assess {job.batch.name}", self._done)
            try:
                written.append(result())
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as error:  # a panic in polars is no Exception
                if is_disk_fault(error):
                    raise
                raise RunFailed(
                    f"Batch {job.batch.number} ({job.batch.name}) failed: {type(error).__name__}: "
                    f"{error}"
                ) from error
            self._done += _BATCHES_SHARE / len(jobs)
        return written

    def waiting(self) -> None:
        self._progress("Wait for another run to finish", self._done)

    def checked(self, results: list[CheckResult]) -> None:
        """The manifest and the findings carry them."""


@contextlib.contextmanager
def dask_connection(address: str) -> Iterator[None]:
    """Turn a failure to reach the cluster into a message with its cure."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        yield
    except ImportError:
        raise RunFailed(
            "dask_address needs the `dask` extra. Install it, or remove the option."
        ) from None
    except (OSError, ValueError):
        raise RunFailed(
            f"No Dask scheduler answers at {address}. Start it, or correct dask_address under "
            "[run]."
        ) from None
