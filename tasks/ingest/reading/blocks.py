"""A thin area's grid as a block of numbers, with positions along its top and down its side.

Each block becomes plain rows of `thin_area_readings`, which keep their row numbers and are read
like any others. A sheet may hold several blocks, each under its own labels.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.inputs.area_tables import THIN_AREA_READINGS
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, row_texts
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.spelling.headers import meaning

TABLE = THIN_AREA_READINGS.name
TOP = "Position along the top"  # the headers of a block that does not say which way it lies
SIDE = "Position down the side"
_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d+)*)\s*(mm|cm|in|\"|°|deg)?", re.IGNORECASE)
_UNIT = re.compile(
    r"(?<![a-z])(mm|cm|inches|inch|in(?=\s*(?:$|[)\]\\/,;])))(?![a-z])", re.IGNORECASE
)
_ANGLE = re.compile(r"°(?!\s*[CF]\b)|(?<![a-z])deg(rees?)?(?![a-z]|\s*[CF]\b)|clock", re.IGNORECASE)
_DIRECTIONS = {
    "axial": re.compile(r"axial|longitud|meridi|(?<![a-z])along(?![a-z])", re.IGNORECASE),
    "around": re.compile(r"around|circumf|hoop|(?<![a-z])circ(?![a-z])", re.IGNORECASE),
}
_OF_THE_WALL = re.compile(r"thick|thk|wall|reading", re.IGNORECASE)
_OF_EVERYTHING = re.compile(r"units?\b|dimensions|\ball\b", re.IGNORECASE)
_SAYS_COLUMNS = re.compile(r"\b(columns?|top|across)\b|→", re.IGNORECASE)
_SAYS_ROWS = re.compile(r"\b(rows?|side|down)\b|↓", re.IGNORECASE)
_SUMMARY = re.compile(r"(min|max|mean|average|avg|ctp|critical)", re.IGNORECASE)
_NAMES = ("component_id", "equipment_id", "part", "area_id", "date")
_FEWEST_POSITIONS = 2


@dataclass
class _Block:
    number: int  # of its top row
    line: list[str]
    places: list[int]  # the columns that have a position
    labels: dict[str, str]  # by the name of a column: the value that stands above the block
    notes: list[list[str]]  # the lines above it
    rows: dict[int, list[str]] = field(default_factory=dict)

    @property
    def side(self) -> int:
        return self.places[0] - 1

    @property
    def corner(self) -> str:
        return self.line[self.side]


def _name_of(text: str) -> str | None:
    found = meaning(TABLE, text.rstrip(": "))
    return found.column.name if found else None


def _positions(line: list[str]) -> list[int]:
    """The columns of a top row: numbers side by side and in order, with none before them."""
    places = [place for place, text in enumerate(line) if _NUMBER.fullmatch(text)]
    if len(places) < _FEWEST_POSITIONS or not places[0]:
        return []
    values = [float(re.sub(r"[^-\d.]", "", line[p].replace(",", ".", 1)) or 0) for p in places]
    steps = [after - before for before, after in pairwise(values)]
    is_in_order = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    is_unbroken = places[-1] - places[0] == len(places) - 1
    return places if is_in_order and is_unbroken else []


def _labels(line: list[str]) -> dict[str, str]:
    """Such as "Area: LTA-1", in one cell or in two."""
    texts = [text for text in line if text]
    labels = {}
    for text, following in pairwise([*texts, ""]):
        label, _, value = text.partition(":")
        if (name := _name_of(label)) in _NAMES and not (following.endswith(":") and not value):
            labels[name] = value.strip() or following
    return labels


def _has_a_plain_header(raw: RawTable) -> bool:
    lines = [raw.headers] if raw.headers else row_texts(raw.cells.head(ROWS_SEARCHED)).values()
    wanted = {"axial_mm", "around_mm", "thickness_mm"}
    return any(
        wanted <= set(map(_name_of, line)) and not any(map(_NUMBER.fullmatch, line))
        for line in lines
    )


def _blocks(raw: RawTable) -> list[_Block]:
    lines = row_texts(raw.cells.with_columns(pl.exclude(ROW).cast(pl.String)))
    if raw.headers:
        lines = {0: raw.headers} | lines
    blocks: list[_Block] = []
    labels: dict[str, str] = {}
    notes: list[list[str]] = []
    for number, line in lines.items():
        block = blocks[-1] if blocks else None
        filled = [text for text in line if text]
        if block and _is_a_row_of(block, line):
            block.rows[number] = line
        elif not filled or (block and _SUMMARY.match(filled[0])):
            continue
        elif _starts_a_block(line, block, is_after_notes=bool(notes)):
            blocks.append(_Block(number, line, _positions(line), dict(labels), notes))
            notes = []
        elif block and sum(bool(_NUMBER.fullmatch(line[p])) for p in block.places) > 1:
            block.rows[number] = line  # its position cannot be read, which a finding will say
        else:
            labels |= _labels(line)
            notes = [*notes, line]
    return [block for block in blocks if block.rows]


def _is_a_row_of(block: _Block, line: list[str]) -> bool:
    return bool(_NUMBER.fullmatch(line[block.side])) and any(line[p] for p in block.places)


def _starts_a_block(line: list[str], last: _Block | None, *, is_after_notes: bool) -> bool:
    places = _positions(line)
    if not places or any(text.endswith(":") for text in line):
        return False
    corner = line[places[0] - 1]
    return last is None or is_after_notes or bool(_directions(corner))


def _directions(text: str) -> list[str]:
    """In the order in which the text names them."""
    starts = {
        name: found.start() for name, words in _DIRECTIONS.items() if (found := words.search(text))
    }
    return sorted(starts, key=starts.__getitem__)


def _side_direction(block: _Block) -> str | None:
    """What the positions down the side are. The corner names the side first."""
    other = {"axial": "around", "around": "axial"}
    for text in (" ".join(line) for line in [block.line[: block.places[0]], *block.notes]):
        for part in re.split(r"[\\/;,]", text):
            named = _directions(part)
            if len(named) == 1 and _SAYS_ROWS.search(part):
                return named[0]
            if len(named) == 1 and _SAYS_COLUMNS.search(part):
                return other[named[0]]
    beside = [text for line in block.rows.values() for text in line[: block.side]]
    for text in [block.corner, *(beside if not any(block.line[: block.side]) else [])]:
        if named := _directions(text):
            return named[0]
    for line in block.notes[-1:]:
        for place, text in enumerate(line):
            if len(named := _directions(text)) == 1 and place >= block.side:
                return named[0] if place == block.side else other[named[0]]
    return None


def _units(block: _Block) -> tuple[str, str]:
    """Of the positions, and of the walls. Where a block states only one, it is of both."""
    positions = walls = ""
    for text in [*(" ".join(line) for line in block.notes), *block.line[: block.places[0]]]:
        for part in re.split(r"[;,]|\.\s", text):
            if not (unit := _UNIT.search(part)):
                continue
            if _directions(part) or re.search(r"position|spacing", part, re.IGNORECASE):
                positions = unit[1]
            elif re.search(r"nominal|minimum|diameter|\bOD\b|\bID\b", part, re.IGNORECASE):
                continue
            elif _OF_THE_WALL.search(part) or _OF_EVERYTHING.search(part) or part == block.corner:
                walls = unit[1]
    return positions or walls, walls or positions


def _refuse_angles(block: _Block, source: str) -> None:
    sides = [line[block.side] for line in block.rows.values()]
    named = [text for line in block.notes for text in line if _directions(text)]
    if any(map(_ANGLE.search, [*block.line, *sides, *named])):
        raise Refused(
            f"{source}, row {block.number}: the grid's positions are angles or clock positions. "
            "Give them as distances around the part: radius x degrees x 0.01745."
        )


def is_a_grid(raw: RawTable) -> bool:
    """Return whether a sheet that could be anything is surely a block of thickness readings."""
    top = replace(raw, cells=raw.cells.head(ROWS_SEARCHED))
    blocks = [] if raw.headers or _has_a_plain_header(top) else _blocks(top)
    if not blocks:
        return False
    first = blocks[0]
    has_a_plain_corner = not first.corner or bool(_directions(first.corner))
    return has_a_plain_corner and (bool(_side_direction(first)) or "area_id" in first.labels)


def as_rows(raw: RawTable) -> RawTable:
    """Return a row for each point of the sheet's blocks; the sheet itself if it has none."""
    if _has_a_plain_header(raw):
        return raw
    limits.within(
        raw.cells.height * raw.cells.width, limits.GRID_CELLS, raw.source, "cells", "Split it."
    )
    if not (blocks := _blocks(raw)):
        return raw
    headers = _headers(blocks, raw.source)
    points = [point for block in blocks for point in _points(block)]
    names = [name for name in _NAMES if any(name in point for point in points)]
    columns = [*names, "side", "top", "wall"]
    cells = pl.DataFrame(
        {str(place): [p.get(name) or None for p in points] for place, name in enumerate(columns)},
        schema={str(place): pl.String for place in range(len(columns))},
    )
    cells = cells.with_columns(pl.Series(ROW, [int(point[ROW]) for point in points], pl.Int32))
    return RawTable(raw.source, cells, [*names, *headers], raw.dotted_texts, notes=raw.notes)


def _headers(blocks: list[_Block], source: str) -> list[str]:
    """For the side, the top and the wall. A later block that says nothing is like the first."""
    for block in blocks:
        _refuse_angles(block, source)
    directions = {_side_direction(block) for block in blocks} - {None}
    units = {_units(block) for block in blocks} - {("", "")}
    if len(directions) > 1 or len(units) > 1:
        raise Refused(
            f"{source} has grids that lie different ways, or have different units. Make them "
            "alike, or put each on a sheet of its own."
        )
    of_positions, of_walls = units.pop() if units else ("", "")
    sides = {"axial": ["axial", "around"], "around": ["around", "axial"], None: [SIDE, TOP]}
    named = sides[directions.pop() if directions else None]
    pairs = [*((name, of_positions) for name in named), ("thickness", of_walls)]
    return [
        f"{name} ({unit})" if unit and name not in (SIDE, TOP) else name for name, unit in pairs
    ]


def _points(block: _Block) -> list[dict[str, str]]:
    """A blank cell is a point too, so that a finding names it. A name holds until the next."""
    leading = {_name_of(text): place for place, text in enumerate(block.line[: block.side])}
    names = dict(block.labels)
    points = []
    for number, line in block.rows.items():
        names |= {n: line[p] for n, p in leading.items() if n and n in _NAMES and line[p]}
        points += [
            names
            | {"side": line[block.side], "top": block.line[p], "wall": line[p], ROW: str(number)}
            for p in block.places
        ]
    return points
