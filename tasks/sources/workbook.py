"""Sheets of xlsx and xls workbooks, as text.

The fast reader shows an error cell, a merged cell and an uncalculated formula as blank, and 5 %
as 0.05. Each of those could lower a POF unseen, so they are looked up apart and put back.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import polars as pl

from rbi_tasks.errors import Refused
from rbi_tasks.sources import limits
from rbi_tasks.sources.raw import RawTable, numbered

XLSX_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_Cell = tuple[int, int]  # row and column, from 0
_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_DOTTED = r"[-+]?\d{1,3}\.\d{3}"
_REFERENCE = rb'r="([A-Z]+)(\d+)"'


@dataclass
class _Unseen:
    errors: dict[_Cell, str] = field(default_factory=dict)
    percentages: list[_Cell] = field(default_factory=list)
    merged: list[tuple[_Cell, _Cell]] = field(default_factory=list)  # first and last cell
    dotted_texts: frozenset[str] = frozenset()


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        import fastexcel

        self._data, self._name = data, name
        try:
            if data.startswith(XLSX_SIGNATURE):
                unpacked = sum(
                    member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()
                )
                limits.within(
                    unpacked,
                    limits.UNPACKED_WORKBOOK_BYTES,
                    name,
                    "bytes when unpacked",
                    "Export its tables as CSV or Parquet.",
                )
            self._reader = fastexcel.read_excel(data)
        except (zipfile.BadZipFile, fastexcel.FastExcelError):
            raise self._unreadable() from None
        self.sheet_names = self._reader.sheet_names

    def _unreadable(self) -> Refused:
        return Refused(
            f"{self._name} cannot be opened as a workbook: it is damaged, still being written, or "
            "locked with a password. Save it again as a plain .xlsx."
        )

    def sheet(self, sheet: str) -> tuple[RawTable, bool]:
        """The sheet's cells, and whether it is visible."""
        import fastexcel

        source = f"{self._name} [{sheet}]"
        try:
            unseen = (
                _unseen_in_xlsx(self._data, sheet, source)
                if self._data.startswith(XLSX_SIGNATURE)
                else _unseen_in_xls(self._data, sheet)
            )
            loaded = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
        except (fastexcel.FastExcelError, zipfile.BadZipFile, ElementTree.ParseError, KeyError):
            raise self._unreadable() from None
        limits.within(loaded.width, limits.COLUMNS, source, "columns", "Delete the unused ones.")
        places = [column.absolute_index for column in loaded.available_columns()]
        columns = dict(zip(places, loaded.to_polars().cast(pl.String), strict=True))
        _put_back(columns, unseen)
        cells = pl.DataFrame({str(place): cells for place, cells in columns.items()})
        raw = RawTable(source, numbered(cells), dotted_texts=unseen.dotted_texts)
        return raw, loaded.visible == "visible"

    def holds_results(self) -> bool:
        """Written by `rbi export`, and so no input."""
        if "About" not in self.sheet_names:
            return False
        about = self.sheet("About")[0].cells
        return "0" in about and about["0"].str.contains(", by rbi ", literal=True).any()


def _put_back(columns: dict[int, pl.Series], unseen: _Unseen) -> None:
    changed: dict[int, list[str | None]] = {}

    def column(place: int) -> list[str | None]:
        if place not in changed:
            changed[place] = columns[place].to_list() if place in columns else []
        return changed[place]

    for (row, place), text in unseen.errors.items():
        if row < len(column(place)):
            column(place)[row] = text
    for row, place in unseen.percentages:
        if row < len(column(place)) and re.fullmatch(
            r"-?[\d.]+", share := column(place)[row] or ""
        ):
            column(place)[row] = f"{float(share) * 100:.12g}%"
    # A merged cell counts for every row that it spans. Across columns it stays one value.
    for (top, place), (bottom, _) in unseen.merged:
        cells = column(place)
        for row in range(top + 1, min(bottom + 1, len(cells))):
            cells[row] = cells[top]
    columns |= {
        place: pl.Series(cells, dtype=pl.String) for place, cells in changed.items() if cells
    }


def _cell(letters: bytes, row: bytes) -> _Cell:
    place = 0
    for letter in letters:
        place = place * 26 + letter - ord("A") + 1
    return int(row) - 1, place - 1


def _unseen_in_xlsx(data: bytes, sheet: str, source: str) -> _Unseen:
    archive = zipfile.ZipFile(io.BytesIO(data))
    xml = re.sub(rb"<(/?)x:", rb"<\1", archive.read(_sheet_member(archive, sheet)))
    _check_extent(xml, source)
    shared = b"".join(archive.read(n) for n in archive.namelist() if "sharedstrings" in n.lower())
    texts = re.findall(
        rb">\s*(%s)\s*</(?:x:)?t>" % _DOTTED.encode(), shared + xml * (b"<is>" in xml)
    )
    unseen = _Unseen(dotted_texts=frozenset(text.decode() for text in texts))
    for first_letters, first_row, last_letters, last_row in re.findall(
        rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"', xml
    ):
        unseen.merged.append((_cell(first_letters, first_row), _cell(last_letters, last_row)))
    if b't="e"' in xml:
        for cell, body in _cells(xml, rb't="e"'):
            value = re.search(rb"<v>([^<]*)", body)
            unseen.errors[cell] = value[1].decode() if value else "#ERROR"
    if b"<f" in xml:
        uncalculated = (
            rb"<c (?![^>]*t=\"str\")[^>]*?"
            + _REFERENCE
            + rb"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
        )
        unseen.errors |= {_cell(*found): "#UNCALCULATED" for found in re.findall(uncalculated, xml)}
    if styles := _percent_styles(archive):
        unseen.percentages = [cell for cell, _ in _cells(xml, rb's="(?:%s)"' % b"|".join(styles))]
    return unseen


def _check_extent(xml: bytes, source: str) -> None:
    """The reader fills the whole rectangle, so one stray cell far away would exhaust the memory."""
    filled = _REFERENCE + rb"[^>]*(?<!/)>"
    last = re.search(filled, xml[max(xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0)), 0) :])
    if not last:
        return
    far = (
        {letters for letters, _ in re.findall(rb'<c r="([A-Z]{2,3})(\d+)"[^>]*(?<!/)>', xml)}
        if int(last[2]) > 5000
        else set()
    )
    width = max((_cell(letters, b"1")[1] + 1 for letters in far), default=26)
    limits.within(
        int(last[2]) * width,
        limits.SHEET_CELLS,
        source,
        "cells in its used range",
        "Delete stray cells, or export it as CSV.",
    )


def _cells(xml: bytes, attribute: bytes) -> Iterator[tuple[_Cell, bytes]]:
    for opening, body in re.findall(
        rb"<c( [^>]*\b" + attribute + rb"[^>]*)(?<!/)>(.*?)</c>", xml, re.DOTALL
    ):
        if reference := re.search(_REFERENCE, opening):
            yield _cell(reference[1], reference[2]), body


def _sheet_member(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = {element.get("name"): element for element in book.iterfind(".//{*}sheet")}[sheet]
    link = next(value for name, value in entry.attrib.items() if name.endswith("}id"))
    target = {element.get("Id"): element.attrib["Target"] for element in links}[link]
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _shows_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    custom = [
        f.get("numFmtId")
        for f in styles.iterfind("{*}numFmts/{*}numFmt")
        if _shows_percent(f.get("formatCode", ""))
    ]
    return [
        str(index).encode()
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in (*_BUILT_IN_PERCENT_FORMATS, *custom)
    ]


def _unseen_in_xls(data: bytes, name: str) -> _Unseen:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(name)
    percent = {
        i
        for i, style in enumerate(book.xf_list)
        if style.format_key in book.format_map
        and _shows_percent(book.format_map[style.format_key].format_str)
    }
    unseen = _Unseen(
        merged=[
            ((top, left), (bottom - 1, right - 1))
            for top, bottom, left, right in sheet.merged_cells
        ]
    )
    for row in range(sheet.nrows):
        for place, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                unseen.errors[row, place] = xlrd.error_text_from_code.get(cell.value, "#ERROR")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
                unseen.percentages.append((row, place))
            elif cell.ctype == xlrd.XL_CELL_TEXT and re.fullmatch(_DOTTED, cell.value.strip()):
                unseen.dotted_texts |= {cell.value.strip()}
    return unseen
