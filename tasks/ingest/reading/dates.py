"""Dates as people and systems write them. The order of day and month is settled per column."""

import contextlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from rbi_tasks.ingest.spelling.units import key
from rbi_tasks.ingest.spelling.words import SECONDS_PER_DAY, hour_of_day

# The first letters of each month, in the languages of western Europe
_MONTHS = {
    1: "jan ene gen",
    2: "feb fev",
    3: "mar mrz mrt maa",
    4: "apr avr abr",
    5: "may mai mei mag",
    6: "jun juin giu",
    7: "jul juil lug",
    8: "aug aou ago",
    9: "sep set",
    10: "oct okt ott out",
    11: "nov",
    12: "dec dez dic des",
}
_MONTH_OF = {name: month for month, names in _MONTHS.items() for name in names.split()}
_TIME = re.compile(
    r"[T\s,_]+(?:at )?(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,"
    r"]\d+)?)?\s*([ap]\.?m\.?)?\s*(?:z|[a-z]{3,4}|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_SHORTEST_DATE = len("1.2.24")  # in fewer characters, what looks like a time is part of the date
_SERIAL_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's day numbers
_UNIX_ZERO = datetime(1970, 1, 1)
_YEARS_AHEAD = 5  # a two-digit year further ahead than this is of the last century
_YearMonthDay = tuple[str, int, str]


@dataclass(frozen=True)
class Reading:
    """What a text means if days come first, and if months do. They are equal where it is plain."""

    day_first: datetime | None
    month_first: datetime | None
    dotted: bool = False  # 01.02.2024, which is day first wherever it is used
    vague: bool = False  # a bare year or month, taken as its first day


class OrderUnknown(Exception):
    """A column's dates could have their day or their month first. `example` is one of them."""

    def __init__(self, example: str) -> None:
        self.example = example


@lru_cache(maxsize=2**16)
def read(text: str) -> Reading | None:
    """Return what a text means under each order of day and month; None if it is no date."""
    text = _WEEKDAY.sub("", " ".join(text.lstrip("'").split()))
    clock = timedelta()
    time = _TIME.search(text)
    if time and time.start() >= _SHORTEST_DATE:
        hour = hour_of_day(int(time[1]), time[4])
        minute = int(time[2])
        if hour > 24 or minute > 59:
            return None
        text = text[: time.start()]
        clock = timedelta(hours=hour, minutes=minute, seconds=int(time[3] or 0))
    is_month_and_year = re.fullmatch(r"\d\d?\.\d{4}", text)
    if re.fullmatch(r"\d+([.,]\d+)?", text) and not is_month_and_year:
        return _from_number(text.replace(",", "."))
    parts = re.findall(
        r"\d+|[^\W\d_]+", re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[年月日]", " ", text)
    )
    orders = _orders(parts)
    if orders is None:
        return None
    day_first = _date(*orders[0], clock)
    month_first = _date(*orders[1], clock)
    if day_first is None and month_first is None:
        return None
    is_dotted = bool(re.match(r"\d+\.\s?\d+\.", text))
    return Reading(day_first, month_first, dotted=is_dotted, vague=len(parts) == 2)


def _orders(parts: list[str]) -> tuple[_YearMonthDay, _YearMonthDay] | None:
    """Return the year, month and day if days come first, and if months do; None for no date."""
    numbers = [part for part in parts if part.isdecimal() and len(part) <= 4]
    named = [
        _MONTH_OF.get(key(part)[:4]) or _MONTH_OF.get(key(part)[:3])
        for part in parts
        if not part.isdigit()
    ]
    if len(numbers) + len(named) != len(parts) or len(parts) not in (2, 3) or len(named) > 1:
        return None
    if len(parts) == 2:
        year = next((number for number in numbers if len(number) == 4), None)
        if year is None:
            return None
        numbers.remove(year)
        month = named[0] if named else int(numbers[0])
        return _in_either_order(year, month, "1") if month else None
    if named:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _in_either_order(year, named[0], day) if named[0] else None
    first, second, third = numbers
    if len(first) == 4:
        return _in_either_order(first, int(second), third)
    return (third, int(second), first), (third, int(first), second)


def _in_either_order(year: str, month: int, day: str) -> tuple[_YearMonthDay, _YearMonthDay]:
    return (year, month, day), (year, month, day)


def _date(year: str, month: int, day: str, clock: timedelta) -> datetime | None:
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= date.today().year + _YEARS_AHEAD else 1900
    try:
        return datetime(full, month, int(day)) + clock if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def _from_number(text: str) -> Reading | None:
    """Return the date that a bare number stands for, which its count of digits tells."""
    digits = text.partition(".")[0]
    number = float(text)
    when = None
    if len(digits) == 4 and number.is_integer():  # a year
        when = _date(digits, 1, "1", timedelta())
    elif len(digits) == 5:  # a spreadsheet's day number
        when = _SERIAL_ZERO + timedelta(seconds=round(number * SECONDS_PER_DAY))
    elif len(digits) in (8, 14):  # YYYYMMDD, perhaps with hhmmss
        clock = timedelta(
            hours=int(digits[8:10] or 0),
            minutes=int(digits[10:12] or 0),
            seconds=int(digits[12:] or 0),
        )
        when = _date(digits[:4], int(digits[4:6]), digits[6:8], clock)
    elif len(digits) in (9, 10):  # Unix seconds
        when = _UNIX_ZERO + timedelta(seconds=number)
    elif len(digits) in (12, 13):  # Unix milliseconds
        when = _UNIX_ZERO + timedelta(seconds=number / 1000)
    return Reading(when, when, vague=len(digits) == 4) if when else None


def _stated_order(text: str) -> bool | None:
    """Return whether days come first in a format or header, as in dd/mm/yyyy; None if unsaid."""
    if re.search(r"(?i)(%d|\bdd?)\W(%m|mm?\b)", text):
        return True
    return False if re.search(r"(?i)(%m|\bmm?)\W(%d|dd?\b)", text) else None


def read_all(texts: Iterable[str], date_format: str | None) -> tuple[dict[str, datetime], int]:
    """Return the date of each text that is one, and how many give only a year or a month.

    Raise `OrderUnknown` if a date depends on the order, and `date_format` does not state it.
    """
    dates = {}
    readings = {}
    day_first = _stated_order(date_format or "")
    # strptime would put a two-digit year such as 65 in the future.
    has_short_year = (date_format or "").endswith("%y") and day_first is not None
    for text in texts:
        if date_format and not has_short_year:
            with contextlib.suppress(ValueError, re.error):
                dates[text] = datetime.strptime(text.strip(), date_format).replace(tzinfo=None)
                continue
        if reading := read(text):
            readings[text] = reading
    if day_first is None:
        unsettled = [
            t for t, r in readings.items() if r.day_first != r.month_first and not r.dotted
        ]
        if unsettled:
            either = [t for t in unsettled if readings[t].day_first and readings[t].month_first]
            raise OrderUnknown(min(either or unsettled))
    chosen = {t: r.month_first if day_first is False else r.day_first for t, r in readings.items()}
    vague = sum(reading.vague for reading in readings.values())
    return dates | {text: when for text, when in chosen.items() if when}, vague


def formats_shown(texts: Iterable[str], header: str) -> set[str]:
    """Return the formats that a column's dates, or else its header, leave no doubt of."""
    if short_year := re.search(r"(?i)\byy(\W?)mm\W?dd\b", header):
        return {short_year[1].join(("%y", "%m", "%d"))}
    orders = {
        reading.month_first is None
        for reading in filter(None, map(read, texts))
        if reading.day_first is None or reading.month_first is None
    }
    if len(orders) != 1 and (stated := _stated_order(header)) is not None:
        orders = {stated}
    return {"%d/%m/%Y" if day_first else "%m/%d/%Y" for day_first in orders}
