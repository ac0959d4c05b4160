"""Which column of a file is read as what, where the header alone does not settle it."""

import re

import polars as pl

from rbi_schemas.settings import Source
from rbi_tasks.ingest.layout import by_cells
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.losses import find_loss
from rbi_tasks.ingest.layout.meanings import stated_units
from rbi_tasks.ingest.layout.relevance import HARMLESS, why_it_may_matter
from rbi_tasks.ingest.layout.samples import find_samples, pair_samples
from rbi_tasks.ingest.layout.side_by_side import find_surveys
from rbi_tasks.ingest.layout.styles import names_a_cml
from rbi_tasks.ingest.reading.fields import IDENTIFIERS
from rbi_tasks.ingest.spelling.headers import full_words, is_unit, meaning

_PIPE_SIZE = re.compile(
    r"((nominal )?((pipe|line) )?size|nb|nominal (bore|diameter))( (?P<unit>mm|in|inch))?"
)
_ONLY_LABELS = ("description", "unit", "equipment_id", "service")  # a second of these needs no note


def choose_columns(columns: list[Candidate], table: str, source: Source) -> None:
    """Settle which columns are read, and as what. Note why each other one may matter.

    The rules change the columns in place, and a later rule sees what the earlier ones decided.
    """
    if table == "process":
        find_samples(columns, source)
    for column in columns:
        if column.meaning and not column.by_user:
            by_cells.check_cells(column, table)
    given_elsewhere = set(source.constants) | set(source.title_block.values())
    if not given_elsewhere & {"component_id", "equipment_id"}:
        by_cells.find_tags(columns, table)
    by_cells.find_parts(columns, table)
    by_cells.find_sample_quality(columns, table)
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
    """Read a Size or a nominal diameter as NPS or DN, where a schedule has no other size."""
    names = {column.name for column in columns}
    has_a_size = names & {"nps", "dn", "outside_diameter_mm", "inside_diameter_mm"}
    if "schedule" not in names or has_a_size:
        return
    for column in columns:
        if not column.by_user and (size := _PIPE_SIZE.fullmatch(column.own_words())):
            column.read_as("components", "dn" if size["unit"] == "mm" else "nps")


def _mark_possible_cmls(columns: list[Candidate]) -> None:
    """Note the unread columns that may name the CML, where no column is read as that.

    Spots that nothing tells apart are trended as one, which can hide the fastest.
    """
    if any(c.name == "cml_id" or "cml_id" in c.constants for c in columns):
        return
    keys = {c.letter: c.cells for c in columns if c.name in (*IDENTIFIERS, "date")}
    if keys and not pl.DataFrame(keys).is_duplicated().any():
        return
    for column in columns:
        unread = column.meaning is None and not column.note and not column.is_ignored
        if unread and len(column.sample()) > 1 and not HARMLESS.search(column.own_words()):
            column.note = "No column is read as cml_id, and this one may tell the spots apart."


def _status_beside_a_cml(columns: list[Candidate]) -> None:
    """Leave a status unread on a sheet of CMLs, so that a deleted reading retires no component."""
    if not any(column.header and names_a_cml(column) for column in columns):
        return
    for column in columns:
        is_of_the_item = re.search(r"(?i)service|equip|asset|line|component", column.header)
        if column.name in by_cells.OF_SERVICE and not column.by_user and not is_of_the_item:
            column.leave_unread(
                "It may be of one reading, so it marks no component as gone or idle."
            )


def _minimum_beside_a_reading(columns: list[Candidate]) -> None:
    """Read a minimum thickness as the required one, where the sheet has an actual one as well."""
    walls = {}
    for column in columns:
        words = set(full_words(column.header))
        if column.name is None and "thickness" in words:
            walls[column] = words
    measured = {column for column, words in walls.items() if words & {"actual", "measured"}}
    minimums = {column for column, words in walls.items() if "minimum" in words}
    if not measured - minimums:
        return
    for column in minimums - measured:
        units = [*stated_units(column.path), full_words(column.header)[-1]]
        unit = next(filter(is_unit, units), "")
        column.meaning = meaning("components", f"t_min ({unit})")


def _one_for_each(columns: list[Candidate], table: str) -> None:
    """Keep the best named of the columns that claim one name, and find the others a place.

    Columns of equal rank all stay, and must then agree cell by cell.
    """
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
        elif column.name in _ONLY_LABELS or not column.cells.count():
            column.meaning = None
        else:
            column.leave_unread(
                f'This could be {column.name}, but "{winner.header}" is taken for that.'
            )
