"""The assess step, which runs once for each batch."""

import polars as pl

from rbi_tasks.assess import batches, cluster
from rbi_tasks.assess.batches import Batch, Job
from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.errors import RunFailed, is_disk_fault
from rbi_tasks.processes import workers_for
from rbi_tasks.validate.step import Staged

# For the progress bar
_DONE_BEFORE = 0.3
_SHARE_OF_THE_RUN = 0.5


def batches_of(staged: Handoff[Staged], context: Context) -> list[Batch]:
    """Return the batches of a load, once any cluster is known to be fit for them."""
    settings = context.study.settings.run
    if address := settings.dask_address:
        context.halt.wait_for(lambda: cluster.require_shared(address, context.draft.folder))
    return batches.plan_batches(staged.value.units, settings.batch_size)


def assess(batch: Batch, staged: Handoff[Staged], context: Context) -> Handoff[list[str]]:
    """Write the batch's part of each result table, and return the names of those tables."""
    draft = context.draft
    settings = context.study.settings
    job = Job(batch, draft.folder, draft.work_folder, context.request.as_of, settings.options())
    components = len(staged.value.units)
    try:
        with context.workers:
            context.halt.check()
            if address := settings.run.dask_address:
                written = context.halt.wait_for(lambda: cluster.run_on(address, job))
            elif workers := workers_for(settings.run.workers, components, context.halt):
                (written,) = workers.map(batches.run_batch, [job])
            else:
                written = batches.run_batch(job)
    except (Exception, pl.exceptions.PanicException) as error:
        if is_disk_fault(error) or isinstance(error, RunFailed):
            raise
        raise RunFailed(
            f"Batch {batch.number} ({batch.name}) failed: {type(error).__name__}: {error}"
        ) from error
    done = _DONE_BEFORE + _SHARE_OF_THE_RUN * (batch.first + batch.size) / components
    log.info("Assessed %s components of %s", f"{batch.size:,}", batch.name, extra={"done": done})
    return Handoff(written)
