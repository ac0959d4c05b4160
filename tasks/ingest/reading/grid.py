"""What stands around the data on a sheet: its header, and the labelled values of a title block."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import polars as pl

from rbi_calc.findings import ROW
from rbi_schemas.settings import PATH_JOINER, Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources.raw import RawTable, cell_columns, letter_of
from rbi_tasks.ingest.spelling.headers import meaning
from rbi_tasks.ingest.spelling.units import folded

HeaderPath = tuple[str, ...]  # the titles over a column, from the top down
ROWS_SEARCHED = 60  # for a header, from the top of a sheet
_HEADER_SHARE = 0.6  # a row with this share of column names is a header
_FEWEST_KNOWN = 2  # column names in a second header; one may be a chance
_LAST_POSSIBLE_ROW = 2**31 - 1
_CELLS_TO_VALUE = 5  # a label that is merged across columns has its value some cells further on


def row_range(source: Source) -> tuple[int, int]:
    """Return the first and the last row that the source's settings let be read."""
    return source.first_row or 0, source.last_row or _LAST_POSSIBLE_ROW


def filled_count(names: Sequence[str]) -> pl.Expr:
    """Return how many of these text columns hold more than spaces, on each row."""
    return pl.sum_horizontal(
        pl.lit(0), *((pl.col(name).str.strip_chars() != "").fill_null(False) for name in names)
    )


def without_empty_rows(raw: RawTable) -> pl.DataFrame:
    """Return the cells without the rows that hold nothing. A query or Parquet file keeps all."""
    names = cell_columns(raw.cells)
    if raw.headers is not None or not names:
        return raw.cells if names else raw.cells.clear()
    if raw.cells[names[0]].str.strip_chars().fill_null("").eq("").any():
        return raw.cells.filter(filled_count(names) > 0)
    return raw.cells


def row_texts(cells: pl.DataFrame) -> dict[int, list[str]]:
    """Return the texts of each row by its number, with single spaces, and "" for a blank."""
    return {
        number: [" ".join((cell or "").replace("\ufeff", "").split()) for cell in row]
        for number, *row in cells[[ROW, *cell_columns(cells)]].rows()
    }


def header_paths(rows: Sequence[Sequence[str]]) -> list[HeaderPath]:
    """Return the titles over each column, from the rows of a header.

    A group title holds for the sub-headers to its right, up to the next title.
    """
    paths: list[list[str]] = []
    for titles in zip(*rows, strict=True):
        own = list(titles)
        first = next((level for level, title in enumerate(own) if title), 0)
        left = paths[-1] if paths else [""] * len(own)
        for level in range(first):
            if any(below not in ("", left[level]) for below in left[level + 1 :]):
                own[level] = left[level]
        paths.append(own)
    return [tuple(dict.fromkeys(filter(None, path))) for path in paths]


def headers_of(raw: RawTable, header_rows: Collection[int]) -> dict[str, HeaderPath]:
    """Return the titles over each column, by the name of the raw column."""
    names = cell_columns(raw.cells)
    if raw.headers is not None:
        paths: list[HeaderPath] = [(header,) if header else () for header in raw.headers]
    else:
        rows = row_texts(raw.cells.filter(pl.col(ROW).is_in(list(header_rows))))
        paths = header_paths(list(rows.values())) or [()] * len(names)
    return dict(zip(names, paths, strict=True))


def locate(raw: RawTable, source: Source, table: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return the raw column of each letter of the layout, and the headers that it does not list.

    A column is known by its header, so one that has only moved is still found.
    """
    free = {n: PATH_JOINER.join(path) for n, path in headers_of(raw, source.header_rows).items()}
    seen = ", ".join(f'"{header}"' for header in free.values() if header)
    counts = Counter(folded(header) for header in free.values())
    places = {}
    lost = []
    for letter, column in sorted(source.layout.items(), key=lambda pair: (len(pair[0]), pair[0])):
        wanted = folded(column.header)
        alike = [name for name, header in free.items() if folded(header) == wanted]
        if counts[wanted] > 1 or not wanted:  # only its place tells it from its twins
            alike = [name for name in alike if letter_of(int(name)) == letter]
        if alike:
            places[letter] = alike[0]
            del free[alike[0]]
        elif column.is_read:
            lost.append(f'{letter} "{column.header}"')
    if lost:
        where = f" in row {', '.join(map(str, source.header_rows))}" if source.header_rows else ""
        raise Refused(
            f"{raw.source} no longer has these columns of its layout: {', '.join(lost)}. Its "
            f"headers{where} are: {seen or 'none'}. Correct the file, or layout and header_rows "
            f"under [sources.{table}]; `rbi init NEW_FOLDER --from FILE` writes them afresh."
        )
    return places, free


def labelled_value(names: Sequence[str], label: str, place: str) -> pl.Expr:
    """Return the label's value on each row that has it: after a colon, or in the next filled cell.

    Where `place` is "below", it is the cell under the label, and is given on that cell's row.
    """
    start = "(?i)^" + r"\s+".join(map(pl.escape_regex, label.rstrip(":= ").split()))
    texts = [pl.col(name).str.strip_chars().replace("", None) for name in names]
    if place == "below":
        is_label = start + r"\s*[:=]?$"
        return pl.coalesce(pl.when(t.shift().str.contains(is_label)).then(t) for t in texts)
    values = []
    for index, text in enumerate(texts):
        following = pl.coalesce(*texts[index + 1 : index + 1 + _CELLS_TO_VALUE], pl.lit(""))
        value = pl.when(~following.str.ends_with(":")).then(following).otherwise(pl.lit(""))
        values += [
            pl.when(text.str.contains(start + r"\s*[:=]?$")).then(value),
            text.str.extract(start + r"\s*[:=]\s*(.+)"),
        ]
    return pl.coalesce(values)


def refuse_second_table(
    rows: pl.DataFrame, header: dict[int, list[str]], table: str, name: str
) -> None:
    """Refuse a sheet that has a second, different header.

    The rows under it would be read in the first header's units and order, or not at all.
    """
    titled = [
        (place, title)
        for line in header.values()
        for place, title in zip(cell_columns(rows), line, strict=True)
        if title
    ]
    if not titled:
        return
    place, title = titled[0]
    further_down = rows.slice(ROWS_SEARCHED).filter(pl.col(place).str.ends_with(title))
    suspects = pl.concat([rows.head(ROWS_SEARCHED), further_down.unique(cell_columns(rows))])
    own = [list(map(folded, line)) for line in header.values()]
    texts = row_texts(suspects.sort(ROW))
    data = [n for n, row in texts.items() if any(re.match(r"[-+]?\d", text) for text in row)]
    for number, row in texts.items():
        first, last = sorted((number, min(header)))
        if number in data or list(map(folded, row)) in own:
            continue
        filled = [text for text in row if text]
        known = sum(not text.endswith(":") and meaning(table, text) is not None for text in filled)
        has_data_between = any(first < n < last for n in data)
        if known >= max(_FEWEST_KNOWN, _HEADER_SHARE * len(filled)) and has_data_between:
            raise Refused(
                f"{name} has different headers in rows {first} and {last}, so it holds two tables. "
                f"Put each in a file of its own, or give each a [[sources.{table}]] in rbi.toml "
                "with its header_row and last_row."
            )
