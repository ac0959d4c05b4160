"""The sheets of the files that a study is started from."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.loading.fetch import single_table
from rbi_tasks.ingest.sources import files
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.sources.workbook import Workbook, is_workbook
from rbi_tasks.ingest.spelling.units import folded

_NOT_THE_PLANT = re.compile(r"(?i)\b(deleted|demolished|removed|void|example|template)\b")


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or one plain file."""

    raw: RawTable
    source: Source  # with its path from the study's folder
    left_out: str = ""  # why it is not read, whatever it holds
    is_chosen: bool = False  # by name


def sheets_of(paths: list[Path], folder: Path, chosen: list[str]) -> Iterator[Sheet]:
    """Yield every sheet. With `chosen`, a workbook's others are left out; a plain file never is."""
    wanted = {folded(name) for name in chosen}
    seen: list[str] = []
    for path in dict.fromkeys(paths):
        data = _bytes_of(path)
        place = _place_of(path, folder)
        if not is_workbook(data):
            yield Sheet(single_table(data, path.name, Source(), list(TABLES)), Source(path=place))
            continue
        book = Workbook(data, path.name)
        seen += book.sheet_names
        for name in book.sheet_names:
            raw, is_visible = book.sheet(name)
            source = Source(path=place, sheet=name)
            if folded(name) in wanted:
                yield Sheet(raw, source, is_chosen=True)
            elif wanted:
                yield Sheet(raw, source, "--sheet does not name it.")
            elif _NOT_THE_PLANT.search(name):
                yield Sheet(raw, source, "Its name says that it is not of today's plant.")
            else:
                yield Sheet(raw, source, "" if is_visible else "It is hidden.")
    for name in chosen:
        if folded(name) not in map(folded, seen):
            raise Refused(
                f'No workbook has a sheet "{name}".{did_you_mean(name, seen)} The sheets are: '
                f"{', '.join(seen) or 'none'}."
            )


def _bytes_of(path: Path) -> bytes:
    if not path.is_file():
        raise Refused(f"There is no file {path}. Check its name.")
    data = files.read_local(path, path.name)
    if not data.strip():
        raise Refused(f"{path.name} is empty. Export it again, or leave it out.")
    return data


def _place_of(path: Path, folder: Path) -> str:
    """Return a file's path as rbi.toml holds it: from the study's folder, where that can be."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
