"""The publish step."""

from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.publish.manifest import write_manifest
from rbi_tasks.publish.swap import swap_in
from rbi_tasks.store.runs import Run


def publish(reported: Handoff[Run], context: Context) -> Run:
    """Return the run, which is now the latest, unless it was stopped at the last moment."""
    run = reported.take()
    write_manifest(run)
    context.halt.check()
    folder = swap_in(context.draft, context.study.settings.run.keep_runs)
    files = len(run.manifest["results"])
    log.info("Published %d files as run %s", files, run.id, extra={"done": 1.0})
    return Run(folder, run.manifest)
