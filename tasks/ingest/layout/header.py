"""Finding the rows of the header, and the labelled values above it."""

import re
from collections.abc import Iterable
from typing import Literal

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.meanings import VAGUE, header_meaning, header_score, row_score
from rbi_tasks.ingest.reading import dates, grid
from rbi_tasks.ingest.reading.fields import IDENTIFIERS
from rbi_tasks.ingest.sources.limits import SHOWN_CHARACTERS
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.spelling.headers import is_unit
from rbi_tasks.ingest.spelling.words import is_missing

Lines = dict[int, list[str]]  # the texts of each row, by its number
_MOST_ROWS_EITHER_WAY = 2  # of a header, from its main row: group titles, sub-headers and units
_ROWS_OF_A_TITLE_BLOCK = 10  # from the top of a sheet, in which its labels may stand
_MOST_CELLS_OF_LABELS = 4  # on one line of a title block; a header has more
_MOST_WORDS_OF_A_GROUP = 4  # a longer text is the title of the sheet
_MOST_HEADERS_LISTED = 80  # in a message
_FIGURE = re.compile(r"[-+]?[.,]?\d")


def top_lines(raw: RawTable, source: Source) -> Lines:
    """Return the rows among which the header may stand; none for a source that gives its own."""
    cells = grid.without_empty_rows(raw)
    if source.header_row:
        cells = cells.filter(pl.col(ROW) >= source.header_row - _MOST_ROWS_EITHER_WAY)
    return grid.row_texts(cells.head(grid.ROWS_SEARCHED)) if raw.headers is None else {}


def find_header_rows(raw: RawTable, lines: Lines, table: str, source: Source) -> list[int]:
    """Return the numbers of the header's rows: the best fit, and the rows that belong with it.

    A row is best if it is no title block, then by its `row_score`, then by its filled cells.
    """
    if source.header_rows or raw.headers is not None:
        return source.header_rows
    if source.header_row:
        stacked = []
        wanted = [n for n in lines if n >= source.header_row][:1]
    else:
        stacked = _stacked_labels(lines, table, source)
        lines = {n: line for n, line in lines.items() if n not in stacked}
        wanted = list(lines)
    fit = {
        n: (not _is_title_block(lines[n]), score, sum(map(bool, lines[n])))
        for n in wanted
        if (score := row_score(table, source, lines[n]))
    }
    if not fit:
        widest = max(lines.values(), key=lambda line: sum(map(bool, line)), default=[])
        raise Refused(
            f"{raw.source}: no header row names a column of {table}. Its fullest row has: "
            f"{listed(widest)}. Use the names in the data dictionary, or map its own in "
            f'rbi.toml:\n[sources.{table}]\ncolumns = {{ "Its header" = "component_id" }}'
        )
    rows = [max(fit, key=lambda n: fit[n])]
    for _ in range(_MOST_ROWS_EITHER_WAY):
        below = next((n for n in lines if n > rows[-1]), None)
        if below and _continues_header([lines[n] for n in rows], lines[below], table, source):
            rows.append(below)
    for _ in range(_MOST_ROWS_EITHER_WAY):
        above = lines.get(rows[0] - 1)
        if above and _has_group_titles(above, [lines[n] for n in rows], table, source):
            rows.insert(0, rows[0] - 1)
    if not source.header_row:
        earlier = raw.cells.head(rows[0]).filter(pl.col(ROW) < rows[0], ~pl.col(ROW).is_in(stacked))
        grid.refuse_second_table(earlier, {n: lines[n] for n in rows}, table, raw.source)
    return rows


def _stacked_labels(lines: Lines, table: str, source: Source) -> list[int]:
    """Return the rows of a title block whose values stand under their labels.

    That is one row of labels, one of values, and then a header that names other columns.
    """

    def named(line: list[str]) -> set[str]:
        found = (header_meaning(table, source, (text.rstrip(": "),)) for text in line if text)
        return {one.column.name for one in found if one}

    numbers = list(lines)
    for place in range(min(len(numbers) - 2, _ROWS_OF_A_TITLE_BLOCK)):
        labels, values, *rest = numbers[place:]
        own = named(lines[labels])
        if not own & {"component_id", "equipment_id", "date"} or values != labels + 1:
            continue
        if named(lines[values]) or any(re.search(r"\d", text) for text in lines[labels]):
            continue
        for number in rest[: _MOST_ROWS_EITHER_WAY + 1]:
            later = named(lines[number])
            if len(later) > 1 and not later & own:
                return [labels, values]
            if any(map(_FIGURE.match, lines[number])):
                break
    return []


def listed(headers: list[str]) -> str:
    """Return the headers in quotes, as a list for a message."""
    quoted = [f'"{header[:SHOWN_CHARACTERS]}"' for header in headers if header]
    if len(quoted) > _MOST_HEADERS_LISTED:
        quoted = [*quoted[:_MOST_HEADERS_LISTED], "..."]
    return ", ".join(quoted) or "nothing"


def _is_title_block(line: list[str]) -> bool:
    """Return whether a line holds labels and values, as `Tag: | U-17 | Date: | 2025-05-19` does."""
    filled = list(filter(None, line))
    labels = filled[0::2]
    values = filled[1::2]
    if any(re.search(r"^[^(\[]*[^\d\s]\s*:\s*\S", text) for text in filled):
        return len(filled) <= _MOST_CELLS_OF_LABELS
    if len(filled) > 1 and any(text.endswith(":") for text in filled):
        return not all(text.endswith(":") for text in filled)
    return (
        len(labels) == len(values)
        and not any(re.search(r"\d", label) for label in labels)
        and all(re.fullmatch(r"[^a-z(]*\d[^a-z(]*", v) or dates.read(v) for v in values)
    )


def _continues_header(header: list[list[str]], line: list[str], table: str, source: Source) -> bool:
    """Return whether a line adds to the header above it, and holds no tag or value."""
    before = grid.header_paths(header)
    after = grid.header_paths([*header, line])
    adds_sub_header = False
    figures = []
    for place, (path, text) in enumerate(zip(before, line, strict=True)):
        if not text or text in path or (is_missing(text) and not is_unit(text)):
            continue
        known = header_meaning(table, source, path)
        if known and known.column.name in IDENTIFIERS:
            joined = (f"{path[-1]} {text}", f"{path[-1]} ({text})")
            ends_its_name = any(header_meaning(table, source, (name,)) for name in joined)
            if re.search(r"\d", text) or not ends_its_name:
                return False
        in_group = not path or (place + 1 < len(line) and not before[place + 1] and line[place + 1])
        if _FIGURE.match(text):
            if not in_group:
                return False
            figures.append(text)
        adds_sub_header |= not path and len(after[place]) > 1
    if any(re.fullmatch(r"[-+]?\d*[.,]\d+", text) for text in figures):  # shots are 1, 2, 3
        return False
    scores_better = header_score(table, source, after) > header_score(table, source, before)
    return adds_sub_header or scores_better


def _has_group_titles(line: list[str], header: list[list[str]], table: str, source: Source) -> bool:
    """Return whether the line above the header holds titles of groups of its columns."""
    filled = list(filter(None, line))
    dated = [bool(dates.read(text)) for text in filled]
    # One label before several dates heads as many surveys.
    over_surveys = any(dated[:1]) or (len(dated) > 2 and all(dated[1:]))
    if _is_title_block(line) and not over_surveys:
        return False
    if any(re.fullmatch(r"\d{1,3}([.,]\d+)?", text) for text in filled):
        return False  # it numbers the columns, or is data
    before = grid.header_paths(header)
    after = grid.header_paths([line, *header])
    if header_score(table, source, after) > header_score(table, source, before):
        return True
    first = next(place for place, path in enumerate(before) if path)
    is_title = any(len(text.split()) > _MOST_WORDS_OF_A_GROUP for text in filled) or not any(
        line[first + 1 :]
    )
    return not is_title


def find_title_block(
    top: Lines, table: str, source: Source, have: set[str]
) -> tuple[dict[str, str], Literal["beside", "below"]]:
    """Return the labels above the header that give a column which the table lacks.

    Each label comes with that column's name. Also return where their values stand.
    """
    beside = _labels(top.values(), table, source, have)
    under = [
        [f"{label.rstrip(': ')}:", value]
        for number, line in top.items()
        if not any(re.search(r"\d", text) for text in line)
        for label, value in zip(line, top.get(number + 1, ()), strict=False)
        if label and re.search(r"\d", value) and not re.search(r"[a-z]\s*:", value)
    ]
    below = _labels(under, table, source, have)
    return (below, "below") if len(below) > len(beside) else (beside, "beside")


def _labels(
    lines: Iterable[list[str]], table: str, source: Source, have: set[str]
) -> dict[str, str]:
    """Return the best ranked label for each column that is not in `have`, with its target."""
    found: dict[str, tuple[int, str, str]] = {}  # by column: the rank, the label and the target
    for line in lines:
        filled = list(filter(None, line))
        for text, following in zip(filled, [*filled[1:], ""], strict=True):
            label, colon, value = (part.strip() for part in text.partition(":"))
            value = value or ("" if following.endswith(":") else following)
            known = header_meaning(table, source, (label,)) or header_meaning(
                table, source, (text,)
            )
            if not known or not value or not (colon or re.search(r"\d", value)):
                continue
            name = known.column.name
            if name == "component_id" and name in have and table != "components":
                name = "equipment_id"  # the table names its parts
            # On another table, a date up there is when it was printed.
            wanted = name != "date" or TABLES[table].columns[name].required
            rank = known.rank or (VAGUE if name == "date" else 0)
            is_best = name not in found or rank < found[name][0]
            if wanted and name not in have and is_best:
                stated = f" ({known.unit})" if known.unit else ""
                target = known.column.stem + stated if known.column.unit else name
                found[name] = (rank, label + colon, target)
    return {label: target for _, label, target in found.values()}
