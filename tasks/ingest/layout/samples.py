"""Recognising a historian's export: a long one with a column of tags, or one with a column each."""

import re

from rbi_calc.inputs.tables import FLUID_COLUMNS
from rbi_schemas.settings import Source
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.meanings import is_ignored
from rbi_tasks.ingest.layout.side_by_side import as_date_label, pair_by_place
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.units import folded, key

_OF_A_SAMPLE = ("date", "time_of_day", "sample_quality")
_VALUE_HEADERS = ("value", "val", "pv")
# The likeliest first
_TAG_HEADERS = (
    "tag",
    "tagname",
    "tagid",
    "pitag",
    "parameter",
    "variable",
    "column",
    "point",
    "name",
)
_TIME_OR_QUALITY = re.compile(r"(?i)(.*[ _.])?(time ?stamp|time|date|quality|status)[ _.]?\d*")


def find_samples(columns: list[Candidate], source: Source) -> None:
    """Mark the columns that hold a historian's tags, values, times and qualities."""
    free = [c for c in columns if c.path and not is_ignored(source, c.path)]
    values = [c for c in free if key(c.path[-1]) in _VALUE_HEADERS or c.name == "sample_value"]
    tag = _column_of_tags(free)
    has_tags = tag is not None or any(c.name == "historian_tag" for c in free)
    if len(values) == 1 and has_tags:
        values[0].read_as("process", "sample_value")
        if tag:
            tag.read_as("process", "historian_tag")
    else:
        _find_series(free, source)


def _column_of_tags(columns: list[Candidate]) -> Candidate | None:
    for name in _TAG_HEADERS:
        for column in columns:
            if key(column.path[-1]) == name and not column.by_user:
                return column
    return None


def _find_series(columns: list[Candidate], source: Source) -> None:
    """Mark each column that is headed by a tag of rbi.toml, and the times and qualities by it."""
    known = set(map(folded, source.tags))
    for column in columns:
        own = column.path[-1]
        if tag := next((part for part in column.path if folded(part) in known), None):
            under_tag = meaning("process", own) if own != tag else None
            if under_tag and under_tag.column.name in _OF_A_SAMPLE:
                column.meaning = under_tag
            else:
                column.read_as("process", "sample_value")
                column.own_rows = True
                column.constants = {"historian_tag": tag}
        elif column.name is None and as_date_label(column, "process"):
            column.read_as("process", "date")
        elif column.name is None and known and _TIME_OR_QUALITY.fullmatch(own):
            is_quality = re.search(r"(?i)quality|status", own)
            column.read_as("process", "sample_quality" if is_quality else "date")


def pair_samples(columns: list[Candidate]) -> None:
    """Give each series its own date, time and quality, where the sheet has several of those."""
    values = [c for c in columns if c.own_rows or c.name in FLUID_COLUMNS]
    for name in _OF_A_SAMPLE:
        partners = [column for column in columns if column.name == name]
        alike = len({re.sub(r"[\d_. ]+$", "", folded(c.path[-1])) for c in partners}) == 1
        if len(partners) < 2 or not values or not (alike or len(partners) == len(values)):
            continue
        # An unmapped tag keeps its times too, so it must count in the pattern.
        series = [c for c in columns if c in values or _is_an_unread_series(c)]
        paired = pair_by_place(series, partners, columns)
        if not paired:
            series = values
            paired = pair_by_place(values, partners, columns)
        if not paired:
            continue
        for column, partner in zip(series, paired, strict=False):
            if column in values:
                column.own_rows = True
                column.beside.append(partner.letter)
        for partner in partners:
            if not any(partner.letter in column.beside for column in values):
                partner.leave_unread("It belongs to a column that is not read.")


def _is_an_unread_series(column: Candidate) -> bool:
    return column.name is None and any(re.match(r"[-+]?\d", text) for text in column.sample())
