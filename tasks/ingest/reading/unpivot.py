"""Surveys, shots and historian tags that stand side by side become rows of their own."""

from dataclasses import replace

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.findings.catalogue.source_rows import IN_NO_SERIES, UNKNOWN_TAG
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.reading.body import Rows
from rbi_tasks.ingest.reading.cells import as_text
from rbi_tasks.ingest.reading.fields import Field, constant_fields, is_blank, named_field
from rbi_tasks.ingest.reading.ledger import RowLedger
from rbi_tasks.ingest.spelling.headers import Meaning, meaning
from rbi_tasks.ingest.spelling.units import folded

_TAG = "historian_tag"
_VALUE = "sample_value"
# For each column that is fed, and the column that names its owners: the pairs of tag and owner
_Targets = dict[tuple[Meaning, str | None], list[tuple[str, str | None]]]


def unpivot(rows: Rows, table: str, source: Source, ledger: RowLedger, name: str) -> list[Rows]:
    """Return the rows as pieces, one for each survey, series or column that tags feed."""
    pieces = _side_by_side(rows, table, source, ledger)
    if not any(field.name == _VALUE for field in rows.fields):
        return pieces
    samples = [some for piece in pieces for some in _by_tag(piece, source, ledger)]
    if not samples and rows.origin.height:
        raise Refused(
            f"{name}: none of its tags is mapped to a column. Add lines like this to rbi.toml:\n"
            "[sources.process.tags]\n"
            f'"{next(iter(tags_of(rows)), "TAG")}" = '
            '{ loop_id = "...", column = "operating_temperature_c" }'
        )
    return samples


def tags_of(rows: Rows) -> list[str]:
    """Return the historian's tags: those that head a column, and those in a column of tags."""
    wide = [f.mapping.constants[_TAG] for f in rows.fields if _TAG in f.mapping.constants]
    long = (as_text(f.cells).str.strip_chars().drop_nulls() for f in rows.fields if f.name == _TAG)
    return wide + [tag for cells in long for tag in cells.unique(maintain_order=True)]


def _side_by_side(rows: Rows, table: str, source: Source, ledger: RowLedger) -> list[Rows]:
    """Return a piece for each column that gives rows of its own, with the columns it shares."""
    series = [field for field in rows.fields if field.mapping.own_rows]
    if not series:
        return [rows]
    claimed = {letter for field in series for letter in field.mapping.beside}
    shared = [f for f in rows.fields if not f.mapping.own_rows and f.letter not in claimed]
    pieces = []
    unused = pl.repeat(True, rows.origin.height, eager=True)
    for field in series:
        own = [field, *(f for f in rows.fields if f.letter in field.mapping.beside)]
        own += constant_fields(table, source, field.mapping.constants, rows.origin.height)
        others = [f for f in shared if all(f.name != mine.name for mine in own)]
        filled = ~is_blank(field.cells)
        pieces.append(Rows(rows.origin, others + own).take(filled.arg_true()))
        unused &= ~filled
    ledger.skip_each(rows.origin.filter(unused)[[ROW]], IN_NO_SERIES)
    return pieces


def _by_tag(rows: Rows, source: Source, ledger: RowLedger) -> list[Rows]:
    """Return a piece for each column that the tags feed, with a row for each sample and owner."""
    by_name = {field.name: field for field in rows.fields}
    if _VALUE not in by_name:
        return [rows]
    if _TAG not in by_name:
        raise Refused("A sample_value needs a historian_tag beside it. Add one to the layout.")
    samples = rows.origin[[ROW]].with_row_index("place")
    samples = samples.with_columns(
        value=as_text(by_name[_TAG].cells).str.strip_chars().fill_null("")
    )
    has_owner = any(name in by_name for name in ("loop_id", "component_id", "equipment_id"))
    targets = _targets(samples["value"].unique(maintain_order=True), source, has_owner=has_owner)
    known = [name for pairs in targets.values() for name, _ in pairs]
    for unknown in samples.filter(~pl.col("value").is_in(known)).partition_by("value"):
        ledger.skip_together(unknown, UNKNOWN_TAG)
    pieces = []
    for (target, owner), pairs in targets.items():
        tags = pl.DataFrame(pairs, dict.fromkeys(("value", "owner"), pl.String), orient="row")
        matched = samples.join(tags, on="value", maintain_order="left_right")
        piece = rows.take(matched["place"])
        fields: list[Field] = [
            replace(field, meaning=target) if field.name == _VALUE else field
            for field in piece.fields
            if field.name not in (_TAG, owner)
        ]
        if owner:
            fields.append(named_field("process", source, owner, owner, matched["owner"]))
        pieces.append(Rows(piece.origin, fields))
    return pieces


def _targets(names: pl.Series, source: Source, *, has_owner: bool) -> _Targets:
    """Return what the tags feed. Where rows name their owner, a tag may be a column's own name."""
    mapped = {folded(name): tag for name, tag in source.tags.items()}
    targets: _Targets = {}
    for name in names:
        if tag := mapped.get(folded(name)):
            target = meaning("process", tag.column)
            if target is None:
                raise Refused(
                    f'rbi.toml maps the tag "{name}" to "{tag.column}", which is not a column of '
                    "process. Correct it."
                )
            owner_column = "loop_id" if tag.loop_id else "component_id"
            owners = tag.loop_id or tag.component_id or []
            if isinstance(owners, str):
                owners = [owners]
            targets.setdefault((target, owner_column), []).extend((name, one) for one in owners)
        elif has_owner and (target := meaning("process", name)):
            targets.setdefault((target, None), []).append((name, None))
    return targets
