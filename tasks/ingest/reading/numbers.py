"""Numbers with decimal commas, thousands marks, fractions and units."""

import re
from collections import Counter
from dataclasses import dataclass

import polars as pl

from rbi_tasks.ingest.spelling.words import HYPHENS

_NUMBER = re.compile(
    r"([-+]?)\s*((?:\d+[ -]{1,2})?\d+/\d+|[.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*)([eE][-+]?\d+)?\s*(.*)",
    re.DOTALL,
)
_CURRENCY = re.compile(r"^(?:[$€£]|USD|EUR|GBP|NOK)\s*|\s*(?:[$€£]|USD|EUR|GBP|NOK)$")
_FRACTIONS = str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8"}
)
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_LEDGER_NEGATIVE = re.compile(r"^(?:\((\d[\d.,]*)\)|(\d[\d.,]*)-)$")  # (29) and 29-
# 1,234 and 1.234 say nothing about which mark is the decimal one; these patterns do.
_SHOWS_DECIMAL = (
    r"^\s*[-+]?(?:\d*{0}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}}|){0}\d{{3}}|\d{{1,3}}(?:[{1} "
    r"']\d{{3}})+{0}\d+|\d{{1,3}}(?:{1}\d{{3}}){{2,}})(?:[^\d.,]|$)"
)
_RARE = 0.1  # a mark on this share of the other's cells is a slip, not a second convention
_LONGEST_NUMBER = 100  # characters, with its unit
_DENOMINATORS = (2, 4, 8, 16, 32, 64)  # of an inch; 270/247 is a pair of values


@dataclass(frozen=True)
class Number:
    """What a text is worth if the decimal mark is a point, and if it is a comma."""

    with_point: float | None
    with_comma: float | None
    unit: str


def read(text: str) -> Number | None:
    """Return a text's value under each decimal mark, and its unit; None if it is no number."""
    plain = _tidied(text)
    found = _NUMBER.fullmatch(plain)
    if not found or len(plain) > _LONGEST_NUMBER:
        return None
    sign, digits, exponent, unit = found.groups("")
    if "/" in digits:
        *whole, top, bottom = map(int, re.split(r"[ /-]+", digits))
        if bottom not in _DENOMINATORS or top >= bottom or sign:
            return None
        value = sum(whole) + top / bottom
        return Number(value, value, unit)
    with_point = _value(sign, digits, exponent, decimal=".", thousands=",")
    with_comma = _value(sign, digits, exponent, decimal=",", thousands=".")
    if with_point is None and with_comma is None:
        return None
    return Number(with_point, with_comma, unit)


def _tidied(text: str) -> str:
    """Return the text with plain digits, fractions and minus signs, and with no currency."""
    plain = " ".join(text.translate(_FRACTIONS | _FULL_WIDTH).lstrip("'").split())
    plain = _CURRENCY.sub("", plain)
    plain = re.sub(HYPHENS, "-", plain)
    plain = re.sub(r"^(\d+)[._](\d+/\d+)", r"\1 \2", plain)  # 1.1/2
    plain = re.sub(r"(?i)^nps ?", "", plain.replace("\u2044", "/"))
    return _LEDGER_NEGATIVE.sub(r"-\1\2", plain)


def _value(sign: str, digits: str, exponent: str, *, decimal: str, thousands: str) -> float | None:
    """Return the number under these two marks; None if they stand where they cannot."""
    whole, _, fraction = digits.partition(decimal)
    is_grouped = re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|\d*", whole)
    if not is_grouped or not re.fullmatch(r"\d*", fraction):
        return None
    whole = re.sub(r"\D", "", whole)
    return float(f"{sign}{whole}.{fraction}{exponent}")


def evidence(cells: pl.Series) -> Counter[str]:
    """Return how many cells show that the decimal mark is a point, and how many a comma."""
    marks = {".": (r"\.", ","), ",": (",", r"\.")}
    return Counter(
        {
            mark: int(cells.str.contains(_SHOWS_DECIMAL.format(*pair)).sum())
            for mark, pair in marks.items()
        }
    )


def decimal_mark(own: Counter[str], whole_file: Counter[str]) -> str | None:
    """Return the mark that the column's cells show, or else the file's; None if it is open."""
    counts = own if own.total() else whole_file
    for mark, other in ((".", ","), (",", ".")):
        if counts[mark] and counts[other] <= _RARE * counts[mark]:
            return mark
    return None
