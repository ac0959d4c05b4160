"""The steps that a flow calls. `prefect_tasks` and `plain_tasks` each provide them."""

from typing import Protocol

from rbi_tasks.assess.batches import Batch
from rbi_tasks.context import Context, Handoff
from rbi_tasks.ingest.loading.ingestion import SourceName
from rbi_tasks.ingest.step import Sources
from rbi_tasks.store.runs import Run
from rbi_tasks.validate.rows import Load
from rbi_tasks.validate.step import Staged

THREADS = 32  # for mapped steps; `[run] workers` says how many of them work at once
# polars makes the system resume a wait after Ctrl-C, so Python sees that only between waits.
WAIT_SECONDS = 0.1
Parts = list[Handoff[list[str]]]  # for each batch, the tables of which it wrote its part


class Steps(Protocol):
    """The steps in their order. The two that fan out return once all their tasks have ended."""

    def ingest_each(self, sources: list[SourceName], context: Context) -> Sources:
        """Return the rows of each source."""

    def validate(self, sources: Sources, context: Context) -> Handoff[Load]:
        """Return the load, with each bad row set aside."""

    def check_load(self, validated: Handoff[Load], context: Context) -> Handoff[Staged]:
        """Judge the load as a whole, and store it for the batches."""

    def assess_each(self, batches: list[Batch], staged: Handoff[Staged], context: Context) -> Parts:
        """Assess each batch, and return the names of the tables that it wrote."""

    def aggregate(self, parts: Parts, staged: Handoff[Staged], context: Context) -> Handoff[Run]:
        """Join the batches, plan the plant, and return the unpublished run."""

    def report(self, aggregated: Handoff[Run], context: Context) -> Handoff[Run]:
        """Write the run's report."""

    def publish(self, reported: Handoff[Run], context: Context) -> Run:
        """Make the run the latest, and return it."""
