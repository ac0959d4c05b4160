"""Files and sheets that look like input but were not read, so that none is lost unseen."""

from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.loading.returned import is_filled_in, open_pack, returned_files
from rbi_tasks.ingest.sources import files
from rbi_tasks.ingest.sources.pack_forms import FORMS, TITLE
from rbi_tasks.ingest.sources.workbook import Workbook

_OTHER_TABLE_FORMATS = (".ods", ".xlsb", ".numbers", ".gz", ".zip", ".json", ".xml", ".feather")
_FILE = (
    "This file is in the study's folder but is not read. If it is an input, list it under "
    "[[sources.<table>]] in rbi.toml; a table with any source there reads no other file. It must "
    "be CSV, Excel or Parquet."
)
_SHEET = (
    "This sheet is not read. If it is an input, name it after its table, or add a source with its "
    "path and sheet to rbi.toml."
)
_MISPLACED = f"This field pack has entries, but is not read here. Move it to {RETURNED_FOLDER}/."
_NO_PACK = (
    "This is no field pack that rbi can read, so it is not read. Save a pack as .xlsx, with the "
    "names of its sheets unchanged. List any other input in rbi.toml."
)
_NO_FORM = "A field pack has no sheet of this name, so it is not read. Give it back its name."


def unread_returns(folder: Path, used: set[Path | None]) -> list[pl.DataFrame]:
    """Return a warning for each returned file or sheet that is no part of a field pack."""
    found = []
    for path in returned_files(folder):
        name = files.label(path, folder)
        if book := open_pack(files.read_local(path, name), name, path.suffix):
            others = set(book.sheet_names) - {"About", *(form.sheet for form in FORMS)}
            found += [
                findings.single("warning", "unused_sheet", _NO_FORM, source=f"{name} [{sheet}]")
                for sheet in sorted(others)
            ]
        elif path not in used:
            found.append(findings.single("warning", "unused_file", _NO_PACK, source=name))
    return found


def unread_files(folder: Path, used: set[Path | None]) -> list[pl.DataFrame]:
    return [
        findings.single("warning", "unused_file", why, source=path.name)
        for path in files.data_files(folder, (*files.SUFFIXES, *_OTHER_TABLE_FORMATS))
        if path not in used and path.suffix != ".txt" and (why := _doubt(path))
    ]


def unread_sheets(sheets: set[str]) -> list[pl.DataFrame]:
    return [findings.single("warning", "unused_sheet", _SHEET, source=s) for s in sorted(sheets)]


def _doubt(path: Path) -> str | None:
    names = [path.stem]
    if path.suffix.lower() in files.WORKBOOKS:
        try:
            book = Workbook(files.read_local(path, path.name), path.name)
            if book.is_titled(TITLE) and is_filled_in(path):
                return _MISPLACED
            names = [] if book.holds_results() else names + book.sheet_names
        except Refused as error:
            return f"{error} If it holds an input, this run lacks that."
    return (
        _FILE
        if any(table[:7].rstrip("s_") in n.lower() for table in TABLES for n in names)
        else None
    )
