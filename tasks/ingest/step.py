"""The ingest step, which runs once for each source."""

from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.ingest.fingerprint import fingerprint, records_by_table
from rbi_tasks.ingest.loading.ingestion import Ingested, SourceName, ingest_source
from rbi_tasks.ingest.sources.retry import RETRY_SECONDS

Sources = list[Handoff[list[Ingested]]]


def ingest(source: SourceName, context: Context) -> Handoff[list[Ingested]]:
    """Return each file, sheet or query of one source, as typed rows."""
    # The wait before a retry is made here, since Prefect's own could not be cut short.
    earlier_attempts = context.attempts[str(source)]
    if earlier_attempts:
        context.halt.sleep(RETRY_SECONDS[earlier_attempts - 1])
    context.attempts[str(source)] += 1
    with context.workers:
        ingested = context.halt.wait_for(lambda: ingest_source(context.study, source))
    for one in ingested:
        rows = f"{one.rows.height:,}"
        log.info("Read %s rows of %s from %s", rows, one.table, one.source, extra={"done": 0.1})
    return Handoff(ingested)


def is_unchanged(sources: Sources, context: Context) -> bool:
    """Return whether the last run had these very inputs, options and date."""
    records = records_by_table([one for source in sources for one in source.value])
    now = fingerprint(context.study, records, context.request.as_of)
    return context.previous is not None and context.previous.manifest["fingerprint"] == now
