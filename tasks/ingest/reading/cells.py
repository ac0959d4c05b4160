"""One raw column to one typed column. Polars takes plain cells, Python each distinct odd one."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from rbi_calc.inputs.column import Column
from rbi_calc.inputs.frames import did_you_mean
from rbi_schemas.settings import UNDECIDED
from rbi_tasks.ingest.reading import dates, numbers, zones
from rbi_tasks.ingest.reading.stand_ins import StandIn, stand_in
from rbi_tasks.ingest.sources.sheet_cells import UNCALCULATED
from rbi_tasks.ingest.spelling import words
from rbi_tasks.ingest.spelling.headers import Meaning
from rbi_tasks.ingest.spelling.units import Conversion, as_written, conversions, unit_key

_ODD_TEXT = r"^ | $|  |[^ -~]"
_INVISIBLE = "[\u200b-\u200f\u2060\ufeff\u00ad]"
_THICKEST_WALL_MM = 1000
# In these, "not known" must not be read as bare.
_MAY_HIDE_CUI = ("insulated", "insulation_detail", "insulation_type")
_ASK = "Its insulation is not known. Find out, and fill it in."
_FORMULA = (
    "This formula has no stored value. Open the workbook in Excel and save it, or map the column "
    'to "ignore".'
)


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
    values: pl.Series
    unreadable: dict[str, str] = field(default_factory=dict)  # each such text, with its cure
    unknown: list[str] = field(default_factory=list)  # texts that say that nobody knows
    vague_dates: int = 0
    stand_ins: dict[str, StandIn] = field(default_factory=dict)  # for some of the unreadable texts


def parse(cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    """Return the typed values. A formula with no result is unreadable in a column of any kind."""
    parsed = _parsed(cells, meaning, style)
    is_free_text = meaning.column.name == "description"
    may_hold_formulas = style.dotted_texts is not None and cells.dtype == pl.String
    if not may_hold_formulas or is_free_text or not (cells == UNCALCULATED).any():
        return parsed
    values = (
        parsed.values.set((cells == UNCALCULATED).fill_null(False), None)
        if meaning.column.kind == "text"
        else parsed.values
    )
    return replace(parsed, values=values, unreadable=parsed.unreadable | {UNCALCULATED: _FORMULA})


def with_stand_ins(parsed: Parsed, cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
    """Return it with a cautious value for each unreadable text that has one."""

    def read(text: str) -> float | None:
        with contextlib.suppress(NeedsSetting):
            return _odd_number(text, meaning, style)
        return None

    if meaning.column.name in _MAY_HIDE_CUI:
        parsed = replace(parsed, unreadable=parsed.unreadable | dict.fromkeys(parsed.unknown, _ASK))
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


def _parsed(cells: pl.Series, meaning: Meaning, style: Style) -> Parsed:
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
            lambda _: "Write yes or no.",
        )
    return _with_odd_cells(
        cells,
        cells.cast(column.dtype, strict=False),
        column,
        lambda text: words.read_choice(column, text),
        lambda text: _choice_cure(column, text),
    )


def as_text(cells: pl.Series) -> pl.Series:
    if cells.dtype.is_float():  # a tag such as 101 that passed through a column of floats
        return cells.cast(pl.String).str.strip_suffix(".0")
    if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Duration, pl.Object):
        return pl.Series(
            [None if cell is None else str(cell) for cell in cells.to_list()], dtype=pl.String
        )
    return cells.cast(pl.String)


def _choice_cure(column: Column, text: str) -> str:
    if "+" in column.choices[-1]:
        return f"Use any of {column.choices[-1].replace('+', ', ')}, joined by +."
    lower = {choice.lower(): choice for choice in column.choices}
    close = did_you_mean(text.strip().lower()[:60], list(lower))
    return f"This is not a known {column.name}.{close} Use one of: {', '.join(column.choices)}."


def _text(cells: pl.Series, column: Column) -> pl.Series:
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
    if plain.null_count() == cells.null_count():
        return []
    return cells.filter(plain.is_null()).drop_nulls().unique().sort().to_list()


def _with_odd_cells(
    cells: pl.Series,
    plain: pl.Series,
    column: Column,
    read: Callable[[str], Any],
    cure: Callable[[str], str],
) -> Parsed:
    known = {}
    unreadable = {}
    unknown = []
    for text in _odd_texts(cells, plain):
        if (value := read(text)) is not None:
            known[text] = value
        elif words.is_unknown(text):
            unknown.append(text)
        elif not words.is_missing(text) and not (
            column.kind == "choice" and words.says_absent(column, text)
        ):
            unreadable[text] = cure(text)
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
    iso = cells.set(
        ~cells.str.contains(r"^\d{4}-").fill_null(False)
        | (style.date_format or "").startswith("%Y-%d"),
        None,
    )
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
        lambda _: "This is not a date that exists. Write it as YYYY-MM-DD.",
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
        plain = plain.set(cells.str.contains(".", literal=True).fill_null(False), None)
        if style.decimal == ",":
            plain = plain.fill_null(
                cells.set(cells.str.contains(".", literal=True).fill_null(False), None)
                .str.replace(",", ".", literal=True)
                .cast(pl.Float64, strict=False)
            )
    unit = as_written(meaning.unit) if conversion and conversion != Conversion() else column.unit
    in_unit = f" in {unit}" if conversion and unit else " with its unit" if unit else ""
    cure = f"Write one number{in_unit}, or leave the cell blank."
    if column.kind == "integer":
        cure = "Write a whole number."
    parsed = _with_odd_cells(
        cells,
        _converted(plain, conversion, cells),
        column,
        lambda text: _odd_number(text, meaning, style),
        lambda _: f"This is not a number. {cure}",
    )
    if column.kind == "number":
        return parsed
    whole = parsed.values.cast(pl.Int64, strict=False)
    broken = cells.filter(parsed.values.ne_missing(whole.cast(pl.Float64))).unique()
    return Parsed(whole, parsed.unreadable | dict.fromkeys(broken, cure), parsed.unknown)


def _converted(values: pl.Series, conversion: Conversion | None, cells: pl.Series) -> pl.Series:
    if conversion is None and values.null_count() < len(values):
        raise NeedsSetting("unit", as_text(cells.filter(values.is_not_null()).head(1))[0])
    if conversion is None or conversion == Conversion():
        return values
    return (values * conversion.scale + conversion.offset).round_sig_figs(12)


def _odd_number(text: str, meaning: Meaning, style: Style) -> float | None:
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
    point, comma = (
        None if value is None else value * conversion.scale + conversion.offset
        for value in (number.with_point, number.with_comma)
    )
    if point is None or comma is None or point == comma:
        return comma if point is None else point
    typed_as_text = style.dotted_texts is not None and text.strip() in style.dotted_texts
    if style.dotted_texts is not None and not typed_as_text and re.fullmatch(r"-?\d+\.\d+", text):
        return point
    # Only one of the two readings of 6,166 is a possible wall.
    highest = _THICKEST_WALL_MM if column.name == "thickness_mm" else column.high
    if highest is not None and max(point, comma) > highest >= min(point, comma):
        return min(point, comma)
    if style.decimal == UNDECIDED or (style.decimal is None and "." not in text):
        raise NeedsSetting("decimal", text)
    return comma if style.decimal == "," else point


def _unit_of_cell(column: Column, unit: str) -> Conversion | None:
    if column.name == "nps":
        return Conversion() if unit_key(unit) in ("in", "inch", "nps", "nb", "innb") else None
    if column.name == "joint_efficiency" and unit == "%":
        return Conversion(0.01)
    return conversions(column).get(unit_key(unit))
