"""One raw column to one typed column.

Polars converts the plain cells. Each distinct text that is left, an odd cell, is read in Python.
"""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from rbi_calc.findings.catalogue import source_cells as cell_findings
from rbi_calc.inputs.column import Column
from rbi_calc.inputs.frames import did_you_mean
from rbi_schemas.settings import UNDECIDED
from rbi_tasks.ingest.reading import dates, numbers, zones
from rbi_tasks.ingest.reading.stand_ins import StandIn, stand_in
from rbi_tasks.ingest.sources.limits import SHOWN_CHARACTERS
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling import words
from rbi_tasks.ingest.spelling.headers import Meaning
from rbi_tasks.ingest.spelling.units import Conversion, as_written, conversions, unit_key

_ODD_TEXT = r"^ | $|  |[^ -~]"  # a stray space, or a character outside plain ASCII
_INVISIBLE = "[\u200b-\u200f\u2060\ufeff\u00ad]"
_THICKEST_WALL_MM = 1000  # tells 6.166 mm from 6,166 mm
_CONVERTED_FIGURES = 12  # drops the noise of a conversion, so that a value keeps to its band
# In these, "not known" must not be read as bare.
_MAY_HIDE_CUI = ("insulated", "insulation_detail", "insulation_type")


class NeedsSetting(Exception):
    """The column cannot be read until rbi.toml says more. `example` is a cell that shows why."""

    def __init__(self, setting: str, example: str | None) -> None:
        self.setting = setting
        self.example = example


@dataclass(frozen=True)
class Style:
    """How a column writes its values. A decimal mark of "?" is known to be in doubt."""

    date_format: str | None = None
    decimal: str | None = None
    dotted_texts: frozenset[str] | None = None  # of a workbook: the cells like 1.234 that are text
    timezone: str | None = None


@dataclass(frozen=True)
class Parsed:
    """A column's typed values, and the texts in it that gave none."""

    values: pl.Series
    unreadable: dict[str, str] = field(default_factory=dict)  # each such text, with the reason
    unknown: list[str] = field(default_factory=list)  # texts that say that nobody knows
    vague_dates: int = 0
    stand_ins: dict[str, StandIn] = field(default_factory=dict)  # for some of the unreadable texts


def parse(cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    """Return the typed values. A formula with no result is unreadable in a column of any kind."""
    parsed = _parse_by_kind(cells, meaning, style)
    is_free_text = meaning.column.name == "description"
    may_hold_formulas = style.dotted_texts is not None and cells.dtype == pl.String
    if not may_hold_formulas or is_free_text or not (cells == UNCALCULATED).any():
        return parsed
    values = parsed.values
    if meaning.column.kind == "text":
        values = values.set((cells == UNCALCULATED).fill_null(False), None)
    formula = {UNCALCULATED: cell_findings.UNCALCULATED_FORMULA.message()}
    return replace(parsed, values=values, unreadable=parsed.unreadable | formula)


def with_stand_ins(parsed: Parsed, cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    """Return the parsed column with a cautious value for each unreadable text that has one."""

    def read(text: str) -> float | None:
        with contextlib.suppress(NeedsSetting):
            return _odd_number(text, meaning, style)
        return None

    if meaning.column.name in _MAY_HIDE_CUI:
        unknown = dict.fromkeys(parsed.unknown, cell_findings.INSULATION_UNKNOWN.message())
        parsed = replace(parsed, unreadable=parsed.unreadable | unknown)
    taken = {
        text: own
        for text in parsed.unreadable
        if text != UNCALCULATED and (own := stand_in(meaning.column, text, read))
    }
    if not taken:
        return parsed
    values = {text: own.value for text, own in taken.items()}
    filled = as_text(cells).replace_strict(values, default=None, return_dtype=parsed.values.dtype)
    return replace(parsed, values=parsed.values.fill_null(filled), stand_ins=taken)


def _parse_by_kind(cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    column = meaning.column
    if cells.null_count() == len(cells):
        return Parsed(pl.repeat(None, len(cells), dtype=column.dtype, eager=True))
    if column.kind in ("number", "integer"):
        return _numbers(cells, meaning, style)
    if column.kind in ("date", "time"):
        return _dates(cells, column, style)
    if cells.dtype == column.dtype and column.kind != "text":
        return Parsed(cells)
    cells = as_text(cells)
    if column.kind == "text":
        return Parsed(_text(cells, column))
    if column.kind == "flag":
        plain = pl.select(
            pl.when(cells == "true").then(True).when(cells == "false").then(False)
        ).to_series()
        return _with_odd_cells(
            cells,
            plain,
            column,
            lambda text: words.read_flag(column, text),
            lambda _: cell_findings.NOT_YES_OR_NO.message(),
        )
    return _with_odd_cells(
        cells,
        cells.cast(column.dtype, strict=False),
        column,
        lambda text: words.read_choice(column, text),
        lambda text: _why_no_choice(column, text),
    )


def as_text(cells: pl.Series) -> pl.Series:
    """Return cells of any type as text."""
    if cells.dtype.is_float():  # a tag such as 101 that passed through a column of floats
        return cells.cast(pl.String).str.strip_suffix(".0")
    if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Duration, pl.Object):
        return pl.Series(
            [None if cell is None else str(cell) for cell in cells.to_list()], dtype=pl.String
        )
    return cells.cast(pl.String)


def _why_no_choice(column: Column, text: str) -> str:
    if "+" in column.choices[-1]:  # the last choice lists all the words that may be combined
        choices = column.choices[-1].replace("+", ", ")
        return cell_findings.NOT_A_LIST_OF_CHOICES.message(choices=choices)
    lower = list(dict.fromkeys(choice.lower() for choice in column.choices))
    close = did_you_mean(text.strip().lower()[:SHOWN_CHARACTERS], lower)
    return cell_findings.NOT_A_CHOICE.message(
        column=column.name, did_you_mean=close, choices=", ".join(column.choices)
    )


def _why_no_number(meaning: Meaning) -> str:
    if meaning.column.kind == "integer":
        return cell_findings.NOT_A_COUNT.message()
    is_converted = meaning.conversion not in (None, Conversion())
    unit = as_written(meaning.unit) if is_converted else meaning.column.unit
    if not unit:
        return cell_findings.NOT_A_NUMBER.message()
    if meaning.conversion is None:
        return cell_findings.NOT_A_NUMBER_WITH_UNIT.message()
    return cell_findings.NOT_A_NUMBER_IN_UNIT.message(unit=unit)


def _text(cells: pl.Series, column: Column) -> pl.Series:
    """Return the texts with tidy spaces and hyphens, and null for a word such as N/A."""
    if cells.str.contains(_ODD_TEXT).any():
        if column.name != "description":
            cells = cells.str.replace_all(_INVISIBLE, "").str.replace_all(words.HYPHENS, "-")
            cells = cells.str.replace_all(r"\s+", " ")
        cells = cells.str.strip_chars()
    if column.name in ("material_grade", "material_spec", "schedule"):  # 70 that was stored as 70.0
        cells = cells.str.replace(r"(^|[ -])(\d{1,3})[.,]0+$", "${1}${2}")
    empty = cells.is_in(words.EMPTY_TEXT)
    return cells.set(empty.fill_null(False), None) if empty.any() else cells


def _odd_texts(cells: pl.Series, plain: pl.Series) -> list[str]:
    """Return the distinct texts that polars could not convert to `plain`."""
    if plain.null_count() == cells.null_count():
        return []
    return cells.filter(plain.is_null()).drop_nulls().unique().sort().to_list()


def _with_odd_cells(
    cells: pl.Series,
    plain: pl.Series,
    column: Column,
    read: Callable[[str], Any],
    why_unreadable: Callable[[str], str],
) -> Parsed:
    """Return `plain`, with its gaps filled by `read` from the cells that polars left."""
    known = {}
    unreadable = {}
    unknown = []
    for text in _odd_texts(cells, plain):
        if (value := read(text)) is not None:
            known[text] = value
        elif words.is_unknown(text):
            unknown.append(text)
        else:
            says_absent = column.kind == "choice" and words.says_absent(column, text)
            if not says_absent and not words.is_missing(text):
                unreadable[text] = why_unreadable(text)
    if known:
        plain = plain.fill_null(cells.replace_strict(known, default=None, return_dtype=plain.dtype))
    return Parsed(plain, unreadable, unknown)


def _dates(cells: pl.Series, column: Column, style: Style) -> Parsed:
    if cells.dtype == pl.Date:
        return Parsed(cells.cast(column.dtype))
    is_date = column.kind == "date"
    if cells.dtype == pl.Datetime:
        return Parsed(zones.from_times(cells, style.timezone, is_date=is_date).cast(column.dtype))
    cells = as_text(cells)
    time = pl.Datetime("us")
    # A four-digit year first is the one form that no date_format needs to settle.
    starts_with_year = cells.str.contains(r"^\d{4}-").fill_null(False)
    day_follows_year = (style.date_format or "").startswith("%Y-%d")
    iso = cells.set(~starts_with_year | day_follows_year, None)
    plain = iso.str.to_date("%Y-%m-%d", strict=False).cast(time)
    for form in ("%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%dT%H:%M:%S%.f"):
        if plain.null_count() > iso.null_count():
            plain = plain.fill_null(iso.str.to_datetime(form, time_unit="us", strict=False))
    if plain.null_count() > iso.null_count():
        plain = plain.fill_null(zones.from_text(iso, style.timezone, is_date=is_date))
    try:
        known, vague = dates.read_all(_odd_texts(cells, plain), style.date_format)
    except dates.OrderUnknown as error:
        raise NeedsSetting("date_format", error.example) from None
    parsed = _with_odd_cells(
        cells,
        plain,
        column,
        known.get,
        lambda _: cell_findings.NOT_A_DATE.message(),
    )
    return Parsed(parsed.values.cast(column.dtype), parsed.unreadable, parsed.unknown, vague)


def _numbers(cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    column = meaning.column
    conversion = meaning.conversion
    if cells.dtype.is_numeric():
        # Through text, a 32-bit 0.01 stays 0.01 and keeps to its band.
        plain = (cells.cast(pl.String) if cells.dtype == pl.Float32 else cells).cast(pl.Float64)
        if column.kind == "number":
            return Parsed(_converted(plain, conversion, cells))
    cells = as_text(cells)
    plain = cells.cast(pl.Float64, strict=False)
    if style.decimal in (",", UNDECIDED) or column.name == "time_of_day":
        # Here a point may not be the decimal mark, so such cells are left to `_odd_number`.
        has_point = cells.str.contains(".", literal=True).fill_null(False)
        plain = plain.set(has_point, None)
        if style.decimal == ",":
            with_points = cells.set(has_point, None).str.replace(",", ".", literal=True)
            plain = plain.fill_null(with_points.cast(pl.Float64, strict=False))
    parsed = _with_odd_cells(
        cells,
        _converted(plain, conversion, cells),
        column,
        lambda text: _odd_number(text, meaning, style),
        lambda _: _why_no_number(meaning),
    )
    if column.kind == "number":
        return parsed
    whole = parsed.values.cast(pl.Int64, strict=False)
    fractions = cells.filter(parsed.values.ne_missing(whole.cast(pl.Float64))).unique()
    not_whole = dict.fromkeys(fractions, cell_findings.NOT_WHOLE.message())
    return Parsed(whole, parsed.unreadable | not_whole, parsed.unknown)


def _converted(values: pl.Series, conversion: Conversion | None, cells: pl.Series) -> pl.Series:
    """Return the values in the column's own unit. Ask for a unit if there is no conversion."""
    if conversion is None and values.null_count() < len(values):
        raise NeedsSetting("unit", as_text(cells.filter(values.is_not_null()).head(1))[0])
    if conversion is None or conversion == Conversion():
        return values
    return (values * conversion.scale + conversion.offset).round_sig_figs(_CONVERTED_FIGURES)


def _converted_one(value: float | None, conversion: Conversion) -> float | None:
    return None if value is None else value * conversion.scale + conversion.offset


def _odd_number(text: str, meaning: Meaning, style: Style) -> float | None:
    """Return a text such as `1 1/2"` or `6,166` in the column's own unit; None if no number."""
    column = meaning.column
    if (named := words.named_number(column, text)) is not None:
        return named
    if (number := numbers.read(text)) is None:
        return None
    conversion = _unit_of_cell(column, number.unit) if number.unit else meaning.conversion
    if conversion is None:
        if number.unit:
            return None
        raise NeedsSetting("unit", text)
    point = _converted_one(number.with_point, conversion)
    comma = _converted_one(number.with_comma, conversion)
    if point is None or comma is None or point == comma:
        return comma if point is None else point
    typed_as_text = style.dotted_texts is not None and text.strip() in style.dotted_texts
    if style.dotted_texts is not None and not typed_as_text and re.fullmatch(r"-?\d+\.\d+", text):
        return point  # a workbook's true number
    # Only one of the two readings of 6,166 is a possible wall.
    highest = _THICKEST_WALL_MM if column.name == "thickness_mm" else column.high
    if highest is not None and max(point, comma) > highest >= min(point, comma):
        return min(point, comma)
    if style.decimal == UNDECIDED or (style.decimal is None and "." not in text):
        raise NeedsSetting("decimal", text)
    return comma if style.decimal == "," else point


def _unit_of_cell(column: Column, unit: str) -> Conversion | None:
    """Return the conversion from a unit that is written in the cell; None if it is not known."""
    if column.name == "nps":
        return Conversion() if unit_key(unit) in ("in", "inch", "nps", "nb", "innb") else None
    if column.name == "joint_efficiency" and unit == "%":
        return Conversion(0.01)
    return conversions(column).get(unit_key(unit))
