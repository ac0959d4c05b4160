"""Which column of a file is read as what, where the header alone does not settle it."""

import re

from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_schemas.spelling import words
from rbi_schemas.spelling.headers import full_words, is_unit, meaning
from rbi_schemas.spelling.helper_columns import readable_columns
from rbi_tasks.layout.candidate import Candidate
from rbi_tasks.layout.meanings import VAGUE, stated_units
from rbi_tasks.layout.side_by_side import find_samples, find_surveys, pair_samples
from rbi_tasks.reading.fields import suggestion

# For each flag on a row: the word that takes a value out of use
_DISCARDS = {"reading_status": "inactive", "reading_kind": "nominal", "sample_quality": "bad"}
_WEIGHTY = re.compile(
    r"\b(thick|wall|tmin|corro|rate|cr\b|insul|lagg|temperature|pressure|time|locat|position|point"
    r"|quality|questionable|status|flag|valid|crack|h2s|sour|clad|coat|lin(ing|er)|ph\b|chlor"
    r"|material|diameter|size|pwht|hardness|amine|caustic|hydrogen|sulf|sulph|acid|water|buried"
    r"|previous|prior|reading|measured|loss|pit|repair|replace|leak|uom|units|dead ?leg|inject)"
)
_HARMLESS = re.compile(
    r"\b(remarks?|comments?|notes?|drawing|inspector|serial|manufacturer|revision|document|by"
    r"|test pressure|hydrotest|next|due|remaining life|report|instrument|gauge|probe|weight)\b"
)


def choose_columns(columns: list[Candidate], table: str, source: Source) -> None:
    if table == "process":
        find_samples(columns, source)
    for column in columns:
        if column.meaning and not column.by_user:
            _check_cells(column, table)
    if table == "readings":
        find_surveys(columns, source)
    elif table == "process":
        pair_samples(columns)
    elif table == "components":
        _minimum_beside_a_reading(columns)
    _one_for_each(columns, table)
    for column in columns:
        if column.meaning is None and not column.note:
            column.note = _why_it_may_matter(column, table)


def _check_cells(column: Candidate, table: str) -> None:
    """A vague header, such as Status or Time, is judged by what stands under it."""
    name, declared = column.name or "", readable_columns(table)
    if name not in (*_DISCARDS, "date", "insulation_detail") or column.header == name:
        return
    texts = [text for text in column.sample() if not words.is_missing(text)]
    if name in _DISCARDS:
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
    if close := suggestion(table, column.header):
        return f"This is not a column of {table}.{close}"
    for other in (name for name in TABLES if table not in (name, "readings")):
        found = meaning(other, column.path[-1])
        declared = found and found.column.name in TABLES[other].columns
        if found and declared and found.column.kind != "text" and other != "components":
            return "" if found.column.name in _DISCARDS else f"It belongs in {other}."
    if table != "components" and (found := meaning("components", column.path[-1])):
        return "" if found.column.kind == "text" else "It belongs in components."
    if _WEIGHTY.search(text) or any(map(is_unit, stated_units(column.path))):
        return "Its header suggests that it could change a result."
    return ""
