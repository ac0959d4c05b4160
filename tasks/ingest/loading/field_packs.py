"""The entries of the returned field packs, as rows of the input tables."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.inputs.vocabulary import WITH_SUSCEPTIBILITY
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_tasks.ingest.loading.fetch import Fetched
from rbi_tasks.ingest.loading.returned import FilledSheet, filled_sheets, open_pack, returned_files
from rbi_tasks.ingest.reading.table import BAD, TypedRows, read_table
from rbi_tasks.ingest.sources import files
from rbi_tasks.ingest.sources.pack_forms import INSPECTIONS, READINGS

_IN_DOUBT = {
    "date_format": "This date could be read in two ways. Write it as YYYY-MM-DD.",
    "decimal": "This number could be read in two ways. Type it again, as a number.",
    "unit": "Its header has no unit that rbi knows. Give the header back its unit.",
}
_CREDITED = (
    "The inspection earns its credit as if it found nothing, and notes are not read. Ask the crew "
    "what it found, and fill that in."
)
_SEEN_BEFORE = "Another returned field pack has this very entry, so it is counted once."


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
    """A grade earns its credit, so what the crew found must be said too."""
    if rows.is_empty():
        return []
    mechanism = pl.col("mechanism").cast(pl.String)
    asked = {
        "cracks": (mechanism.is_in(WITH_SUSCEPTIBILITY) & blank("cracks"), "Cracks found"),
        "external_loss_mm": (mechanism.is_in(OUTSIDE) & blank("external_loss_mm"), "External loss"),
        "mechanism": (
            (mechanism == "thinning") & ~pl.col("component_id").is_in(surveyed),
            "Every reading of this component",
        ),
    }
    flagged = rows.filter(~pl.col(BAD), pl.col("effectiveness") != "E").with_columns(
        pl.lit(source).alias(SOURCE),
        *(
            findings.warning("left_blank", is_blank, f"{title} is blank. {_CREDITED}", column)
            for column, (is_blank, title) in asked.items()
        ),
    )
    return findings.collect(flagged, "inspections")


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
