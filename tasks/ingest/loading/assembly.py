"""The sources of a load become one frame for each table, in the data dictionary's columns."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, surely
from rbi_calc.findings import ORIGINS, ROW, SOURCE, guess, warning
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

_UNREAD_CURE = 'To use it, map it in rbi.toml; to leave it out for good, map it to "ignore".'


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
    folder = study.folder
    by_table = {table: [one for one in ingested if one.table == table] for table in TABLES}
    by_table = {table: some for table, some in by_table.items() if some or table in PLANT_TABLES}
    stacked = {
        table: pl.concat([one.rows for one in some], how="diagonal") if some else _no_rows(table)
        for table, some in by_table.items()
    }
    found = findings.gather(one.findings for one in ingested)
    named = identity.name_components(
        _complete_register(stacked["components"], by_table["components"])
    )
    found = identity.rename_in(found, named, "components")
    with_readings = [one.source for one in ingested if one.table != "components"]
    plain = [
        one.source
        for one in by_table["components"]
        if one.source not in with_readings and all(c.is_read for c in one.layout.values())
    ]
    register = join_register(named, plain, with_readings)
    served, inferred = with_services(register.rows, study.settings.services, stacked.get("streams"))
    components, about_register = _inferred(served)
    inferred += about_register
    tables = {"components": components}
    for table, rows in list(stacked.items())[1:]:
        if table in LINKED_RECORDS:
            tables[table] = identity.resolve_records(rows, register.rows, stacked, table)
            found = identity.rename_in(found, tables[table], table)
        elif table in PLANT_TABLES:
            tables[table] = identity.resolve(rows, register.rows, table)
            found = (
                found if tables[table] is rows else identity.rename_in(found, tables[table], table)
            )
        elif table in SPECIAL_TABLES:
            tables[table] = _with_status(rows, table)
            found = identity.by_owner(found, rows, table)
        else:
            tables[table] = rows
    tables["readings"] = walls.with_one_spelling(tables["readings"])
    inferred += walls.check_against_register(tables["readings"], components)
    if "relief_tests" in tables:
        devices = tables.get("relief_devices")
        tables["relief_tests"], about_tests = with_overhauls(tables["relief_tests"], devices)
        inferred += about_tests
    read_from = {one.source for one in ingested}
    unread = [
        *_unread_columns(ingested, components.columns),
        *unread_files(folder, {one.path for one in ingested}),
        *unread_returns(folder, {one.path for one in ingested}),
        *unread_sheets({sheet for one in ingested for sheet in one.sheets} - read_from),
    ]
    origins = {table: rows[[SOURCE, ROW]] for table, rows in stacked.items()}
    origins["components"] = origins["components"].join(
        register.joined, on=[SOURCE, ROW], how="anti"
    )
    return Received(
        {table: _declared(table, rows) for table, rows in tables.items()},
        findings.gather([found, *register.findings, *inferred, *unread]),
        {table: [one.record for one in some] for table, some in by_table.items()},
        {(one.table, one.source): one.layout for one in ingested},
        [loop for one in ingested for loop in one.loops_touched],
        origins,
    )


def _no_rows(table: str) -> pl.DataFrame:
    rows = empty(TABLES[table]).cast({SOURCE: pl.Categorical, ROW: pl.Int32})
    return rows.with_columns(pl.lit(False).alias(BAD))


def _complete_register(rows: pl.DataFrame, sources: list[Ingested]) -> pl.DataFrame:
    names = " with ".join(one.source for one in sources[:3])
    layout = [column for one in sources for column in one.layout.values()]
    refuse_if_lacking("components", rows.columns, names, layout)
    if rows.is_empty():
        raise Refused(f"{names} has a header but no components. Add a row for each.")
    return rows


def _inferred(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Fill the blanks that the register's other columns settle."""
    rows = _from_helpers(fill_kinds(fill_pipe_sizes(_with_status(rows, "components"))))
    flags = findings.flag_names(rows)
    errors = findings.flag_names(rows, "error")
    found = findings.collect(rows)
    return rows.with_columns(pl.any_horizontal(BAD, *errors).alias(BAD)).drop(flags), found


def _with_status(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """A mark in a column such as Deleted fills a blank `service_status`."""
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


def _from_helpers(rows: pl.DataFrame) -> pl.DataFrame:
    def with_blank(name: str) -> pl.DataFrame:
        dtype = TABLES["components"].columns[name].dtype
        return rows if name in rows else rows.with_columns(pl.lit(None, dtype).alias(name))

    if "insulation_detail" in rows:
        detail = pl.col("insulation_detail")
        untyped = blank("insulation_type") if "insulation_type" in rows else pl.lit(True)
        rows = with_blank("insulated").with_columns(
            warning(
                "inconsistent",
                detail & ~pl.col("insulated"),
                "It has an insulation thickness or code, but is marked as bare, so CUI is not "
                "evaluated. Correct one of them.",
                "insulated",
            ),
            insulated=pl.coalesce("insulated", pl.when(surely(detail) | untyped).then(detail)),
        )
    if trends := [n for n in ("long_term_rate_mm_y", "short_term_rate_mm_y") if n in rows]:
        larger = pl.max_horizontal(trends)
        rows = with_blank("corrosion_rate_mm_y").with_columns(
            guess(
                blank("corrosion_rate_mm_y") & (larger > 0),
                "No rate is selected; assumed the larger of the register's long-term and "
                "short-term rates. Give corrosion_rate_mm_y to choose.",
                "corrosion_rate_mm_y",
            ),
            corrosion_rate_mm_y=pl.coalesce(
                "corrosion_rate_mm_y", pl.when(larger > 0).then(larger)
            ),
        )
    return rows


def _declared(table: str, rows: pl.DataFrame) -> pl.DataFrame:
    columns = TABLES[table].columns
    kept = [name for name in rows.columns if name in columns or name in (SOURCE, ROW, BAD, ORIGINS)]
    return rows[kept].with_columns(
        pl.lit(None, columns[name].dtype).alias(name)
        for name in required_names(TABLES[table])
        if name not in rows
    )


def _unread_columns(ingested: list[Ingested], register: list[str]) -> list[pl.DataFrame]:
    """Of the columns that no table takes from their sheet, some may matter."""
    settled = {
        (one.source, letter)
        for one in ingested
        for letter, column in one.layout.items()
        if column.is_read
    }
    found = {}
    for one in ingested:
        for letter, column in one.layout.items():
            if (one.source, letter) in settled or (column.read_as == IGNORE and not column.note):
                continue
            matters = column.read_as == UNREAD and not is_in_the_register(column.note, register)
            why = column.note or "It could change a result."
            finding = findings.single(
                "warning" if matters else "info",
                "unknown_column",
                f"A column is not read. {why} {_UNREAD_CURE if matters else ''}".strip(),
                table=one.table,
                source=one.source,
                column=column.header or f"column {letter}",
            )
            if matters or (one.source, letter) not in found:
                found[one.source, letter] = finding
    return list(found.values())
