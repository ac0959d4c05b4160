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
from rbi_tasks.ingest.sources.workbook import Workbook, is_workbook
from rbi_tasks.study import Study

# The tables that may share a sheet with a register, each with that register
_BESIDE = {"readings": "components", "relief_tests": "relief_devices"}
_NEARLY_BEST_FIT = 0.75  # of the best sheet's score: a sister sheet may lack a few columns


@dataclass(frozen=True)
class Fetched:
    """One file, sheet or query as it stands, with the hash of its contents."""

    raw: RawTable
    sha256: str
    path: Path | None = None
    sheets: tuple[str, ...] = ()  # all those of its workbook, unless rbi.toml chose one


def fetch(study: Study, table: str, number: int) -> Iterator[Fetched]:
    """Yield each file, sheet or query of a table's source, whose `number` counts from 0.

    Refuse if there is none, and the table is the register or rbi.toml names it.
    """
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
    """Return whether the study has an optional table. Its own task says what is wrong with it."""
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
    """Yield the register's sheets that hold this table too, as a line list may its readings."""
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
    """Return the one workbook with a sheet for the table, or none. Refuse if there are several."""
    candidates = files.shared_workbooks(study.folder)
    register = files.named_file(study.folder, "components")
    if register and register.suffix.lower() in files.WORKBOOKS:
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
    """Return a file's tables. Its first bytes tell its kind, since its ending is often wrong."""
    if not data.strip():
        raise Refused(f"{name} is empty. Export it again, or remove it.")
    sheets: tuple[str, ...] = ()
    if is_workbook(data):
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
    """Return the cells of a Parquet or text file, which may hold any of `tables`."""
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
    """Return the sheets that are named for the table, or else the visible ones that fit it best.

    The register also takes the sheets that add columns to it.
    """
    if source.sheet:
        return _chosen_sheets(book, name, source.sheet)
    named = [book.sheet(sheet)[0] for sheet in book.sheet_names if files.names_table(sheet, table)]
    if named and table != "components":
        return named
    others = (
        book.sheet(sheet)
        for sheet in book.sheet_names
        if not named or not any(files.names_table(sheet, other) for other in TABLES)
    )
    visible = [raw for raw, is_visible in others if is_visible and not raw.cells.is_empty()]
    if not named and not visible:
        raise Refused(f"{name} has no sheet with anything in it. Export it again, or remove it.")
    taken = named or _best_fitting(visible, table, source)
    if table != "components":
        return taken
    rest = [raw for raw in visible if all(raw is not other for other in taken)]
    return taken + _more_of_the_register(taken[0], rest, source)


def _chosen_sheets(book: Workbook, name: str, chosen: str) -> list[RawTable]:
    """Return the sheet that rbi.toml names, whatever its case. Refuse if there is none."""
    wanted = [
        sheet for sheet in book.sheet_names if sheet.strip().lower() == chosen.strip().lower()
    ]
    if not wanted:
        raise Refused(
            f'{name} has no sheet "{chosen}". Set sheet to one of: {", ".join(book.sheet_names)}.'
        )
    return [book.sheet(sheet)[0] for sheet in wanted]


def _best_fitting(sheets: list[RawTable], table: str, source: Source) -> list[RawTable]:
    """Return the sheets whose header fits the table best, or nearly so."""
    if table == blocks.TABLE:
        grids = [raw for raw in sheets if table in tables_held(raw, source)]
        if grids:
            return grids

    def fit(raw: RawTable) -> int:
        lines = row_texts(raw.cells.head(ROWS_SEARCHED)).values()
        return max(row_score(table, source, line) for line in lines)

    fits = [fit(raw) for raw in sheets]
    least = _NEARLY_BEST_FIT * max(fits)
    return [raw for raw, own in zip(sheets, fits, strict=True) if own >= least]


def _more_of_the_register(main: RawTable, others: list[RawTable], source: Source) -> list[RawTable]:
    """Return the sheets that add columns to the register, and are no second copy of it."""

    def register_columns(raw: RawTable) -> set[str]:
        guess = tables_held(raw, source).get("components")
        return guess.names - {"component_id", "equipment_id", "part"} if guess else set()

    if not others:
        return []
    have = register_columns(main)

    def is_mostly_new(columns: set[str]) -> bool:
        return len(columns - have) > len(columns & have)

    return [raw for raw in others if is_mostly_new(register_columns(raw))]
