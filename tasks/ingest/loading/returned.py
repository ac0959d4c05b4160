"""The field packs in a study's `returned/` folder, and the rows of them that were filled in."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_schemas.settings import IGNORE, UNREAD, ColumnMapping, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, row_texts
from rbi_tasks.ingest.sources import files, pack_forms
from rbi_tasks.ingest.sources.pack_forms import Form
from rbi_tasks.ingest.sources.raw import RawTable, cell_columns, letter_of
from rbi_tasks.ingest.sources.workbook import Workbook, is_workbook
from rbi_tasks.ingest.spelling.words import EMPTY_TEXT

_TITLE_AND_UNIT = re.compile(r"(.*?)(?: \(([^()]*)\))?")
_TABLE_FORMATS = (*files.SUFFIXES, ".ods", ".xlsb", ".numbers")
_NOT_ITS_OWN = "A field pack has no such column."


@dataclass(frozen=True)
class FilledSheet:
    """One sheet of a returned field pack, with the layout that its form gives it."""

    form: Form
    raw: RawTable  # the rows with an entry, under their headers
    source: Source

    def cells_of(self, name: str) -> pl.Series:
        """Return the cells of the column that is read under this name."""
        read_as = [column.read_as for column in self.source.layout.values()]
        return self.raw.cells[str(read_as.index(name))]


def returned_files(study_folder: Path) -> list[Path]:
    """Return each table or workbook in the folder and under it. A scan or a photo is neither."""
    return sorted(
        path
        for path in (study_folder / RETURNED_FOLDER).rglob("*")
        if path.suffix.lower() in _TABLE_FORMATS
        and path.is_file()
        and not files.is_litter(path.name)
    )


def open_pack(data: bytes, name: str, suffix: str) -> Workbook | None:
    """Return the workbook of a field pack; None for a file that is no field pack."""
    if suffix.lower() not in files.WORKBOOKS:
        return None
    if not is_workbook(data):
        raise Refused(f"{name} is empty, or is no workbook. Save it again as .xlsx, or remove it.")
    book = Workbook(data, name)
    has_a_form = any(form.sheet in book.sheet_names for form in pack_forms.FORMS)
    is_an_export = book.holds_results() and not book.is_titled(pack_forms.TITLE)
    return book if has_a_form and not is_an_export else None


def is_filled_in(path: Path) -> bool:
    """Return whether a file is a field pack with entries."""
    try:
        book = open_pack(files.read_local(path, path.name), path.name, path.suffix)
        return bool(book and book.is_titled(pack_forms.TITLE) and filled_sheets(book))
    except Refused:
        return False


def filled_sheets(book: Workbook) -> list[FilledSheet]:
    """Return each sheet that has an entry. A reading with no date has that of its task."""
    sheets = {
        form: _filled(form, book.sheet(form.sheet)[0])
        for form in pack_forms.FORMS
        if form.table and form.sheet in book.sheet_names
    }
    if pack_forms.INSPECTIONS in sheets and pack_forms.READINGS in sheets:
        sheets[pack_forms.READINGS] = _with_task_dates(
            sheets[pack_forms.READINGS], sheets[pack_forms.INSPECTIONS]
        )
    return [sheet for sheet in sheets.values() if sheet.raw.cells.height]


def _mappings(form: Form, headers: list[str]) -> Iterator[ColumnMapping]:
    """Yield how each header is read, by the form's heading of that title."""
    known = {heading.title.lower(): heading for heading in form.headings}
    for header in headers:
        title, unit = _TITLE_AND_UNIT.fullmatch(header).groups()  # type: ignore[union-attr]
        heading = known.pop(title.lower(), None)
        if heading is None:
            yield ColumnMapping(header=header, read_as=UNREAD, note=_NOT_ITS_OWN)
        elif form.column(heading) is None:
            yield ColumnMapping(header=header, read_as=IGNORE)
        else:
            unit = (unit or "?") if heading.unit else None
            yield ColumnMapping(header=header, read_as=heading.name, unit=unit)


def _filled(form: Form, raw: RawTable) -> FilledSheet:
    """Return the rows of a sheet that have an entry. Refuse a sheet that has lost a header."""
    lines = row_texts(raw.cells.head(ROWS_SEARCHED))
    titles = {heading.title for heading in form.headings}
    header_row = max(lines, key=lambda number: len(titles & set(lines[number])), default=0)
    headers = lines.get(header_row, [])
    body = raw.cells.filter(pl.col(ROW) > header_row)
    mappings = [
        mapping
        if mapping.read_as != UNREAD or body[name].count()
        else ColumnMapping(header=mapping.header, read_as=IGNORE)
        for name, mapping in zip(cell_columns(body), _mappings(form, headers), strict=False)
    ]
    read_as = [mapping.read_as for mapping in mappings]
    wanted = [heading for heading in form.headings if form.column(heading)]
    required = [heading for heading in wanted if not heading.may_be_absent]
    if lacking := [heading.title for heading in required if heading.name not in read_as]:
        raise Refused(
            f'{raw.source} has no column "{lacking[0]}". Give it back its header, as the field '
            "pack had it."
        )
    # A date alone, as when it was copied down the column, is no reading.
    telling = [h for h in wanted if h.is_entry and (form, h.name) != (pack_forms.READINGS, "date")]
    has_entry = pl.any_horizontal(
        ~pl.col(str(read_as.index(heading.name))).str.strip_chars().is_in(EMPTY_TEXT)
        for heading in telling
    )
    layout = {letter_of(place): mapping for place, mapping in enumerate(mappings)}
    filled = replace(raw, cells=body.filter(has_entry), headers=headers)
    return FilledSheet(form, filled, Source(layout=layout))


def _with_task_dates(readings: FilledSheet, tasks: FilledSheet) -> FilledSheet:
    """Return the readings, with a blank date taken from the component's thinning task.

    That is done only where its thinning was inspected on one day.
    """
    surveys = (
        pl.DataFrame({name: tasks.cells_of(name) for name in ("component_id", "mechanism", "date")})
        .filter(mechanism="thinning")
        .drop_nulls()
        .unique()
        .filter(pl.col("component_id").is_unique())
    )
    of_its_task = readings.cells_of("component_id").replace_strict(
        surveys["component_id"], surveys["date"], default=None, return_dtype=pl.String
    )
    cells = readings.raw.cells.with_columns(readings.cells_of("date").fill_null(of_its_task))
    return replace(readings, raw=replace(readings.raw, cells=cells))
