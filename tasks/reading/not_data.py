"""Rows under the header that are not data: help, comments, repeated headers and totals."""

import re

import polars as pl

from rbi_calc.findings import ROW
from rbi_schemas.spelling.headers import Meaning
from rbi_schemas.spelling.units import conversions, unit_key
from rbi_schemas.spelling.words import is_missing, read_choice, read_flag
from rbi_tasks.errors import Refused
from rbi_tasks.sources.raw import cell_columns

_HELP_ROWS, _FOOTER_ROWS = 3, 10
_FOOTER = re.compile(
    r"(?i)^\W*((grand |sub)?totals?( (rows|records|count))?|end( of \w+)?|notes?|source)(\W*$|\s*:)"
    r"|^\(?\d+ (rows?|records?)\b"
)


def skipped_rows(
    body: pl.DataFrame, meanings: list[Meaning | None], header: list[str], source: str
) -> pl.Expr | None:
    names = cell_columns(body)
    rows = []
    for number, *cells in body.head(_HELP_ROWS)[[ROW, *names]].rows():
        if not _is_help(cells, meanings, f"{source}, row {number}"):
            break
        rows.append(number)
    for number, *cells in reversed(body.tail(_FOOTER_ROWS)[[ROW, *names]].rows()):
        if not _is_footer(cells, meanings):
            break
        rows.append(number)
    titled = [(name, title) for name, title in zip(names, header, strict=True) if title][:3]
    repeated = pl.all_horizontal(
        pl.col(name).str.strip_chars(" \ufeff") == title for name, title in titled
    )
    comment = pl.col(names[0]).str.contains(r"^(#|//)(\s|$)|^```")
    suspects = body.filter(
        (
            pl.col(names[0]).str.starts_with("#")
            | pl.col(names[0]).str.starts_with("```")
            | pl.col(names[0]).str.starts_with("//")
            | pl.col(titled[0][0]).str.ends_with(titled[0][1][-4:])
        ).fill_null(False)
    )
    rows += suspects.filter(repeated | comment)[ROW].to_list()
    return pl.col(ROW).is_in(rows) if rows else None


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
    text, column = cell[0], cell[1].column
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
