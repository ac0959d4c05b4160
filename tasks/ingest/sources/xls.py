"""A workbook in Excel's old format."""

import io

import xlrd

from rbi_calc.findings.catalogue.source_files import EMPTY_FORMULA
from rbi_tasks.ingest.sources.raw import letter_of
from rbi_tasks.ingest.sources.sheet_cells import SheetCells, shows_percent


class Xls:
    """The reader of an .xls file, for `Workbook`."""

    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def read(self, name: str, cells: SheetCells) -> None:
        """Put the cells of the named sheet into `cells`, and note any empty formula results."""
        book = self._book
        sheet = book.sheet_by_name(name)
        percent = {
            number
            for number, style in enumerate(book.xf_list)
            if style.format_key in book.format_map
            and shows_percent(book.format_map[style.format_key].format_str or "")
        }
        empty_results = []
        for row, line in enumerate(sheet.get_rows(), start=1):
            for place, cell in enumerate(line):
                cells.put(row, place, self._value(cell), percent=cell.xf_index in percent)
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    empty_results.append(f"{letter_of(place)}{row}")
        if empty_results:
            note = EMPTY_FORMULA.record(count=len(empty_results), first_cell=empty_results[0])
            cells.notes.append(note)
        last_row = cells.last_row()
        for top, bottom, left, _ in sheet.merged_cells:
            cells.fill_down(top + 1, min(bottom, last_row), left)

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE:
                try:
                    return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
                except OverflowError:
                    return "#VALUE!"
        return cell.value
