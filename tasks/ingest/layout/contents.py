"""Which of the input tables a sheet holds."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from rbi_calc.inputs.record_tables import RECORD_TABLES
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import FLUID_COLUMNS, PLANT_TABLES
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.by_cells import TAGS
from rbi_tasks.ingest.layout.guess import Guess, guess_layout
from rbi_tasks.ingest.layout.meanings import row_score
from rbi_tasks.ingest.reading import blocks
from rbi_tasks.ingest.reading.fields import IDENTIFIERS
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, row_texts
from rbi_tasks.ingest.sources.files import names_table
from rbi_tasks.ingest.sources.raw import RawTable
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.helper_columns import readable_columns
from rbi_tasks.ingest.spelling.words import read_choice

ROWS_GUESSED_FROM = 2000  # from the top of a sheet, so that a large one is guessed as fast
_LABEL = re.compile(r"^.* \[|\]$|\.\w+$")  # all but the name of the sheet, or else of the file
_NAMES = {
    *IDENTIFIERS,
    "unit",
    "description",
    "service",
    "service_status",
    "marked_retired",
    "marked_idle",
}
_OF_THE_REGISTER = set(readable_columns("components")) - set(FLUID_COLUMNS) - _NAMES
_TAGS = set(TAGS)
_NOT_OF_AREAS = ("cml_id", "component_type", "material", "material_spec", "service_start_date")
_A_REGISTER_HAS = 4  # columns of its own, where it shares a sheet with another table
_TOO_LOW_A_SCORE = 3  # of a header: less than two columns that are fully named
_OF_THE_PLANT = {name for table in PLANT_TABLES.values() for name in table.columns}
_SPECIAL_WORDS = {
    "bundle_id": re.compile(r"bundle", re.IGNORECASE),
    "device_id": re.compile(r"relief|device|valve|p[sr][vd]", re.IGNORECASE),
}


def _is_named_after(raw: RawTable, table: str) -> bool:
    return names_table(_LABEL.sub("", Path(raw.source).name), table)


def _is_special(name: str, guess: Guess, label: str) -> bool:
    """Return whether a sheet is of relief devices or bundles, and not of components.

    It needs a column that no plant table has, or a word such as bundle in its `label` or id header.
    """
    declared = SPECIAL_TABLES[name]
    if declared.owner not in guess.names or not guess.names & set(declared.known_by):
        return False
    texts = [label, *(c.header for c in guess.columns if c.name == declared.owner)]
    return bool(guess.names - _OF_THE_PLANT - {declared.owner}) or any(
        _SPECIAL_WORDS[declared.owner].search(text) for text in texts
    )


def _special_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """Return the devices or bundles that the sheet holds, if they fit better than a register."""
    lines = (
        [top.headers] if top.headers else list(row_texts(top.cells.head(ROWS_SEARCHED)).values())
    )

    def fit(table: str) -> int:
        return max((row_score(table, source, line) for line in lines), default=0)

    score_to_beat = max(fit("components"), _TOO_LOW_A_SCORE)
    # A list that carries its items' last tests is still the list.
    for name in sorted(SPECIAL_TABLES, key=lambda name: (name != "relief_devices", -fit(name))):
        if fit(name) <= score_to_beat:
            continue
        with contextlib.suppress(Refused):
            guess = guess_layout(top, name, source)
            if _is_special(name, guess, Path(top.source).name):
                tests = _last_tests(top, source) if name == "relief_devices" else {}
                return {name: guess} | tests
    return {}


def _last_tests(top: RawTable, source: Source) -> dict[str, Guess]:
    """Return the tests that a list of devices carries. A bare Date needs a result beside it."""
    guess = guess_layout(top, "relief_tests", source)
    days = [c for c in guess.columns if c.name == "date" and c.cells.count()]
    has_result = guess.names & {"pop_pressure_mpa", "open_result", "leak_result"}
    is_test = days and (has_result or days[0].own_words() != "date")
    return {"relief_tests": guess} if is_test else {}


def _streams(top: RawTable, source: Source) -> dict[str, Guess]:
    with contextlib.suppress(Refused):
        guess = guess_layout(top, "streams", source)
        if {"stream_id", "chemical"} <= guess.names and {"mol_pct", "mass_pct"} & guess.names:
            return {"streams": guess}
    return {}


def _area_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """Return the grid or the list of thin areas that the sheet is, if it is one.

    Either names its areas, and has its table's name or else no column of another table.
    """
    if blocks.is_a_grid(top):
        with contextlib.suppress(Refused):
            return {blocks.TABLE: guess_layout(blocks.as_rows(top), blocks.TABLE, source)}
    marks = {
        blocks.TABLE: {"area_id", "axial_mm", "around_mm", "thickness_mm"},
        "thin_areas": {"area_id", "date", "min_thickness_mm", "length_mm", "width_mm"},
    }
    for name, columns in marks.items():
        with contextlib.suppress(Refused):
            guess = guess_layout(top, name, source)
            is_named = _is_named_after(top, name)
            others = [column.header for column in guess.columns if not column.name]
            theirs = (meaning(table, h) for h in others for table in ("components", "readings"))
            is_of_another = any(found and found.column.name in _NOT_OF_AREAS for found in theirs)
            has_its_columns = columns <= guess.names and not is_of_another
            if "area_id" in guess.names and (is_named or has_its_columns):
                return {name: guess}
    return {}


def _record_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """Return the repairs or decisions that the sheet is, by its name or the words of its kind."""
    for name, declared in RECORD_TABLES.items():
        with contextlib.suppress(Refused):
            guess = guess_layout(top, name, source)
            kinds = [text for c in guess.columns if c.name == "kind" for text in c.sample()]
            known = [text for text in kinds if read_choice(declared.columns["kind"], text)]
            is_named = _is_named_after(top, name)
            most_are_known = len(known) > len(kinds) / 2
            if "date" in guess.names and kinds and (is_named or most_are_known):
                return {name: guess}
    return {}


def is_a_pick_list(guess: Guess) -> bool:
    """Return whether a sheet only lists choices: no tags, no repeats, and columns of any length."""
    if guess.names & {"component_id", "equipment_id", "loop_id", "date"}:
        return False
    columns = [column.cells.drop_nulls() for column in guess.columns if column.cells.count()]
    is_ragged = len({len(cells) for cells in columns}) > 1
    return is_ragged and all(cells.n_unique() == len(cells) for cells in columns)


def tables_held(raw: RawTable, source: Source | None = None) -> dict[str, Guess]:
    """Return a guessed layout for each input table that a sheet holds, judged by its top rows."""
    source = source or Source()
    top = replace(raw, cells=raw.cells.head(ROWS_GUESSED_FROM))
    for recognise in (_streams, _record_table, _area_table, _special_table):
        if special := recognise(top, source):
            return special
    guesses = plant_guesses(top, source)
    held = _plant_tables(guesses)
    return {table: guess for table, guess in guesses.items() if table in held}


def plant_guesses(top: RawTable, source: Source) -> dict[str, Guess]:
    """Return the sheet's layout as each plant table for which it has a header."""
    guesses = {}
    for table in PLANT_TABLES:
        with contextlib.suppress(Refused):
            guesses[table] = guess_layout(top, table, source)
    return guesses


def _plant_tables(guesses: dict[str, Guess]) -> set[str]:
    """Return the plant tables that a sheet holds. A register may hold its records too."""
    names = {table: guesses[table].names if table in guesses else set() for table in PLANT_TABLES}
    own = names["components"] & _OF_THE_REGISTER
    is_register = len(own) >= _A_REGISTER_HAS
    has_tags = bool(_TAGS & names["components"])
    held = set()
    if _holds_inspections(names["inspections"], is_register=is_register):
        held.add("inspections")
    if "readings" in guesses and _holds_readings(guesses, is_register=is_register):
        held.add("readings")
    if has_tags and (is_register or (own and not held)):
        held.add("components")
    has_an_owner = names["process"] & (_TAGS | {"loop_id"})
    has_conditions = names["process"] & set(FLUID_COLUMNS)
    if "sample_value" in names["process"] or (not held and has_an_owner and has_conditions):
        held.add("process")
    # A sheet that only puts tags in units or loops is a part of the register.
    if not held and has_tags and names["components"] & {"unit", "loop_id", "description"}:
        held.add("components")
    return held


def _holds_inspections(names: set[str], *, is_register: bool) -> bool:
    """Return whether it has a date, and a mechanism or a grade. A register must have both."""
    marks = {"mechanism", "effectiveness"}
    has_marks = marks <= names if is_register else bool(marks & names)
    return has_marks and "date" in names


def _holds_readings(guesses: dict[str, Guess], *, is_register: bool) -> bool:
    """Return whether it has walls with a date or a CML. A register's own wall is no reading."""
    names = guesses["readings"].names
    if "thickness_mm" not in names:
        return False
    if not is_register:
        return "date" in names or "cml_id" in names

    def walls(table: str) -> set[str]:
        return {c.letter for c in guesses[table].columns if c.name == "thickness_mm"}

    return "date" in names and not walls("components") & walls("readings")
