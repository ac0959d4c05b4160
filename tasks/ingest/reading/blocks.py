"""A thin area's grid as a block of numbers, with positions along its top and down its side.

Each block becomes plain rows of `thin_area_readings`, which keep their row numbers and are read
like any others. So each number in a block is used, or named in a finding. A sheet may hold several
blocks, each under its own labels.
"""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.area_tables import THIN_AREA_READINGS
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.block_titles import OTHER_WAY, Titles
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, row_texts
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.spelling.headers import meaning

TABLE = THIN_AREA_READINGS.name
TOP = "Position along the top"  # the headers of a block that does not say which way it lies
SIDE = "Position down the side"
_POSITION = re.compile(
    r"(?P<sign>[-+]?)(?:(?P<whole>\d+[ -])?(?P<fraction>\d+/[1-9]\d*)|(?P<decimal>\d*[.,]?\d+))"
    r'\s*(?:mm|cm|m|in|"|°|deg)?',
    re.IGNORECASE,
)
_LIKE_A_READING = re.compile(r"[<>~]?\s*[.,]?\d")
_SUMMARY = re.compile(r"(min|max|mean|average|avg|ctp|critical)", re.IGNORECASE)
_NAMES = ("component_id", "equipment_id", "part", "area_id", "date")
_FEWEST_POSITIONS = 2
# Positions in this range are taken for the years of surveys.
_FIRST_YEAR = 1950
_LAST_YEAR = 2100


@dataclass
class _Block:
    """One grid on a sheet: its top row of positions, and the rows of readings under it."""

    number: int  # of its top row
    line: list[str]  # the texts of its top row
    side: int  # the column of the positions down its side
    labels: dict[str, str]  # by the name of a column: the value that stands above the block
    notes: list[list[str]]  # the lines above it
    rows: dict[int, list[str]] = field(default_factory=dict)

    @property
    def places(self) -> list[int]:
        """Return the columns that have a position or readings, but not a summary of each row."""
        return [
            place
            for place, top in enumerate(self.line)
            if place > self.side
            and not _SUMMARY.match(top)
            and (
                _position(top) is not None
                or any(_LIKE_A_READING.match(line[place]) for line in self.rows.values())
            )
        ]

    @property
    def titles(self) -> Titles:
        """Return the texts in its corner, above it and to its left."""
        above = self.notes[-1] if self.notes else []
        has_names = any(self.line[: self.side])
        before = [] if has_names else [t for line in self.rows.values() for t in line[: self.side]]
        return Titles(
            self.line[self.side],
            list(filter(None, above[self.side + 1 :])),
            list(filter(None, [*above[self.side : self.side + 1], *before])),
            [" ".join(filter(None, line)) for line in self.notes],
        )


def _name_of(text: str) -> str | None:
    found = meaning(TABLE, text.rstrip(": "))
    return found.column.name if found else None


def _position(text: str) -> float | None:
    """Return a position, near enough to tell the order of several; None for any other text."""
    if not (found := _POSITION.fullmatch(text)):
        return None
    if found["fraction"]:
        size = float(Fraction(found["fraction"]) + int((found["whole"] or "0 ")[:-1]))
    else:
        size = float(found["decimal"].replace(",", "."))
    return -size if found["sign"] == "-" else size


def _corner_of(line: list[str]) -> int | None:
    """Return the corner's column if the line is a top row: a corner, then numbers in order."""
    values = {place: _position(text) for place, text in enumerate(line)}
    numbers = {place: value for place, value in values.items() if value is not None}
    if len(numbers) < _FEWEST_POSITIONS or 0 in numbers or _has_labels(line):
        return None
    steps = [after - before for before, after in pairwise(numbers.values())]
    is_in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return min(numbers) - 1 if is_in_order else None


def _has_labels(line: list[str]) -> bool:
    return any(text.endswith(":") for text in line)


def _labels(line: list[str]) -> dict[str, tuple[str, str]]:
    """Return the label and value of each name on a line, such as "Area: LTA-1", in 1 or 2 cells."""
    texts = [text for text in line if text]
    labels = {}
    for text, following in pairwise([*texts, ""]):
        label, _, value = text.partition(":")
        if (name := _name_of(label)) in _NAMES and (value or not following.endswith(":")):
            labels[name] = label.strip().lower(), value.strip() or following
    return labels


def _names_in(notes: list[list[str]]) -> dict[str, str]:
    """Return the value of each name that the lines above a block give.

    A bare "Area" can be a part of the plant, so any other label for the thin area wins.
    """
    by_bare_area = {}
    by_other_labels = {}
    for line in notes:
        for name, (label, value) in _labels(line).items():
            if label == "area":
                by_bare_area[name] = value
            else:
                by_other_labels[name] = value
    return by_bare_area | by_other_labels


def _has_a_plain_header(raw: RawTable) -> bool:
    """Return whether the sheet is an ordinary table, with a row for each point."""
    lines = [raw.headers] if raw.headers else row_texts(raw.cells.head(ROWS_SEARCHED)).values()
    wanted = {"axial_mm", "around_mm", "thickness_mm"}
    return any(wanted <= set(map(_name_of, line)) and _corner_of(line) is None for line in lines)


def _blocks(raw: RawTable) -> list[_Block]:
    """Return the sheet's blocks from the top down. Labels hold until others replace them."""
    lines = row_texts(raw.cells.with_columns(pl.exclude(ROW).cast(pl.String)))
    if raw.headers:
        lines = {0: raw.headers} | lines
    blocks: list[_Block] = []
    notes: list[list[str]] = []
    for number, line in lines.items():
        block = blocks[-1] if blocks else None
        filled = [text for text in line if text]
        side = _corner_of(line)
        if block and _position(line[block.side]) is not None and not _has_labels(line):
            block.rows[number] = line
        elif not filled or (block and _SUMMARY.match(filled[0])):
            continue
        elif side is not None and (not block or notes or line == block.line):
            labels = (block.labels if block else {}) | _names_in(notes)
            blocks.append(_Block(number, line, side, labels, notes))
            notes = []
        elif block and _has_readings(block, line):
            block.rows[number] = line  # its position cannot be read, which a finding will say
        else:
            notes.append(line)
    return [block for block in blocks if block.rows]


def _has_readings(block: _Block, line: list[str]) -> bool:
    is_a_note = _has_labels(line) or bool(_labels(line))
    return not is_a_note and any(map(_LIKE_A_READING.match, line[block.side + 1 :]))


def is_a_grid(raw: RawTable) -> bool:
    """Return whether a sheet that could be anything is surely a block of a thin area's readings."""
    top = replace(raw, cells=raw.cells.head(ROWS_SEARCHED))
    if raw.headers or _has_a_plain_header(top):
        return False
    blocks = _blocks(top)
    if not blocks:
        return False
    first = blocks[0]
    before = [_name_of(text) for text in first.line[: first.side] if text]
    tops = [_position(first.line[place]) or 0 for place in first.places]
    is_by_year = all(_FIRST_YEAR <= position <= _LAST_YEAR for position in tops)
    if is_by_year or not set(before) <= set(_NAMES) or (before and "area_id" not in before):
        return False
    names_an_area = "area_id" in first.labels and not first.line[first.side]
    return bool(first.titles.side_directions()) or names_an_area


def as_rows(raw: RawTable) -> RawTable:
    """Return a row for each point of the sheet's blocks; the sheet itself if it has none."""
    if _has_a_plain_header(raw):
        return raw
    size = raw.cells.height * raw.cells.width
    limits.within(size, limits.GRID_CELLS, raw.source, "cells", "Split it.")
    if not (blocks := _blocks(raw)):
        return raw
    for block in blocks:
        _refuse_if_misleading(block, raw.source)
    headers = _headers(blocks, raw.source)
    points = _points_of_all(blocks, raw.source)
    names = [name for name in _NAMES if any(name in point for point in points)]
    cells = pl.DataFrame(
        pl.Series(str(place), [point.get(name) or None for point in points], pl.String)
        for place, name in enumerate([*names, "side", "top", "wall"])
    )
    cells = cells.with_columns(pl.Series(ROW, [int(point[ROW]) for point in points], pl.Int32))
    return RawTable(raw.source, cells, [*names, *headers], raw.dotted_texts, notes=raw.notes)


def _refuse_if_misleading(block: _Block, source: str) -> None:
    """Refuse a block whose numbers are not distances and walls, or whose titles disagree."""
    titles = block.titles
    tops = [block.line[place] for place in block.places]
    sides = [line[block.side] for line in block.rows.values()]
    steps = {(_position(after) or 0) - (_position(before) or 0) for before, after in pairwise(tops)}
    is_numbered = steps == {1} and (titles.states_a_spacing() or titles.units()["axial"] == "mm")
    where = f"{source}, row {block.number}"
    if titles.has_angles(tops + sides):
        raise Refused(
            f"{where}: the grid's positions are angles or clock positions. Give them as distances "
            "around the part: radius x degrees x 0.01745."
        )
    if is_numbered:
        raise Refused(
            f"{where}: the grid's positions look like the numbers of its rows and columns. Give "
            "them as distances."
        )
    if titles.is_of_losses():
        raise Refused(
            f"{where}: the grid is titled as a loss or a depth. Give the wall that is left, under "
            "a title such as Thickness (mm)."
        )
    if len(titles.side_directions()) > 1:
        raise Refused(
            f"{where}: the grid's corner and titles disagree on which way it lies. Correct one of "
            "them."
        )


def _headers(blocks: list[_Block], source: str) -> list[str]:
    """Return the headers of the side, the top and the wall. A silent block is like the others."""
    directions = {direction for block in blocks for direction in block.titles.side_directions()}
    stated = [block.titles.units() for block in blocks]
    units = {name: {own[name] for own in stated} - {""} for name in stated[0]}
    if len(directions) > 1 or any(len(kinds) > 1 for kinds in units.values()):
        raise Refused(
            f"{source} has grids that lie different ways, or have different units. Make them "
            "alike, or put each on a sheet of its own."
        )
    named = {name: f"{name} ({min(kinds)})" if kinds else name for name, kinds in units.items()}
    if not directions:
        return [SIDE, TOP, named["thickness"]]
    side = directions.pop()
    return [named[side], named[OTHER_WAY[side]], named["thickness"]]


def _points_of_all(blocks: list[_Block], source: str) -> list[dict[str, str]]:
    """Return the points of all the blocks. Refuse a block that covers an earlier one again."""
    points: list[dict[str, str]] = []
    seen: set[tuple[str | None, ...]] = set()
    for block in blocks:
        own = _points(block)
        places = {tuple(point.get(name) for name in (*_NAMES, "side", "top")) for point in own}
        if places & seen:
            raise Refused(
                f"{source}, row {block.number}: this grid has the same names and positions as one "
                "above it. Put its own labels over it, such as `Component: V-2` and `Area: LTA-2`."
            )
        seen |= places
        points += own
    return points


def _points(block: _Block) -> list[dict[str, str]]:
    """Return a point for each cell, even a blank one, so that a finding can name it.

    A name to the left of the block holds down to the next.
    """
    leading = {_name_of(text): place for place, text in enumerate(block.line[: block.side])}
    columns = {name: leading[name] for name in _NAMES if name in leading}
    names = dict(block.labels)
    places = block.places
    points = []
    for number, line in block.rows.items():
        names |= {name: line[place] for name, place in columns.items() if line[place]}
        of_the_row = names | {"side": line[block.side], ROW: str(number)}
        points += [of_the_row | {"top": block.line[place], "wall": line[place]} for place in places]
    return points
