"""The aggregate step."""

from rbi_calc.planning.workers import THIS_PROCESS
from rbi_tasks.aggregate.changes import compare
from rbi_tasks.aggregate.counts import count_findings, count_statuses
from rbi_tasks.aggregate.gather import gather, write_result
from rbi_tasks.aggregate.record_changes import endings
from rbi_tasks.aggregate.task_changes import compare_tasks
from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.processes import workers_for
from rbi_tasks.store.runs import Run
from rbi_tasks.validate.rows import refuse_if_too_many
from rbi_tasks.validate.step import Staged


def aggregate(
    parts: list[Handoff[list[str]]], staged: Handoff[Staged], context: Context
) -> Handoff[Run]:
    """Join the batches, work out what needs the whole plant, and compare with the last run."""
    context.halt.check()
    load = staged.take()
    draft = context.draft
    previous = context.previous
    run = load.run
    components = len(load.units)
    written = [part.take() for part in parts]
    processes = workers_for(context.study.settings.run.workers, components, context.halt)
    workers = processes or THIS_PROCESS
    gather(draft, run.as_of, written, load.findings, components, run.options, workers)
    statuses = count_statuses(run.scan("pof"))
    run.manifest.update(status_counts=statuses, finding_counts=count_findings(run))
    errors = run.scan("findings").filter(severity="error").collect()
    in_the_plant = components - statuses.get("retired", 0)
    refuse_if_too_many(context.study, statuses["rejected"], in_the_plant, errors)
    changes = []
    if previous:
        with previous.reading():
            changes.append(compare(previous, run))
            write_result(draft, run.as_of, "task_changes", [compare_tasks(previous, run).lazy()])
            ended = endings(previous, run)
            if ended.height:
                write_result(draft, run.as_of, "endings", [ended.lazy()])
    write_result(draft, run.as_of, "changes", [rows.lazy() for rows in changes])
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    moved = sum(rows.height for rows in changes)
    log.info("Components: %s; %s changed", counts, f"{moved:,}", extra={"done": 0.9})
    return Handoff(run)
