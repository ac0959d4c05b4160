"""Finding a study's files, on disk or in object storage, and getting their bytes."""

import glob
import os
import re
from pathlib import Path

from rbi_calc.inputs.tables import TABLES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.secrets import Secrets

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
_RESULT_FOLDERS = ("runs", "latest", ".staging")
TOO_LARGE = "Split it into several files, and name them with a * in the path."


def is_remote(path: str) -> bool:
    """Return whether a source's path is a URL, once its `${NAME}` variables are filled in."""
    return "://" in Secrets().expand(path)


def is_litter(name: str) -> bool:
    """Return whether it is a hidden file, a spreadsheet's lock file or a data lake's marker."""
    return name.startswith(("~$", ".")) or (name.startswith("_") and not name.endswith(SUFFIXES))


def _is_real(path: Path) -> bool:
    return path.is_file() and not is_litter(path.name)


def _is_result(path: Path) -> bool:
    """Return whether a file is in a results folder, wherever `--out` put that."""
    return any(
        (above / "runs").is_dir()
        and path.relative_to(above).parts[0] in _RESULT_FOLDERS
        and ((above / ".lock").exists() or (above / "latest").exists())
        for above in path.parents[1:4]
    )


def data_files(folder: Path, suffixes: tuple[str, ...] = SUFFIXES) -> list[Path]:
    """Return the folder's files that have one of these endings, in the order of their names."""
    return sorted(
        path for path in folder.iterdir() if path.suffix.lower() in suffixes and _is_real(path)
    )


def names_table(name: str, table: str) -> bool:
    """Return whether a file or sheet is named after a table, in the plural or the singular."""
    return re.sub(r"[ -]", "_", name.strip().lower()) in (table, table.removesuffix("s"))


def named_file(folder: Path, table: str) -> Path | None:
    """Return the file that is named after a table, or None. Refuse if there are several."""
    found = [path for path in data_files(folder) if names_table(path.stem, table)]
    if len(found) > 1:
        raise Refused(
            f"{' and '.join(path.name for path in found)} could each be the {table} table. Remove "
            f'one, or add to rbi.toml:\n[sources.{table}]\npath = "{found[0].name}"'
        )
    return found[0] if found else None


def shared_workbooks(folder: Path) -> list[Path]:
    """Return the workbooks that are named after no table, and so may have a sheet for each."""
    return [
        path
        for path in data_files(folder)
        if path.suffix.lower() in WORKBOOKS
        and not any(names_table(path.stem, table) for table in TABLES)
    ]


def matching(folder: Path, pattern: str) -> list[Path]:
    """Return the files that a path or a pattern names, without litter and rbi's own results."""
    expanded = os.path.expanduser(Secrets().expand(pattern))  # noqa: PTH111
    if (literal := folder / expanded).is_file():
        return [literal]
    found = glob.glob(expanded.replace("\\", "/"), root_dir=folder, recursive=True)  # noqa: PTH207
    paths = [folder / name for name in found]
    return sorted(path for path in paths if _is_real(path) and not _is_result(path))


def expand(path: Path) -> list[Path]:
    """Return a folder's data files, or a pattern's matches, since a Windows shell expands none."""
    if path.is_dir():
        return data_files(path)
    return matching(Path(), str(path)) or [path]


def label(path: Path, folder: Path, pattern: str | None = None) -> str:
    """Return the file's name for results. What a variable in `pattern` stood for stays out."""
    if pattern and "${" in pattern:
        secrets = Secrets()
        if not Path(secrets.expand(pattern)).expanduser().is_absolute():
            return secrets.public_name(label(path, folder))
        return secrets.public_name(path.as_posix())
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def read_local(path: Path, name: str) -> bytes:
    """Return a file's bytes. Refuse one that is too large or cannot be opened, by its `name`."""
    try:
        limits.within(path.stat().st_size, limits.FILE_BYTES, name, "bytes", TOO_LARGE)
        return path.read_bytes()
    except OSError as error:
        raise Refused(
            f"{name} cannot be read: {error.strerror}. Close it, or check its permissions."
        ) from None
