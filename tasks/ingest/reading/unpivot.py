"""Surveys, shots and historian tags that stand side by side become rows of their own."""

from dataclasses import replace

import polars as pl

from rbi_calc.findings import ROW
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


def unpivot(rows: Rows, table: str, source: Source, ledger: RowLedger, name: str) -> list[Rows]:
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
    wide = [f.mapping.constants[_TAG] for f in rows.fields if _TAG in f.mapping.constants]
    long = (as_text(f.cells).str.strip_chars().drop_nulls() for f in rows.fields if f.name == _TAG)
    return wide + [tag for cells in long for tag in cells.unique(maintain_order=True)]


def _side_by_side(rows: Rows, table: str, source: Source, ledger: RowLedger) -> list[Rows]:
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
    message = "This row has no value in any survey or series, so it is not read."
    ledger.leave_out(rows.origin.filter(unused)[[ROW]], "info", "filler_row", message)
    return pieces


def _by_tag(rows: Rows, source: Source, ledger: RowLedger) -> list[Rows]:
    """One piece for each column that the tags feed, with a row for each sample and owner."""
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
    mapped = {folded(name): tag for name, tag in source.tags.items()}
    feeds: dict[tuple[Meaning, str | None], list[tuple[str, str | None]]] = {}
    for name in samples["value"].unique(maintain_order=True):
        if tag := mapped.get(folded(name)):
            if (target := meaning("process", tag.column)) is None:
                raise Refused(
                    f'rbi.toml maps the tag "{name}" to "{tag.column}", which is not a column of '
                    "process. Correct it."
                )
            owners = tag.loop_id or tag.component_id or []
            feeds.setdefault((target, "loop_id" if tag.loop_id else "component_id"), []).extend(
                (name, one) for one in ([owners] if isinstance(owners, str) else owners)
            )
        elif has_owner and (target := meaning("process", name)):
            feeds.setdefault((target, None), []).append((name, None))
    known = [name for pairs in feeds.values() for name, _ in pairs]
    for unknown in samples.filter(~pl.col("value").is_in(known)).partition_by("value"):
        message = (
            f"This tag is not mapped, so its {unknown.height:,} samples are not used. "
            "Add it under [sources.process.tags]."
        )
        ledger.leave_out(unknown, "warning", "unknown_tag", message, once=True)
    pieces = []
    for (target, owner), pairs in feeds.items():
        tags = pl.DataFrame(pairs, dict.fromkeys(("value", "owner"), pl.String), orient="row")
        matched = samples.join(tags, on="value", maintain_order="left_right")
        piece = rows.take(matched["place"])
        fields: list[Field] = [
            replace(field, meaning=target) if field.name == _VALUE else field
            for field in piece.fields
            if field.name not in (_TAG, owner)
        ]
        fields += [named_field("process", source, owner, owner, matched["owner"])] if owner else []
        pieces.append(Rows(piece.origin, fields))
    return pieces
