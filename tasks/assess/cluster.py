"""Assessing batches on a Dask cluster. Its workers need rbi and the results folder, not Prefect."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rbi_tasks.assess.batches import Job, run_batch
from rbi_tasks.errors import RunFailed

_CONNECT_SECONDS = 20


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """Yield a client of the Dask scheduler at `address`."""
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        from distributed import Client

        class ClosedByItsBlock(Client):
            def __del__(self) -> None:
                """Dask's own would hold up the exit for 40 s, after a failure to connect."""

        connect: Any = ClosedByItsBlock
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise RunFailed(
            "dask_address needs the `dask` extra. Install it, or remove the option."
        ) from None
    except (OSError, ValueError):
        raise RunFailed(
            f"No Dask scheduler answers at {address}. Start it, or correct dask_address under "
            f"[run]."
        ) from None
    with client:
        yield client


def run_on(address: str, job: Job) -> list[str]:
    """Return `run_batch(job)` from a worker. With none alive, this waits until one joins."""
    with connected(address) as client:
        written: list[str] = client.submit(run_batch, job, pure=False).result()
    return written


def require_shared(address: str, folder: Path) -> None:
    """Raise unless the cluster has workers, and each of them can see the folder."""
    with connected(address) as client:
        sees = client.run(Path.is_dir, folder)
    if not sees:
        raise RunFailed(f"The Dask cluster at {address} has no workers. Start some.")
    if blind := sorted(worker for worker, seen in sees.items() if not seen):
        raise RunFailed(
            f"The Dask workers {', '.join(blind[:3])} cannot see {folder.parents[1]}. Mount the "
            "results folder at that path on every worker, or remove dask_address."
        )
