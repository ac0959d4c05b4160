"""Which raw column feeds which declared one, and what to say about the rest."""

from dataclasses import dataclass

import polars as pl

from rbi_calc import findings
from rbi_calc.inputs.frames import did_you_mean
from rbi_calc.inputs.tables import TABLES
from rbi_schemas.settings import Source
from rbi_schemas.spelling.headers import Meaning
from rbi_schemas.spelling.units import Conversion, key
from rbi_tasks.errors import Refused
from rbi_tasks.reading.cells import NeedsSetting
from rbi_tasks.reading.layout import Page
from rbi_tasks.reading.meanings import header_meaning, mapped

_CONSTANT_RANK = 1000
MELTED = "thickness"  # the header of wide readings that name no unit


@dataclass(frozen=True)
class Feed:
    header: str
    cells: pl.Series
    meaning: Meaning


@dataclass(frozen=True)
class Understood:
    source: str
    header: str
    read_as: str


def choose_feeds(
    page: Page, table: str, source: Source
) -> tuple[list[Feed], list[Understood], list[pl.DataFrame]]:
    cells, name = page.raw.cells, page.raw.source
    feeds, unused = [], {}
    for index, header in enumerate(page.headers):
        column = cells[str(index)]
        if found := header_meaning(table, source, header):
            feeds.append(Feed(header, column, found))
        elif (target := mapped(source, header)) is None or (
            not header and column.null_count() == len(column)
        ):
            continue
        elif target is not header:
            raise Refused(
                f'rbi.toml maps "{header}" to "{target}", which is not a column of '
                f"{table}.{_hint(table, target)}"
            )
        else:
            unused[header or f"column {index + 1}"] = (
                f"This is not a column of {table}, so it is ignored.{_hint(table, header)} To use "
                "it, map it with `columns` in rbi.toml."
            )
    feeds += _constants(page, table, source)
    best = {
        feed.meaning.column.name: min(
            f.meaning.rank for f in feeds if f.meaning.column == feed.meaning.column
        )
        for feed in feeds
    }
    chosen = [
        feed
        for feed in feeds
        if feed.meaning.rank in (best[feed.meaning.column.name], _CONSTANT_RANK)
    ]
    for feed in (feed for feed in feeds if all(feed is not other for other in chosen)):
        winner = next(f.header for f in chosen if f.meaning.column == feed.meaning.column)
        unused[feed.header] = (
            f'This could be {feed.meaning.column.name}, but "{winner}" is taken for that and this '
            "is ignored. To choose, use `columns` in rbi.toml."
        )
    understood = [Understood(name, feed.header, _described(feed.meaning)) for feed in chosen]
    understood += [Understood(name, header, "ignored") for header in unused]
    found_ = [
        findings.single("warning", "unknown_column", message, table=table, column=header)
        for header, message in unused.items()
    ]
    return (
        sorted(
            chosen, key=lambda feed: (is_constant(feed), feed.meaning.conversion != Conversion())
        ),
        understood,
        found_,
    )


def is_constant(feed: Feed) -> bool:
    return feed.meaning.rank == _CONSTANT_RANK


def _hint(table: str, header: str) -> str:
    spelt = {key(name): name for name in TABLES[table].columns}
    close = did_you_mean(key(header)[:80], list(spelt))
    if close:
        return f" Did you mean {spelt[close.removeprefix(' Did you mean ').removesuffix('?')]}?"
    homes = [other for other in TABLES if header_meaning(other, Source(), header)]
    return f" It belongs in {homes[0]}." if homes else ""


def _described(meaning: Meaning) -> str:
    if meaning.conversion is None:
        return f"{meaning.column.name}, by the unit in each cell"
    return meaning.column.name + (
        f", converted from {meaning.unit}" if meaning.conversion != Conversion() else ""
    )


def _constants(page: Page, table: str, source: Source) -> list[Feed]:
    feeds = []
    for header, value in source.constants.items():
        found = header_meaning(table, Source(units=source.units), header)
        if found is None:
            raise Refused(
                f'rbi.toml gives a constant for "{header}", which is not a column of '
                f"{table}.{_hint(table, header)}"
            )
        cells = pl.repeat(
            value if isinstance(value, int | float) else str(value),
            page.raw.cells.height,
            eager=True,
        )
        feeds.append(
            Feed(
                f"{header} (constant)",
                cells,
                Meaning(found.column, found.conversion, _CONSTANT_RANK, found.unit),
            )
        )
    return feeds


def ask_for(need: NeedsSetting, feed: Feed, table: str, where: str) -> Refused:
    """The refusal that ends with the line to add to rbi.toml."""
    column, header = feed.meaning.column, feed.header
    if need.setting == "date_format":
        problem = (
            f'"{need.example}" could have its day or its month first, and the column does not '
            "settle which"
        )
        line = 'date_format = "%d/%m/%Y"   # or "%m/%d/%Y"'
    elif need.setting == "decimal":
        problem = (
            f'"{need.example}" could have a decimal or a thousands mark, and the file does not '
            "settle which"
        )
        line = 'decimal = ","   # or "."'
    else:
        stated = feed.meaning.unit
        problem = (
            f'"{stated}" is not a known unit for it'
            if stated
            else f'"{need.example}" has no unit, and neither has its header'
        )
        line = (
            'units = { thickness = "mm" }   # ONLY if it is in mm; else "in"'
            if header == MELTED
            else f'columns = {{ "{header}" = "{column.name}" }}   # ONLY if it is in '
            f"{column.unit}; else end the name in its own unit"
        )
    return Refused(
        f'{where}, column "{header}": {problem}. Correct the file, or add to rbi.toml:\n'
        f"[sources.{table}]\n{line}"
    )
