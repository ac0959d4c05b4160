"""The findings on the cells of one column: those that cannot be read, or are read in doubt."""

from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import blank, given
from rbi_calc.findings import ROW, Finding, of_records
from rbi_calc.findings.catalogue import source_cells as cell_findings
from rbi_tasks.ingest.reading.cells import Parsed, as_text
from rbi_tasks.ingest.reading.fields import Field
from rbi_tasks.ingest.sources.limits import QUOTED_CHARACTERS
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling.words import NO_SAMPLE

_OWNERS = ("component_id", "loop_id")
_TEXT = pl.col("value")  # a cell as it was written
_QUOTED_TEXT = _TEXT.str.head(QUOTED_CHARACTERS)


@dataclass(frozen=True)
class CellReport:
    """What is wrong with the cells of one column."""

    findings: list[pl.DataFrame]
    is_bad: pl.Series  # the rows that must not be used
    loops_with_no_sample: list[str]  # all their samples of this column are error text


def about_cells(rows: pl.DataFrame, field: Field, parsed: Parsed, table: str) -> CellReport:
    """Return the findings on one column's cells, and what follows from them for the rows."""
    column = field.meaning.column
    found = []
    is_bad = pl.repeat(False, rows.height, eager=True)
    loops: list[str] = []
    if parsed.vague_dates:
        found.append(cell_findings.VAGUE_DATE.once(table=table, column=column.name))
    if column.name == "representative_fluid":
        found.append(_fluids_recognised(rows, field, parsed, table))
    unknown_is_read_as_none = parsed.unknown and (column.presence or column.name == "cracks")
    if not parsed.unreadable and not unknown_is_read_as_none:
        return CellReport(found, is_bad, loops)

    owners = [name for name in _OWNERS if name in rows]
    kept = list(dict.fromkeys([ROW, *owners, column.name]))
    cells = rows[kept].with_columns(value=as_text(field.cells))
    if parsed.stand_ins:
        found += _about_stand_ins(cells, field, parsed, table)
    if unknown_is_read_as_none:
        unknown = cells.filter(_TEXT.is_in(parsed.unknown))
        found.append(cell_findings.NOBODY_KNOWS.on_rows(unknown, table=table, column=column.name))

    reasons = {text: why for text, why in parsed.unreadable.items() if text not in parsed.stand_ins}
    is_series = table == "process" and column.kind == "number"
    gaps = [text for text in reasons if is_series and _stands_for_no_sample(text)]
    if gaps:
        reasons = {text: why for text, why in reasons.items() if text not in gaps}
        about_gaps, loops = _about_gaps(cells, _TEXT.is_in(gaps), owners, column.name)
        found.append(about_gaps)
    if reasons:
        is_unreadable = cells["value"].is_in(list(reasons)).fill_null(False)
        if not column.forgiving:
            is_bad = is_unreadable
        found.append(
            _unreadable_finding(field).on_rows(
                cells.filter(is_unreadable),
                table=table,
                column=column.name,
                value=_QUOTED_TEXT,
                reason=_TEXT.replace_strict(reasons, return_dtype=pl.String),
                header=field.header,
            )
        )
    return CellReport(found, is_bad, loops)


def _stands_for_no_sample(text: str) -> bool:
    return text != UNCALCULATED and bool(NO_SAMPLE.search(text.strip()))


def _unreadable_finding(field: Field) -> Finding:
    """Return the entry for an unreadable cell. It names the header if that is not rbi's own."""
    has_own_name = field.header == field.name
    if field.meaning.column.forgiving:
        if has_own_name:
            return cell_findings.READ_AS_BLANK
        return cell_findings.READ_AS_BLANK_UNDER_HEADER
    return cell_findings.UNREADABLE if has_own_name else cell_findings.UNREADABLE_UNDER_HEADER


def _about_stand_ins(
    cells: pl.DataFrame, field: Field, parsed: Parsed, table: str
) -> list[pl.DataFrame]:
    """Return an `assumed` finding for each row with a stand-in, and a warning for the column."""
    rows = cells.filter(_TEXT.is_in(list(parsed.stand_ins)))
    taken = {text: stand_in.words for text, stand_in in parsed.stand_ins.items()}
    words: dict[str, str | pl.Expr] = {
        "table": table,
        "column": field.name,
        "value": _QUOTED_TEXT,
        "reason": _TEXT.replace_strict(parsed.unreadable, return_dtype=pl.String),
        "taken": _TEXT.replace_strict(taken, return_dtype=pl.String),
    }
    return [
        cell_findings.STAND_IN.on_rows(rows, **words),
        cell_findings.STAND_INS_OF_COLUMN.on_rows(
            rows.head(1), count=rows.height, header=field.header, **words
        ),
    ]


def _fluids_recognised(
    rows: pl.DataFrame, field: Field, parsed: Parsed, table: str
) -> pl.DataFrame:
    """Return one finding for each name that stands for a representative fluid, at its first row."""
    pairs = rows[[ROW]].with_columns(
        value=as_text(field.cells), fluid=parsed.values.cast(pl.String)
    )
    renamed = pairs.filter(pl.col("fluid") != _TEXT).unique("value", maintain_order=True)
    return cell_findings.FLUID_MAPPED.on_rows(
        renamed, table=table, column=field.name, value=_TEXT, fluid=pl.col("fluid")
    )


def _about_gaps(
    cells: pl.DataFrame, is_gap: pl.Expr, owners: list[str], name: str
) -> tuple[pl.DataFrame, list[str]]:
    """Return one finding for each series with gaps, and the loops that have no good sample."""
    series = (
        cells.group_by(owners or pl.lit(0), maintain_order=True)
        .agg(pl.col(ROW, "value").filter(is_gap).first(), gaps=is_gap.sum(), good=given(name).any())
        .filter(pl.col("gaps") > 0)
    )
    records = []
    for one in series.iter_rows(named=True):
        finding = cell_findings.MISSING_SAMPLES if one["good"] else cell_findings.NO_GOOD_SAMPLE
        records.append(
            finding.record(
                table="process",
                column=name,
                row=one[ROW],
                value=one["value"],
                component_id=one.get("component_id"),
                count=one["gaps"],
            )
        )
    if "loop_id" not in owners:
        return of_records(records), []
    lost = series.filter(~pl.col("good"))
    if "component_id" in owners:
        lost = lost.filter(blank("component_id"))
    return of_records(records), lost["loop_id"].drop_nulls().to_list()
