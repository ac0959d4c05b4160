"""The report step."""

from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.report.render import write_report
from rbi_tasks.store.runs import Run


def report(aggregated: Handoff[Run], context: Context) -> Handoff[Run]:
    """Write `report.html` into the draft, and hand the draft on."""
    context.halt.check()
    run = aggregated.take()
    write_report(run)
    size = (run.folder / "report.html").stat().st_size
    log.info("Wrote the report, %.1f MB", size / 1e6, extra={"done": 0.95})
    return Handoff(run)
