"""Judging each row of a load, and linking it to its component."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given, surely
from rbi_calc.findings import ORIGINS, ROW, SOURCE
from rbi_calc.findings.catalogue.validation import RESPELT_ID
from rbi_calc.inputs.column import Table
from rbi_calc.inputs.linking import GUESSED, INCOMPLETE, REJECTED, RETIRED, link
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_schemas.settings import ColumnMapping
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.loading.assembly import Received, assemble
from rbi_tasks.ingest.loading.ingestion import ingest_source, source_names
from rbi_tasks.ingest.reading.ledger import refuse_if_lost
from rbi_tasks.ingest.reading.table import BAD
from rbi_tasks.study import Study
from rbi_tasks.validate.own_units import in_own_units

_OF_THE_PLANT = ~pl.col("table").is_in(list(SPECIAL_TABLES)).fill_null(False)


@dataclass(frozen=True)
class Load:
    """A study's validated inputs, with what was found on the way."""

    inputs: Inputs
    findings: pl.DataFrame
    sources: dict[str, list[dict[str, Any]]]
    layouts: dict[tuple[str, str], dict[str, ColumnMapping]]
    set_aside: dict[str, int]  # rows that broke a rule
    orphans: dict[str, int]


def receive(study: Study) -> Received:
    """Return every source of the study, read and assembled, but not yet validated."""
    ingested = [one for name in source_names(study) for one in ingest_source(study, name)]
    return assemble(ingested, study)


def validate(received: Received, as_of: date) -> Load:
    """Return the sound rows, linked to their components, and a finding for each other row."""
    judged = {}
    raised = [received.findings]
    for name, rows in received.tables.items():
        judged[name], broken = _judge(TABLES[name], rows, received.findings)
        raised += [in_own_units(one, received.layouts) for one in broken]
    set_aside = {name: int(rows[BAD].sum()) for name, rows in judged.items()}
    components = judged["components"].rename({BAD: REJECTED})
    records = {
        name: _sound(rows)
        for name, rows in judged.items()
        if name not in ("components", "streams") and name not in SPECIAL_TABLES
    }
    sound, found = _respelt(components, records, findings.gather(raised))
    for name, rows in judged.items():
        if name in SPECIAL_TABLES:
            sound[name] = _sound_special(TABLES[name], rows, found)
    if "streams" in judged:
        # A stream keeps its bad rows, so that it is not computed as if they were not there.
        sound["streams"] = judged["streams"].rename({BAD: REJECTED})

    loops = [*received.loops_touched, *_loops_with_bad_samples(judged["process"])]
    marked = _with_marks(components, found.filter(_OF_THE_PLANT), loops)
    linked = link(Inputs.of({"components": marked} | sound), as_of)
    kept = linked.inputs.everything()
    orphans = {name: rows.height - len(kept.get(name, ())) for name, rows in sound.items()}
    ordered = (
        findings.gather([found, linked.findings])
        .drop(KEY)
        .sort("severity", "table", "source", "row", maintain_order=True)
    )
    for name, rows in kept.items():
        _account_for(received.to_account_for[name], rows, ordered.filter(table=name))
    ordered = _without_the_retired(ordered, kept)
    return Load(linked.inputs, ordered, received.sources, received.layouts, set_aside, orphans)


def _sound(rows: pl.DataFrame) -> pl.DataFrame:
    return (rows.filter(~pl.col(BAD)) if rows[BAD].any() else rows).drop(BAD)


def _loops_with_bad_samples(process: pl.DataFrame) -> list[str]:
    if "loop_id" not in process:
        return []
    return process.filter(BAD, blank("component_id"))["loop_id"].drop_nulls().unique().to_list()


def _respelt(
    components: pl.DataFrame, records: dict[str, pl.DataFrame], found: pl.DataFrame
) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """Return the records and the findings, with ids spelt as in the register."""
    spellings = _respellings(components, records, found.filter(_OF_THE_PLANT))
    if not spellings:
        return records, found
    notes = [
        RESPELT_ID.record(column="component_id", value=theirs, component_id=ours)
        for theirs, ours in spellings.items()
    ]
    own_id = pl.col("component_id")
    respelt = own_id.replace(spellings)
    records = {name: rows.with_columns(respelt) for name, rows in records.items()}
    found = findings.gather([found, findings.of_records(notes)])
    return records, found.with_columns(pl.when(_OF_THE_PLANT).then(respelt).otherwise(own_id))


def _without_the_retired(found: pl.DataFrame, tables: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Return the findings, less those on retired items, whose rows nobody need correct.

    A finding on a status stays, since that cell may be why the item is taken as retired.
    """
    is_of_its_status = surely(pl.col("column").str.starts_with("service_status"))
    for name, rows in tables.items():
        if RETIRED in rows and rows[RETIRED].any():
            theirs = pl.col("component_id").is_in(
                rows.filter(RETIRED)[TABLES[name].owner].implode()
            )
            own = [
                other for other, table in TABLES.items() if (table.register or "components") == name
            ]
            found = found.filter(~surely(theirs & pl.col("table").is_in(own)) | is_of_its_status)
    return found


def _sound_special(table: Table, rows: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    """Return the rows to use. A register keeps its bad rows as rejected, so each has a result."""
    if not table.is_register:
        return rows.filter(~pl.col(BAD)).drop(BAD)
    own = found.filter(
        pl.col("table").is_in([n for n, t in TABLES.items() if t.register == table.name])
    )

    def named_by(severity: str) -> pl.Expr:
        return pl.col(table.owner).is_in(own.filter(severity=severity)["component_id"].implode())

    return rows.rename({BAD: REJECTED}).with_columns(
        named_by("error").alias(INCOMPLETE), named_by("assumed").alias(GUESSED)
    )


def _account_for(read: pl.DataFrame, used: pl.DataFrame, found: pl.DataFrame) -> None:
    """Refuse the load if a row that was read is neither used nor named in a finding."""
    if read[ROW].equals(used[ROW]):
        return
    for (source,), rows in read.partition_by(SOURCE, as_dict=True).items():
        named = found.filter(source=source)["row"].cast(read.schema[ROW])
        known = pl.concat([used.filter(pl.col(SOURCE) == source)[ROW], named])
        refuse_if_lost(source, rows.filter(~pl.col(ROW).is_in(known.implode()))[ROW])


def _judge(
    table: Table, rows: pl.DataFrame, earlier: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the rows with the bad ones marked, and the findings of each broken rule."""
    from rbi_schemas.validation import broken_rules

    found = []
    bad = rows[BAD].clone()
    unreadable = earlier.filter(table=table.name, severity="error")
    broken = broken_rules(table, rows) if rows.height else []
    # A comparison with an impossible value says nothing new about its row.
    out_of_range = [failing for rule, failing in broken if rule.code == "out_of_range"]
    impossible = pl.concat([pl.Series(dtype=pl.UInt32), *out_of_range]).implode()
    for rule, failing in broken:
        positions = failing
        if rule.code == "inconsistent":
            positions = failing.filter(~failing.is_in(impossible))
        needed = list(dict.fromkeys([SOURCE, ROW, table.owner, rule.column]))
        raised = rule.findings_on(rows[needed][positions], table)
        if ORIGINS in rows:
            raised = findings.at_origin(raised, rows[ORIGINS].gather(positions))
        # A cell that could not be read is blank by now, and one finding about it is enough.
        if rule.code == "missing_value":
            raised = _not_among(raised, unreadable, ["source", "row", "column"])
            if table.name == "components":
                raised = _not_among(raised, unreadable, ["component_id", "column"])
        found.append(raised)
        bad = bad.scatter(positions.sort(), True)
    return rows.with_columns(bad), found


def _not_among(found: pl.DataFrame, others: pl.DataFrame, same: list[str]) -> pl.DataFrame:
    return found.join(others, on=same, how="anti", maintain_order="left")


def _respellings(
    components: pl.DataFrame, tables: dict[str, pl.DataFrame], found: pl.DataFrame
) -> dict[str, str]:
    """Return the register's id for each id that matches it only if case and spaces are ignored."""
    ids = components[["component_id"]].drop_nulls()
    used = pl.concat([rows[["component_id"]].unique() for rows in (*tables.values(), found)])
    strays = used.drop_nulls().join(ids, on="component_id", how="anti").unique()
    if strays.is_empty():
        return {}
    loose = pl.col("component_id").str.to_lowercase().str.replace_all(" ", "").alias("loose")
    unique = ids.with_columns(loose).filter(pl.col("loose").is_unique())
    return dict(
        strays.with_columns(loose)
        .join(unique, on="loose")
        .drop("loose")
        .sort("component_id")
        .iter_rows()
    )


def _with_marks(components: pl.DataFrame, found: pl.DataFrame, loops: list[str]) -> pl.DataFrame:
    """Return the components, marked where a record of theirs is lost or rests on a guess."""

    def named_by(*conditions: pl.Expr) -> pl.Expr:
        return pl.col("component_id").is_in(
            found.filter(given("component_id"), *conditions)["component_id"].implode()
        )

    incomplete = named_by(
        pl.col("severity") == "error", ~pl.col("table").is_in(["components", "decisions"])
    )
    if loops and "loop_id" in components:
        incomplete |= pl.col("loop_id").is_in(loops)
    return components.with_columns(
        incomplete.alias(INCOMPLETE), named_by(pl.col("severity") == "assumed").alias(GUESSED)
    )


def refuse_if_too_many(study: Study, rejected: int, total: int, found: pl.DataFrame) -> None:
    """Raise `Refused` if all components are rejected, or more than `max_rejected_fraction`."""
    limit = study.settings.study.max_rejected_fraction
    count = f"{rejected:,} of {total:,} components are rejected"
    if rejected == total:
        message = f"{count}, so there is nothing to assess. Correct the rows below."
    elif rejected > limit * total:
        message = (
            f"{count}, and max_rejected_fraction allows {limit:.0%}. Correct the rows below, or "
            "raise max_rejected_fraction under [study]."
        )
    else:
        return
    raise Refused(message, found.filter(severity="error", table="components"))
