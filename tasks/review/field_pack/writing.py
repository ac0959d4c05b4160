"""A field pack as a workbook, to be filled in on a screen or on paper."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter.utility import xl_rowcol_to_cell

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.record_tables import RETURNED_FOLDER
from rbi_calc.inputs.vocabulary import WITH_SUSCEPTIBILITY
from rbi_calc.plant.repairs.history import OUTSIDE
from rbi_calc.special_equipment.relief_curves import STUCK_RATIO
from rbi_tasks.errors import Refused
from rbi_tasks.ingest.loading.returned import is_filled_in
from rbi_tasks.ingest.sources import pack_forms
from rbi_tasks.ingest.sources.pack_forms import Form, Heading
from rbi_tasks.report.units import Units
from rbi_tasks.review.field_pack.contents import pack_rows
from rbi_tasks.review.workbooks import new_workbook, write_text
from rbi_tasks.store.runs import Run

Row = dict[str, Any]
# The mechanisms for which an entry is asked. For the others its cell is grey.
_ASKED_FOR = {
    "cracks": WITH_SUSCEPTIBILITY,
    "external_loss_mm": OUTSIDE,
    "coating_failed": (*OUTSIDE, "external_clscc", "cui_clscc"),
}
# An entry turns red beyond these limits, which are rbi's own.
_GROWTH_MM = 0.5  # twice the error of a gauge
_SUDDEN_LOSS = 0.25  # of the last thickness
_THICK_TUBE_OR_DEEP_LOSS_MM = 5
# An entry is refused beyond these.
_EARLIEST_DATE = date(1950, 1, 1)
_LARGEST_NUMBER = 1000.0  # where its column declares no limit
# The layout. Heights are in points, and widths in characters.
_ABOUT_WIDTH = 120
_ABOUT_LINE_POINTS = 15
_WRAPPING_ALLOWANCE = 1.1  # a line breaks between words, so it is not full
_TITLE_CHARACTERS = 110  # a page's header has room for 255, with its codes
_LINE_POINTS = 13
_ROOM_TO_WRITE_POINTS = 24
_MOST_WORDS = 5  # of a list that the footer spells out
# Excel's numbers for the sizes of paper
_A4 = 9
_LETTER = 1
_HOW_TO = (
    "Fill in the yellow cells of the work that you did. Leave the other rows empty.",
    "Give each task its date and the grade that the work really earned: A is the best, and E "
    "earns nothing. Write dates as 2027-03-31.",
    "Cracks found: none, repaired or unrepaired. External loss: the deepest, and 0 for none.",
    "A reading with no date takes the date of its component's thinning task. For a new CML, add a "
    "row with the component and a new name. A wall that was never read shows its furnished "
    "thickness as the last one.",
    "A cell turns red if its value is implausible or serious: a date in the future; a reading at "
    "its least allowed, thicker than the last, or a quarter thinner. Measure again, and if it is "
    "right, keep it and tell the inspection engineer today.",
    "Notes are for people. rbi does not read them.",
    f"Save the file as .xlsx in the study's folder {RETURNED_FOLDER}/, and leave it there. The "
    "next run reads it. To correct an entry, correct that file.",
)


def write_field_pack(
    run: Run, path: Path, *, unit: str | None, until: date | None, us_units: bool
) -> dict[str, int]:
    """Write the workbook, and return the number of rows on each sheet."""
    if path.exists() and is_filled_in(path):
        raise Refused(f"{path} is a field pack with entries in it, so it is kept. Name a new file.")
    rows = pack_rows(run, unit, until)
    scope = f"{unit or 'Whole plant'}, " + (f"work planned by {until}" if until else "next work")
    title = f"{pack_forms.TITLE}: {run.manifest['study']}. {scope}"
    with new_workbook(run, path) as book:
        _about(book, run, title, us_units=us_units)
        for form, own in rows.items():
            _Sheet(book, form, Units(us_units), run.as_of).write(own, title)
    return {form.sheet: own.height for form, own in rows.items()}


def _set_up_page(sheet: Any, title: str, words: str = "", *, us_units: bool) -> None:
    sheet.set_landscape()
    sheet.set_paper(_LETTER if us_units else _A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.7, 0.7)
    # In a header, & begins a code and [ a placeholder.
    plain = title[:_TITLE_CHARACTERS].replace("&", "&&").replace("[", "(").replace("]", ")")
    sheet.set_header(f"&L{plain}&R&A")
    sheet.set_footer(f"&L{words}   Done by: {'_' * 14}   Signed: {'_' * 14}&R&P / &N")


def _about(book: Any, run: Run, title: str, *, us_units: bool) -> None:
    sheet = book.add_worksheet("About")
    sheet.set_column(0, 0, _ABOUT_WIDTH)
    stamp = f"Run {run.id}, by rbi {run.manifest['product_version']}, as of {run.as_of}."
    plain = book.add_format({"text_wrap": True, "valign": "top"})
    write_text(sheet, 0, 0, title, book.add_format({"bold": True, "font_size": 14}))
    for number, line in enumerate((stamp, *_HOW_TO), start=1):
        sheet.set_row(number, _ABOUT_LINE_POINTS * math.ceil(len(line) / _ABOUT_WIDTH) + 8)
        write_text(sheet, number, 0, line, plain)
    _set_up_page(sheet, title, us_units=us_units)


@dataclass(frozen=True)
class _Sheet:
    """The sheet of one form."""

    book: Any
    form: Form
    units: Units
    as_of: date

    @cached_property
    def _sheet(self) -> Any:
        return self.book.add_worksheet(self.form.sheet)

    def write(self, rows: pl.DataFrame, title: str) -> None:
        """Write the header and the rows. The crew's cells stay empty, whatever `rows` holds."""
        sheet = self._sheet
        headings = self.form.headings
        bold = {"bold": True, "font_size": 9, "border": 1, "text_wrap": True, "valign": "top"}
        sheet.set_row(0, 3 * _LINE_POINTS + 6)
        for place, heading in enumerate(headings):
            sheet.set_column(place, place, heading.width)
            shade = {"bg_color": "#FFE699" if heading.is_entry else "#D9E1F2"}
            unit = f" ({self.units.label(heading.unit)})" if heading.unit else ""
            sheet.write_string(0, place, heading.title + unit, self.book.add_format(bold | shade))
            if heading.is_entry and (column := self.form.column(heading)):
                self._check_entries(place, column, rows.height)
        styles = {
            (place, asked): self._style(heading, asked=asked)
            for place, heading in enumerate(headings)
            for asked in (True, False)
        }
        for number, row in enumerate(self.units.convert(rows).iter_rows(named=True), start=1):
            sheet.set_row(number, self._height(row))
            for place, heading in enumerate(headings):
                is_asked = (
                    heading.name not in _ASKED_FOR
                    or row.get("mechanism") in _ASKED_FOR[heading.name]
                )
                value = None if heading.is_entry else row[heading.name]
                if heading.name == "mechanism":
                    value = str(value).replace("_", " ")
                self._cell(number, place, value, styles[place, is_asked])
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, rows.height, len(headings) - 1)
        sheet.repeat_rows(0)
        _set_up_page(sheet, title, self._allowed_words(), us_units=self.units.us)

    def _allowed_words(self) -> str:
        """Return the words to enter, for the footer, since paper has no list to choose from."""
        entries = ((one, self.form.column(one)) for one in self.form.headings if one.is_entry)
        lists = (
            f"{heading.title}: {', '.join(column.choices)}."
            for heading, column in entries
            if column and 0 < len(column.choices) <= _MOST_WORDS
        )
        return " ".join(lists)

    def _height(self, row: Row) -> float:
        """Return the row's height in points. A spreadsheet does not always fit it to its text."""
        lines_of_each_cell = []
        for heading in self.form.headings:
            if heading.is_entry or not isinstance(row[heading.name], str):
                continue
            lengths = [_WRAPPING_ALLOWANCE * len(line) for line in row[heading.name].split("\n")]
            lines_of_each_cell.append(sum(math.ceil(length / heading.width) for length in lengths))
        return max(_LINE_POINTS * max(lines_of_each_cell) + 5, _ROOM_TO_WRITE_POINTS)

    def _style(self, heading: Heading, *, asked: bool) -> Any:
        style = {"border": 1, "valign": "top", "text_wrap": True, "font_size": 10}
        column = self.form.column(heading)
        if heading.name.endswith("date"):
            style |= {"num_format": "yyyy-mm-dd", "align": "left"}
        elif heading.unit and not heading.is_entry:
            style["num_format"] = "0.000" if self.units.us and heading.unit == "mm" else "0.00"
        elif not (column and column.kind == "number"):
            style["num_format"] = "@"
        if heading.is_entry:
            style["bg_color"] = "#FFF9DB" if asked else "#D0D0D0"
        return self.book.add_format(style)

    def _cell(self, number: int, place: int, value: Any, style: Any) -> None:
        if isinstance(value, str):
            write_text(self._sheet, number, place, value, style)
        elif isinstance(value, date):
            self._sheet.write_datetime(number, place, value, style)
        elif value is None:
            self._sheet.write_blank(number, place, None, style)
        else:
            self._sheet.write_number(number, place, round(value, 4), style)

    def _check_entries(self, place: int, column: Column, count: int) -> None:
        """Make a column refuse what cannot be read, and turn red if it is unlikely or serious."""
        cells = (1, place, count, place)
        self._sheet.data_validation(*cells, self._validation(column))
        own = xl_rowcol_to_cell(1, place)
        if column.kind in ("number", "date"):
            is_alarming = f"IF(ISNUMBER({own}),{self._warning_formula(column, own)},TRUE)"
        else:
            is_alarming = f'OR({own}="unrepaired",{own}="fail")'
        red = self.book.add_format({"bg_color": "#FF9999", "font_color": "#9C0006", "bold": True})
        rule = {"type": "formula", "criteria": f'=AND({own}<>"",{is_alarming})', "format": red}
        self._sheet.conditional_format(*cells, rule)

    def _validation(self, column: Column) -> dict[str, Any]:
        """Return Excel's rule for what may be typed into the column."""
        if column.kind == "date":
            rule = {"validate": "date", "criteria": ">=", "value": _EARLIEST_DATE}
            return rule | {"error_message": "Write a date, such as 2027-03-31."}
        if column.kind == "number":
            most = self.units.value(column.high or _LARGEST_NUMBER, column.unit, column.name)
            limits = {"criteria": "between", "minimum": 0, "maximum": round(most, 3)}
            message = "Write one number, with no unit. Anything else goes under Notes."
            return {"validate": "decimal", "error_message": message} | limits
        words = list(column.choices or ("yes", "no"))
        return {"validate": "list", "source": words, "error_message": f"Use {', '.join(words)}."}

    def _warning_formula(self, column: Column, own: str) -> str:
        """Return the Excel formula that is true if the cell `own` is unlikely or serious."""
        names = [heading.name for heading in self.form.headings]

        def beside(name: str) -> str:
            return str(xl_rowcol_to_cell(1, names.index(name), col_abs=True))

        def length(mm: float) -> str:
            return f"{self.units.value(mm, 'mm'):.4f}"

        if column.kind == "date":
            return f"OR({own}>TODAY(),{own}<DATE({self.as_of.year - 1},{self.as_of.month},1))"
        if self.form is pack_forms.READINGS:
            last = beside("last_thickness_mm")
            is_far = f"OR({own}>{last}+{length(_GROWTH_MM)},{own}<{last}*{1 - _SUDDEN_LOSS})"
            return f"OR({own}<=N({beside('t_required_mm')}),AND(ISNUMBER({last}),{is_far}))"
        if column.name == "pop_pressure_mpa":
            setting = beside("set_pressure_mpa")
            low_ratio = 2 - STUCK_RATIO  # as far below the set pressure as a stuck device is above
            return f"OR({own}>{setting}*{STUCK_RATIO},{own}<{setting}*{low_ratio:.1f})"
        if column.unit == "mm":  # a tube's wall, or a loss from the outside
            return f"{own}>{length(_THICK_TUBE_OR_DEEP_LOSS_MM)}"
        return f"{own}=0"
