"""Looking through a plant's own files: what each sheet holds, and what is left to settle."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW
from rbi_calc.findings.catalogue.source_cells import UNREADABLE
from rbi_calc.inputs.specifications import built_in_specification
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import UNDECIDED, Tag
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.layout.contents import (
    ROWS_GUESSED_FROM,
    is_a_pick_list,
    plant_guesses,
    tables_held,
)
from rbi_tasks.ingest.layout.guess import Guess, guess_layout
from rbi_tasks.ingest.loading.ingestion import lacking
from rbi_tasks.ingest.loading.kinds import fill_kinds
from rbi_tasks.ingest.loading.pipe_sizes import fill_pipe_sizes
from rbi_tasks.ingest.new_study.sheets import Sheet, sheets_of
from rbi_tasks.ingest.reading import blocks
from rbi_tasks.ingest.reading.body import data_rows
from rbi_tasks.ingest.reading.derived import FLUID_BY_NAME
from rbi_tasks.ingest.reading.grid import ROWS_SEARCHED, locate, row_texts, without_empty_rows
from rbi_tasks.ingest.reading.questions import Question
from rbi_tasks.ingest.reading.table import read_table
from rbi_tasks.ingest.reading.unpivot import tags_of
from rbi_tasks.ingest.sources.raw import RawTable

_PICK_LIST = "It looks like the lists of a form's choices, not like a table."
_UNRECOGNISED = "No table is recognised in it."


@dataclass
class FoundTable:
    """A table that a sheet holds, and what a trial reading of it showed."""

    table: str
    name: str
    guess: Guess
    left_out: str = ""  # why it is not read
    is_recognised: bool = True
    could_matter: bool = True  # not a page of text, nor a sheet that the user left out
    rows: int = 0
    items: set[str] = field(default_factory=set)  # the tags of a register
    filled: set[str] = field(default_factory=set)  # the columns that have a value
    questions: list[Question] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    # Each by column. The rows of the first are set aside; those of the second get a stand-in.
    unknown_words: dict[str, Counter[str]] = field(default_factory=dict)
    assumed_words: dict[str, Counter[str]] = field(default_factory=dict)
    unknown_specifications: Counter[str] = field(default_factory=Counter)
    services: Counter[str] = field(default_factory=Counter)
    services_with_no_fluid: set[str] = field(default_factory=set)
    tags: list[str] = field(default_factory=list)  # of a historian
    problem: str = ""


@dataclass(frozen=True)
class Survey:
    """The tables in a plant's files: those that will be read, and those that will not."""

    tables: list[FoundTable]
    left_out: list[FoundTable]

    @property
    def registers(self) -> list[FoundTable]:
        """Return the tables of components that will be read."""
        return [one for one in self.tables if one.table == "components"]


def survey(paths: list[Path], folder: Path, sheets: Iterable[str] = ()) -> Survey:
    """Return what each sheet holds. With `sheets`, only those of a workbook are read."""
    chosen = list(sheets)
    every = [one for sheet in sheets_of(paths, folder, chosen) for one in _tables_of(sheet)]
    for one in every:
        if chosen and one.left_out:
            one.could_matter = False
    read = [one for one in every if not one.left_out]
    read.sort(key=lambda one: list(TABLES).index(one.table))
    found = Survey(read, [one for one in every if one.left_out])
    _note_what_is_lacking(found)
    return found


def _tables_of(sheet: Sheet) -> Iterator[FoundTable]:
    """Yield each table that a sheet holds. A sheet with none gives the nearest, left out."""
    raw = sheet.raw
    top = replace(raw, cells=raw.cells.head(ROWS_GUESSED_FROM))
    if without_empty_rows(top).is_empty() and not raw.headers:
        return
    held = tables_held(raw)
    if blocks.TABLE in held:
        sheet = replace(sheet, raw=blocks.as_rows(raw))
        top = sheet.raw
    if not held:
        table, guess = _nearest_table(top, sheet)
        if sheet.is_chosen:
            yield _tried(sheet, table)
        else:
            why = sheet.left_out or _UNRECOGNISED
            is_table = len(guess.columns) > 1 and any(c.cells.count() for c in guess.columns[1:])
            yield FoundTable(
                table, raw.source, guess, why, is_recognised=False, could_matter=is_table
            )
    for table, guess in held.items():
        if sheet.left_out:
            yield FoundTable(
                table, raw.source, guess_layout(top, table, sheet.source), sheet.left_out
            )
        elif is_a_pick_list(guess) and not sheet.is_chosen:
            whole = guess_layout(top, table, sheet.source)
            yield FoundTable(table, raw.source, whole, _PICK_LIST, is_recognised=False)
        else:
            yield _tried(sheet, table)


def _nearest_table(top: RawTable, sheet: Sheet) -> tuple[str, Guess]:
    """Return the table that has most of the sheet's columns, and the layout as that table.

    If no table has any, it is taken as a register whose header is the fullest row.
    """
    guesses = plant_guesses(top, sheet.source)
    if guesses:
        return max(guesses.items(), key=lambda pair: len(pair[1].names))
    lines = row_texts(without_empty_rows(top).head(ROWS_SEARCHED))
    fullest = max(lines, key=lambda number: sum(map(bool, lines[number])))
    source = sheet.source.model_copy(update={"header_rows": [fullest]})
    return "components", guess_layout(top, "components", source)


def _note_what_is_lacking(found: Survey) -> None:
    """Set each table's `lacking` to the required columns that nothing gives."""
    for one in found.tables:
        # Sheets of a register make up for each other only where they list the same items.
        mates = [one]
        if one.table == "components":
            mates = [mate for mate in found.registers if mate is one or mate.items & one.items]
        present = [name for mate in mates for name in (*mate.guess.names, *mate.filled)]
        if one is mates[0] and not one.tags:
            one.lacking = lacking(one.table, present)
    has_temperature = any(
        "operating_temperature_c" in one.guess.names or one.tags for one in found.tables
    )
    if found.registers and not has_temperature and not any(one.services for one in found.tables):
        for one in found.registers:
            first = next(m for m in found.registers if m is one or m.items & one.items)
            if one is first:
                one.lacking.append("operating_temperature_c")


def _tried(sheet: Sheet, table: str) -> FoundTable:
    """Return the table after reading it as a run would, to see what stands in the way."""
    raw = sheet.raw
    try:
        guess = guess_layout(raw, table, sheet.source)
    except Refused:
        guess = _nearest_table(raw, sheet)[1]
    found = FoundTable(table, raw.source, guess)
    layout = guess.source
    try:
        if "sample_value" in guess.names:
            body, _ = data_rows(raw, table, layout, locate(raw, layout, table)[0])
            found.rows = body.origin.height
            if not guess.names & {"loop_id", "component_id", "equipment_id"}:
                found.tags = tags_of(body)
                stand_in = Tag(column="ph", loop_id=UNDECIDED)
                layout = layout.model_copy(update={"tags": dict.fromkeys(found.tags, stand_in)})
        read = read_table(raw, table, layout)
    except Refused as refusal:
        found.problem = str(refusal)
        return found
    found.rows = read.rows[ROW].n_unique()
    found.questions = read.questions
    if found.tags:
        return found
    found.filled = {column.name for column in read.rows if column.count()}
    about_cells = read.findings
    if table == "components":
        about_kinds = findings.collect(fill_kinds(fill_pipe_sizes(read.rows)))
        about_cells = findings.gather([about_cells, *about_kinds])
        _note_contents(found, read.rows)
    _note_words(found, about_cells.filter(code=UNREADABLE.code))
    return found


def _note_contents(found: FoundTable, rows: pl.DataFrame) -> None:
    """Note a register's tags, unknown specifications and services on `found`."""
    tags = [rows[name].drop_nulls() for name in ("component_id", "equipment_id") if name in rows]
    found.items = {tag for column in tags for tag in column}
    found.unknown_specifications = _unknown_specifications(rows)
    if "service" not in rows:
        return
    named = rows.filter(pl.col("service").is_not_null())
    found.services = Counter(named["service"])
    own_fluid = [
        pl.col(n).is_not_null() for n in ("representative_fluid", "stream_id") if n in rows
    ]
    has_fluid = pl.any_horizontal(False, *own_fluid)
    if FLUID_BY_NAME in rows:
        has_fluid &= ~pl.col(FLUID_BY_NAME).fill_null(False)
    found.services_with_no_fluid = set(named.filter(~has_fluid)["service"])


def _note_words(found: FoundTable, unreadable: pl.DataFrame) -> None:
    """Count the unreadable words of each column on `found`, from the findings about them."""
    stood_in = set(unreadable.filter(severity="assumed")["column"])
    for severity, column, value in unreadable["severity", "column", "value"].rows():
        if severity == "error":
            found.unknown_words.setdefault(column, Counter())[value] += 1
        elif severity == "assumed" or column not in stood_in:  # that warning only sums up
            found.assumed_words.setdefault(column, Counter())[value] += 1


def _unknown_specifications(rows: pl.DataFrame) -> Counter[str]:
    """Return how many rows have each specification, with its grade, that rbi does not know."""
    if "material_spec" not in rows or {"material", "yield_strength_mpa"} <= set(rows.columns):
        return Counter()
    grades = rows["material_grade"] if "material_grade" in rows else [None] * rows.height
    pairs = Counter(zip(rows["material_spec"], grades, strict=True))
    unknown: Counter[str] = Counter()
    for (specification, grade), count in pairs.items():
        if not specification:
            continue
        text = f"{specification} {grade or ''}".strip()
        if not built_in_specification(text) and not built_in_specification(specification):
            unknown[text] = count
    return unknown
