"""CSV and its relatives, with every line accounted for."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

import polars as pl

from rbi_calc.findings import ROW
from rbi_schemas.settings import Source
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.raw import WIDTH, RawTable, numbered
from rbi_tasks.ingest.sources.text import decode

_SEPARATORS = (",", ";", "\t", "|")
_LINES_SAMPLED = 60
_CHARACTERS_SAMPLED = 200_000
_HEADERS_TRIED = 12
_RECORDS_AT_ONCE = 100_000


def read_delimited(
    data: bytes, name: str, source: Source, known_headers: Callable[[list[str]], int]
) -> RawTable:
    """`known_headers` counts the cells of a row that name a column."""
    text, guessed = decode(data, source.encoding, name)
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Refused(
            f"{name} is not a text file: line {line} holds a NUL character. "
            "Save it again as CSV or xlsx."
        )
    if "\r" in text:
        text = re.sub(r"\r+\n", "\n", text).replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    separator = source.separator or _separator(text, known_headers)
    limits.rows_fit(text.count("\n"), name, "lines")
    cells = _regular(text, separator)
    if cells is None:
        cells = _line_by_line(text, separator, name)
    message = (
        f"{name} is not clean UTF-8, and is read as {guessed}. "
        "If its text looks wrong, set encoding = "
        '"..." in rbi.toml.'
    )
    return RawTable(
        name,
        cells,
        cut_short=not text.endswith("\n"),
        notes=[("guessed_encoding", message)] if guessed else [],
    )


def _separator(text: str, known_headers: Callable[[list[str]], int]) -> str:
    lines = text[:_CHARACTERS_SAMPLED].split("\n")[:_LINES_SAMPLED]
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        return declared[1]

    def fit(separator: str) -> tuple[int, int]:
        rows = [
            [cell.strip('" ') for cell in line.split(separator, limits.COLUMNS)] for line in lines
        ]
        # A header has words, and most rows of data have few.
        wordy = sorted(rows, key=lambda row: -sum(cell[:1].isalpha() for cell in row))
        return max(map(known_headers, wordy[:_HEADERS_TRIED])), max(map(len, rows))

    present = [mark for mark in _SEPARATORS if any(mark in line for line in lines)]
    return max(present, key=fit) if present[1:] else (*present, ",")[0]


def _regular(text: str, separator: str) -> pl.DataFrame | None:
    """The fast way, taken only where every line is one record of the same width, soundly quoted."""
    first = text[: text.find("\n")]
    width = first.count(separator) + 1
    lines = text.count("\n") + (not text.endswith("\n"))
    if not 1 < width <= limits.COLUMNS or not separator.isascii():
        return None
    data = text.encode()
    if '"' in text:
        mark = f"\\x{ord(separator):02x}"
        cell = f'(?:[^"{mark}]*|"(?:[^"]|"")*")'
        each = pl.read_csv(
            data, has_header=False, separator="\0", quote_char=None, infer_schema=False
        ).to_series()
        if (
            width > 300
            or not each.str.contains(f"^{cell}(?:{mark}{cell}){{{width - 1}}}$")
            .fill_null(False)
            .all()
        ):
            return None
    elif text.count(separator) != lines * (width - 1):
        return None
    try:
        cells = pl.read_csv(data, has_header=False, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    return numbered(cells) if cells.shape == (lines, width) else None


def _line_by_line(text: str, separator: str, name: str) -> pl.DataFrame:
    """The standard reader leaves a stray inch mark alone, where polars sees a quote."""
    csv.field_size_limit(4 * limits.CELL_CHARACTERS)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator not in " \t"
    )
    line = 1
    chunks = []
    rows = filled = width = 0
    unclosed = (
        "a quote opens here and is not closed, or a cell is over {:,} characters long. "
        "Close or remove the quote."
    )
    try:
        while True:
            records = []
            starts = []
            widths = []
            for record in islice(reader, _RECORDS_AT_ONCE):
                if reader.line_num > line and _swallowed_rows(record, separator):
                    raise csv.Error
                widths.append(len(record))
                while record and not record[-1]:
                    record.pop()
                records.append(record)
                starts.append(line)
                line = reader.line_num + 1
            if not records:
                break
            rows = rows + len(records)
            filled = filled + sum(map(len, records))
            width = max(width, 1, *map(len, records))
            limits.within(
                width, limits.COLUMNS, name, "columns", "Check its separator and line ends."
            )
            limits.not_mostly_blank(rows, width, filled, name)
            chunks.append(_as_frame(records, starts, widths, width))
    except csv.Error:
        raise Refused(f"{name}, line {line}: {unclosed.format(limits.CELL_CHARACTERS)}") from None
    return pl.concat(chunks, how="diagonal") if chunks else numbered(pl.DataFrame())


def _swallowed_rows(record: list[str], separator: str) -> bool:
    """Whether a cell that spans lines holds what looks like the rest of its row and more."""
    spanning = [cell for cell in record if "\n" in cell]
    return any(cell.count(separator) >= max(len(record) - 1, 2) for cell in spanning)


def _as_frame(
    records: list[list[str]], starts: list[int], widths: list[int], width: int
) -> pl.DataFrame:
    padded = (record + [""] * (width - len(record)) for record in records)
    columns = {
        str(index): pl.Series(cells, dtype=pl.String)
        for index, cells in enumerate(zip(*padded, strict=True))
    }
    return (
        pl.DataFrame(columns)
        .with_columns(pl.all().replace("", None))
        .with_columns(pl.Series(ROW, starts, pl.Int32), pl.Series(WIDTH, widths, pl.Int32))
    )
