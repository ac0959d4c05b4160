"""What there is to say about the cells of a column that could not be read."""

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given
from rbi_calc.findings import ROW
from rbi_tasks.ingest.reading.cells import Parsed, as_text
from rbi_tasks.ingest.reading.fields import Field
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling.words import NO_SAMPLE

OWNERS = ("component_id", "loop_id")


def about_cells(
    rows: pl.DataFrame, field: Field, parsed: Parsed, table: str
) -> tuple[list[pl.DataFrame], pl.Series, list[str]]:
    """The findings on one column's cells, which rows they make bad, and loops that lost it."""
    column = field.meaning.column
    loops: list[str] = []
    found = []
    bad = pl.repeat(False, rows.height, eager=True)
    about = {"table": table, "column": column.name}
    if parsed.vague_dates:
        message = "Some dates give only a year or a month, and are read as its first day."
        found.append(findings.single("info", "vague_date", message, **about))
    if column.name == "representative_fluid":
        found += _fluids_recognised(rows, field, parsed, about)
    guessed = parsed.unknown and (column.presence or column.name == "cracks")
    if not parsed.unreadable and not guessed:
        return found, bad, loops
    owners = [name for name in OWNERS if name in rows]
    cells = (
        rows[[ROW, *owners, column.name]].with_columns(value=as_text(field.cells))
        if column.name not in owners
        else rows[[ROW, *owners]].with_columns(value=as_text(field.cells))
    )
    text = pl.col("value")
    cures = {t: cure for t, cure in parsed.unreadable.items() if t not in parsed.stand_ins}
    if parsed.stand_ins:
        found += _about_stand_ins(cells, field, parsed, about)
    if guessed:
        message = (
            f"Nobody knows {column.name}; assumed that there is none, which may understate the "
            "result. Find out, and fill it in."
        )
        found.append(
            findings.shape(
                cells.filter(text.is_in(parsed.unknown)),
                severity="assumed",
                code="assumed",
                message=message,
                **about,
            )
        )
    if (
        table == "process"
        and column.kind == "number"
        and (gaps := [t for t in cures if t != UNCALCULATED and NO_SAMPLE.search(t.strip())])
    ):
        cures = {t: cure for t, cure in cures.items() if t not in gaps}
        raised, loops = _about_gaps(cells, text.is_in(gaps), owners, column.name)
        found += raised
    if cures:
        where = "" if field.header == column.name else f' The header is "{field.header}".'
        unread = cells["value"].is_in(list(cures)).fill_null(False)
        bad = unread & (not column.forgiving)
        where += " It is read as blank." * column.forgiving
        message_of = text.replace_strict(cures, return_dtype=pl.String) + where
        found.append(
            findings.shape(
                cells.filter(unread),
                severity="warning" if column.forgiving else "error",
                code="unreadable_value",
                message=message_of,
                value=text.str.head(200),
                **about,
            )
        )
    return found, bad, loops


def _about_stand_ins(
    cells: pl.DataFrame, field: Field, parsed: Parsed, about: dict[str, str]
) -> list[pl.DataFrame]:
    """Each row's result is marked as assumed. The column gets one warning besides."""
    text = pl.col("value")
    rows = cells.filter(text.is_in(list(parsed.stand_ins)))
    messages = {
        word: f"{parsed.unreadable[word]} Meanwhile, assumed {own.words}."
        for word, own in parsed.stand_ins.items()
    }
    message = text.replace_strict(messages, return_dtype=pl.String)
    shared: dict[str, str | pl.Expr] = {"code": "unreadable_value", "value": text.str.head(200)}
    total = pl.format(
        '{} of the cells under "{}", of which this is the first, cannot be read. {}',
        pl.lit(f"{rows.height:,}"),
        pl.lit(field.header),
        message,
    )
    return [
        findings.shape(rows, severity="assumed", message=message, **shared, **about),
        findings.shape(rows.head(1), severity="warning", message=total, **shared, **about),
    ]


def _fluids_recognised(
    rows: pl.DataFrame, field: Field, parsed: Parsed, about: dict[str, str]
) -> list[pl.DataFrame]:
    """One finding for each name that stands for a representative fluid, at its first row."""
    pairs = rows[[ROW]].with_columns(
        value=as_text(field.cells), fluid=parsed.values.cast(pl.String)
    )
    renamed = pairs.filter(pl.col("value") != pl.col("fluid")).unique("value", maintain_order=True)
    message = pl.format(
        '"{}" is modelled as {}, here and in the rows below. Write another representative fluid '
        "if its boiling point is nearer.",
        "value",
        "fluid",
    )
    return [findings.shape(renamed, severity="info", code="fluid_mapped", message=message, **about)]


def _about_gaps(
    cells: pl.DataFrame, is_gap: pl.Expr, owners: list[str], name: str
) -> tuple[list[pl.DataFrame], list[str]]:
    """One finding for each series with gaps; an error if it has no good sample at all."""
    series = (
        cells.group_by(owners or pl.lit(0), maintain_order=True)
        .agg(pl.col(ROW, "value").filter(is_gap).first(), gaps=is_gap.sum(), good=given(name).any())
        .filter(pl.col("gaps") > 0)
    )
    found = findings.shape(
        series,
        severity=pl.when("good").then(pl.lit("info")).otherwise(pl.lit("error")),
        code="missing_sample",
        table="process",
        column=name,
        message=pl.when("good")
        .then(
            pl.format(
                "{} of the samples from here on are error text or of bad quality, and count as "
                "missing.",
                "gaps",
            )
        )
        .otherwise(
            pl.lit(
                "Every sample of this series is error text, so it has no value. Export it again."
            )
        ),
    )
    lost = series.filter(
        ~pl.col("good"), blank("component_id") if "component_id" in owners else True
    )
    return [found], lost["loop_id"].drop_nulls().to_list() if "loop_id" in owners else []
