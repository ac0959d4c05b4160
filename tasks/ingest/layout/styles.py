"""How a file writes its values: the order of day and month, the decimal mark, repeated tags."""

from collections import Counter

import polars as pl

from rbi_schemas.settings import UNDECIDED, Source
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.reading import dates, numbers
from rbi_tasks.ingest.reading.fields import date_format_of, is_blank
from rbi_tasks.ingest.spelling.headers import meaning

_OFTEN_BLANK = 0.2  # of the rows; fewer blank tags are more likely slips than groups
_FILLED_IN_DATA = 2  # cells beside the tag; a row with fewer may be a note


def date_formats(
    columns: list[Candidate], source: Source, others: list[str]
) -> tuple[dict[str, str], str | None]:
    """Return the date format of each column by letter, or else one for the whole sheet.

    Where all that show their order agree, the others take it too. `others` are the dates that stand
    in the header or above it.
    """
    shown = {}
    for column in columns:
        if not column.meaning or column.meaning.column.kind not in ("date", "time"):
            continue
        if date_format_of(source, column.meaning.column.name) or column.cells.dtype != pl.String:
            continue
        texts = column.cells.filter(~column.cells.str.contains(r"^\d{4}-")).unique()
        shown[column.letter] = dates.formats_shown(texts.drop_nulls(), column.header)
    everywhere = set().union(*shown.values(), dates.formats_shown(others, ""))
    own = {letter: forms.pop() for letter, forms in shown.items() if len(forms) == 1}
    return ({}, everywhere.pop()) if len(everywhere) == 1 else (own, None)


def decimal_marks(columns: list[Candidate], source: Source) -> dict[str, str]:
    """Return each numeric column's decimal mark by letter; none if no number has a comma."""
    numeric = [
        column
        for column in columns
        if column.cells.dtype == pl.String
        and column.meaning
        and (column.meaning.column.kind in ("number", "integer") or column.name == "sample_value")
    ]
    if source.decimal or not any(c.cells.str.contains(",", literal=True).any() for c in numeric):
        return {}
    evidence = {column.letter: numbers.evidence(column.cells) for column in numeric}
    whole = sum(evidence.values(), Counter[str]())
    in_doubt = UNDECIDED if whole[","] else None
    marks = {
        letter: numbers.decimal_mark(own, whole) or in_doubt for letter, own in evidence.items()
    }
    return {letter: mark for letter, mark in marks.items() if mark}


def written_once(columns: list[Candidate], table: str) -> list[str]:
    """Return the columns to fill down: those written only on the first row of each group."""
    if table == "decisions":  # a blank id there means every component
        return []
    cells = {column.name: column.cells for column in columns if column.name}
    tags = [name for name in ("equipment_id", "component_id", "part") if name in cells]
    if table == "components" and not any(c.header and names_a_cml(c) for c in columns):
        # In a plain register, only a tag with parts under it can stand for several rows.
        has_parts = len(tags) > 1 and ("part" in cells or _are_parts(cells["component_id"]))
        tags = tags[:1] if has_parts else []
    others = [c.cells for c in columns if c.name and c.name != "unit"]
    # Where most tags are merged down their rows, one that is only left blank is meant the same.
    merged = {c.name for c in columns if c.is_merged and _has_gaps(c.cells, others)}
    if table == "components" and "part" in cells and tags and _has_gaps(cells[tags[0]], others):
        merged.add(tags[0])
    repeated: list[str] = [n for n in tags if n in merged or _stands_for_groups(cells[n], others)]
    has_cmls = table == "readings" and "cml_id" in cells
    if repeated and has_cmls and _stands_for_groups(cells["cml_id"], others):
        repeated.append("cml_id")
    # A part or CML that is blank beside a new tag is not the last one of the vessel above.
    for name in repeated[1:]:
        beside_a_tag = ~is_blank(cells[repeated[0]]) & _is_data(cells[name], others)
        if (is_blank(cells[name]) & beside_a_tag).any():
            repeated.remove(name)
    if repeated and table != "components" and "date" in cells:
        no_tag = is_blank(cells[repeated[0]])
        no_date = is_blank(cells["date"])
        if (no_tag == no_date).all():
            repeated.append("date")
    return repeated


def names_a_cml(column: Candidate) -> bool:
    """Return whether a filled column would be the CML of a table of readings."""
    found = meaning("readings", column.path[-1])
    return found is not None and found.column.name == "cml_id" and column.cells.count() > 0


def _are_parts(ids: pl.Series) -> bool:
    """Return whether these name parts, as Shell does: they recur, or some have no digit."""
    ids = ids.drop_nulls().cast(pl.String)
    return ids.is_duplicated().any() or not ids.str.contains(r"\d").all()


def _is_data(tags: pl.Series, others: list[pl.Series]) -> pl.Series:
    """Return which rows have enough other cells filled to be rows of data."""
    filled = pl.select(pl.sum_horizontal(pl.lit(~is_blank(c)) for c in others if c is not tags))
    return filled.to_series() >= min(_FILLED_IN_DATA, len(others) - 1)


def _has_gaps(tags: pl.Series, others: list[pl.Series]) -> bool:
    """Return whether the first row of data has a tag, and a later one has none."""
    blanks = is_blank(tags).filter(_is_data(tags, others))
    return len(blanks) > 0 and not blanks[0] and blanks.any()


def _stands_for_groups(tags: pl.Series, others: list[pl.Series]) -> bool:
    """Return whether the blanks are so common that each tag must hold for the rows under it."""
    if len(others) < 2 or tags.dtype != pl.String:
        return False
    if not tags.str.contains(r"^\W*$").fill_null(True).any():
        return False
    tags = tags.filter(_is_data(tags, others) | ~is_blank(tags))
    blank = is_blank(tags)
    # Where a tag is often written twice running, a blank is only a blank.
    twice = ((tags == tags.shift()) & ~blank).sum()
    return (
        len(tags) > 0 and not blank[0] and blank.sum() >= max(_OFTEN_BLANK * len(tags), twice + 1)
    )
