"""Which column of a file is read as what, where the header alone does not settle it."""

import re

import polars as pl

from rbi_calc.inputs.tables import PLANT_TABLES, TABLES
from rbi_schemas.settings import Source
from rbi_tasks.layout.candidate import Candidate
from rbi_tasks.layout.meanings import VAGUE, stated_units
from rbi_tasks.layout.side_by_side import find_samples, find_surveys, pair_samples
from rbi_tasks.layout.styles import names_a_cml
from rbi_tasks.reading.cells import as_text
from rbi_tasks.reading.fields import IDENTIFIERS, filled_down, suggestion
from rbi_tasks.spelling import words
from rbi_tasks.spelling.headers import full_words, is_unit, meaning
from rbi_tasks.spelling.helper_columns import readable_columns

# For each flag on a row: the word that takes a value out of use
_DISCARDS = {"reading_status": "inactive", "reading_kind": "nominal", "sample_quality": "bad"}
_OF_SERVICE = ("service_status", "marked_retired", "marked_idle")
_WEIGHTY = re.compile(
    r"\b(thick|wall|tmin|corro|rate|cr\b|insul|lagg|temperature|pressure|time|locat|position|point"
    r"|quality|questionable|status|flag|valid|crack|h2s|sour|clad|coat|lin(ing|er)|ph\b|chlor"
    r"|material|diameter|size|pwht|hardness|amine|caustic|hydrogen|sulf|sulph|acid|water|buried"
    r"|previous|prior|reading|measured|loss|pit|repair|replace|leak|uom|units|dead ?leg|inject"
    r"|consequence|cof\b|confidence)"
)
_HARMLESS = re.compile(
    r"\b(remarks?|comments?|notes?|drawing|inspector|serial|manufacturer|revision|document|by"
    r"|test pressure|hydrotest|next|due|remaining life|report|instrument|gauge|probe|weight)\b"
)
_NAMES_A_PART = re.compile(r"(component )?(type|description)|item|element")
_PART_WORDS = r"(?i)\b(shell|head|channel|bundle|nozzle|course|boot)\b"
_PIPE_SIZE = re.compile(
    r"((nominal )?((pipe|line) )?size|nb|nominal (bore|diameter))( (?P<unit>mm|in|inch))?"
)


def choose_columns(columns: list[Candidate], table: str, source: Source) -> None:
    if table == "process":
        find_samples(columns, source)
    for column in columns:
        if column.meaning and not column.by_user:
            _check_cells(column, table)
    _find_parts(columns, table)
    if table == "readings":
        find_surveys(columns, source)
    elif table == "process":
        pair_samples(columns)
    elif table == "components":
        _status_beside_a_cml(columns)
        _minimum_beside_a_reading(columns)
        _size_beside_a_schedule(columns)
    _one_for_each(columns, table)
    for column in columns:
        if column.meaning is None and not column.note:
            column.note = _why_it_may_matter(column, table)
    if table == "readings":
        _mark_possible_cmls(columns)


def _check_cells(column: Candidate, table: str) -> None:
    """A vague header, such as Status or Time, is judged by what stands under it."""
    name, declared = column.name or "", readable_columns(table)
    if name not in (*_DISCARDS, *_OF_SERVICE, "date", "insulation_detail") or column.header == name:
        return
    texts = [text for text in column.sample() if not words.is_missing(text)]
    if name == "service_status":
        if texts and not any(words.read_choice(declared[name], text) for text in texts):
            column.leave_unread("Its words are not those of service_status.")
    elif name in _OF_SERVICE:
        if any(words.read_flag(declared[name], text) is None for text in texts):
            column.leave_unread(
                "It holds more than yes and no, so it marks nothing as gone or idle."
            )
    elif name in _DISCARDS:
        read = {words.read_choice(declared[name], text) for text in texts}
        if (None in read and not read & {_DISCARDS[name], "baseline"}) or texts == ["0"]:
            column.leave_unread(
                f"Its words are not those of {name}, so no value is left out on their account."
            )
    elif name == "insulation_detail":
        types = [words.read_choice(declared["insulation_type"], text) for text in texts]
        absent = [words.says_absent(declared["insulation_type"], text) for text in texts]
        if any(types) and all(map(any, zip(types, absent, strict=True))):
            column.read_as(table, "insulation_type", VAGUE)
    elif table == "process" and texts:
        clock = declared["time_of_day"]
        timed = [
            words.named_number(clock, t) is not None or re.fullmatch(r"0?\.\d+|0\d{0,3}", t)
            for t in texts
        ]
        if sum(map(bool, timed)) > len(texts) / 2 or (
            all(re.fullmatch(r"\d{1,4}", t) for t in texts) and "time" in column.header.lower()
        ):
            column.read_as(table, "time_of_day")


def _leaf(column: Candidate) -> str:
    return " ".join(full_words(column.path[-1])) if column.path else ""


def _find_parts(columns: list[Candidate], table: str) -> None:
    """With only a tag to go by, the rows of one vessel may be told apart by a column of words."""
    tags = [c for c in columns if c.name in ("equipment_id", "component_id", "part")]
    if len(tags) != 1 or table == "process" or table not in PLANT_TABLES:
        return
    codes = TABLES["components"].columns["component_type"].choices
    for column in columns:
        if column.by_user or not _NAMES_A_PART.fullmatch(_leaf(column)):
            continue
        is_coded = any(text in codes for text in column.sample())
        if is_coded or (table != "components" and _leaf(column) in ("type", "description")):
            continue
        pairs = pl.DataFrame({"tag": filled_down(tags[0].cells), "part": as_text(column.cells)})
        pairs = pairs.drop_nulls().unique()
        parts = pairs.filter(pl.col("tag").is_duplicated())["part"]
        # A few repeated tags are a slip, and must not rename every component.
        if len(parts) > pairs.height / 3 and parts.str.contains(_PART_WORDS).any():
            column.read_as(table, "part")
            return


def _size_beside_a_schedule(columns: list[Candidate]) -> None:
    """A line list that needs its size may give it in millimetres, or call it a diameter."""
    names = {column.name for column in columns}
    if "schedule" not in names or names & {
        "nps",
        "dn",
        "outside_diameter_mm",
        "inside_diameter_mm",
    }:
        return
    for column in columns:
        if not column.by_user and (size := _PIPE_SIZE.fullmatch(_leaf(column))):
            column.read_as("components", "dn" if size["unit"] == "mm" else "nps")


def _mark_possible_cmls(columns: list[Candidate]) -> None:
    """Spots that nothing tells apart are trended as one, which can hide the fastest."""
    if any(c.name == "cml_id" or "cml_id" in c.constants for c in columns):
        return
    keys = {c.letter: c.cells for c in columns if c.name in (*IDENTIFIERS, "date")}
    if keys and not pl.DataFrame(keys).is_duplicated().any():
        return
    for column in columns:
        unread = column.meaning is None and not column.note
        if unread and len(column.sample()) > 1 and not _HARMLESS.search(_leaf(column)):
            column.note = "No column is read as cml_id, and this one may tell the spots apart."


def _status_beside_a_cml(columns: list[Candidate]) -> None:
    """A deleted reading must not retire its component."""
    if not any(column.header and names_a_cml(column) for column in columns):
        return
    for column in columns:
        is_plain = re.search(r"(?i)service|equip|asset|line|component", column.header)
        if column.name in _OF_SERVICE and not column.by_user and not is_plain:
            column.leave_unread(
                "It may be of one reading, so it marks no component as gone or idle."
            )


def _minimum_beside_a_reading(columns: list[Candidate]) -> None:
    """Where the sheet has an actual thickness as well, the minimum is the required one."""

    def says(column: Candidate, *wanted: str) -> bool:
        found = set(full_words(column.header))
        return column.name is None and "thickness" in found and bool(found & set(wanted))

    if any(
        says(column, "actual", "measured") and not says(column, "minimum") for column in columns
    ):
        for column in (
            c for c in columns if says(c, "minimum") and not says(c, "measured", "actual")
        ):
            units = [*stated_units(column.path), full_words(column.header)[-1]]
            column.meaning = meaning("components", f"t_min ({next(filter(is_unit, units), '')})")


def _one_for_each(columns: list[Candidate], table: str) -> None:
    claimed = {letter for column in columns for letter in column.beside}
    rivals = [c for c in columns if c.meaning and not c.own_rows and c.letter not in claimed]
    best: dict[str | None, Candidate] = {}
    ranks = {column: column.meaning.rank for column in rivals if column.meaning}
    # An empty column loses to one that is filled, whatever their names.
    for column in sorted(rivals, key=lambda c: (not c.by_user and not c.cells.count(), ranks[c])):
        winner = best.setdefault(column.name, column)
        if ranks[column] == ranks[winner] or column.name == "insulation_detail":
            continue
        is_tag = column.name == "component_id" and re.search(r"(?i)tag|line", column.header)
        if is_tag and all(other.name != "equipment_id" for other in columns):
            column.read_as(table, "equipment_id")
        elif column.name == "component_type" and all(c.name != "equipment_type" for c in columns):
            column.read_as(table, "equipment_type")
        elif column.name in ("description", "unit", "equipment_id") or not column.cells.count():
            column.meaning = None
        else:
            column.leave_unread(
                f'This could be {column.name}, but "{winner.header}" is taken for that.'
            )


def _why_it_may_matter(column: Candidate, table: str) -> str:
    """Empty for a column that cannot change a result."""
    text = " ".join(full_words(column.header))
    if not column.sample() or _HARMLESS.search(text):
        return ""
    if not column.path:
        return "It has values but no header."
    if all(len(cell) > 1 and is_unit(cell) for cell in column.sample()):
        return "It holds units, but a value's unit is taken from its header or its own cell."
    if close := suggestion(table, column.header):
        return f"This is not a column of {table}.{close}"
    if table not in PLANT_TABLES:
        return "Its header suggests that it could change a result." * bool(_WEIGHTY.search(text))
    for other in (name for name in PLANT_TABLES if table not in (name, "readings")):
        found = meaning(other, column.path[-1])
        declared = found and found.column.name in TABLES[other].columns
        if found and declared and found.column.kind != "text" and other != "components":
            return "" if found.column.name in _DISCARDS else f"It belongs in {other}."
    if table != "components" and (found := meaning("components", column.path[-1])):
        return "" if found.column.kind == "text" else "It belongs in components."
    if _WEIGHTY.search(text) or any(map(is_unit, stated_units(column.path))):
        return "Its header suggests that it could change a result."
    return ""
