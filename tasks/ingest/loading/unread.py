"""Files and sheets that look like input but were not read, so that none is lost unseen."""

from pathlib import Path

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import returned_packs as pack_findings
from rbi_calc.findings.catalogue import source_files as file_findings
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.loading.returned import is_filled_in, open_pack, returned_files
from rbi_tasks.ingest.sources import files
from rbi_tasks.ingest.sources.pack_forms import FORMS, TITLE
from rbi_tasks.ingest.sources.workbook import Workbook

_OTHER_TABLE_FORMATS = (".ods", ".xlsb", ".numbers", ".gz", ".zip", ".json", ".xml", ".feather")
_STEM_LETTERS = 7  # of a table's name: enough to know "inspect" in "Inspection history"


def unread_returns(folder: Path, used: set[Path | None]) -> list[Record]:
    """Return a warning for each returned file or sheet that is no part of a field pack."""
    found = []
    for path in returned_files(folder):
        name = files.label(path, folder)
        if book := open_pack(files.read_local(path, name), name, path.suffix):
            others = set(book.sheet_names) - {"About"} - {form.sheet for form in FORMS}
            for sheet in sorted(others):
                found.append(pack_findings.UNKNOWN_SHEET.record(source=f"{name} [{sheet}]"))
        elif path not in used:
            found.append(pack_findings.NOT_A_PACK.record(source=name))
    return found


def unread_files(folder: Path, used: set[Path | None]) -> list[Record]:
    """Return a warning for each file in the study's folder that is not read, but may be input."""
    paths = files.data_files(folder, files.SUFFIXES + _OTHER_TABLE_FORMATS)
    found = [_about_file(path) for path in paths if path not in used and path.suffix != ".txt"]
    return [record for record in found if record]


def unread_sheets(sheets: set[str]) -> list[Record]:
    """Return a warning for each of these sheets, which are named as "file [sheet]"."""
    return [file_findings.UNREAD_SHEET.record(source=sheet) for sheet in sorted(sheets)]


def _about_file(path: Path) -> Record | None:
    """Return a warning if the file or one of its sheets is named like a table; else None."""
    names = [path.stem]
    if path.suffix.lower() in files.WORKBOOKS:
        try:
            book = Workbook(files.read_local(path, path.name), path.name)
            if book.is_titled(TITLE) and is_filled_in(path):
                return pack_findings.MISPLACED_PACK.record(source=path.name, folder=RETURNED_FOLDER)
            if book.holds_results():
                return None
            names += book.sheet_names
        except Refused as error:
            return file_findings.UNOPENED_WORKBOOK.record(
                source=path.name, why_it_cannot_be_opened=str(error)
            )
    stems = [table[:_STEM_LETTERS].rstrip("s_") for table in TABLES]
    if any(stem in name.lower() for stem in stems for name in names):
        return file_findings.UNREAD_FILE.record(source=path.name)
    return None
