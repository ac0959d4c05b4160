"""Dates as people and systems write them. The order of day and month is settled per column."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from rbi_tasks.ingest.spelling.units import key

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
_SERIAL_ZERO = datetime(1899, 12, 30)
_UNIX_ZERO = datetime(1970, 1, 1)
_YEARS_AHEAD = 5  # a two-digit year further ahead than this is of the last century


@dataclass(frozen=True)
class Reading:
    """What a text means if days come first, and if months do. They are equal where it is plain."""

    day_first: datetime | None
    month_first: datetime | None
    dotted: bool = False  # 01.02.2024, which is day first wherever it is used
    vague: bool = False  # a bare year or month, taken as its first day


class OrderUnknown(Exception):
    def __init__(self, example: str) -> None:
        self.example = example


@lru_cache(maxsize=2**16)
def read(text: str) -> Reading | None:
    text = _WEEKDAY.sub("", " ".join(text.lstrip("'").split()))
    clock = timedelta()
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * time[4].lower().startswith("p") if time[4] else int(time[1])
        if time.start() >= 6:
            if hour > 24 or int(time[2]) > 59:
                return None
            text = text[: time.start()]
            clock = timedelta(hours=hour, minutes=int(time[2]), seconds=int(time[3] or 0))
    if re.fullmatch(r"\d+([.,]\d+)?", text) and not re.fullmatch(r"\d\d?\.\d{4}", text):
        return _from_number(text.replace(",", "."))
    parts = re.findall(
        r"\d+|[^\W\d_]+", re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[年月日]", " ", text)
    )
    orders = _orders(parts)
    if orders is None:
        return None
    day_first, month_first = (_date(*order, clock) for order in orders)
    if day_first is None and month_first is None:
        return None
    return Reading(day_first, month_first, bool(re.match(r"\d+\.\s?\d+\.", text)), len(parts) == 2)


def _orders(parts: list[str]) -> tuple[tuple[str, int, str], tuple[str, int, str]] | None:
    """Year, month and day under each of the two orders."""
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
        month = named[0] if named else int(numbers[numbers[0] == year])
        return ((year, month, "1"),) * 2 if year and month else None
    if named:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return ((year, named[0], day),) * 2 if named[0] else None
    first, second, third = numbers
    if len(first) == 4:
        return ((first, int(second), third),) * 2
    return (third, int(second), first), (third, int(first), second)


def _date(year: str, month: int, day: str, clock: timedelta) -> datetime | None:
    full = int(year)
    if len(year) == 2:
        full += 2000 if 2000 + full <= date.today().year + _YEARS_AHEAD else 1900
    try:
        return datetime(full, month, int(day)) + clock if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def _from_number(text: str) -> Reading | None:
    digits = text.partition(".")[0]
    number = float(text)
    when = None
    if len(digits) == 4 and number.is_integer():
        when = _date(digits, 1, "1", timedelta())
    elif len(digits) == 5:
        when = _SERIAL_ZERO + timedelta(seconds=round(number * 86400))
    elif len(digits) in (8, 14):
        clock = timedelta(
            hours=int(digits[8:10] or 0),
            minutes=int(digits[10:12] or 0),
            seconds=int(digits[12:] or 0),
        )
        when = _date(digits[:4], int(digits[4:6]), digits[6:8], clock)
    elif len(digits) in (9, 10, 12, 13):
        when = _UNIX_ZERO + timedelta(seconds=number / (1000 if len(digits) > 10 else 1))
    return Reading(when, when, vague=len(digits) == 4) if when else None


def _stated_order(text: str) -> bool | None:
    """Whether days come first, from a format such as %d/%m/%Y or a header that says dd/mm/yyyy."""
    if re.search(r"(?i)(%d|\bdd?)\W(%m|mm?\b)", text):
        return True
    return False if re.search(r"(?i)(%m|\bmm?)\W(%d|dd?\b)", text) else None


def read_all(texts: Iterable[str], date_format: str | None) -> tuple[dict[str, datetime], int]:
    """The texts that are dates, and how many of those give only a year or a month."""
    dates = {}
    readings = {}
    day_first = _stated_order(date_format or "")
    for text in texts:
        try:
            # strptime would put a two-digit year such as 65 in the future.
            if date_format and not (date_format.endswith("%y") and day_first is not None):
                dates[text] = datetime.strptime(text.strip(), date_format).replace(tzinfo=None)
                continue
        except (ValueError, re.error):
            pass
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
    """The orders that a column's dates, or else its header, leave no doubt of."""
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
