"""Finding a study's files, on disk or in object storage, and getting their bytes."""

import glob
import os
from collections.abc import Iterator
from pathlib import Path

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.sources import limits
from rbi_tasks.sources.retry import PassingFault
from rbi_tasks.sources.secrets import Secrets

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
_TOO_LARGE = "Split it into several files, and name them with a * in the path."


def is_remote(path: str) -> bool:
    return "://" in path


def _is_real(path: Path) -> bool:
    """Not a folder, a hidden file or a spreadsheet's lock file."""
    return path.is_file() and not path.name.startswith(("~$", "."))


def data_files(folder: Path, suffixes: tuple[str, ...] = SUFFIXES) -> list[Path]:
    return sorted(
        path for path in folder.iterdir() if path.suffix.lower() in suffixes and _is_real(path)
    )


def names_table(name: str, table: str) -> bool:
    return name.strip().lower() in (table, table.removesuffix("s"))


def named_file(folder: Path, table: str) -> Path | None:
    found = [path for path in data_files(folder) if names_table(path.stem, table)]
    if len(found) > 1:
        raise Refused(
            f"{' and '.join(path.name for path in found)} could each be the {table} table. Remove "
            f'one, or add to rbi.toml:\n[sources.{table}]\npath = "{found[0].name}"'
        )
    return found[0] if found else None


def shared_workbooks(folder: Path) -> list[Path]:
    """The workbooks that may have a sheet for each table."""
    return [
        path
        for path in data_files(folder)
        if path.suffix.lower() in WORKBOOKS
        and not any(names_table(path.stem, table) for table in TABLES)
    ]


def matching(folder: Path, pattern: str) -> list[Path]:
    expanded = os.path.expanduser(Secrets().expand(pattern))  # noqa: PTH111
    if (literal := folder / expanded).is_file():
        return [literal]
    found = glob.glob(expanded.replace("\\", "/"), root_dir=folder, recursive=True)  # noqa: PTH207
    return sorted(path for name in found if _is_real(path := folder / name))


def expand(path: Path) -> list[Path]:
    """A folder's data files, or a pattern's matches: a Windows shell expands none."""
    if path.is_dir():
        return data_files(path)
    return matching(Path(), str(path)) or [path]


def label(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def read_local(path: Path, name: str) -> bytes:
    try:
        limits.within(path.stat().st_size, limits.FILE_BYTES, name, "bytes", _TOO_LARGE)
        return path.read_bytes()
    except OSError as error:
        raise Refused(
            f"{name} cannot be read: {error.strerror}. Close it, or check its permissions."
        ) from None


def read_remote(source: Source) -> Iterator[tuple[str, bytes]]:
    import fsspec

    secrets = Secrets()
    options = secrets.expand(source.storage_options)
    secrets.remember(*options.values())
    pattern = secrets.expand(source.path)
    shown = _without_login(pattern)

    def fetch() -> list[tuple[str, bytes]]:
        try:
            store, _, paths = fsspec.get_fs_token_paths(
                pattern, storage_options=options | {"skip_instance_cache": True}
            )
            for path in paths:
                limits.within(
                    store.size(path) or 0, limits.FILE_BYTES, shown, "bytes in one file", _TOO_LARGE
                )
            return [
                (_without_login(store.unstrip_protocol(path)), store.cat_file(path))
                for path in sorted(paths)
            ]
        except Refused:
            raise
        except FileNotFoundError:
            return []
        except ImportError:
            raise Refused(
                f"{shown} needs its fsspec driver. Install it; for s3:// it is the `s3` extra."
            ) from None
        except (PermissionError, ValueError, TypeError) as error:
            raise Refused(
                f"{shown} cannot be read: {secrets.scrub(str(error))}. "
                "Check its path and storage_options."
            ) from None
        except Exception as error:  # each store has faults of its own
            raise PassingFault(shown, secrets.scrub(str(error)), source.retries) from None

    yield from fetch()


def _without_login(url: str) -> str:
    scheme, _, rest = url.partition("://")
    return f"{scheme}://{rest.partition('?')[0].rpartition('@')[2]}"
