"""From a table's name to its raw rows, wherever the study keeps them."""

import contextlib
import hashlib
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.contents import tables_held
from rbi_tasks.ingest.layout.meanings import row_score
from rbi_tasks.ingest.reading import blocks
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, row_texts
from rbi_tasks.ingest.sources import files, limits
from rbi_tasks.ingest.sources.delimited import read_delimited
from rbi_tasks.ingest.sources.raw import RawTable, cell_columns, numbered
from rbi_tasks.ingest.sources.remote import read_remote
from rbi_tasks.ingest.sources.retry import in_time
from rbi_tasks.ingest.sources.secrets import Secrets
from rbi_tasks.ingest.sources.workbook import XLS_SIGNATURE, XLSX_SIGNATURE, Workbook
from rbi_tasks.study import Study

_BESIDE = {"readings": "components", "relief_tests": "relief_devices"}


@dataclass(frozen=True)
class Fetched:
    raw: RawTable
    sha256: str
    path: Path | None = None
    sheets: tuple[str, ...] = ()  # all those of its workbook, unless rbi.toml chose one


def fetch(study: Study, table: str, number: int) -> Iterator[Fetched]:
    source = study.sources(table)[number]
    if source.query:
        yield _query(study, source, f"sql:{table}" + (f"#{number + 1}" if number else ""))
        return
    found = False
    for fetched in _files(study, table, source):
        found = True
        yield fetched
    if not found and source.path:
        raise Refused(
            f'No file matches path = "{Secrets().public_name(source.path)}" under '
            f"[sources.{table}]. Correct the path, which starts at {study.folder}."
        )
    if not found and table in _BESIDE:
        for fetched in _beside_the_register(study, table):
            found = True
            yield fetched
    if not found and (table in study.settings.sources or table == "components"):
        raise Refused(
            f"{study.folder} has no {table} table. Add {table}.csv, .xlsx or .parquet, or a "
            f"workbook with a sheet named {table}; or give its path under [sources.{table}] in "
            "rbi.toml. For files with other names, start with `rbi init NEW_FOLDER --from FILE`."
        )


def is_offered(study: Study, table: str) -> bool:
    """Whether anything stands for an optional table. Its own task says what is wrong with it."""
    if table in study.settings.sources:
        return True
    try:
        return bool(
            files.named_file(study.folder, table)
            or _workbook_with_sheet(study, table, Source())
            or (table in _BESIDE and any(_beside_the_register(study, table)))
        )
    except Refused as refusal:
        return table in str(refusal)


def _beside_the_register(study: Study, table: str) -> Iterator[Fetched]:
    """A register may hold its readings too, or a list of devices their last tests."""
    for register in study.sources(_BESIDE[table]):
        if register.query or register.layout:
            continue
        with contextlib.suppress(Refused):  # the register's own reading reports that
            for fetched in _files(study, _BESIDE[table], register):
                if {_BESIDE[table], table} <= tables_held(fetched.raw).keys():
                    yield fetched


def _query(study: Study, source: Source, name: str) -> Fetched:
    from rbi_tasks.ingest.sources.database import read_query

    raw = in_time(lambda: read_query(source, name, study.folder), source, name)
    # A query promises no order, so neither may its hash depend on one.
    rows = raw.cells[cell_columns(raw.cells)].cast(pl.String).hash_rows().sort()
    return Fetched(
        raw,
        hashlib.sha256(rows.to_numpy().tobytes() + str(raw.headers).encode()).hexdigest(),
    )


def _files(study: Study, table: str, source: Source) -> Iterator[Fetched]:
    if source.path and files.is_remote(source.path):
        for name, data in in_time(lambda: read_remote(source), source, f"sources.{table}"):
            yield from _parse(data, name, table, source, None)
        return
    if source.path:
        paths = files.matching(study.folder, source.path)
    else:
        named = files.named_file(study.folder, table)
        paths = [named] if named else _workbook_with_sheet(study, table, source)
    for path in paths:
        name = files.label(path, study.folder, source.path)
        data = in_time(partial(files.read_local, path, name), source, name)  # a share can hang
        yield from _parse(data, name, table, source, path)


def _workbook_with_sheet(study: Study, table: str, source: Source) -> list[Path]:
    candidates = files.shared_workbooks(study.folder)
    if (
        register := files.named_file(study.folder, "components")
    ) and register.suffix.lower() in files.WORKBOOKS:
        candidates.append(register)
    found = []
    for path in candidates:
        try:
            book = Workbook(files.read_local(path, path.name), path.name)
        except Refused:
            if table == "components" and len(candidates) == 1:
                raise
            continue  # it may be no input at all; the run warns that it was not read
        named = (files.names_table(s, table) or s == source.sheet for s in book.sheet_names)
        if any(named) and not book.holds_results():
            found.append(path)
    if len(found) > 1:
        raise Refused(
            f"{' and '.join(path.name for path in found)} each have a {table} sheet. Remove one, "
            f'or add to rbi.toml:\n[sources.{table}]\npath = "{found[0].name}"'
        )
    return found


def _parse(
    data: bytes, name: str, table: str, source: Source, path: Path | None
) -> Iterator[Fetched]:
    """A file is known by its first bytes, since exports often carry the wrong ending."""
    if not data.strip():
        raise Refused(f"{name} is empty. Export it again, or remove it.")
    sheets: tuple[str, ...] = ()
    if data.startswith((XLSX_SIGNATURE, XLS_SIGNATURE)):
        book = Workbook(data, name)
        tables = _sheets(book, name, table, source)
        sheets = () if source.sheet else tuple(f"{name} [{sheet}]" for sheet in book.sheet_names)
    else:
        tables = [single_table(data, name, source, (table,))]
    if table == blocks.TABLE:
        tables = list(map(blocks.as_rows, tables))
    digest = hashlib.sha256(data).hexdigest()
    return (Fetched(raw, digest, path, sheets) for raw in tables)


def single_table(data: bytes, name: str, source: Source, tables: Sequence[str]) -> RawTable:
    """A file that is no workbook, and may hold any of `tables`."""
    if data.startswith(b"PAR1") or name.lower().endswith(".parquet"):
        return _parquet(data, name)
    return read_delimited(
        data, name, source, lambda cells: max(row_score(t, source, cells) for t in tables)
    )


def _parquet(data: bytes, name: str) -> RawTable:
    import pyarrow
    import pyarrow.parquet

    try:
        metadata = pyarrow.parquet.read_metadata(pyarrow.BufferReader(data))
        limits.rows_fit(metadata.num_rows, name)
        limits.within(metadata.num_columns, limits.COLUMNS, name, "columns", "Export fewer.")
        cells = pl.read_parquet(io.BytesIO(data))
    except (
        pyarrow.ArrowException,
        OSError,
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
    ):
        raise Refused(
            f"{name} cannot be read as Parquet: it is damaged or still being written. "
            "Export it again."
        ) from None
    return RawTable(name, numbered(cells), cells.columns)


def _sheets(book: Workbook, name: str, table: str, source: Source) -> list[RawTable]:
    """The sheet that is named; else every visible one whose header fits the table best."""
    if source.sheet:
        wanted = [
            sheet
            for sheet in book.sheet_names
            if sheet.strip().lower() == source.sheet.strip().lower()
        ]
        if not wanted:
            raise Refused(
                f'{name} has no sheet "{source.sheet}". Set sheet to one of: '
                f"{', '.join(book.sheet_names)}."
            )
    else:
        wanted = [sheet for sheet in book.sheet_names if files.names_table(sheet, table)]
    named = [book.sheet(sheet)[0] for sheet in wanted]
    if source.sheet or (named and table != "components"):
        return named
    others = (
        book.sheet(sheet)
        for sheet in book.sheet_names
        if not named or not any(files.names_table(sheet, other) for other in TABLES)
    )
    visible = [raw for raw, shown in others if shown and not raw.cells.is_empty()]
    if not named and not visible:
        raise Refused(f"{name} has no sheet with anything in it. Export it again, or remove it.")
    if not named and table == blocks.TABLE:
        named = [raw for raw in visible if table in tables_held(raw, source)]
    if not named:
        fits = [
            max(
                row_score(table, source, row)
                for row in row_texts(raw.cells.head(ROWS_SEARCHED)).values()
            )
            for raw in visible
        ]
        named = [raw for raw, fit in zip(visible, fits, strict=True) if fit >= 0.75 * max(fits)]
    rest = [raw for raw in visible if all(raw is not other for other in named)]
    return named + (_more_of_the_register(named[0], rest, source) if table == "components" else [])


def _more_of_the_register(main: RawTable, others: list[RawTable], source: Source) -> list[RawTable]:
    """Sheets that add columns to the register, and are no second copy of it."""

    def register_columns(raw: RawTable) -> set[str]:
        guess = tables_held(raw, source).get("components")
        return guess.names - {"component_id", "equipment_id", "part"} if guess else set()

    have = register_columns(main) if others else set()
    return [raw for raw in others if len((own := register_columns(raw)) - have) > len(own & have)]
