"""Rows under the header that are not data: help, notes, fillers, repeated headers and totals."""

import re

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.fields import IDENTIFIERS, Field, is_blank
from rbi_tasks.ingest.reading.grid import filled_count
from rbi_tasks.ingest.sources.raw import cell_columns
from rbi_tasks.ingest.spelling.headers import Meaning
from rbi_tasks.ingest.spelling.units import conversions, unit_key
from rbi_tasks.ingest.spelling.words import is_missing, read_choice, read_flag

_HELP_ROWS = 3
_FOOTER_ROWS = 10
_FOOTER = re.compile(
    r"(?i)^\W*((grand |sub)?totals?( (rows|records|count))?|end( of \w+)?|notes?|source)(\W*$|\s*:)"
    r"|^\(?\d+ (rows?|records?)\b"
)
_NOTE = r"(?i)^\W*(notes?|nb|remarks?|legend|(prepared|checked|approved|inspected|signed) by)\b|:$"
_FOOTNOTE_MARK = r"^[*\u2020]|^\(?\d{1,2}[).](\s|$)"
_PHRASE = r"^\S+\s+\S+\s+\S|^[\pL ]{3,} \w*$|^\pL+\s*:"
_PLACE = ("unit", "description", "equipment_type", *IDENTIFIERS)


def first_text(body: pl.DataFrame) -> pl.Expr:
    texts = (pl.col(name).str.strip_chars().replace("", None) for name in cell_columns(body))
    return pl.coalesce(texts).str.head(200)


def section_headings(body: pl.DataFrame) -> pl.Series:
    """Return the words of each row that holds only a heading, such as Top head; else null."""
    names = cell_columns(body)
    texts = body.select(pl.col(names).cast(pl.String))
    text = first_text(body)
    is_heading = (
        (filled_count(names) == 1)
        & text.str.contains(r"^\pL{3}")
        & ~text.str.contains(_NOTE.removesuffix("|:$"))
    )
    return texts.select(pl.when(is_heading).then(text.str.strip_chars(": "))).to_series()


def _essential(fields: list[Field]) -> list[Field]:
    """The fields of which every true row has at least one."""
    measured = [f for f in fields if f.meaning.column.required or f.name in ("nps", "dn")]
    return (
        [f for f in measured if f.meaning.column.kind == "number"]
        or [f for f in measured if f.meaning.column.kind == "date"]
        or [f for f in fields if f.name not in _PLACE]
    )


def filler_rows(fields: list[Field], table: str) -> pl.Series | None:
    """Rows of a form that nobody filled in: no tag, nothing measured, and little else."""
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
        filler |= empty([f for f in fields if f.name not in _PLACE])
    return pl.select(filler).to_series()


def note_rows(
    body: pl.DataFrame, fields: dict[str, Field], header: list[list[str]], source: str
) -> pl.Series:
    """`fields` are by raw column, and `header` holds the header's lines."""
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
    repeats = [
        pl.all_horizontal(
            pl.col(name).str.strip_chars(" \ufeff") == title for name, title in titled
        )
        for line in header
        if (titled := [pair for pair in zip(names, line, strict=True) if pair[1]][:3])
    ]
    text = first_text(body)
    is_note = (
        text.str.contains(_NOTE)
        # A full row that starts with "2." is a numbered row of data.
        | ((filled_count(names) <= 2) & text.str.contains(_FOOTNOTE_MARK))
        | ((filled_count(names) == 1) & text.str.contains(_PHRASE))
    )
    rows += body.filter(no_figure).filter(is_note)[ROW].to_list()
    rows += body.filter(pl.any_horizontal(comment, *repeats))[ROW].to_list()
    return body[ROW].is_in(rows)


def _is_help(cells: list[str | None], meanings: list[Meaning | None], where: str) -> bool:
    """Words, units or rules stand where every date and number should be, and no tag is in sight."""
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
    if not typed or any(
        re.match(r"[-+]?[.,]?\d|[A-Za-z]{3,9}\.?[ -]\d", text) for text, _ in typed
    ):
        return False
    if any(
        not is_missing(tag)
        and not re.search(r"(?i)\s[a-z]{2,}|^\W*(text|string|required|id|tag)\W*$", tag)
        for tag in tags
    ):
        return False
    if any(map(_is_value, pairs)) or (tags and all(is_missing(text) for text, _ in typed)):
        return False
    for text, found in typed:
        stated = conversions(found.column).get(unit_key(text))
        if stated and found.conversion and stated != found.conversion:
            raise Refused(
                f'{where}: the unit "{text}" contradicts the header of {found.column.name}. '
                "Correct one of them."
            )
    return True


def _is_value(cell: tuple[str, Meaning]) -> bool:
    text = cell[0]
    column = cell[1].column
    if is_missing(text):
        return False
    if column.kind == "flag":
        return read_flag(column, text) is not None
    return column.kind == "choice" and read_choice(column, text) is not None


def _is_footer(cells: list[str | None], meanings: list[Meaning | None]) -> bool:
    texts = [cell.strip() for cell in cells if cell and cell.strip()]
    dated = any(
        cell
        and cell.strip()
        and found
        and found.column.kind in ("date", "time")
        and re.search(r"\d", cell)
        for cell, found in zip(cells[1:], meanings[1:], strict=True)
    )
    return (bool(_FOOTER.search(texts[0])) and not dated) or (
        len(texts) == 1 and len(texts[0].split()) >= 3
    )
