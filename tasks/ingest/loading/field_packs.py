"""The entries of the returned field packs, as rows of the input tables."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.findings.catalogue import returned_packs as pack_findings
from rbi_calc.inputs.vocabulary import WITH_SUSCEPTIBILITY
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_tasks.ingest.loading.fetch import Fetched
from rbi_tasks.ingest.loading.returned import FilledSheet, filled_sheets, open_pack, returned_files
from rbi_tasks.ingest.reading.table import BAD, TypedRows, read_table
from rbi_tasks.ingest.sources import files
from rbi_tasks.ingest.sources.pack_forms import INSPECTIONS, READINGS

# By the setting that would have settled the doubt
_IN_DOUBT = {
    "date_format": pack_findings.DATE_IN_DOUBT,
    "decimal": pack_findings.NUMBER_IN_DOUBT,
    "unit": pack_findings.UNIT_IN_DOUBT,
}


def read_packs(study_folder: Path) -> Iterator[tuple[Fetched, FilledSheet, TypedRows]]:
    """Yield each sheet with entries, less those that an earlier file has too."""
    seen: set[tuple[object, ...]] = set()
    for path in returned_files(study_folder):
        name = files.label(path, study_folder)
        data = files.read_local(path, name)
        book = open_pack(data, name, path.suffix)
        sheets = filled_sheets(book) if book else []
        surveyed = [
            tag for one in sheets if one.form is READINGS for tag in one.cells_of("component_id")
        ]
        for sheet in sheets:
            fetched = Fetched(sheet.raw, hashlib.sha256(data).hexdigest(), path)
            read = _without_repeats(_typed(sheet), sheet, seen)
            if sheet.form is INSPECTIONS:
                found = [read.findings, *_left_blank(read.rows, sheet.raw.source, surveyed)]
                read = replace(read, findings=findings.gather(found))
            yield fetched, sheet, read


def _left_blank(rows: pl.DataFrame, source: str, surveyed: list[str]) -> list[pl.DataFrame]:
    """Return a warning for each graded inspection that does not say what it found.

    Its grade earns credit all the same. `surveyed` are the components that have a reading.
    """
    if rows.is_empty():
        return []
    mechanism = pl.col("mechanism").cast(pl.String)
    lacks_cracks = mechanism.is_in(WITH_SUSCEPTIBILITY) & blank("cracks")
    lacks_loss = mechanism.is_in(OUTSIDE) & blank("external_loss_mm")
    lacks_readings = (mechanism == "thinning") & ~pl.col("component_id").is_in(surveyed)
    left_blank = pack_findings.LEFT_BLANK
    flagged = rows.filter(~pl.col(BAD), pl.col("effectiveness") != "E").with_columns(
        pl.lit(source).alias(SOURCE),
        left_blank.where(lacks_cracks, "cracks", entry="Cracks found"),
        left_blank.where(lacks_loss, "external_loss_mm", entry="External loss"),
        left_blank.where(lacks_readings, "mechanism", entry="Every reading of this component"),
    )
    return findings.collect(flagged, "inspections")


def _typed(sheet: FilledSheet) -> TypedRows:
    """Return the sheet's typed rows. A cell that can be read in two ways is its row's error.

    A pack has no settings that could settle the doubt, so the sheet is read again without the row.
    """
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
            _IN_DOUBT[question.setting].on_rows(
                rows.filter(in_doubt),
                table=table,
                source=sheet.raw.source,
                column=question.field.name,
                header=question.field.header,
            )
        )
        sheet = replace(sheet, raw=replace(sheet.raw, cells=sheet.raw.cells.filter(~in_doubt)))
    return replace(read, findings=findings.gather([read.findings, *doubts]))


def _without_repeats(
    read: TypedRows, sheet: FilledSheet, seen: set[tuple[object, ...]]
) -> TypedRows:
    """Return the rows without the entries in `seen`, and add this sheet's entries to `seen`."""
    values = read.rows.select(sorted(set(read.rows.columns) - {ROW}))
    entries = [(sheet.form.table, *row) for row in values.rows()]
    is_repeat = pl.Series([entry in seen for entry in entries], dtype=pl.Boolean) & ~read.rows[BAD]
    seen.update(entries)
    repeats = pack_findings.REPEATED_ENTRY.on_rows(
        read.rows.filter(is_repeat), table=sheet.form.table, source=sheet.raw.source
    )
    return replace(
        read, rows=read.rows.filter(~is_repeat), findings=findings.gather([read.findings, repeats])
    )
