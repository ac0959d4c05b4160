"""The sources of a load become one frame for each table, in the data dictionary's columns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, surely
from rbi_calc.findings import ORIGINS, ROW, SOURCE
from rbi_calc.findings.catalogue import source_files as file_findings
from rbi_calc.findings.catalogue import source_register as register_findings
from rbi_calc.inputs.frames import empty
from rbi_calc.inputs.rules import required_names
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import LINKED_RECORDS, PLANT_TABLES, TABLES
from rbi_schemas.settings import IGNORE, UNREAD, ColumnMapping
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.relevance import is_in_the_register
from rbi_tasks.ingest.loading import identity, walls
from rbi_tasks.ingest.loading.ingestion import Ingested, refuse_if_lacking
from rbi_tasks.ingest.loading.kinds import fill_kinds
from rbi_tasks.ingest.loading.last_tests import with_overhauls
from rbi_tasks.ingest.loading.pipe_sizes import fill_pipe_sizes
from rbi_tasks.ingest.loading.register import join_register
from rbi_tasks.ingest.loading.services import with_services
from rbi_tasks.ingest.loading.unread import unread_files, unread_returns, unread_sheets
from rbi_tasks.ingest.reading.table import BAD
from rbi_tasks.study import Study

_MOST_SOURCES_NAMED = 3  # in a refusal


@dataclass(frozen=True)
class Received:
    """Typed rows as they were read, before any is judged."""

    tables: dict[str, pl.DataFrame]
    findings: pl.DataFrame
    sources: dict[str, list[dict[str, Any]]]  # for each table, each source's name, hash and rows
    layouts: dict[tuple[str, str], dict[str, ColumnMapping]]  # by table and source
    loops_touched: list[str]
    to_account_for: dict[str, pl.DataFrame]  # the source and number of each table's rows


def assemble(ingested: list[Ingested], study: Study) -> Received:
    """Return one frame for each table, with the register joined and every row given its id."""
    by_table = {table: [one for one in ingested if one.table == table] for table in TABLES}
    by_table = {table: some for table, some in by_table.items() if some or table in PLANT_TABLES}
    stacked = {
        table: pl.concat([one.rows for one in some], how="diagonal") if some else _no_rows(table)
        for table, some in by_table.items()
    }
    found = findings.gather(one.findings for one in ingested)

    # The register comes first, since the other tables take their ids from it.
    _refuse_incomplete_register(stacked["components"], by_table["components"])
    named = identity.name_components(stacked["components"])
    found = identity.rename_in(found, named, "components")
    shared = [one.source for one in ingested if one.table != "components"]
    plain = [
        one.source
        for one in by_table["components"]
        if one.source not in shared and all(column.is_read for column in one.layout.values())
    ]
    register = join_register(named, plain, shared)
    served, inferred = with_services(register.rows, study.settings.services, stacked.get("streams"))
    components, about_register = _with_inferred_values(served)
    inferred += about_register

    others, found = _other_tables(stacked, register.rows, found)
    tables = {"components": components} | others
    tables["readings"] = walls.with_one_spelling(tables["readings"])
    inferred += walls.check_against_register(tables["readings"], components)
    if "relief_tests" in tables:
        devices = tables.get("relief_devices")
        tables["relief_tests"], about_tests = with_overhauls(tables["relief_tests"], devices)
        inferred += about_tests

    unread = _about_unread_input(ingested, study.folder, components.columns)
    origins = {table: rows[[SOURCE, ROW]] for table, rows in stacked.items()}
    origins["components"] = origins["components"].join(
        register.joined, on=[SOURCE, ROW], how="anti"
    )
    return Received(
        tables={table: _declared(table, rows) for table, rows in tables.items()},
        findings=findings.gather([found, *register.findings, *inferred, unread]),
        sources={table: [one.record for one in some] for table, some in by_table.items()},
        layouts={(one.table, one.source): one.layout for one in ingested},
        loops_touched=[loop for one in ingested for loop in one.loops_touched],
        to_account_for=origins,
    )


def _other_tables(
    stacked: dict[str, pl.DataFrame], register: pl.DataFrame, found: pl.DataFrame
) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
    """Return every table but the register, and the findings so far, with the register's ids."""
    tables = {}
    for table, rows in stacked.items():
        if table == "components":
            continue
        if table in LINKED_RECORDS:
            tables[table] = identity.resolve_records(rows, register, stacked, table)
            found = identity.rename_in(found, tables[table], table)
        elif table in PLANT_TABLES:
            tables[table] = identity.resolve(rows, register, table)
            if tables[table] is not rows:
                found = identity.rename_in(found, tables[table], table)
        elif table in SPECIAL_TABLES:
            tables[table] = _with_status(rows, table)
            found = identity.by_owner(found, rows, table)
        else:
            tables[table] = rows
    return tables, found


def _no_rows(table: str) -> pl.DataFrame:
    rows = empty(TABLES[table]).cast({SOURCE: pl.Categorical, ROW: pl.Int32})
    return rows.with_columns(pl.lit(False).alias(BAD))


def _refuse_incomplete_register(rows: pl.DataFrame, sources: list[Ingested]) -> None:
    names = " with ".join(one.source for one in sources[:_MOST_SOURCES_NAMED])
    layout = [column for one in sources for column in one.layout.values()]
    refuse_if_lacking("components", rows.columns, names, layout)
    if rows.is_empty():
        raise Refused(f"{names} has a header but no components. Add a row for each.")


def _with_inferred_values(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Fill the blanks that the register's other columns settle."""
    rows = _with_status(rows, "components")
    rows = fill_pipe_sizes(rows)
    rows = fill_kinds(rows)
    rows = _with_insulated(rows)
    rows = _with_larger_rate(rows)
    flags = findings.flag_names(rows)
    errors = findings.flag_names(rows, "error")
    found = findings.collect(rows)
    return rows.with_columns(pl.any_horizontal(BAD, *errors).alias(BAD)).drop(flags), found


def _with_status(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """Fill a blank `service_status` from a mark in a column such as Deleted."""
    marks = [
        pl.when(f"marked_{word}").then(pl.lit(word))
        for word in ("retired", "idle")
        if f"marked_{word}" in rows
    ]
    if not marks:
        return rows
    stated = pl.col("service_status").cast(pl.String) if "service_status" in rows else None
    dtype = TABLES[table].columns["service_status"].dtype
    return rows.with_columns(service_status=pl.coalesce(stated, *marks).cast(dtype))


def _with_column(register: pl.DataFrame, name: str) -> pl.DataFrame:
    """Add a blank column of this name, if the register has none."""
    if name in register:
        return register
    return register.with_columns(pl.lit(None, TABLES["components"].columns[name].dtype).alias(name))


def _with_insulated(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill a blank `insulated` from an insulation thickness or code."""
    if "insulation_detail" not in rows:
        return rows
    has_detail = pl.col("insulation_detail")
    has_no_type = blank("insulation_type") if "insulation_type" in rows else pl.lit(True)
    # A thickness of 0 does not make it bare if it has a type of insulation.
    implied = pl.when(surely(has_detail) | has_no_type).then(has_detail)
    is_contradicted = has_detail & ~pl.col("insulated")
    return _with_column(rows, "insulated").with_columns(
        register_findings.BARE_WITH_INSULATION.where(is_contradicted, "insulated"),
        insulated=pl.coalesce("insulated", implied),
    )


def _with_larger_rate(rows: pl.DataFrame) -> pl.DataFrame:
    """Fill a blank corrosion rate with the larger of the long-term and short-term rates."""
    trends = [name for name in ("long_term_rate_mm_y", "short_term_rate_mm_y") if name in rows]
    if not trends:
        return rows
    larger = pl.max_horizontal(trends)
    is_assumed = blank("corrosion_rate_mm_y") & (larger > 0)
    return _with_column(rows, "corrosion_rate_mm_y").with_columns(
        register_findings.ASSUMED_LARGER_RATE.where(is_assumed, "corrosion_rate_mm_y"),
        corrosion_rate_mm_y=pl.coalesce("corrosion_rate_mm_y", pl.when(larger > 0).then(larger)),
    )


def _declared(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the rows without helper columns, and with a blank for each absent required one."""
    columns = TABLES[table].columns
    kept = [name for name in rows.columns if name in columns or name in (SOURCE, ROW, BAD, ORIGINS)]
    return rows[kept].with_columns(
        pl.lit(None, columns[name].dtype).alias(name)
        for name in required_names(TABLES[table])
        if name not in rows
    )


def _about_unread_input(
    ingested: list[Ingested], folder: Path, register_columns: list[str]
) -> pl.DataFrame:
    """Return the findings on the columns, files and sheets that no table reads."""
    paths = {one.path for one in ingested}
    sheets = {sheet for one in ingested for sheet in one.sheets}
    read_from = {one.source for one in ingested}
    records = _unread_columns(ingested, register_columns)
    records += unread_files(folder, paths)
    records += unread_returns(folder, paths)
    records += unread_sheets(sheets - read_from)
    return findings.of_records(records)


def _unread_columns(ingested: list[Ingested], register: list[str]) -> list[findings.Record]:
    """Return a finding for each column that no table reads: a warning if it may matter."""
    read = {
        (one.source, letter)
        for one in ingested
        for letter, column in one.layout.items()
        if column.is_read
    }
    found = {}
    for one in ingested:
        for letter, column in one.layout.items():
            place = (one.source, letter)
            if place in read or (column.read_as == IGNORE and not column.note):
                continue
            reason = column.note or "It could change a result."
            about = {
                "table": one.table,
                "source": one.source,
                "column": column.header or f"column {letter}",
            }
            if column.read_as == UNREAD and not is_in_the_register(column.note, register):
                found[place] = file_findings.UNREAD_COLUMN.record(reason=reason, **about)
            elif place not in found:
                harmless = file_findings.UNREAD_HARMLESS_COLUMN
                found[place] = harmless.record(reason=reason.rstrip(), **about)
    return list(found.values())
