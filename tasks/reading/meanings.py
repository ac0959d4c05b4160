"""What a header means once its source's `columns` and `units` are applied."""

import re
from dataclasses import replace

from rbi_schemas.settings import Source
from rbi_schemas.spelling.headers import Meaning, meaning
from rbi_schemas.spelling.units import conversions, folded, key, unit_key

_IGNORE = ("", "ignore")
_HISTORIAN_HEADERS = ("tag", "tagname", "value")


def mapped(source: Source, header: str) -> str | None:
    """The header, or what `columns` turns it into. None for one that is to be ignored."""
    renamed = source.columns.get(header)
    if renamed is None:
        alike = (to for name, to in source.columns.items() if folded(name) == folded(header))
        renamed = next(alike, header)
    return None if renamed is not header and renamed.lower() in _IGNORE else renamed


def header_meaning(table: str, source: Source, header: str) -> Meaning | None:
    name = mapped(source, header)
    found = meaning(table, name) if name else None
    if found is None:
        return None
    units = []
    if name is not header:
        found = replace(found, rank=-1)
        units = re.findall(r"[(\[]([^)\]]*)", header)[-1:]  # for a new name that has no unit
    if found.conversion is not None:
        return found
    known = conversions(found.column)
    # A unit in the header, even an unknown one, yields only to a setting for that very header.
    units = [unit for unit in units if unit_key(unit) in known] + [
        unit
        for name, unit in source.units.items()
        if folded(name) == folded(header)
        or (key(name) == key(found.column.stem) and not found.unit)
    ]
    return (
        replace(found, conversion=known.get(unit_key(units[0])), unit=units[0]) if units else found
    )


def known_headers(table: str, source: Source, cells: list[str]) -> int:
    """How well a row serves as a header: 2 for each column it names, 1 if the unit is lacking."""
    scores: dict[str, int] = {}
    for cell in filter(None, cells):
        if found := header_meaning(table, source, cell):
            scores[found.column.name] = max(
                scores.get(found.column.name, 0), 2 if found.conversion else 1
            )
        elif table == "process" and (cell in source.tags or key(cell) in _HISTORIAN_HEADERS):
            scores[cell] = 2
    return sum(scores.values())
