"""The entries of the returned field packs, as rows of the input tables."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW
from rbi_tasks.reading.table import BAD, TypedRows, read_table
from rbi_tasks.sources import files
from rbi_tasks.sources.fetch import Fetched
from rbi_tasks.sources.returned import FilledSheet, filled_sheets, open_pack, returned_files

_IN_DOUBT = {
    "date_format": "This date could be read in two ways. Write it as YYYY-MM-DD.",
    "decimal": "This number could be read in two ways. Type it again, as a number.",
    "unit": "Its header has no unit that rbi knows. Give the header back its unit.",
}
_SEEN_BEFORE = "Another returned field pack has this very entry, so it is counted once."


def read_packs(study_folder: Path) -> Iterator[tuple[Fetched, FilledSheet, TypedRows]]:
    """Yield each sheet with entries, less those that an earlier file has too."""
    seen: set[tuple[object, ...]] = set()
    for path in returned_files(study_folder):
        name = files.label(path, study_folder)
        data = files.read_local(path, name)
        book = open_pack(data, name, path.suffix)
        for sheet in filled_sheets(book) if book else []:
            fetched = Fetched(sheet.raw, hashlib.sha256(data).hexdigest(), path)
            yield fetched, sheet, _without_repeats(_typed(sheet), sheet, seen)


def _typed(sheet: FilledSheet) -> TypedRows:
    """A pack has no settings that could settle a doubt, so a cell in doubt is its row's error."""
    table = str(sheet.form.table)
    owner = next(heading.name for heading in sheet.form.headings if sheet.form.column(heading))
    doubts = []
    while (read := read_table(sheet.raw, table, sheet.source)).questions:
        question = read.questions[0]
        cells = sheet.cells_of(question.field.name)
        in_doubt = cells.is_not_null() if question.setting == "unit" else cells == question.example
        in_doubt = in_doubt.fill_null(False)
        rows = sheet.raw.cells.select(ROW, value=cells, component_id=sheet.cells_of(owner))
        doubts.append(
            findings.shape(
                rows.filter(in_doubt),
                severity="error",
                code="unreadable_value",
                table=table,
                source=sheet.raw.source,
                column=question.field.name,
                message=f'{_IN_DOUBT[question.setting]} The header is "{question.field.header}".',
            )
        )
        sheet = replace(sheet, raw=replace(sheet.raw, cells=sheet.raw.cells.filter(~in_doubt)))
    return replace(read, findings=findings.gather([read.findings, *doubts]))


def _without_repeats(
    read: TypedRows, sheet: FilledSheet, seen: set[tuple[object, ...]]
) -> TypedRows:
    values = read.rows.select(sorted(set(read.rows.columns) - {ROW}))
    entries = [(sheet.form.table, *row) for row in values.rows()]
    is_repeat = pl.Series([entry in seen for entry in entries], dtype=pl.Boolean) & ~read.rows[BAD]
    seen.update(entries)
    repeats = findings.shape(
        read.rows.filter(is_repeat),
        severity="info",
        code="repeated_row",
        table=sheet.form.table,
        source=sheet.raw.source,
        message=_SEEN_BEFORE,
    )
    return replace(
        read, rows=read.rows.filter(~is_repeat), findings=findings.gather([read.findings, repeats])
    )
