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
    query = source.query or ""
    bare = _QUOTED_OR_COMMENT.sub(_blanked, query).rstrip("; \t\r\n")
    query = query[: len(bare)]
    if ";" in bare or not re.match(r"[\s(]*(select|with)\b", bare, re.IGNORECASE):
        raise Refused(f"{name}: sources are read-only, so the query must be a single SELECT.")
    secrets = Secrets()
    address = (
        secrets.from_block(source.url_block) if source.url_block else secrets.expand(source.url)
    )
    try:
        url = _beside_study(sqlalchemy.make_url(address), folder, name)
        timeout = (
            {"connect_timeout": _CONNECT_SECONDS}
            if url.get_driver_name().startswith("psycopg")
            else {}
        )
        engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, connect_args=timeout)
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
        if (
            not connected
            or getattr(error, "connection_invalidated", False)
            or re.search(r"locked|busy|deadlock|timeout", said)
        ):
            raise PassingFault(name, said, source.retries) from None
        raise Refused(f"{name}: the query failed: {said}. Correct it in rbi.toml.") from None


def _blanked(found: re.Match[str]) -> str:
    """As long as it was, so that the query's end can be found. Only a comment counts as space."""
    return ("x" if found[0][0] in "'\"" else " ") * len(found[0])


def _beside_study(url: URL, folder: Path, name: str) -> URL:
    if url.get_backend_name() != "sqlite" or not url.database or url.database.startswith("file:"):
        return url
    path = folder / url.database
    if not path.is_file():  # connecting would create it
        raise Refused(
            f"{name}: there is no SQLite database at the path in its url. Correct the path."
        )
    return url.set(database=str(path))


def _rows(connection: Connection, query: str, name: str, seconds: float) -> RawTable:
    """Nothing is ever committed, whether or not the database has a read-only mode."""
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
    """A column of mixed types goes on as text, so that its dirty cells become findings."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds in ({int}, {bool}, {str}, {float}, set()):
        return pl.Series(name, cells)
    if kinds <= {int, float}:
        return pl.Series(name, cells, pl.Float64, strict=False)
    return pl.Series(
        name,
        [
            None if cell is None else f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
            for cell in cells
        ],
        pl.String,
    )
