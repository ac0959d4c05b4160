"""Finding the table on a page: its header, and which rows under it are data."""

import re
from dataclasses import dataclass, replace

import polars as pl

from rbi_calc import findings
from rbi_calc.findings import ROW, flag, warning
from rbi_schemas.settings import Source
from rbi_schemas.spelling.headers import Meaning, meaning
from rbi_schemas.spelling.units import conversions, folded, key, unit_key
from rbi_schemas.spelling.words import is_missing, read_choice, read_flag
from rbi_tasks.errors import Refused
from rbi_tasks.sources.raw import WIDTH, Raw, cell_columns

_ROWS_SEARCHED, _HELP_ROWS, _FOOTER_ROWS = 60, 3, 10
_IGNORE = ("", "ignore")
_HISTORIAN_HEADERS = ("tag", "tagname", "value")
_FOOTER = re.compile(
    r"(?i)^\W*((grand |sub)?totals?( (rows|records|count))?|end( of \w+)?|notes?|source)(\W*$|\s*:)"
    r"|^\(?\d+ (rows?|records?)\b"
)


@dataclass(frozen=True)
class Page:
    """Data rows under their headers, and findings about rows that are, or may be, misshapen."""

    raw: Raw
    headers: list[str]
    findings: list[pl.DataFrame]
    misshapen: tuple[pl.Expr, ...] = ()


def mapped(source: Source, header: str) -> str | None:
    """The header, or what `columns` turns it into. None for one that is to be ignored."""
    renamed = source.columns.get(header)
    if renamed is None:
        alike = (to for name, to in source.columns.items() if folded(name) == folded(header))
        renamed = next(alike, header)
    return None if renamed is not header and renamed.lower() in _IGNORE else renamed


def header_meaning(table: str, source: Source, header: str) -> Meaning | None:
    name = mapped(source, header)
    found = meaning(table, name) if name else None
    if found is None:
        return None
    units = []
    if name is not header:
        found = replace(found, rank=-1)
        units = re.findall(r"[(\[]([^)\]]*)", header)[-1:]  # for a new name that has no unit
    if found.conversion is not None:
        return found
    known = conversions(found.column)
    # A unit in the header, even an unknown one, yields only to a setting for that very header.
    units = [unit for unit in units if unit_key(unit) in known] + [
        unit
        for name, unit in source.units.items()
        if folded(name) == folded(header)
        or (key(name) == key(found.column.stem) and not found.unit)
    ]
    return (
        replace(found, conversion=known.get(unit_key(units[0])), unit=units[0]) if units else found
    )


def known_headers(table: str, source: Source, cells: list[str]) -> int:
    """How well a row serves as a header: 2 for each column it names, 1 if the unit is lacking."""
    scores: dict[str, int] = {}
    for cell in filter(None, cells):
        if found := header_meaning(table, source, cell):
            scores[found.column.name] = max(
                scores.get(found.column.name, 0), 2 if found.conversion else 1
            )
        elif table == "process" and (cell in source.tags or key(cell) in _HISTORIAN_HEADERS):
            scores[cell] = 2
    return sum(scores.values())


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
        for row in cells[names].head(_ROWS_SEARCHED).rows()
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
    skipped = _skipped_rows(body, meanings, top[at], raw.source)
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
    names, header, header_row = cell_columns(cells), top[at], cells[ROW][at]
    place, title = next((name, title) for name, title in zip(names, header, strict=True) if title)
    below = cells.slice(len(top)).filter(pl.col(place).str.ends_with(title))
    others = pl.concat(
        [cells.head(len(top)), below.unique(names, keep="first", maintain_order=True)]
    )
    data_rows = []
    for number, *row in others[[ROW, *names]].rows():
        texts = [" ".join((cell or "").replace("\ufeff", "").split()) for cell in row]
        filled = list(filter(None, texts))
        data_rows.append((number, texts, any(re.match(r"[-+]?\d", text) for text in filled)))
    for number, texts, numeric in data_rows:
        if numeric or list(map(folded, texts)) == list(map(folded, header)):
            continue
        filled = list(filter(None, texts))
        known = sum(header_meaning(table, source, text) is not None for text in filled)
        first, last = sorted((number, header_row))
        apart = any(first < other < last and has_data for other, _, has_data in data_rows)
        if (
            apart
            and known >= max(2, 0.6 * len(filled))
            and texts not in top[max(at - 2, 0) : at + 3 if number > header_row + 3 else 0]
        ):
            raise Refused(
                f"{name} has different headers in rows {first} and {last}, so it holds two tables. "
                "Put each in a file of its own, and match both with a * in the path under "
                f"[sources.{table}]."
            )


def _skipped_rows(
    body: pl.DataFrame, meanings: list[Meaning | None], header: list[str], source: str
) -> pl.Expr | None:
    names = cell_columns(body)
    rows = []
    for number, *cells in body.head(_HELP_ROWS)[[ROW, *names]].rows():
        if not _is_help(cells, meanings, f"{source}, row {number}"):
            break
        rows.append(number)
    for number, *cells in reversed(body.tail(_FOOTER_ROWS)[[ROW, *names]].rows()):
        if not _is_footer(cells, meanings):
            break
        rows.append(number)
    titled = [(name, title) for name, title in zip(names, header, strict=True) if title][:3]
    repeated = pl.all_horizontal(
        pl.col(name).str.strip_chars(" \ufeff") == title for name, title in titled
    )
    comment = pl.col(names[0]).str.contains(r"^(#|//)(\s|$)|^```")
    suspects = body.filter(
        (
            pl.col(names[0]).str.starts_with("#")
            | pl.col(names[0]).str.starts_with("```")
            | pl.col(names[0]).str.starts_with("//")
            | pl.col(titled[0][0]).str.ends_with(titled[0][1][-4:])
        ).fill_null(False)
    )
    rows += suspects.filter(repeated | comment)[ROW].to_list()
    return pl.col(ROW).is_in(rows) if rows else None


def _is_help(cells: list[str | None], meanings: list[Meaning | None], where: str) -> bool:
    """Words, units or rules stand where every date and number should be, and no tag is in sight."""
    pairs = [
        (" ".join(cell.split()), found)
        for cell, found in zip(cells, meanings, strict=True)
        if found and cell and cell.strip()
    ]
    if pairs and all(re.fullmatch(r"[-=_:+]{3,}", text) for text, _ in pairs):
        return True
    typed = [
        (text, found) for text, found in pairs if found.column.kind in ("number", "date", "time")
    ]
    tags = [text for text, found in pairs if found.column.name in ("component_id", "loop_id")]
    if not typed or any(
        re.match(r"[-+]?[.,]?\d|[A-Za-z]{3,9}\.?[ -]\d", text) for text, _ in typed
    ):
        return False
    if any(
        not is_missing(tag)
        and not re.search(r"(?i)\s[a-z]{2,}|^\W*(text|string|required|id|tag)\W*$", tag)
        for tag in tags
    ):
        return False
    if any(map(_is_value, pairs)) or (tags and all(is_missing(text) for text, _ in typed)):
        return False
    for text, found in typed:
        stated = conversions(found.column).get(unit_key(text))
        if stated and found.conversion and stated != found.conversion:
            raise Refused(
                f'{where}: the unit "{text}" contradicts the header of {found.column.name}. '
                "Correct one of them."
            )
    return True


def _is_value(cell: tuple[str, Meaning]) -> bool:
    text, column = cell[0], cell[1].column
    if is_missing(text):
        return False
    if column.kind == "flag":
        return read_flag(column, text) is not None
    return column.kind == "choice" and read_choice(column, text) is not None


def _is_footer(cells: list[str | None], meanings: list[Meaning | None]) -> bool:
    texts = [cell.strip() for cell in cells if cell and cell.strip()]
    dated = any(
        cell
        and cell.strip()
        and found
        and found.column.kind in ("date", "time")
        and re.search(r"\d", cell)
        for cell, found in zip(cells[1:], meanings[1:], strict=True)
    )
    return (bool(_FOOTER.search(texts[0])) and not dated) or (
        len(texts) == 1 and len(texts[0].split()) >= 3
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
