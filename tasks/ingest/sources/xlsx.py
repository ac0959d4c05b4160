"""An xlsx workbook, read in one pass by openpyxl's cell parser.

`load_workbook` itself is not used: it gives a formula or its value but never both, and it refuses
a whole file for an odd font or print setting.
"""

import io
import posixpath
import warnings
import zipfile
from functools import cached_property
from typing import IO, Any
from xml.etree import ElementTree

from openpyxl.reader.strings import read_string_table
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, ROW_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from rbi_tasks.ingest.sources import limits
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED, SheetCells, shows_percent

_STRICT_NS = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_MERGE_TAG = f"{{{SHEET_MAIN_NS}}}mergeCell"
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))  # built in, and unknown to openpyxl
_TRUE = ("1", "true")

warnings.filterwarnings("ignore", module="openpyxl")  # an impossible date becomes an error cell


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's parser, made to tell a formula that was never calculated from its result."""

    stale: tuple[str, ...] = ()  # what else a formula holds until it is first calculated

    def parse_cell(self, element: ElementTree.Element) -> Any:
        """Return the cell, with `UNCALCULATED` as the value of a formula that has no result."""
        cell = super().parse_cell(element)
        if (formula := element.find(FORMULA_TAG)) is not None and self._is_stale(element, formula):
            cell["value"] = UNCALCULATED
        elif isinstance(cell["value"], str) and "_x" in cell["value"]:
            cell["value"] = unescape(cell["value"])  # a line break may be stored as _x000D_
        return cell

    def _is_stale(self, element: ElementTree.Element, formula: ElementTree.Element) -> bool:
        held = element.findtext("{*}v")
        if held is None:
            return element.find("{*}is") is None
        if held == "" and element.get("t") == "str":
            # An empty text is true if the book was calculated, or if the formula can give one.
            return "0" in self.stale and '""' not in (formula.text or '""')
        return held == "" or held in self.stale


class Xlsx:
    """The reader of an .xlsx file, for `Workbook`."""

    def __init__(self, data: bytes, name: str) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._members = {
            member.lower().replace("\\", "/"): member for member in self._archive.namelist()
        }
        limits.within(
            sum(member.file_size for member in self._archive.infolist()),
            limits.UNPACKED_WORKBOOK_BYTES,
            name,
            "bytes when unpacked",
            "Export its tables as CSV or Parquet.",
        )
        self._book = ElementTree.parse(self._open("xl/workbook.xml")).getroot()
        self._sheets = {sheet.attrib["name"]: sheet for sheet in self._book.iterfind(".//{*}sheet")}
        self.visible = {
            name: sheet.get("state", "visible") == "visible" for name, sheet in self._sheets.items()
        }

    def _open(self, member: str) -> IO[bytes]:
        """Return a file of the archive. One in the Strict dialect is given the usual namespace."""
        stored = self._members[member.lower()]
        with self._archive.open(stored) as start:
            is_strict = _STRICT_NS in start.read(4096)
        if is_strict:
            return io.BytesIO(
                self._archive.read(stored).replace(_STRICT_NS, SHEET_MAIN_NS.encode())
            )
        return self._archive.open(stored)

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(e.get(attribute) in _TRUE for e in self._book.iterfind(f"{{*}}{element}"))

    @cached_property
    def _strings(self) -> list[str]:
        found = [member for member in self._members if member.endswith("sharedstrings.xml")]
        return list(read_string_table(self._open(found[0]))) if found else []

    @cached_property
    def _formats(self) -> list[str]:
        """Return the number format of each cell style."""
        if "xl/styles.xml" not in self._members:
            return []
        styles = ElementTree.parse(self._open("xl/styles.xml"))
        codes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | BUILTIN_FORMATS
        for own in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(own.attrib["numFmtId"])] = own.get("formatCode", "")
        return [
            codes.get(int(style.get("numFmtId", 0)), "")
            for style in styles.iterfind("{*}cellXfs/{*}xf")
        ]

    def _member_of(self, sheet: str) -> str:
        """Return the name of the archive's file that holds this sheet."""
        links = ElementTree.parse(self._open("xl/_rels/workbook.xml.rels")).getroot()
        link = next(v for name, v in self._sheets[sheet].attrib.items() if name.endswith("}id"))
        target = {element.get("Id"): element.attrib["Target"] for element in links}[link]
        return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")

    def read(self, sheet: str, cells: SheetCells) -> None:
        """Put the cells of the named sheet into `cells`."""
        parser = _Parser(
            None,
            self._strings,
            data_only=True,
            epoch=MAC_EPOCH if self._is_set("workbookPr", "date1904") else WINDOWS_EPOCH,
            date_formats={i for i, code in enumerate(self._formats) if is_date_format(code)},
        )
        if self._is_set("calcPr", "fullCalcOnLoad"):  # its writer left the sums to Excel
            parser.stale = ("0",)
        percent = {style for style, code in enumerate(self._formats) if shows_percent(code)}
        last_row = 0
        for _, element in ElementTree.iterparse(self._open(self._member_of(sheet))):
            if element.tag == ROW_TAG:
                for cell in parser.parse_row(element)[1]:
                    row = cell["row"]
                    place = cell["column"] - 1
                    style = cell["style_id"]
                    cells.put(row, place, cell["value"], percent=style in percent)
                element.clear()
                parser.row_dimensions.clear()
            elif element.tag == _MERGE_TAG:
                left, top, _, bottom = range_boundaries(element.attrib["ref"])
                last_row = last_row or cells.last_row()
                if left and top:
                    cells.fill_down(top, min(bottom, last_row), left - 1)
