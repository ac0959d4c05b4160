"""What a header means, with its group titles and the source's `columns` and `units`."""

import re
from dataclasses import replace

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import IGNORE, PATH_JOINER, Source
from rbi_tasks.ingest.reading.grid import HeaderPath
from rbi_tasks.ingest.spelling.headers import Meaning, full_words, is_unit, meaning
from rbi_tasks.ingest.spelling.units import conversions, folded, key, unit_key

# ranks: of a column named in rbi.toml, and of a bare "Thickness"
BY_USER = -1
VAGUE = 50
_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_PADDING = re.compile(r"(?i)\s*\b(conditions?|data|details|info(rmation)?|parameters)$")
_CHOSEN = re.compile(r"(?i)assigned|selected|governing|controlling|used|adopted|applied|final")
_GENERIC = {
    *("thickness", "wall", "temperature", "date", "type", "material", "pressure", "corrosion"),
    *("rate", "size", "grade", "diameter", "od", "id", "specification", "actual", "measured"),
}
# Above a generic header, each of these makes it another quantity.
OTHER_QUANTITY = {
    *("insulation", "coating", "cladding", "clad", "lining", "liner", "ambient", "hydro"),
    *("hydrotest", "next", "due", "planned", "required", "nominal", "furnished", "original"),
    *("jacket", "retirement", "allowable", "alarm", "alert", "predicted", "projected", "loss"),
    *("design", "external", "bolt", "bolting", "gasket", "flange", "allowance", "limit"),
}


def spellings(path: HeaderPath) -> list[str]:
    """The ways in which a user may name this column, the fullest first."""
    ends = [path[start:] for start in range(len(path))]
    named = [part for part in path if not is_unit(part)]
    return [joiner.join(end) for end in ends for joiner in (PATH_JOINER, " ")] + named[-1:]


def user_key(source: Source, path: HeaderPath) -> str | None:
    """The key of `columns` that names this column."""
    keys = {folded(name): name for name in source.columns}
    exact = (text for text in spellings(path) if text in source.columns)
    return next(exact, None) or next(
        filter(None, (keys.get(folded(t)) for t in spellings(path))), None
    )


def is_ignored(source: Source, path: HeaderPath) -> bool:
    name = user_key(source, path)
    return name is not None and source.columns[name].lower() in ("", IGNORE)


def header_meaning(table: str, source: Source, path: HeaderPath) -> Meaning | None:
    if not path or is_ignored(source, path):
        return None
    if name := user_key(source, path):
        found = meaning(table, source.columns[name])
        found = found and replace(found, rank=BY_USER)
    else:
        found = _by_words(table, path)
    found = found and _with_unit(found, source, path)
    if found and found.column.forgiving and found.conversion is None and not name:
        return None  # a bare "Length" must not stop a run that needs no consequence
    return found


def _by_words(table: str, path: HeaderPath) -> Meaning | None:
    """The sub-header decides: with its titles if that names a column, else alone."""
    *titles, leaf = [part for part in path if not is_unit(part)] or path
    if len(path) > 1 and not titles:  # a unit may be a column's name too, as is "in" or "C"
        titles = []
        leaf = path[0]
    bare = [_PADDING.sub("", _BRACKETS.sub("", title)) for title in titles]
    for start in range(len(bare)):
        above = " ".join(bare[start:])
        name = _BRACKETS.sub("", leaf)
        for joined in (f"{above} {leaf}", f"{name} {above}", f"{above} ({leaf})"):
            # A sub-header in brackets must not pass for an unknown unit.
            if (found := meaning(table, joined)) and found.unit != leaf:
                return _ranked(found, joined)
    if not titles and len(path) > 1 and (found := meaning(table, f"{leaf} ({path[-1]})")):
        return _ranked(found, f"{leaf} ({path[-1]})")
    if path[-1] != leaf and path[-1] in TABLES[table].columns:  # mol_pct looks like a unit
        return meaning(table, path[-1])
    found = meaning(table, leaf)
    qualified = OTHER_QUANTITY & set(full_words(" ".join(bare)))
    if found and qualified and set(full_words(_BRACKETS.sub("", leaf))[:1]) <= _GENERIC:
        is_design_size = qualified <= {"design", "nominal", "original"} and table == "components"
        return found if is_design_size and found.column.unit != "C" else None
    return found and _ranked(found, leaf)


def _ranked(found: Meaning, header: str) -> Meaning:
    """A bare Thickness or Corrosion Rate may be any of several, so it yields to one that says."""
    if found.column.name == "corrosion_rate_mm_y" and "_" not in header:
        return found if _CHOSEN.search(header) else replace(found, rank=VAGUE + found.rank)
    bare = found.column.name == "thickness_mm" and found.rank == 0 and "_" not in header
    return replace(found, rank=VAGUE) if bare else found


def stated_units(path: HeaderPath) -> list[str]:
    """From the sub-header up."""
    return [
        text
        for part in reversed(path)
        for text in ([part.strip("()[] ")] if is_unit(part) else _BRACKETS.findall(part)[::-1])
    ]


def _with_unit(found: Meaning, source: Source, path: HeaderPath) -> Meaning:
    known = conversions(found.column)
    if found.conversion is not None:
        under = known.get(unit_key(path[-1])) if len(path) > 1 else None
        contradicted = under and under != found.conversion and found.rank != BY_USER
        return replace(found, conversion=None, unit=" and ".join(path)) if contradicted else found
    # A unit in the header, even an unknown one, yields only to a setting for that very header.
    names = set(map(folded, spellings(path)))
    units = [unit for unit in stated_units(path) if unit_key(unit) in known and not found.unit] + [
        unit
        for name, unit in source.units.items()
        if folded(name) in names or (key(name) == key(found.column.stem) and not found.unit)
    ]
    return (
        replace(found, conversion=known.get(unit_key(units[0])), unit=units[0]) if units else found
    )


def header_score(table: str, source: Source, paths: list[HeaderPath]) -> int:
    """How well these serve as a header: 2 for each column they name, 1 if the unit is lacking."""
    scores: dict[str, int] = {}
    for path in filter(None, paths):
        if found := header_meaning(table, source, path):
            name = found.column.name
            scores[name] = max(scores.get(name, 0), 2 if found.conversion else 1)
        elif table == "process" and (
            set(path) & set(source.tags) or key(path[-1]) in ("tagname", "value")
        ):
            scores[path[-1]] = 2
    return sum(scores.values())


def row_score(table: str, source: Source, cells: list[str]) -> int:
    return header_score(table, source, [(cell,) for cell in cells if cell])
