"""From a raw table and its layout to the data rows and their fields."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.findings import ROW, flag, warning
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
        return Rows(self.origin[places], [field.take(places) for field in self.fields])


def data_rows(
    raw: RawTable, table: str, source: Source, places: dict[str, str]
) -> tuple[Rows, RowLedger]:
    """`places` has the raw column of each letter of the layout."""
    cells = grid.without_empty_rows(raw)
    in_header = pl.col(ROW).is_in(source.header_rows)
    header = cells.head(max(source.header_rows, default=0)).filter(in_header)
    body = cells.filter(~in_header) if header.height else cells
    ledger = RowLedger(raw.source, table, body[ROW])
    body = _in_range(_with_title_block(body, table, source, raw), source, raw, ledger)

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
        notes |= body["_labelled"] if source.title_block else False
    if source.sections:
        headings = not_data.section_headings(body)
        notes |= headings.is_not_null()
        body = body.with_columns(_section=headings.forward_fill())
    filler = not_data.filler_rows(list(fields_of(body).values()), table)
    # Before any row goes, as a tag may stand on a row of its own above its readings.
    filled = [_repeated(f, notes) for f in fields_of(body).values() if f.name in source.fill_down]
    body = body.with_columns(filled)
    message = "A repeated header, help text, note or total, so it is not read as data."
    body = _without(body, notes, ledger, "not_data", message)
    if filler is not None:
        message = f"This row holds nothing for {table}, so it is not read."
        body = _without(body, filler.filter(~notes), ledger, "filler_row", message)
    fields = [
        *fields_of(body).values(),
        *(
            named_field(table, source, name, label, body[f"_{label}"])
            for label, name in source.title_block.items()
        ),
        *constant_fields(table, source, source.constants, body.height),
    ]
    if source.sections:
        fields.append(named_field(table, source, "part", "section heading", body["_section"]))
    origin = body.select(ROW, *_misshapen(raw, body, header))
    return Rows(origin, [prepared(field, source, body, raw.source) for field in fields]), ledger


def _repeated(field: Field, notes: pl.Series) -> pl.Series:
    """Filled down past notes; but a heading such as `V-2 Reflux drum` ends the group."""
    heading = field.cells.cast(pl.String).str.contains(_LIKE_A_TAG).fill_null(False)
    passed = notes & ~(heading & (field.name in _TAGS))
    return filled_down(field.cells.clone().set(passed, None)).zip_with(~notes, field.cells)


def _without(
    body: pl.DataFrame, skipped: pl.Series, ledger: RowLedger, code: str, message: str
) -> pl.DataFrame:
    if not skipped.any():
        return body
    texts = body.filter(skipped).with_columns(pl.col(cell_columns(body)).cast(pl.String))
    ledger.leave_out(texts.select(ROW, value=not_data.first_text(body)), "info", code, message)
    return body.filter(~skipped)


def _with_title_block(
    body: pl.DataFrame, table: str, source: Source, raw: RawTable
) -> pl.DataFrame:
    """Each labelled value holds down to the next, so that several reports may share a sheet."""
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
    """A later report that says `Tag No:` for `Tag:` must not pass to the vessel above it."""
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
            for label in texts if block not in stated else ():
                if (found := meaning(table, label)) and found.column.name in alike:
                    raise Refused(
                        f'{name}, row {row}: this title block has "{label}" where the first has '
                        f'"{known}". Write them alike.'
                    )


def _in_range(body: pl.DataFrame, source: Source, raw: RawTable, ledger: RowLedger) -> pl.DataFrame:
    if top := max(source.header_rows, default=0):
        message = "Above the header, so it is not read as data."
        body = _without(body, body[ROW] < top, ledger, "above_header", message)
    if source.first_row or source.last_row:
        outside = ~body[ROW].is_between(source.first_row or 0, source.last_row or 2**31 - 1)
        message = (
            f"{outside.sum():,} rows, of which this is the first, lie outside first_row and "
            "last_row in rbi.toml, and are not read. Widen the range if the table has grown."
        )
        ledger.leave_out(
            body.filter(outside)[[ROW]], "warning", "outside_range", message, once=True
        )
        body = body.filter(~outside)
    return body


def _misshapen(raw: RawTable, body: pl.DataFrame, header: pl.DataFrame) -> tuple[pl.Expr, ...]:
    """A line with too many or too few cells may have its values under the wrong headers."""
    if WIDTH not in body or header.is_empty():
        return ()
    names = cell_columns(body)
    extra = names[max(header[WIDTH]) :]
    named = max((place for place, name in enumerate(names) if header[name].count()), default=0)
    short = pl.col(WIDTH) <= named
    cut = (
        short
        & raw.cut_short
        & (pl.col(ROW) == raw.cells[ROW][-1])
        & (body.select(short.sum()).item() == 1)
    )
    return (
        flag(
            "error",
            "too_many_cells",
            grid.filled_count(extra) > 0,
            "This line has more cells than the header. Put quotes around any value that holds "
            "the separator, such as a decimal comma.",
        ),
        flag(
            "error",
            "too_few_cells",
            cut,
            "The file ends in the middle of this line. Export it again.",
        ),
        warning(
            "too_few_cells",
            short & ~cut,
            "This line has fewer cells than the header, so the last ones are read as blank. "
            "Check that none is missing.",
        ),
    )
