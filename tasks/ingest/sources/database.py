"""Rows from a SQL query, read-only."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl
import sqlalchemy
from sqlalchemy import URL, Connection, exc

from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.raw import RawTable, numbered
from rbi_tasks.ingest.sources.retry import PassingFault, out_of_time
from rbi_tasks.ingest.sources.secrets import Secrets

_ROWS_AT_ONCE = 100_000
_CONNECT_SECONDS = 15
_LOCK_SECONDS = 10
_BAD_LOGIN = re.compile(
    r"authentication failed|no password supplied|access denied|login failed|ORA-01017"
    r"|pg_hba|(role|database) .* does not exist",
    re.IGNORECASE,
)
_QUOTED_OR_COMMENT = re.compile(r"'[^']*'|\"[^\"]*\"|--[^\n]*|/\*.*?\*/", re.DOTALL)
_MAKE_READ_ONLY = {
    "sqlite": "PRAGMA query_only = ON",
    "postgresql": "SET TRANSACTION READ ONLY",
    "mysql": "START TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}


def read_query(source: Source, name: str, folder: Path) -> RawTable:
    """Return the rows of a source's query. Raise `PassingFault` if another attempt may work."""
    query = _single_select(source.query or "", name)
    secrets = Secrets()
    address = (
        secrets.from_block(source.url_block) if source.url_block else secrets.expand(source.url)
    )
    engine = _engine(address, folder, name)
    connected = False
    try:
        with engine.connect() as connection:
            connected = True
            return _rows(connection, query, name, source.timeout_seconds)
    except exc.SQLAlchemyError as error:
        said = secrets.scrub(str(getattr(error, "orig", None) or error)).strip().splitlines()[0]
        if not connected and _BAD_LOGIN.search(said):  # another attempt could lock the account
            raise Refused(
                f"{name}: the database refused the login: {said}. Correct its url."
            ) from None
        if "statement timeout" in said:
            raise out_of_time(name, source) from None
        is_cut_off = not connected or getattr(error, "connection_invalidated", False)
        if is_cut_off or re.search(r"locked|busy|deadlock|timeout", said):
            raise PassingFault(name, said, source.retries) from None
        raise Refused(f"{name}: the query failed: {said}. Correct it in rbi.toml.") from None


def _single_select(query: str, name: str) -> str:
    """Return the query without a closing semicolon or comment. Refuse all but one SELECT."""
    bare = _QUOTED_OR_COMMENT.sub(_blanked, query).rstrip("; \t\r\n")
    if ";" in bare or not re.match(r"[\s(]*(select|with)\b", bare, re.IGNORECASE):
        raise Refused(f"{name}: sources are read-only, so the query must be a single SELECT.")
    return query[: len(bare)]


def _engine(address: str, folder: Path, name: str) -> sqlalchemy.Engine:
    """Return an engine for the URL. No refusal quotes the URL, which may hold a password."""
    try:
        url = _beside_study(sqlalchemy.make_url(address), folder, name)
        is_psycopg = url.get_driver_name().startswith("psycopg")
        timeout = {"connect_timeout": _CONNECT_SECONDS} if is_psycopg else {}
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, connect_args=timeout)
    except ImportError as error:
        raise Refused(
            f"{name} needs the database driver {error.name}. Install it; for PostgreSQL it is the "
            "`postgres` extra."
        ) from None
    except Refused:
        raise
    except (exc.ArgumentError, ValueError):
        raise Refused(
            f"{name}: the url is not a SQLAlchemy URL of a known database, such as "
            f"postgresql://user@host/database."
        ) from None


def _blanked(found: re.Match[str]) -> str:
    """Return letters for a quoted text and spaces for a comment, of the same length."""
    is_quoted = found[0].startswith(("'", '"'))
    return ("x" if is_quoted else " ") * len(found[0])


def _beside_study(url: URL, folder: Path, name: str) -> URL:
    """Return the URL with a SQLite file's path taken from the study's folder."""
    if url.get_backend_name() != "sqlite" or not url.database or url.database.startswith("file:"):
        return url
    path = folder / url.database
    if not path.is_file():  # connecting would create it
        raise Refused(
            f"{name}: there is no SQLite database at the path in its url. Correct the path."
        )
    return url.set(database=str(path))


def _rows(connection: Connection, query: str, name: str, seconds: float) -> RawTable:
    """Return the query's rows. Nothing is committed, even where there is no read-only mode."""
    if statement := _MAKE_READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(statement)
    if connection.dialect.name == "postgresql":  # so that the server gives up when we do
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {int(seconds * 1000) + 1}")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'")
    result = connection.execution_options(stream_results=True, no_parameters=True).exec_driver_sql(
        query
    )
    headers = list(result.keys())
    chunks = [pl.DataFrame(schema={str(index): pl.Null for index in range(len(headers))})]
    count = 0
    while rows := result.fetchmany(_ROWS_AT_ONCE):
        count += len(rows)
        limits.rows_fit(count, name, "rows or more")
        chunks.append(
            pl.DataFrame(
                [_series(str(i), cells) for i, cells in enumerate(zip(*rows, strict=True))]
            )
        )
    return RawTable(name, numbered(pl.concat(chunks, how="vertical_relaxed")), headers)


def _series(name: str, cells: Sequence[Any]) -> pl.Series:
    """Return a column. One of mixed types becomes text, so that its bad cells become findings."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds in ({int}, {bool}, {str}, {float}, set()):
        return pl.Series(name, cells)
    if kinds <= {int, float}:
        return pl.Series(name, cells, pl.Float64, strict=False)
    return pl.Series(name, [_as_text(cell) for cell in cells], pl.String)


def _as_text(cell: object) -> str | None:
    if cell is None:
        return None
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
