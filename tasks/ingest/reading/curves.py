"""The owner's readings of DNV-RP-G101's Figures A-3 to A-7, one CSV for each."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rbi_calc.dnv_g101.model import curve_file
from rbi_calc.findings import ROW
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.options.dnv import FIGURES, Dnv, Point
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources.delimited import read_delimited
from rbi_tasks.ingest.sources.files import read_local
from rbi_tasks.ingest.sources.limits import SHOWN_CHARACTERS
from rbi_tasks.ingest.sources.raw import cell_columns
from rbi_tasks.ingest.spelling.units import key
from rbi_tasks.ingest.spelling.words import read_choice


def with_curves(options: Dnv, folder: Path) -> Dnv:
    """Return the options with the points of each figure whose file is in the study's folder."""
    points: list[Point] = []
    for figure in FIGURES:
        path = folder / curve_file(figure)
        if path.exists():
            points += _points(figure, path)
    try:
        return replace(options, curves=(*options.curves, *points))
    except ValueError as error:
        raise Refused(f"The DNV figure files: {error}") from None


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        raise ValueError(f'"{cell[:SHOWN_CHARACTERS]}" is not a number.') from None


def _points(figure: str, path: Path) -> Iterator[Point]:
    keys, x_name, y_name = FIGURES[figure]
    names = [*keys, x_name, y_name]
    cells = read_delimited(
        read_local(path, path.name),
        path.name,
        Source(),
        lambda row: sum(key(cell) in map(key, names) for cell in row),
    ).cells
    rows = [
        (number, [cell.strip() for cell in row if cell and cell.strip()])
        for number, *row in cells[[ROW, *cell_columns(cells)]].rows()
    ]
    rows = [(number, row) for number, row in rows if row]
    if not rows or list(map(key, rows[0][1])) != list(map(key, names)):
        raise Refused(f"{path.name}, row 1: the header must be {','.join(names)}. Correct it.")
    for number, row in rows[1:]:
        try:
            if len(row) != len(names):
                raise ValueError(f"it needs one value under each of {', '.join(names)}.")
            words = {
                name: read_choice(COMPONENTS.columns[name], cell) or cell
                for name, cell in zip(keys, row, strict=False)
            }
            x, y = map(_number, row[-2:])
            yield Point(figure=figure, x=x, y=y, **words)
        except ValueError as error:
            raise Refused(f"{path.name}, row {number}: {error} Correct the row.") from None
