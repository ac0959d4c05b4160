"""Which column a header means, and in what unit."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.tables import TABLES
from rbi_tasks.ingest.spelling.helper_columns import readable_columns
from rbi_tasks.ingest.spelling.units import Conversion, conversions, key, unit_key

_SYNONYMS = tomllib.loads(Path(__file__).with_name("header_synonyms.toml").read_text("utf-8"))
_ABBREVIATIONS = {
    "temp": "temperature",
    "press": "pressure",
    "pres": "pressure",
    "des": "design",
    "op": "operating",
    "oper": "operating",
    "thk": "thickness",
    "thick": "thickness",
    "dia": "diameter",
    "diam": "diameter",
    "max": "maximum",
    "min": "minimum",
    "nom": "nominal",
    "norm": "normal",
    "orig": "original",
    "corr": "corrosion",
    "insp": "inspection",
    "req": "required",
    "eff": "efficiency",
    "thkns": "thickness",
    "insul": "insulation",
    "insuln": "insulation",
    "ins": "insulation",
    "equip": "equipment",
    "eqpt": "equipment",
    "matl": "material",
    "spec": "specification",
    "meas": "measured",
    "prev": "previous",
    "reqd": "required",
    "no": "number",
    "nr": "number",
    "num": "number",
    "ext": "external",
    "int": "internal",
    "loc": "location",
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*(?:\([^()]*\))?)[)\]}]")
_RANGE = re.compile(r"[\d.]+\s*(-|–|to)\s*[\d.]+")
# Words in brackets that leave a header's meaning unchanged
_REMARKS = (
    "",
    "pct",
    "optional",
    "mandatory",
    "text",
    "number",
    "fraction",
    "local",
    "iso",
    "serial",
    "ut",
    "api",
    "api581",
    "astm",
    "asme",
    "code",
    "usd",
    "eur",
    "gbp",
    "nok",
)
_UNITS_IMPLIED = (
    ("inlet_nps", "in"),
    ("nps", "in"),
    ("nps", "inch"),
    ("nps", "inches"),
    ("dn", "mm"),
)
_LONGEST_HEADER = 200  # characters; a longer cell is a note
_ONLY_BY_ITS_NAME = ("loss_mm", "loss_pct")


@dataclass(frozen=True)
class Meaning:
    """The declared column that a header names, and how to get its values into that unit."""

    column: Column
    conversion: Conversion | None  # None for a quantity whose header has no unit that we know
    rank: int = 0  # 0 for the column's own name, higher for its synonyms
    unit: str = ""  # as the header has it


def _words(text: str) -> list[str]:
    spaced = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("%", " pct ").replace('"', " in ")
    )
    words = (key(word) for word in re.split(r"[\s_./\\,:;()\[\]{}*#·-]+", spaced))
    return [word for word in words if word and word != "per"]


def full_words(text: str) -> list[str]:
    """Return a header's words in lower case, with abbreviations such as thk spelt out."""
    return [_ABBREVIATIONS.get(word, word) for word in _words(text)]


def _spellings(words: list[str]) -> tuple[str, str]:
    """Return the words run together: as they are, and with abbreviations spelt out."""
    return "".join(words), "".join(_ABBREVIATIONS.get(word, word) for word in words)


@cache
def _names(table: str) -> dict[str, list[tuple[Column, int]]]:
    """Return the columns, with their ranks, that each spelling names. Unitless ones come first."""
    names: dict[str, list[tuple[Column, int]]] = {}
    synonyms = _SYNONYMS["every_table"] | _SYNONYMS.get(TABLES[table].register, {})
    synonyms |= _SYNONYMS.get(table, {})
    for column in readable_columns(table).values():
        # Whether a loss is to be taken off depends on the wall beside it, which the layout decides.
        if column.name in _ONLY_BY_ITS_NAME:
            continue
        for rank, name in enumerate([column.stem, *synonyms.get(column.name, [])]):
            for spelling in set(_spellings(_words(name))):
                names.setdefault(spelling, []).append((column, rank))
    return {
        spelling: sorted(found, key=lambda pair: bool(pair[0].unit))
        for spelling, found in names.items()
    }


def _named(table: str, words: list[str]) -> list[tuple[Column, int]]:
    plain, expanded = _spellings(words)
    return _names(table).get(plain) or _names(table).get(expanded, [])


@cache
def meaning(table: str, header: str) -> Meaning | None:
    """Return the column of the table that a header names, with its unit; None if it names none."""
    if len(header) > _LONGEST_HEADER:
        return None
    return _with_unit(table, header) or _with_brackets(table, header)


def _with_unit(table: str, header: str) -> Meaning | None:
    """Return the meaning of a header that ends in a unit, such as `Wall (mm)` or `wallmm`."""
    words = _words(header)
    # The longest name wins, so that `h2s_mol_pct` is not `h2s` in mol %.
    for cut in range(len(words) - 1, 0, -1):
        unit = "".join(words[cut:])
        for column, rank in _named(table, words[:cut]):
            if column.name == "insulation_detail" and unit in ("mm", "in", "inch", "inches", "cm"):
                return Meaning(column, Conversion(), rank)
            if conversion := conversions(column).get(unit):
                return Meaning(column, conversion, rank, " ".join(words[cut:]))
    run_together = "".join(words)
    for cut in range(len(run_together) - 1, 0, -1):
        for column, rank in _names(table).get(run_together[:cut], []):
            if rank == 0 and (conversion := conversions(column).get(run_together[cut:])):
                return Meaning(column, conversion, rank, run_together[cut:])
    return None


def _with_brackets(table: str, header: str) -> Meaning | None:
    """Return the meaning of a header that ends in no unit. A unit may stand in any bracket."""
    if whole := _named(table, _words(header)):
        column, rank = whole[0]
        return _bare(column, rank, header)
    notes = _BRACKETED.findall(header)
    outside = _BRACKETED.sub(" ", header)
    found = _named(table, _words(outside))
    if not found and notes:  # as in `Temperature (design) C`
        outside = _BRACKETED.sub(" ", header, count=1)
        if inner := _with_unit(table, outside):
            found = [(inner.column, inner.rank)]
            notes = [notes[0], inner.unit]
    if not found:
        return None

    for column, rank in found:
        for note in notes:
            if conversion := conversions(column).get(unit_key(note)):
                rest = [n for n in notes if n is not note and not _is_remark(table, column, n)]
                if rest:
                    return _qualified(table, column, " ".join(rest), outside, note)
                return Meaning(column, conversion, rank, note)

    column, rank = found[0]
    if not column.unit:
        only_remarks = all(_is_remark(table, column, note) for note in notes)
        return _bare(column, rank, header) if only_remarks else None
    # An unknown unit is refused later. Under a mere synonym, one of another kind is a sign of
    # another quantity: `Ca (ppm)` is no corrosion allowance.
    stated = [note for note in notes if "/" in note or not _is_remark(table, column, note)]
    is_synonym = rank > 0
    if is_synonym and any(map(is_unit, stated)):
        return None
    words = " ".join(stated)
    return _qualified(table, column, words, outside, "") or Meaning(column, None, rank, words)


def _bare(column: Column, rank: int, header: str) -> Meaning:
    """Return the meaning of a header with no unit. A % in it turns a percentage to a fraction."""
    if column.kind == "number" and not column.unit and "%" in header:
        return Meaning(column, Conversion(0.01), rank, "%")
    return Meaning(column, None if column.unit else Conversion(), rank)


def _qualified(table: str, column: Column, words: str, name: str, unit: str) -> Meaning | None:
    """Return the column that a word in brackets picks, as in `Temperature (design)`; or None."""
    if not words:
        return None
    for spelling in (f"{words} {name}", words):
        found = meaning(table, f"{spelling} {unit}".strip()) or meaning(table, spelling)
        if found and found.column.unit == column.unit:
            return found
    return None


@cache
def _unit_keys() -> frozenset[str]:
    columns = (column for table in TABLES.values() for column in table.columns.values())
    return frozenset(unit for column in columns for unit in conversions(column))


def is_unit(text: str) -> bool:
    """Return whether a text is a unit that some column can be given in."""
    return unit_key(text) in _unit_keys()


def _is_remark(table: str, column: Column, note: str) -> bool:
    """Return whether a note in brackets only says how to fill the column in."""
    word = key(note)
    if word == "required":  # of these it names another quantity
        return column.name not in ("effectiveness", "thickness_mm")
    if word in _REMARKS or any(column == named for named, _ in _named(table, _words(note))):
        return True
    if column.kind in ("number", "integer") and column.name != "time_of_day":
        return (column.name, unit_key(note)) in _UNITS_IMPLIED or bool(_RANGE.fullmatch(note))
    if column.kind in ("date", "time"):
        return bool(re.search(r"(?i)yy|\bdd?\W|\d|^(utc|gmt)", note))
    if column.kind == "text" and is_unit(note):  # ID (mm) is a diameter, not a tag
        return not column.name.endswith("_id")
    return is_unit(note) or bool(re.search(r"[/,|]|\b(or|to)\b|^\w\s?[-–]\s?\w$|\d", note))
