"""Which column of a file is read as what, where the header alone does not settle it."""

import re

import polars as pl

from rbi_schemas.settings import Source
from rbi_tasks.ingest.layout import by_cells
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.losses import find_loss
from rbi_tasks.ingest.layout.meanings import stated_units
from rbi_tasks.ingest.layout.relevance import HARMLESS, why_it_may_matter
from rbi_tasks.ingest.layout.side_by_side import find_samples, find_surveys, pair_samples
from rbi_tasks.ingest.layout.styles import names_a_cml
from rbi_tasks.ingest.reading.fields import IDENTIFIERS
from rbi_tasks.ingest.spelling.headers import full_words, is_unit, meaning

_PIPE_SIZE = re.compile(
    r"((nominal )?((pipe|line) )?size|nb|nominal (bore|diameter))( (?P<unit>mm|in|inch))?"
)


def choose_columns(columns: list[Candidate], table: str, source: Source) -> None:
    if table == "process":
        find_samples(columns, source)
    for column in columns:
        if column.meaning and not column.by_user:
            by_cells.check_cells(column, table)
    if not {"component_id", "equipment_id"} & {*source.constants, *source.title_block.values()}:
        by_cells.find_tags(columns, table)
    by_cells.find_parts(columns, table)
    by_cells.find_flags(columns, table)
    if table == "readings":
        find_loss(columns)
        find_surveys(columns, source)
        by_cells.find_cml_areas(columns)
    elif table == "process":
        pair_samples(columns)
    elif table == "relief_tests":
        by_cells.find_test_results(columns)
    elif table == "components":
        _status_beside_a_cml(columns)
        _minimum_beside_a_reading(columns)
        _size_beside_a_schedule(columns)
    _one_for_each(columns, table)
    for column in columns:
        if column.meaning is None and not column.note and not column.is_ignored:
            column.note = why_it_may_matter(column, table, columns)
    if table == "readings":
        _mark_possible_cmls(columns)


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
        if not column.by_user and (size := _PIPE_SIZE.fullmatch(column.leaf())):
            column.read_as("components", "dn" if size["unit"] == "mm" else "nps")


def _mark_possible_cmls(columns: list[Candidate]) -> None:
    """Spots that nothing tells apart are trended as one, which can hide the fastest."""
    if any(c.name == "cml_id" or "cml_id" in c.constants for c in columns):
        return
    keys = {c.letter: c.cells for c in columns if c.name in (*IDENTIFIERS, "date")}
    if keys and not pl.DataFrame(keys).is_duplicated().any():
        return
    for column in columns:
        unread = column.meaning is None and not column.note and not column.is_ignored
        if unread and len(column.sample()) > 1 and not HARMLESS.search(column.leaf()):
            column.note = "No column is read as cml_id, and this one may tell the spots apart."


def _status_beside_a_cml(columns: list[Candidate]) -> None:
    """A deleted reading must not retire its component."""
    if not any(column.header and names_a_cml(column) for column in columns):
        return
    for column in columns:
        is_plain = re.search(r"(?i)service|equip|asset|line|component", column.header)
        if column.name in by_cells.OF_SERVICE and not column.by_user and not is_plain:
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
        elif (
            column.name in ("description", "unit", "equipment_id", "service")
            or not column.cells.count()
        ):
            column.meaning = None
        else:
            column.leave_unread(
                f'This could be {column.name}, but "{winner.header}" is taken for that.'
            )
