"""Writing a new study, never over a user's own files."""

from pathlib import Path

import polars as pl

from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources.files import data_files

_SYNTHETIC = (
    '# Synthetic, fictional data, written by `rbi synth`.\n[study]\nname = "Synthetic plant"\n'
)


def _refuse_if_taken(folder: Path, files: dict[str, bytes], *, beside_data: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise Refused(f"{folder} is a file. Name a new folder.")
    others = []
    if folder.exists() and not beside_data:
        others = [path for path in data_files(folder) if path.name not in files]
    changed = [
        path
        for name, data in files.items()
        if (path := folder / name).exists() and path.read_bytes() != data
    ]
    if taken := changed + others:
        raise Refused(
            f"{folder} already has its own {taken[0].name}, so nothing was written. "
            "Name a new folder, or use this one with `rbi run`."
        )


def write_study(folder: Path, files: dict[str, bytes], *, beside_data: bool = False) -> None:
    """Write the files, or refuse and write nothing if the folder has other ones of the user's.

    With `beside_data`, the folder may hold data files of other names.
    """
    _refuse_if_taken(folder, files, beside_data=beside_data)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def write_tables(folder: Path, tables: dict[str, pl.DataFrame], settings: str) -> None:
    """Write a synthetic plant. It may replace an earlier one, which its rbi.toml marks as such."""
    marker = folder / "rbi.toml"
    files = {"rbi.toml": (_SYNTHETIC + settings).encode()}
    if marker.is_file() and marker.read_bytes() in (_SYNTHETIC.encode(), files["rbi.toml"]):
        marker.write_bytes(files["rbi.toml"])
    else:
        write_study(folder, files)
    for name, rows in tables.items():
        rows.write_parquet(folder / f"{name}.parquet")
