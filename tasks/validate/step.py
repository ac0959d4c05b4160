"""The two tasks of validation: the rows, and then the load as a whole."""

import json
from dataclasses import dataclass

import polars as pl

from rbi_calc.assessment.whole_plant import with_shared_values
from rbi_calc.inputs.linking import REJECTED, RETIRED
from rbi_tasks.context import Context, Handoff, log
from rbi_tasks.ingest.loading.assembly import assemble
from rbi_tasks.ingest.step import Sources
from rbi_tasks.store.inputs import write_inputs
from rbi_tasks.store.runs import Run
from rbi_tasks.validate import checks, rows
from rbi_tasks.validate.description import describe
from rbi_tasks.validate.rows import Load, refuse_if_too_many

VALIDATION_FILE = "expectations.json"


@dataclass(frozen=True)
class Staged:
    """What is still needed of a load once its rows are on disk."""

    run: Run
    findings: pl.DataFrame
    units: pl.Series  # each component's process unit, in key order


def validate(sources: Sources, context: Context) -> Handoff[Load]:
    """Return the load, with each bad row set aside and named in a finding."""
    context.halt.check()
    load = rows.validate(
        assemble([one for source in sources for one in source.take()], context.study),
        context.request.as_of,
    )
    set_aside = sum(load.set_aside.values()) + sum(load.orphans.values())
    log.info(
        "Validated %s components; %s rows are set aside",
        f"{load.inputs.components.height:,}",
        f"{set_aside:,}",
        extra={"done": 0.2},
    )
    return Handoff(load)


def check_load(validated: Handoff[Load], context: Context) -> Handoff[Staged]:
    """Judge the load as a whole and, if it passes, store it for the batches."""
    context.halt.check()
    load = validated.take()
    study = context.study
    as_of = context.request.as_of
    previous = context.previous
    components = load.inputs.components
    is_rejected = components[REJECTED].filter(~components[RETIRED])
    refuse_if_too_many(study, int(is_rejected.sum()), len(is_rejected), load.findings)

    before = previous.manifest["profile"] if previous else None
    judged = context.halt.wait_for(
        lambda: checks.judge_load(load, before, as_of, study.settings.checks)
    )
    passed = sum(result.passed for result in judged.results)
    log.info("%d of %d expectations are met", passed, len(judged.results), extra={"done": 0.3})
    if not context.request.accept_load:
        checks.refuse_if_blocked(judged.results, load)

    folder = context.draft.folder
    (folder / VALIDATION_FILE).write_text(json.dumps(judged.validations, indent=2), "utf-8")
    write_inputs(folder, with_shared_values(load.inputs, as_of, study.settings.options()))
    manifest = describe(study, load, context.draft.id, as_of) | {
        "previous_run_id": previous.id if previous else None,
        "files_seen": context.files_seen,
        "profile": judged.profile,
        "load_checks": checks.for_manifest(judged.results),
        "load_accepted": bool(checks.blocking(judged.results)),
    }
    found = pl.concat([checks.as_findings(judged.results, load), load.findings])
    return Handoff(Staged(Run(folder, manifest), found, components["unit"]))
