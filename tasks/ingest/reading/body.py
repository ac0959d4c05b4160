"""From a raw table and its layout to the data rows and their fields."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.findings import ROW, Finding
from rbi_calc.findings.catalogue import source_rows as row_findings
from rbi_schemas.settings import UNDECIDED, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading import grid, not_data
from rbi_tasks.ingest.reading.fields import (
    Field,
    constant_fields,
    filled_down,
    meaning_of,
    named_field,
    prepared,
)
from rbi_tasks.ingest.reading.ledger import RowLedger
from rbi_tasks.ingest.sources.raw import WIDTH, RawTable, cell_columns
from rbi_tasks.ingest.spelling.headers import meaning

_TAGS = ("component_id", "equipment_id")
_LIKE_A_TAG = r"\b[A-Z]{1,4}-?\d"


@dataclass(frozen=True)
class Rows:
    """Some data rows: each one's number and findings on its shape, and the fields beside them."""

    origin: pl.DataFrame
    fields: list[Field]

    def take(self, places: pl.Series) -> "Rows":
        """Return the rows at these places, which count from 0."""
        return Rows(self.origin[places], [field.take(places) for field in self.fields])


def data_rows(
    raw: RawTable, table: str, source: Source, places: dict[str, str]
) -> tuple[Rows, RowLedger]:
    """Return the rows that are data, and a ledger that names all the others.

    `places` has the raw column of each letter of the layout.
    """
    cells = grid.without_empty_rows(raw)
    in_header = pl.col(ROW).is_in(source.header_rows)
    header = cells.head(max(source.header_rows, default=0)).filter(in_header)
    body = cells.filter(~in_header) if header.height else cells
    ledger = RowLedger(raw.source, table, body[ROW])
    body = _in_range(_with_title_block(body, table, source, raw), source, ledger)

    def fields_of(rows: pl.DataFrame) -> dict[str, Field]:
        return {
            name: Field(letter, mapping, meaning_of(table, mapping), rows[name])
            for letter, name in places.items()
            if (mapping := source.layout[letter]).is_read and mapping.read_as != UNDECIDED
        }

    notes = pl.repeat(False, body.height, eager=True)
    if raw.headers is None:
        lines = grid.row_texts(header)
        grid.refuse_second_table(body, lines, table, raw.source)
        notes = not_data.note_rows(body, fields_of(body), list(lines.values()), raw.source)
        if source.title_block:
            notes |= body["_labelled"]
    if source.sections:
        headings = not_data.section_headings(body)
        notes |= headings.is_not_null()
        body = body.with_columns(_section=headings.forward_fill())
    filler = not_data.filler_rows(list(fields_of(body).values()), table)
    # Before any row goes, as a tag may stand on a row of its own above its readings.
    filled = [
        _filled_past_notes(f, notes) for f in fields_of(body).values() if f.name in source.fill_down
    ]
    body = body.with_columns(filled)
    body = _without(body, notes, ledger, row_findings.NOT_DATA)
    if filler is not None:
        body = _without(body, filler.filter(~notes), ledger, row_findings.FILLER_ROW)
    fields = list(fields_of(body).values())
    for label, name in source.title_block.items():
        fields.append(named_field(table, source, name, label, body[f"_{label}"]))
    fields += constant_fields(table, source, source.constants, body.height)
    if source.sections:
        fields.append(named_field(table, source, "part", "section heading", body["_section"]))
    origin = body.select(ROW, *_cell_count_flags(raw, body, header))
    return Rows(origin, [prepared(field, source, body, raw.source) for field in fields]), ledger


def _filled_past_notes(field: Field, notes: pl.Series) -> pl.Series:
    """Return the cells filled down past notes. A heading such as `V-2 Drum` is not passed."""
    heading = field.cells.cast(pl.String).str.contains(_LIKE_A_TAG).fill_null(False)
    passed = notes & ~(heading & (field.name in _TAGS))
    return filled_down(field.cells.clone().set(passed, None)).zip_with(~notes, field.cells)


def _without(
    body: pl.DataFrame, skipped: pl.Series, ledger: RowLedger, why: Finding
) -> pl.DataFrame:
    """Return the body without the skipped rows, each of which the ledger now names."""
    if not skipped.any():
        return body
    texts = body.filter(skipped).with_columns(pl.col(cell_columns(body)).cast(pl.String))
    ledger.skip_each(texts.select(ROW, value=not_data.first_text(body)), why)
    return body.filter(~skipped)


def _with_title_block(
    body: pl.DataFrame, table: str, source: Source, raw: RawTable
) -> pl.DataFrame:
    """Add a column `_<label>` for each label, and `_labelled` to mark the rows that hold one.

    Each value holds down to the next, so that several reports may share a sheet.
    """
    if not source.title_block:
        return body
    values = body.select(
        grid.labelled_value(cell_columns(body), label, source.title_values).alias(f"_{label}")
        for label in source.title_block
    )
    for label in source.title_block:
        if values[f"_{label}"].is_null().all():
            raise Refused(
                f'{raw.source} has no cell "{label}". Correct the file, or title_block under '
                f"[sources.{table}]."
            )
    _refuse_other_labels(body, values, table, source, raw.source)
    return body.hstack(values.fill_null(strategy="forward")).with_columns(
        _labelled=values.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    )


def _refuse_other_labels(
    body: pl.DataFrame, values: pl.DataFrame, table: str, source: Source, name: str
) -> None:
    """Refuse a sheet whose later title block has another label for the same column.

    If a later report says `Tag No:` for `Tag:`, its rows would pass to the vessel above it.
    """
    columns = cell_columns(body)
    labels = [pl.col(column).str.extract(r"^\s*(\D{1,40}?)\s*:") for column in columns]
    in_table = pl.coalesce(labels).is_null() & (grid.filled_count(columns) > 1)
    # Labels with no row of the table between them are one block. The last may be signatures.
    blocks = body.select(
        ROW, label=pl.concat_list(labels).list.drop_nulls(), block=in_table.cum_sum()
    )
    later = blocks.filter(
        pl.col(ROW) > max(source.header_rows, default=0),
        pl.col("block") < pl.col("block").max(),
        pl.col("label").list.len() > 0,
    )
    for known, target in source.title_block.items():
        alike = _TAGS if target in _TAGS else (target,)
        stated = set(blocks["block"].filter(values[f"_{known}"].is_not_null()))
        for row, texts, block in later.rows():
            if block in stated:
                continue
            for label in texts:
                if (found := meaning(table, label)) and found.column.name in alike:
                    raise Refused(
                        f'{name}, row {row}: this title block has "{label}" where the first has '
                        f'"{known}". Write them alike.'
                    )


def _in_range(body: pl.DataFrame, source: Source, ledger: RowLedger) -> pl.DataFrame:
    """Return the rows that are under the header, and from `first_row` to `last_row`."""
    if last_header_row := max(source.header_rows, default=0):
        body = _without(body, body[ROW] < last_header_row, ledger, row_findings.ABOVE_HEADER)
    if source.first_row or source.last_row:
        outside = ~body[ROW].is_between(*grid.row_range(source))
        ledger.skip_together(body.filter(outside)[[ROW]], row_findings.OUTSIDE_RANGE)
        body = body.filter(~outside)
    return body


def _cell_count_flags(raw: RawTable, body: pl.DataFrame, header: pl.DataFrame) -> list[pl.Expr]:
    """Return flags for the lines of a text file that have too many or too few cells.

    Such a line may have its values under the wrong headers.
    """
    if WIDTH not in body or header.is_empty():
        return []
    names = cell_columns(body)
    beyond_header = names[max(header[WIDTH]) :]
    last_named = max((place for place, name in enumerate(names) if header[name].count()), default=0)
    is_short = pl.col(WIDTH) <= last_named
    is_last_line = pl.col(ROW) == raw.cells[ROW][-1]
    only_one_is_short = body.select(is_short.sum()).item() == 1
    is_cut = is_short & raw.cut_short & is_last_line & only_one_is_short
    return [
        row_findings.TOO_MANY_CELLS.where(grid.filled_count(beyond_header) > 0),
        row_findings.LINE_CUT_SHORT.where(is_cut),
        row_findings.TOO_FEW_CELLS.where(is_short & ~is_cut),
    ]
