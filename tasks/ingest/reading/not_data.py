"""Rows under the header that are not data: help, notes, fillers, repeated headers and totals."""

import re

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.fields import IDENTIFIERS, Field, is_blank
from rbi_tasks.ingest.reading.grid import filled_count
from rbi_tasks.ingest.sources.limits import QUOTED_CHARACTERS
from rbi_tasks.ingest.sources.raw import cell_columns
from rbi_tasks.ingest.spelling.headers import Meaning
from rbi_tasks.ingest.spelling.units import conversions, unit_key
from rbi_tasks.ingest.spelling.words import is_missing, read_choice, read_flag

_HELP_ROWS = 3  # under the header: a template may have one each for help, units and rules
_FOOTER_ROWS = 10  # at the end, where totals and notes stand
_TITLES_COMPARED = 3  # the first few are enough to know a header that is repeated
_MOST_CELLS_OF_A_FOOTNOTE = 2  # a fuller row that starts with "2." is a numbered row of data
_FEWEST_WORDS_OF_A_REMARK = 3  # a shorter text may be a tag
_FOOTER = re.compile(
    r"(?i)^\W*((grand |sub)?totals?( (rows|records|count))?|end( of \w+)?|notes?|source)(\W*$|\s*:)"
    r"|^\(?\d+ (rows?|records?)\b"
)
_NOTE = r"(?i)^\W*(notes?|nb|remarks?|legend|(prepared|checked|approved|inspected|signed) by)\b"
_FOOTNOTE_MARK = r"^[*\u2020]|^\(?\d{1,2}[).](\s|$)"
_PHRASE = r"^\S+\s+\S+\s+\S|^[\pL ]{3,} \w*$|^\pL+\s*:"
_LIKE_A_FIGURE = re.compile(r"[-+]?[.,]?\d|[A-Za-z]{3,9}\.?[ -]\d")  # a number, or May 2020
_LIKE_HELP = re.compile(r"(?i)\s[a-z]{2,}|^\W*(text|string|required|id|tag)\W*$")
_SAY_WHERE = ("unit", "description", "equipment_type", *IDENTIFIERS)


def first_text(body: pl.DataFrame) -> pl.Expr:
    """Return the first text of each row, cut to the length that a finding quotes."""
    texts = (pl.col(name).str.strip_chars().replace("", None) for name in cell_columns(body))
    return pl.coalesce(texts).str.head(QUOTED_CHARACTERS)


def section_headings(body: pl.DataFrame) -> pl.Series:
    """Return the words of each row that holds only a heading, such as Top head; else null."""
    names = cell_columns(body)
    texts = body.select(pl.col(names).cast(pl.String))
    text = first_text(body)
    is_heading = (
        (filled_count(names) == 1) & text.str.contains(r"^\pL{3}") & ~text.str.contains(_NOTE)
    )
    return texts.select(pl.when(is_heading).then(text.str.strip_chars(": "))).to_series()


def _essential(fields: list[Field]) -> list[Field]:
    """Return the fields of which every true row has at least one."""
    measured = [f for f in fields if f.meaning.column.required or f.name in ("nps", "dn")]
    return (
        [f for f in measured if f.meaning.column.kind == "number"]
        or [f for f in measured if f.meaning.column.kind == "date"]
        or [f for f in fields if f.name not in _SAY_WHERE]
    )


def filler_rows(fields: list[Field], table: str) -> pl.Series | None:
    """Return which rows nobody filled in: no tag, nothing measured, and little else.

    Return None where no row can be such a one.
    """
    tags = [f for f in fields if f.name in ("component_id", "part")] or [
        f for f in fields if f.name in IDENTIFIERS
    ]
    essential = _essential(fields)
    if not essential or not any(f.cells.has_nulls() for f in (*tags, *essential)):
        return None

    def empty(some: list[Field]) -> pl.Expr:
        return pl.all_horizontal(True, *(pl.lit(is_blank(f.cells)) for f in some))

    nothing = pl.all_horizontal(
        pl.lit(is_blank(f.cells) | f.cells.cast(pl.String).str.contains(r"^(0[.,]?0*|#.*)$"))
        for f in essential
    )
    filled = pl.sum_horizontal(pl.lit(~is_blank(f.cells)) for f in fields if f.name != "unit")
    filler = empty(tags) & nothing & (filled <= len(fields) / 2)
    if not TABLES[table].is_register:  # there a lone tag is an item whose data is missing
        filler |= empty([f for f in fields if f.name not in _SAY_WHERE])
    return pl.select(filler).to_series()


def note_rows(
    body: pl.DataFrame, fields: dict[str, Field], header: list[list[str]], source: str
) -> pl.Series:
    """Return which rows are help, footers, notes, comments or the header again.

    `fields` are by raw column, and `header` holds the header's lines.
    """
    names = cell_columns(body)
    meanings = [fields[name].meaning if name in fields else None for name in names]
    rows = []
    for number, *cells in body.head(_HELP_ROWS)[[ROW, *names]].rows():
        if not _is_help(cells, meanings, f"{source}, row {number}"):
            break
        rows.append(number)
    for number, *cells in reversed(body.tail(_FOOTER_ROWS)[[ROW, *names]].rows()):
        if not _is_footer(cells, meanings):
            break
        rows.append(number)
    typed = [f for f in _essential(list(fields.values())) if f.meaning.column.kind != "text"]
    no_figure = pl.all_horizontal(
        True, *(pl.lit(~f.cells.str.contains(r"^\s*[-+]?[.,]?\d").fill_null(False)) for f in typed)
    )
    comment = pl.col(names[0]).str.contains(r"^(#|//)(\s|$)|^```").fill_null(False)
    repeats = []
    for line in header:
        titled = [(name, title) for name, title in zip(names, line, strict=True) if title]
        are_same = [
            pl.col(name).str.strip_chars(" \ufeff") == title
            for name, title in titled[:_TITLES_COMPARED]
        ]
        if are_same:
            repeats.append(pl.all_horizontal(are_same))
    text = first_text(body)
    filled = filled_count(names)
    is_footnote = (filled <= _MOST_CELLS_OF_A_FOOTNOTE) & text.str.contains(_FOOTNOTE_MARK)
    is_phrase = (filled == 1) & text.str.contains(_PHRASE)
    is_note = text.str.contains(_NOTE) | text.str.ends_with(":") | is_footnote | is_phrase
    rows += body.filter(no_figure).filter(is_note)[ROW].to_list()
    rows += body.filter(pl.any_horizontal(comment, *repeats))[ROW].to_list()
    return body[ROW].is_in(rows)


def _is_help(cells: list[str | None], meanings: list[Meaning | None], where: str) -> bool:
    """Return whether words, units or rules stand in place of every date, number and tag.

    Refuse a unit there that contradicts the header.
    """
    pairs = [
        (" ".join(cell.split()), found)
        for cell, found in zip(cells, meanings, strict=True)
        if found and cell and cell.strip()
    ]
    if pairs and all(re.fullmatch(r"[-=_:+]{3,}", text) for text, _ in pairs):
        return True
    typed = [
        (text, found) for text, found in pairs if found.column.kind in ("number", "date", "time")
    ]
    tags = [text for text, found in pairs if found.column.name in ("component_id", "loop_id")]
    if not typed or any(_LIKE_A_FIGURE.match(text) for text, _ in typed):
        return False
    if any(not is_missing(tag) and not _LIKE_HELP.search(tag) for tag in tags):
        return False
    if any(_is_flag_or_choice(text, found.column) for text, found in pairs):
        return False
    if tags and all(is_missing(text) for text, _ in typed):
        return False
    for text, found in typed:
        stated = conversions(found.column).get(unit_key(text))
        if stated and found.conversion and stated != found.conversion:
            raise Refused(
                f'{where}: the unit "{text}" contradicts the header of {found.column.name}. '
                "Correct one of them."
            )
    return True


def _is_flag_or_choice(text: str, column: Column) -> bool:
    if is_missing(text):
        return False
    if column.kind == "flag":
        return read_flag(column, text) is not None
    return column.kind == "choice" and read_choice(column, text) is not None


def _is_footer(cells: list[str | None], meanings: list[Meaning | None]) -> bool:
    """Return whether a row is a total or a note that has no date, or is one lone remark."""
    texts = [cell.strip() for cell in cells if cell and cell.strip()]
    dates = [
        cell
        for cell, found in zip(cells[1:], meanings[1:], strict=True)
        if cell and found and found.column.kind in ("date", "time")
    ]
    is_dated = any(re.search(r"\d", cell) for cell in dates)
    is_a_remark = len(texts) == 1 and len(texts[0].split()) >= _FEWEST_WORDS_OF_A_REMARK
    return is_a_remark or (bool(_FOOTER.search(texts[0])) and not is_dated)
