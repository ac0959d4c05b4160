"""Finding the table on a page: its header, and the data under it."""

import re
from dataclasses import dataclass, replace

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, flag, warning
from rbi_schemas.settings import Source
from rbi_schemas.spelling.headers import meaning
from rbi_schemas.spelling.units import folded
from rbi_tasks.errors import Refused
from rbi_tasks.reading.meanings import header_meaning, known_headers, mapped
from rbi_tasks.reading.not_data import skipped_rows
from rbi_tasks.sources.raw import WIDTH, Raw, cell_columns

ROWS_SEARCHED = 60
_MOSTLY = 0.6  # a row with this share of column names is a header


@dataclass(frozen=True)
class Page:
    """Data rows under their headers, and findings about rows that are, or may be, misshapen."""

    raw: Raw
    headers: list[str]
    findings: list[pl.DataFrame]
    misshapen: tuple[pl.Expr, ...] = ()


def find_table(raw: Raw, table: str, source: Source) -> Page:
    if raw.headers is not None:
        return Page(raw, raw.headers, [])
    names = cell_columns(raw.cells)
    cells = (
        raw.cells.filter(_filled(names) > 0)
        if names and raw.cells[names[0]].str.strip_chars().fill_null("").eq("").any()
        else raw.cells
    )
    if source.header_row:
        cells = cells.filter(pl.col(ROW) >= source.header_row)
    top = [
        [" ".join((cell or "").split()) for cell in row]
        for row in cells[names].head(ROWS_SEARCHED).rows()
    ]
    scores = [known_headers(table, source, row) for row in (top[:1] if source.header_row else top)]
    if not any(scores):
        raise Refused(
            f"{raw.source}: no header row names a column of {table}. Add one with the names in the "
            f"data dictionary, or map its own in rbi.toml:\n[sources.{table}]\n"
            f'columns = {{ "Its header" = "component_id" }}'
        )
    at = scores.index(max(scores))
    headers, end = _joined_header(top, at, table, source)
    headers = _under_groups(headers, top[at - 1], table, source) if at else headers
    _refuse_second_table(cells, top, at, table, source, raw.source)
    meanings = [header_meaning(table, source, header) if header else None for header in headers]
    body = cells.slice(end)
    skipped = skipped_rows(body, meanings, top[at], raw.source)
    found = []
    if skipped is not None:
        message = "A repeated header, help text, comment or total, so it is not read as data."
        found = findings.collect(
            body.with_columns(flag("info", "not_data", skipped, message, value=names[0])), table
        )
        body = body.filter(~skipped)
    header_width = cells[WIDTH][at] if WIDTH in cells else len(names)
    named_width = max(index for index, header in enumerate(headers) if header) + 1
    return Page(
        replace(raw, cells=body), headers, found, _misshapen(raw, body, header_width, named_width)
    )


def _filled(names: list[str]) -> pl.Expr:
    return pl.sum_horizontal((pl.col(names).str.strip_chars() != "").fill_null(False))


def _joined_header(
    top: list[list[str]], at: int, table: str, source: Source
) -> tuple[list[str], int]:
    """The header may run over up to three rows; a further row is taken only if it adds meaning."""

    def best(parts: list[str], own: str) -> str:
        parts = list(dict.fromkeys(filter(None, parts)))
        joins = [
            " ".join(parts[a : a + size])
            for size in range(len(parts), 0, -1)
            for a in range(len(parts) - size + 1)
        ]
        return max(
            [own, *joins] if len(parts) < 2 else [*joins, own],
            key=lambda text: (
                known_headers(table, source, [text]),
                text == own and not known_headers(table, source, [text]),
            ),
        )

    options = []
    for above, below in ((0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)):
        if above <= at and at + below < len(top):
            rows = top[at - above : at + below + 1]
            headers = [
                best(list(parts), own)
                for parts, own in zip(zip(*rows, strict=True), top[at], strict=True)
            ]
            options.append((headers, at + below + 1))
    return max(options, key=lambda option: known_headers(table, source, option[0]))


def _under_groups(headers: list[str], above: list[str], table: str, source: Source) -> list[str]:
    """A title such as Design holds for the columns to its right, up to the next title."""
    group, named = "", []
    for header, title in zip(headers, above, strict=True):
        group = re.sub(r"(?i)\s*\b(conditions?|data)$", "", title) if title else group
        joined = f"{group} {header}"
        fits = group and header and mapped(source, header) is header and meaning(table, joined)
        named.append(joined if fits else header)
    return named


def _refuse_second_table(
    cells: pl.DataFrame, top: list[list[str]], at: int, table: str, source: Source, name: str
) -> None:
    """Rows under another header would be read in this one's units and order, or not at all."""
    names, header_row = cell_columns(cells), cells[ROW][at]
    place, title = next(pair for pair in zip(names, top[at], strict=True) if pair[1])
    further_down = cells.slice(len(top)).filter(pl.col(place).str.ends_with(title))
    suspects = pl.concat([cells.head(len(top)), further_down.unique(names, keep="first")])
    rows = {
        number: [folded((cell or "").replace("\ufeff", "")) for cell in row]
        for number, *row in suspects[[ROW, *names]].sort(ROW).rows()
    }
    data = [n for n, row in rows.items() if any(re.match(r"[-+]?\d", text) for text in row)]

    def is_apart(number: int) -> bool:
        return any(min(number, header_row) < n < max(number, header_row) for n in data)

    # The lines of our own header, which a paged export repeats
    own = [row for number, row in rows.items() if not is_apart(number)]
    for number, row in rows.items():
        if number in data or row in own:
            continue
        filled = list(filter(None, row))
        known = sum(header_meaning(table, source, text) is not None for text in filled)
        if known >= max(2, _MOSTLY * len(filled)):
            first, last = sorted((number, header_row))
            raise Refused(
                f"{name} has different headers in rows {first} and {last}, so it holds two tables. "
                "Put each in a file of its own, and match both with a * in the path under "
                f"[sources.{table}]."
            )


def _misshapen(
    raw: Raw, body: pl.DataFrame, header_width: int, named_width: int
) -> tuple[pl.Expr, ...]:
    """A line with too many or too few cells may have its values under the wrong headers."""
    if WIDTH not in body:
        return ()
    extra = cell_columns(body)[header_width:]
    short = pl.col(WIDTH) < named_width
    cut = (
        short
        & raw.cut_short
        & (pl.col(ROW) == raw.cells[ROW][-1])
        & (body.select(short.sum()).item() == 1)
    )
    return (
        flag(
            "error",
            "too_many_cells",
            _filled(extra) > 0 if extra else pl.lit(False),
            "This line has more cells than the header. Put quotes around any value that holds "
            "the separator, such as a decimal comma.",
        ),
        flag(
            "error",
            "too_few_cells",
            cut,
            "The file ends in the middle of this line. Export it again.",
        ),
        warning(
            "too_few_cells",
            short & ~cut,
            "This line has fewer cells than the header, so the last ones are read as blank. "
            "Check that none is missing.",
        ),
    )
