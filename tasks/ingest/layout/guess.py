"""A raw table's whole layout: all that `reading` needs to read it without a guess."""

import re
from dataclasses import dataclass
from typing import Any

import polars as pl

from rbi_calc.findings import ROW
from rbi_schemas.settings import IGNORE, UNDECIDED, UNREAD, ColumnMapping, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout import header, styles, surroundings
from rbi_tasks.ingest.layout.by_cells import AS_RECEIVED
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.columns import choose_columns
from rbi_tasks.ingest.layout.losses import loss_named
from rbi_tasks.ingest.layout.meanings import header_meaning, is_ignored, user_key
from rbi_tasks.ingest.reading import grid
from rbi_tasks.ingest.reading.fields import suggestion
from rbi_tasks.ingest.sources.raw import RawTable, letter_of
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.units import Conversion, folded

_NOT_KNOWN = "It is not a column that rbi knows."


@dataclass(frozen=True)
class Guess:
    """The layout of one raw table, and the columns from which it was worked out."""

    source: Source  # the user's settings, completed
    columns: list[Candidate]
    keys_matched: set[str]  # those of the user's `columns`

    @property
    def names(self) -> set[str]:
        """Return the declared columns that it gives, by a column, a constant or the title block."""
        fixed = [*self.source.title_block.values(), *self.source.constants]
        fixed += [name for column in self.columns for name in column.constants]
        return {column.name for column in self.columns if column.name} | set(fixed)


def guess_layout(raw: RawTable, table: str, source: Source) -> Guess:
    """Return the source's settings, completed with all that is needed to read `raw` as `table`.

    What the user has set stays. Refuse a sheet in which no row names a column of the table.
    """
    lines = header.top_lines(raw, source)
    header_rows = header.find_header_rows(raw, lines, table, source)
    above_header = {n: line for n, line in lines.items() if n < min(header_rows, default=0)}
    body = _body(raw, header_rows, source)

    # What each column is
    columns = [
        Candidate(
            letter_of(int(name)),
            path,
            body[name],
            header_meaning(table, source, path),
            is_ignored=is_ignored(source, path),
            is_merged=name in raw.merged,
        )
        for name, path in grid.headers_of(raw, header_rows).items()
        if path or body[name].count()
    ]
    matched = _apply_users_columns(columns, table, source)
    labelled, _ = header.find_title_block(above_header, table, source, set())
    with_labels = source.model_copy(update={"title_block": source.title_block or labelled})
    choose_columns(columns, table, with_labels)
    surroundings.apply_stated_units(columns, list(above_header.values()))

    # What the title block and constants add to the columns
    have = {found.column.name for name in source.constants if (found := meaning(table, name))}
    have |= {column.name for column in columns if column.name}
    have |= {name for column in columns for name in column.constants}
    title_block = source.title_block
    title_values = source.title_values
    if not title_block:
        title_block, title_values = header.find_title_block(above_header, table, source, have)
    labels = {folded(label).rstrip(": ") for label in title_block}
    matched |= {key for key in source.columns if folded(key).rstrip(": ") in labels}
    constants = _sheet_as_tag(raw, table, have, title_block)
    constants |= _constants_of_last_tests(columns, table, have)
    has_sections = source.sections or (
        table == "readings" and surroundings.has_sections(columns, body)
    )

    # How the values are written: by letter for single columns, and for the whole sheet
    own_formats, date_format = _date_formats(columns, source, above_header)
    own_marks, decimal = _decimal_marks(columns, source)
    settled = {
        "header_row": None,
        "header_rows": header_rows,
        "columns": {},
        "title_block": title_block,
        "title_values": title_values,
        "sections": has_sections,
        "constants": constants | source.constants,
        "fill_down": source.fill_down or styles.written_once(columns, table),
        "date_format": source.date_format or date_format,
        "decimal": decimal,
        "layout": {
            c.letter: _mapping(c, source, own_formats.get(c.letter), own_marks.get(c.letter))
            for c in columns
        },
    }
    return Guess(source.model_copy(update=settled), columns, matched)


def _body(raw: RawTable, header_rows: list[int], source: Source) -> pl.DataFrame:
    """Return the rows under the header, from `first_row` to `last_row`."""
    start = raw.cells[ROW].search_sorted(max(header_rows, default=0), "right")
    body = raw.cells.slice(start)
    if source.first_row or source.last_row:
        return body.filter(pl.col(ROW).is_between(*grid.row_range(source)))
    return body


def _date_formats(
    columns: list[Candidate], source: Source, above_header: header.Lines
) -> tuple[dict[str, str], str | None]:
    """Return the date formats of single columns by letter, and the one that the sheet shows."""
    other_dates = [
        re.sub(r"^\D*:\s*", "", text)  # without its label
        for line in above_header.values()
        for text in line
    ]
    other_dates += [c.constants["date"] for c in columns if "date" in c.constants]
    own_formats, date_format = styles.date_formats(columns, source, other_dates)
    if date_format and source.date_format:  # the user's setting names only some of the columns
        own_formats = {
            c.letter: date_format for c in columns if c.name and c.name not in source.date_format
        }
    return own_formats, date_format


def _decimal_marks(columns: list[Candidate], source: Source) -> tuple[dict[str, str], str | None]:
    """Return the decimal marks of single columns by letter, and that of the whole sheet."""
    marks = styles.decimal_marks(columns, source)
    distinct = set(marks.values())
    if distinct in ({"."}, {","}):
        return {}, distinct.pop()
    return marks, source.decimal


def _apply_users_columns(columns: list[Candidate], table: str, source: Source) -> set[str]:
    """Apply the targets under `columns` that are no plain column names. Return the keys in use."""
    matched = set()
    for column in columns:
        if (key := user_key(source, column.path)) is None:
            continue
        matched.add(key)
        target = source.columns[key]
        if table == "process" and target.lower() in ("tag", "value"):
            column.read_as(table, "historian_tag" if target.lower() == "tag" else "sample_value")
        elif table == "readings" and (loss := loss_named(target)):
            column.meaning = loss
        elif column.meaning is None and not is_ignored(source, column.path):
            if table == "readings" and re.search(r"\d", target):  # a date, or a shot's number
                column.renamed_from = column.header  # first, since the header follows the path
                column.path = (target,)
                continue
            hint = suggestion(table, target)
            if table == "relief_devices" and meaning("relief_tests", target):
                hint = " It is of the test, so map it under [sources.relief_tests]."
            raise Refused(
                f'rbi.toml maps "{key}" to "{target}", which is not a column of {table}.{hint}'
            )
    return matched


def _sheet_as_tag(
    raw: RawTable, table: str, have: set[str], title_block: dict[str, str]
) -> dict[str, str]:
    """Return the sheet's name as the readings' component, if it is a tag and no cell names one."""
    tag = re.search(r"\[([^\[\]a-z]*[A-Z][^\[\]a-z]*\d[^\[\]a-z]*)\]$", raw.source)
    named = (have | set(title_block.values())) & {"component_id", "equipment_id"}
    return {"component_id": tag[1]} if tag and table == "readings" and not named else {}


def _constants_of_last_tests(
    columns: list[Candidate], table: str, have: set[str]
) -> dict[str, str]:
    """Return the grade and the work that a list of devices leaves unsaid about its last tests.

    The grade is A with a result as received, B with any other result, and D with none.
    """
    if table != "relief_tests":
        return {}
    others = (meaning("relief_devices", c.path[-1]) for c in columns if c.path and not c.meaning)
    if not any(found and found.column.name == "set_pressure_mpa" for found in others):
        return {}
    results = [c.header for c in columns if c.name in ("pop_pressure_mpa", "open_result")]
    if any(map(AS_RECEIVED.search, results)):
        grade = "A"
    elif results:
        grade = "B"
    else:
        grade = "D"
    unsaid = {"effectiveness": grade}
    if "work_done" not in have:
        unsaid["overhauled_unless_failed"] = "yes"
    return {name: value for name, value in unsaid.items() if name not in have}


def _mapping(
    column: Candidate, source: Source, date_format: str | None, decimal: Any
) -> ColumnMapping:
    """Return a column's line of the layout."""
    if column.meaning is None:
        by_user = is_ignored(source, column.path)
        return ColumnMapping(
            header=column.header,
            read_as=UNREAD if column.note and not by_user else IGNORE,
            note="" if by_user or not column.cells.count() else column.note or _NOT_KNOWN,
        )
    found = column.meaning
    return ColumnMapping(
        header=column.header,
        read_as=found.column.name,
        unit=None if found.conversion == Conversion() else found.unit or UNDECIDED,
        date_format=date_format,
        decimal=decimal,
        confirmed=column.by_user and found.column.name == "thickness_mm",
        own_rows=column.own_rows,
        beside=column.beside,
        constants=column.constants,
    )
