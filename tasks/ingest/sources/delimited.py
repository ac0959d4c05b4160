"""CSV and its relatives, with every line accounted for."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

import polars as pl

from rbi_calc.findings import ROW
from rbi_calc.findings.catalogue.source_files import GUESSED_ENCODING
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
_MOST_QUOTED_COLUMNS = 300  # for the fast way, whose pattern grows with the number of columns
_CELL_LIMIT_MULTIPLE = 4  # lets a long cell through, so that the later refusal can name its column


def read_delimited(
    data: bytes, name: str, source: Source, known_headers: Callable[[list[str]], int]
) -> RawTable:
    """Return the cells of a text file, whose encoding and separator may have to be guessed.

    `known_headers` counts the cells of a row that name a column.
    """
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
    cells = _all_at_once(text, separator)
    if cells is None:
        cells = _line_by_line(text, separator, name)
    notes = [GUESSED_ENCODING.record(file=name, encoding=guessed)] if guessed else []
    return RawTable(name, cells, cut_short=not text.endswith("\n"), notes=notes)


def _separator(text: str, known_headers: Callable[[list[str]], int]) -> str:
    """Return the separator that gives the best header, or else the widest row."""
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
    if len(present) > 1:
        return max(present, key=fit)
    return present[0] if present else ","


def _all_at_once(text: str, separator: str) -> pl.DataFrame | None:
    """Return the cells by polars, which is fast; None unless every line is one whole record."""
    first = text[: text.find("\n")]
    width = first.count(separator) + 1
    lines = text.count("\n")
    if not text.endswith("\n"):
        lines += 1
    if not 1 < width <= limits.COLUMNS or not separator.isascii():
        return None
    data = text.encode()
    if '"' in text:
        if width > _MOST_QUOTED_COLUMNS or not _is_soundly_quoted(data, separator, width):
            return None
    elif text.count(separator) != lines * (width - 1):
        return None
    try:
        cells = pl.read_csv(data, has_header=False, separator=separator, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    return numbered(cells) if cells.shape == (lines, width) else None


def _is_soundly_quoted(data: bytes, separator: str, width: int) -> bool:
    """Return whether each line has `width` cells, each either wholly in quotes or with none."""
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:[^"{mark}]*|"(?:[^"]|"")*")'
    record = f"^{cell}(?:{mark}{cell}){{{width - 1}}}$"
    lines = pl.read_csv(data, has_header=False, separator="\0", quote_char=None, infer_schema=False)
    return lines.to_series().str.contains(record).fill_null(False).all()


def _line_by_line(text: str, separator: str, name: str) -> pl.DataFrame:
    """Return the cells by Python's reader, which does not take an inch mark for a quote."""
    csv.field_size_limit(_CELL_LIMIT_MULTIPLE * limits.CELL_CHARACTERS)
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator not in " \t"
    )
    line = 1
    chunks = []
    rows = 0
    filled = 0
    width = 0
    try:
        while True:
            records = []
            starts = []
            widths = []
            for record in islice(reader, _RECORDS_AT_ONCE):
                if reader.line_num > line and _has_swallowed_rows(record, separator):
                    raise csv.Error
                widths.append(len(record))
                while record and not record[-1]:
                    record.pop()
                records.append(record)
                starts.append(line)
                line = reader.line_num + 1
            if not records:
                break
            rows += len(records)
            filled += sum(map(len, records))
            width = max(width, 1, *map(len, records))
            limits.within(
                width, limits.COLUMNS, name, "columns", "Check its separator and line ends."
            )
            limits.not_mostly_blank(rows, width, filled, name)
            chunks.append(_as_frame(records, starts, widths, width))
    except csv.Error:
        raise Refused(
            f"{name}, line {line}: a quote opens here and is not closed, or a cell is over "
            f"{limits.CELL_CHARACTERS:,} characters long. Close or remove the quote."
        ) from None
    return pl.concat(chunks, how="diagonal") if chunks else numbered(pl.DataFrame())


def _has_swallowed_rows(record: list[str], separator: str) -> bool:
    """Return whether a cell that spans lines holds as many separators as a whole row."""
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
