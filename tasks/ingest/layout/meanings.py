"""What a header means, with its group titles and the source's `columns` and `units`."""

import re
from dataclasses import replace

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import IGNORE, PATH_JOINER, Source
from rbi_tasks.ingest.reading.grid import HeaderPath
from rbi_tasks.ingest.spelling.headers import Meaning, full_words, is_unit, meaning
from rbi_tasks.ingest.spelling.units import conversions, folded, key, unit_key

# Of several columns that claim one name, the lowest rank wins. A synonym ranks by its place.
BY_USER = -1  # of a column that rbi.toml names
VAGUE = 50  # of a header such as a bare "Thickness", which yields to any synonym
_FULL_SCORE = 2  # of a header that names a column, with its unit if it needs one
_SCORE_WITHOUT_UNIT = 1
_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_PADDING = re.compile(r"(?i)\s*\b(conditions?|data|details|info(rmation)?|parameters)$")
_CHOSEN = re.compile(r"(?i)assigned|selected|governing|controlling|used|adopted|applied|final")
_GENERIC = {
    "thickness",
    "wall",
    "temperature",
    "date",
    "type",
    "material",
    "pressure",
    "corrosion",
    "rate",
    "size",
    "grade",
    "diameter",
    "od",
    "id",
    "specification",
    "actual",
    "measured",
}
# Above a generic header, each of these makes it another quantity.
OTHER_QUANTITY = {
    "insulation",
    "coating",
    "cladding",
    "clad",
    "lining",
    "liner",
    "ambient",
    "hydro",
    "hydrotest",
    "next",
    "due",
    "planned",
    "required",
    "nominal",
    "furnished",
    "original",
    "jacket",
    "retirement",
    "allowable",
    "alarm",
    "alert",
    "predicted",
    "projected",
    "loss",
    "design",
    "external",
    "bolt",
    "bolting",
    "gasket",
    "flange",
    "allowance",
    "limit",
}


def spellings(path: HeaderPath) -> list[str]:
    """Return the ways in which a user may name this column, the fullest first."""
    ends = [path[start:] for start in range(len(path))]
    named = [part for part in path if not is_unit(part)]
    return [joiner.join(end) for end in ends for joiner in (PATH_JOINER, " ")] + named[-1:]


def user_key(source: Source, path: HeaderPath) -> str | None:
    """Return the key of `columns` that names this column: exactly, or else in another case."""
    texts = spellings(path)
    for text in texts:
        if text in source.columns:
            return text
    keys = {folded(name): name for name in source.columns}
    for text in texts:
        if name := keys.get(folded(text)):
            return name
    return None


def is_ignored(source: Source, path: HeaderPath) -> bool:
    """Return whether rbi.toml maps this column to "ignore", or to nothing."""
    name = user_key(source, path)
    return name is not None and source.columns[name].lower() in ("", IGNORE)


def header_meaning(table: str, source: Source, path: HeaderPath) -> Meaning | None:
    """Return the column and unit that a header means, by rbi.toml or else by its words."""
    if not path or is_ignored(source, path):
        return None
    name = user_key(source, path)
    found = meaning(table, source.columns[name]) if name else _by_words(table, path)
    if found is None:
        return None
    if name:
        return _with_unit(replace(found, rank=BY_USER), source, path)
    found = _with_unit(found, source, path)
    if found.column.forgiving and found.conversion is None:
        return None  # a bare "Length" must not stop a run that needs no consequence
    return found


def _by_words(table: str, path: HeaderPath) -> Meaning | None:
    """Return the meaning of the lowest header: with its titles if they name a column, or alone."""
    *titles, leaf = [part for part in path if not is_unit(part)] or path
    if len(path) > 1 and not titles:  # a unit may be a column's name too, as is "in" or "C"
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
    """Return the meaning, ranked as vague if it is a bare Thickness or Corrosion Rate."""
    if found.column.name == "corrosion_rate_mm_y" and "_" not in header:
        return found if _CHOSEN.search(header) else replace(found, rank=VAGUE + found.rank)
    bare = found.column.name == "thickness_mm" and found.rank == 0 and "_" not in header
    return replace(found, rank=VAGUE) if bare else found


def stated_units(path: HeaderPath) -> list[str]:
    """Return the texts of a header that may be its unit, from the lowest header up."""
    return [
        text
        for part in reversed(path)
        for text in ([part.strip("()[] ")] if is_unit(part) else _BRACKETS.findall(part)[::-1])
    ]


def _with_unit(found: Meaning, source: Source, path: HeaderPath) -> Meaning:
    """Return the meaning with a unit from the header's other rows, or from the source's `units`.

    Two rows that state different units leave it with none, so that a run asks.
    """
    known = conversions(found.column)
    if found.conversion is not None:
        under = known.get(unit_key(path[-1])) if len(path) > 1 else None
        contradicted = under and under != found.conversion and found.rank != BY_USER
        return replace(found, conversion=None, unit=" and ".join(path)) if contradicted else found
    # A unit in the header, even an unknown one, yields only to a setting for that very header.
    names = set(map(folded, spellings(path)))
    units = [] if found.unit else [unit for unit in stated_units(path) if unit_key(unit) in known]
    for name, unit in source.units.items():
        is_for_its_quantity = key(name) == key(found.column.stem) and not found.unit
        if folded(name) in names or is_for_its_quantity:
            units.append(unit)
    if not units:
        return found
    return replace(found, conversion=known.get(unit_key(units[0])), unit=units[0])


def header_score(table: str, source: Source, paths: list[HeaderPath]) -> int:
    """Return how well these serve as a header: the sum of a score for each column they name."""
    scores: dict[str, int] = {}
    for path in filter(None, paths):
        if found := header_meaning(table, source, path):
            name = found.column.name
            score = _FULL_SCORE if found.conversion else _SCORE_WITHOUT_UNIT
            scores[name] = max(scores.get(name, 0), score)
        elif table == "process" and (
            set(path) & set(source.tags) or key(path[-1]) in ("tagname", "value")
        ):
            scores[path[-1]] = _FULL_SCORE
    return sum(scores.values())


def row_score(table: str, source: Source, cells: list[str]) -> int:
    """Return the `header_score` of one row of cells."""
    return header_score(table, source, [(cell,) for cell in cells if cell])
