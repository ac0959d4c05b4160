"""Which of the input tables a sheet holds."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path

from rbi_calc.inputs.record_tables import RECORD_TABLES
from rbi_calc.inputs.special_tables import SPECIAL_TABLES
from rbi_calc.inputs.tables import COMPONENTS, FLUID_COLUMNS, PLANT_TABLES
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
from rbi_tasks.ingest.spelling.helper_columns import HELPERS
from rbi_tasks.ingest.spelling.words import read_choice

_ROWS_LOOKED_AT = 2000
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
_OF_THE_REGISTER = {*COMPONENTS.columns, *(c.name for c in HELPERS["components"])} - {
    *FLUID_COLUMNS,
    *_NAMES,
}
_TAGS = set(TAGS)
_NOT_OF_AREAS = ("cml_id", "component_type", "material", "material_spec", "service_start_date")
_A_REGISTER_HAS = 4  # columns of its own, where it shares a sheet with another table
_OF_THE_PLANT = {name for table in PLANT_TABLES.values() for name in table.columns}
_SPECIAL_WORDS = {
    "bundle_id": re.compile(r"bundle", re.IGNORECASE),
    "device_id": re.compile(r"relief|device|valve|p[sr][vd]", re.IGNORECASE),
}


def _is_special(name: str, guess: Guess, label: str) -> bool:
    """A tag, a date and a grade or thickness are a component's, unless a word says otherwise."""
    declared = SPECIAL_TABLES[name]
    if declared.owner not in guess.names or not guess.names & set(declared.known_by):
        return False
    texts = [label, *(c.header for c in guess.columns if c.name == declared.owner)]
    return bool(guess.names - _OF_THE_PLANT - {declared.owner}) or any(
        _SPECIAL_WORDS[declared.owner].search(text) for text in texts
    )


def _special_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """Known by its declaration. It must also fit the sheet better than a register does."""
    lines = (
        [top.headers] if top.headers else list(row_texts(top.cells.head(ROWS_SEARCHED)).values())
    )

    def fit(table: str) -> int:
        return max((row_score(table, source, line) for line in lines), default=0)

    least = fit("components")
    # A list that carries its items' last tests is still the list.
    for name in sorted(SPECIAL_TABLES, key=lambda name: (name != "relief_devices", -fit(name))):
        if fit(name) <= max(least, 3):
            continue
        with contextlib.suppress(Refused):
            if _is_special(name, guess := guess_layout(top, name, source), Path(top.source).name):
                return {name: guess} | (
                    _last_tests(top, source) if name == "relief_devices" else {}
                )
    return {}


def _last_tests(top: RawTable, source: Source) -> dict[str, Guess]:
    """A bare Date beside a device is that of a test only if a result stands by it."""
    guess = guess_layout(top, "relief_tests", source)
    days = [c for c in guess.columns if c.name == "date" and c.cells.count()]
    has_result = guess.names & {"pop_pressure_mpa", "open_result", "leak_result"}
    is_test = days and (has_result or days[0].leaf() != "date")
    return {"relief_tests": guess} if is_test else {}


def _streams(top: RawTable, source: Source) -> dict[str, Guess]:
    with contextlib.suppress(Refused):
        guess = guess_layout(top, "streams", source)
        if {"stream_id", "chemical"} <= guess.names and {"mol_pct", "mass_pct"} & guess.names:
            return {"streams": guess}
    return {}


def _area_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """A grid, or a list of thin areas. Either names its areas, and has little of another table."""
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
            is_named = names_table(_LABEL.sub("", Path(top.source).name), name)
            others = [column.header for column in guess.columns if not column.name]
            theirs = (meaning(table, h) for h in others for table in ("components", "readings"))
            is_of_another = any(found and found.column.name in _NOT_OF_AREAS for found in theirs)
            if "area_id" in guess.names and (
                is_named or (columns <= guess.names and not is_of_another)
            ):
                return {name: guess}
    return {}


def _record_table(top: RawTable, source: Source) -> dict[str, Guess]:
    """Known by the words under its kind, since a tag, a date and a type could be anything."""
    for name, declared in RECORD_TABLES.items():
        with contextlib.suppress(Refused):
            guess = guess_layout(top, name, source)
            kinds = [text for c in guess.columns if c.name == "kind" for text in c.sample()]
            known = [text for text in kinds if read_choice(declared.columns["kind"], text)]
            is_named = names_table(_LABEL.sub("", Path(top.source).name), name)
            if "date" in guess.names and kinds and (is_named or 2 * len(known) > len(kinds)):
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
    """A guess for each, from the top of the sheet."""
    top = replace(raw, cells=raw.cells.head(_ROWS_LOOKED_AT))
    for recognised in (_streams, _record_table, _area_table, _special_table):
        if special := recognised(top, source or Source()):
            return special
    guesses = {}
    for table in PLANT_TABLES:
        with contextlib.suppress(Refused):
            guesses[table] = guess_layout(top, table, source or Source())
    names = {table: guesses[table].names if table in guesses else set() for table in PLANT_TABLES}
    own = names["components"] & _OF_THE_REGISTER
    held = {
        "inspections": {"mechanism", "effectiveness"} & names["inspections"]
        and {"date"} <= names["inspections"],
        "readings": "thickness_mm" in names["readings"] and {"date", "cml_id"} & names["readings"],
    }
    is_register = len(own) >= _A_REGISTER_HAS
    if held["readings"] and is_register:
        # A register's own wall must never pass for a measurement.
        walls = [
            {c.letter for c in guesses[t].columns if c.name == "thickness_mm"}
            for t in ("components", "readings")
        ]
        held["readings"] = not walls[0] & walls[1] and "date" in names["readings"]
    if held["inspections"] and is_register:
        held["inspections"] = {"mechanism", "effectiveness"} <= names["inspections"]
    held["components"] = _TAGS & names["components"] and (
        is_register or (own and not any(held.values()))
    )
    held["process"] = "sample_value" in names["process"] or (
        not any(held.values())
        and names["process"] & {"loop_id", *_TAGS}
        and names["process"] & set(FLUID_COLUMNS)
    )
    if not any(held.values()) and _TAGS & names["components"]:
        held["components"] = (
            names["components"] & {"unit", "loop_id", "description"}
            and len(names["components"]) > 1
        )
    return {table: guesses[table] for table in PLANT_TABLES if held.get(table)}
