"""One fetched page to typed rows under the declared column names."""

from collections import Counter
from dataclasses import dataclass

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import blank, given
from rbi_calc.findings import ROW, flag
from rbi_calc.inputs.rules import missing_columns
from rbi_calc.inputs.tables import TABLES
from rbi_calc.plant.materials import is_specification
from rbi_schemas.settings import Source
from rbi_schemas.spelling.units import folded
from rbi_schemas.spelling.words import NO_SAMPLE
from rbi_tasks.errors import Refused
from rbi_tasks.reading import numbers
from rbi_tasks.reading.cells import NeedsSetting, Parsed, Style, as_text, parse
from rbi_tasks.reading.columns import Feed, Understood, ask_for, choose_feeds, is_constant
from rbi_tasks.reading.layout import Page, find_table
from rbi_tasks.reading.pipe_sizes import fill_pipe_sizes
from rbi_tasks.reading.reshape import reshape
from rbi_tasks.sources import limits
from rbi_tasks.sources.raw import Raw

BAD = "_bad"  # the row has a cell that could not be read
OWNERS = ("component_id", "loop_id")
_ROUNDED_TWINS = 0.02  # one quantity in two units may differ by this share


@dataclass(frozen=True)
class Read:
    rows: pl.DataFrame
    findings: pl.DataFrame
    understood: list[Understood]
    loops_touched: list[str]  # loops that lost a column's every sample


def read_table(raw: Raw, table: str, source: Source) -> Read:
    page = reshape(find_table(raw, table, source), table, source)
    feeds, understood, found = choose_feeds(page, table, source)
    feeds = [_prepared(feed, source, page) for feed in feeds]
    parsed = _parse_all(page, feeds, table, source)
    rows = _merged(page, feeds, parsed)
    if table == "components":
        rows = fill_pipe_sizes(_specification_as_material(rows, feeds, parsed))
    if missing := missing_columns(TABLES[table], rows.columns):
        raise _lacking(page, table, [column.name for column in missing], found)
    cell_findings: list[pl.DataFrame] = []
    loops: list[str] = []
    bad = pl.repeat(False, rows.height, eager=True)
    for feed, result in zip(feeds, parsed, strict=True):
        raised, unreadable, lost = _about_cells(rows, feed, result, table)
        cell_findings, bad, loops = cell_findings + raised, bad | unreadable, loops + lost
    errors = [name for name in findings.flag_names(rows) if '["error"' in name]
    notes = [findings.single("warning", code, message, table=table) for code, message in raw.notes]
    every = findings.gather(
        [*notes, *page.findings, *found, *cell_findings, *findings.collect(rows, table)]
    )
    rows = rows.with_columns(pl.any_horizontal(bad, *errors).alias(BAD)).drop(
        findings.flag_names(rows)
    )
    return Read(rows, every.with_columns(source=pl.lit(raw.source)), understood, loops)


def _prepared(feed: Feed, source: Source, page: Page) -> Feed:
    """The cells after `fill_down` and `values`."""
    cells, name = feed.cells, feed.meaning.column.name
    if cells.dtype == pl.String and (cells.str.len_bytes().max() or 0) > limits.CELL_CHARACTERS:  # type: ignore[operator]
        lengths = cells.str.len_chars()
        at = lengths.arg_max() or 0
        where = f'{page.raw.source}, row {page.raw.cells[ROW][at]}, column "{feed.header}"'
        limits.within(lengths[at], limits.CELL_CHARACTERS, where, "characters", "Shorten it.")
    if name in source.fill_down:
        cells = cells.forward_fill()
    if name in source.values:
        exact = source.values[name]
        own = {folded(text): value for text, value in exact.items()}
        cells = as_text(cells)
        texts = cells.drop_nulls().unique()
        cells = cells.replace({t: own[folded(t)] for t in texts if folded(t) in own} | exact)
    return Feed(feed.header, cells, feed.meaning)


def _parse_all(page: Page, feeds: list[Feed], table: str, source: Source) -> list[Parsed]:
    texts = [
        f.cells
        for f in feeds
        if f.meaning.column.kind in ("number", "integer") and f.cells.dtype == pl.String
    ]
    evidence: Counter[str] = Counter()
    if any(cells.str.contains(",", literal=True).any() for cells in texts):
        evidence = sum(map(numbers.evidence, texts), evidence)
    parsed = []
    for feed in feeds:
        formats = source.date_format
        date_format = (
            formats.get(feed.meaning.column.name) if isinstance(formats, dict) else formats
        )
        style = Style(
            date_format, source.decimal, evidence, page.raw.numbers_use_point, page.raw.dotted_texts
        )
        try:
            parsed.append(parse(feed.cells, feed.header, feed.meaning, style))
        except NeedsSetting as need:
            row = page.raw.cells[ROW].filter(as_text(feed.cells) == need.example)[0]
            raise ask_for(need, feed, table, f"{page.raw.source}, row {row}") from None
    return parsed


def _merged(page: Page, feeds: list[Feed], parsed: list[Parsed]) -> pl.DataFrame:
    """Where two columns give one quantity, they must agree unless one is blank."""
    columns: dict[str, pl.Series] = {}
    flags = []
    for feed, result in zip(feeds, parsed, strict=True):
        column, values = feed.meaning.column, result.values
        if (first := columns.get(column.name)) is not None:
            differ = first != values
            if column.kind == "number":
                slack = 1.0 if column.unit == "C" else first.abs() * _ROUNDED_TWINS + 1e-9
                differ = (first - values).abs() > slack
            if not is_constant(feed):
                message = (
                    f'{column.name} is given twice, and "{feed.header}" disagrees. '
                    "Correct or clear one of them."
                )
                flags.append(flag("error", "inconsistent", pl.lit(differ), message, column.name))
            values = first.fill_null(values)
        columns[column.name] = values
    shapes = page.raw.cells.with_columns(page.misshapen)
    return (
        shapes[[ROW, *findings.flag_names(shapes)]]
        .with_columns(**columns)
        .with_columns(list({str(f.meta.output_name()): f for f in flags}.values()))
    )


def _specification_as_material(
    rows: pl.DataFrame, feeds: list[Feed], parsed: list[Parsed]
) -> pl.DataFrame:
    """A `material` cell such as SA-516-70 is moved to `material_spec`."""
    for feed, result in zip(feeds, parsed, strict=True):
        if feed.meaning.column.name == "material" and (
            specifications := list(filter(is_specification, result.unreadable))
        ):
            for text in specifications:
                del result.unreadable[text]
            moved = pl.when(as_text(feed.cells).is_in(specifications)).then(as_text(feed.cells))
            rows = rows.with_columns(
                material_spec=pl.coalesce("material_spec", moved)
                if "material_spec" in rows
                else moved
            )
    return rows


def _about_cells(
    rows: pl.DataFrame, feed: Feed, parsed: Parsed, table: str
) -> tuple[list[pl.DataFrame], pl.Series, list[str]]:
    """The findings on one column's cells, which rows they make bad, and loops that lost it."""
    column = feed.meaning.column
    loops: list[str] = []
    found, bad = [], pl.repeat(False, rows.height, eager=True)
    about = {"table": table, "column": column.name}
    if parsed.vague_dates:
        message = "Some dates give only a year or a month, and are read as its first day."
        found.append(findings.single("info", "vague_date", message, **about))
    guessed = parsed.unknown and (column.presence or column.name == "cracks")
    if not parsed.unreadable and not guessed:
        return found, bad, loops
    owners = [name for name in OWNERS if name in rows]
    cells = (
        rows[[ROW, *owners, column.name]].with_columns(value=as_text(feed.cells))
        if column.name not in owners
        else rows[[ROW, *owners]].with_columns(value=as_text(feed.cells))
    )
    text = pl.col("value")
    cures = dict(parsed.unreadable)
    if guessed:
        message = (
            f"Nobody knows {column.name}; assumed that there is none, which may understate the "
            "POF. Find out, and fill it in."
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
        and (gaps := [t for t in cures if NO_SAMPLE.search(t.strip())])
    ):
        cures = {t: cure for t, cure in cures.items() if t not in gaps}
        raised, loops = _about_gaps(cells, text.is_in(gaps), owners, column.name)
        found += raised
    if cures:
        where = "" if feed.header == column.name else f' The header is "{feed.header}".'
        bad = cells["value"].is_in(list(cures)).fill_null(False)
        message_of = text.replace_strict(cures, return_dtype=pl.String) + where
        found.append(
            findings.shape(
                cells.filter(bad),
                severity="error",
                code="unreadable_value",
                message=message_of,
                value=text.str.head(200),
                **about,
            )
        )
    return found, bad, loops


def _about_gaps(
    cells: pl.DataFrame, is_gap: pl.Expr, owners: list[str], name: str
) -> tuple[list[pl.DataFrame], list[str]]:
    """One finding for each series with gaps; an error if it has no good sample at all."""
    series = (
        cells.group_by(owners, maintain_order=True)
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
                "Error text stands for {} of the samples from here on; they count as missing.",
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


def _lacking(page: Page, table: str, names: list[str], unknown: list[pl.DataFrame]) -> Refused:
    ignored = findings.gather(unknown)
    close = ignored.filter(
        pl.col("message").str.contains(f"Did you mean {names[0]}?", literal=True)
    )["column"]
    hint = f' Did you mean "{close[0]}" to be {names[0]}?' if len(close) else ""
    return Refused(
        f"{page.raw.source} lacks the required column{'s' * (len(names) > 1)} "
        f"{', '.join(names)}.{hint} Add it to the "
        f"file, or map a header or give a constant in rbi.toml:\n[sources.{table}]\n"
        f'columns = {{ "{close[0] if len(close) else "Its header"}" = "{names[0]}" }}   # or: '
        f"constants = {{ {names[0]} = ... }}"
    )
