"""A load: the four tables read, judged row by row, and linked to their components."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank, given
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.column import Table
from rbi_calc.inputs.frames import empty
from rbi_calc.inputs.linking import GUESSED, INCOMPLETE, REJECTED, link
from rbi_calc.inputs.rules import required_names
from rbi_calc.inputs.tables import TABLES, Inputs
from rbi_tasks.errors import Refused
from rbi_tasks.reading.columns import Understood
from rbi_tasks.reading.table import BAD, read_table
from rbi_tasks.sources.fetch import fetch
from rbi_tasks.sources.unread import unread_files, unread_sheets
from rbi_tasks.study import Study


@dataclass(frozen=True)
class Received:
    """Typed rows as they were read, before any is judged."""

    tables: dict[str, pl.DataFrame]
    findings: pl.DataFrame
    sources: dict[str, list[dict[str, Any]]]  # for each table, each source's name, hash and rows
    understood: list[Understood]
    loops_touched: list[str]


@dataclass(frozen=True)
class Load:
    inputs: Inputs
    findings: pl.DataFrame
    sources: dict[str, list[dict[str, Any]]]
    understood: list[Understood]
    set_aside: dict[str, int]  # rows that broke a rule
    orphans: dict[str, int]


def receive(study: Study) -> Received:
    tables, found, understood, loops, used = {}, [], [], [], set()
    sources: dict[str, list[dict[str, Any]]] = {}
    sheets: set[str] = set()
    for name, table in TABLES.items():
        parts = []
        sources[name] = []
        for fetched in fetch(study, name):
            read = read_table(fetched.raw, name, fetched.settings)
            parts.append(
                read.rows.with_columns(pl.lit(fetched.raw.source, pl.Categorical).alias(SOURCE))
            )
            sources[name].append(
                {"source": fetched.raw.source, "sha256": fetched.sha256, "rows": read.rows.height}
            )
            found.append(read.findings)
            understood += read.understood
            loops += read.loops_touched
            used.add(fetched.path)
            sheets.update(fetched.sheets)
        rows = (
            pl.concat(parts, how="diagonal")
            if parts
            else empty(table)
            .cast({SOURCE: pl.Categorical, ROW: pl.Int32})
            .with_columns(pl.lit(False).alias(BAD))
        )
        tables[name] = rows.with_columns(
            pl.lit(None, table.columns[n].dtype).alias(n)
            for n in required_names(table)
            if n not in rows
        )
    if tables["components"].is_empty():
        raise Refused(
            f"{sources['components'][0]['source']} has a header but no components. "
            "Add a row for each."
        )
    read_from = {entry["source"] for entries in sources.values() for entry in entries}
    found += unread_files(study.folder, used) + unread_sheets(sheets - read_from)
    return Received(tables, findings.gather(found), sources, understood, loops)


def validate(received: Received, as_of: date) -> Load:
    judged, found, set_aside = {}, [received.findings], {}
    for name, rows in received.tables.items():
        judged[name], broken = _judge(TABLES[name], rows, received.findings)
        found += broken
        set_aside[name] = int(judged[name][BAD].sum())
    components = judged.pop("components").rename({BAD: REJECTED})
    # A repeated id keeps one row, so that the results have one for each component.
    components = (
        components.filter(blank("component_id") | pl.col("component_id").is_first_distinct())
        if set_aside["components"]
        else components
    )
    loops = list(received.loops_touched)
    if "loop_id" in judged["process"]:
        loops += (
            judged["process"]
            .filter(BAD, blank("component_id"))["loop_id"]
            .drop_nulls()
            .unique()
            .to_list()
        )
    sound = {
        name: (rows.filter(~pl.col(BAD)) if set_aside[name] else rows).drop(BAD)
        for name, rows in judged.items()
    }
    respelt = _respellings(components, sound, findings.gather(found))
    if respelt:
        sound = {
            name: rows.with_columns(pl.col("component_id").replace(respelt))
            for name, rows in sound.items()
        }
        message = (
            "This id differs from the register's only in case or spacing, and is taken as that "
            "component."
        )
        found += [
            findings.single(
                "info",
                "respelt_id",
                message,
                column="component_id",
                value=theirs,
                component_id=ours,
            )
            for theirs, ours in respelt.items()
        ]
    every = findings.gather(found).with_columns(pl.col("component_id").replace(respelt))
    linked = link(Inputs(_with_marks(components, every, loops), **sound), as_of)
    orphans = {
        name: rows.height - getattr(linked.inputs, name).height for name, rows in sound.items()
    }
    ordered = (
        findings.gather([every, linked.findings])
        .drop(KEY)
        .sort("severity", "table", "source", "row", maintain_order=True)
    )
    return Load(linked.inputs, ordered, received.sources, received.understood, set_aside, orphans)


def _judge(
    table: Table, rows: pl.DataFrame, earlier: pl.DataFrame
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    from rbi_schemas.validation import broken_rules

    found, bad = [], rows[BAD].clone()
    unreadable = earlier.filter(table=table.name, severity="error")
    broken = broken_rules(table, rows) if rows.height else []
    # A comparison with an impossible value says nothing new about its row.
    impossible = pl.concat(
        [pl.Series(dtype=pl.UInt32), *(at for rule, at in broken if rule.code == "out_of_range")]
    ).implode()
    for rule, failing in broken:
        positions = (
            failing.filter(~failing.is_in(impossible)) if rule.code == "inconsistent" else failing
        )
        raised = findings.shape(
            rows[list(dict.fromkeys([SOURCE, ROW, "component_id", rule.column]))][positions],
            severity="error",
            code=rule.code,
            table=table.name,
            column=rule.column,
            value=pl.col(rule.column),
            message=rule.cure,
        )
        # A cell that could not be read is blank by now, and one finding about it is enough.
        found.append(
            raised.join(
                unreadable, on=["source", "row", "column"], how="anti", maintain_order="left"
            )
            if rule.code == "missing_value"
            else raised
        )
        bad = bad.scatter(positions.sort(), True)
    return rows.with_columns(bad), found


def _respellings(
    components: pl.DataFrame, tables: dict[str, pl.DataFrame], found: pl.DataFrame
) -> dict[str, str]:
    """Ids that match no component as they stand, but exactly one if case and spaces are ignored."""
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
    def named_by(*conditions: pl.Expr) -> pl.Expr:
        return pl.col("component_id").is_in(
            found.filter(given("component_id"), *conditions)["component_id"].implode()
        )

    incomplete = named_by(pl.col("severity") == "error", pl.col("table") != "components")
    if loops and "loop_id" in components:
        incomplete |= pl.col("loop_id").is_in(loops)
    return components.with_columns(
        incomplete.alias(INCOMPLETE), named_by(pl.col("severity") == "assumed").alias(GUESSED)
    )


def refuse_if_too_many(study: Study, rejected: int, total: int, found: pl.DataFrame) -> None:
    limit = study.settings.study.max_rejected_fraction
    if rejected > limit * total or rejected == total:
        cure = "Correct the rows below" + (
            "." if rejected == total else ", or raise max_rejected_fraction under [study]."
        )
        raise Refused(
            f"{rejected:,} of {total:,} components are rejected, and max_rejected_fraction allows "
            f"{limit:.0%}. {cure}",
            found.filter(severity="error", table="components"),
        )
