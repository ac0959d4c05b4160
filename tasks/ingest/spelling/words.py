"""The usual ways to write a flag, a missing value and each column's words."""

import re
from functools import cache

from rbi_calc.inputs.column import Column
from rbi_tasks.ingest.spelling.synonyms import CONFIDENCE, SYNONYMS
from rbi_tasks.ingest.spelling.units import key

SECONDS_PER_DAY = 86_400
HYPHENS = "[\u2010-\u2015\u2212\ufe63\uff0d]"
_EMPTY = (
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "−",
    ".",
    "null",
    "(null)",
    "<null>",
    "\\n",
    "n/a",
    "#n/a",
    "<na>",
    "(blank)",
)
_NO_VALUE = ("na", "n.a.", "n.a", "n/d", "none", "nil", "nat", "not applicable", "missing", "blank")
_UNKNOWN = (
    "?",
    "??",
    "unknown",
    "unspecified",
    "unknown/unspecified",
    "not known",
    "not provided",
    "(not provided)",
    "not available",
    "not specified",
    "tbd",
    "tbc",
    "tba",
    "#n/a",  # a lookup that failed
)
EMPTY_TEXT = tuple({form for word in _EMPTY for form in (word, word.upper(), word.title())})
_YES = (
    "y",
    "yes",
    "true",
    "t",
    "1",
    "1.0",
    "1,0",
    "-1",
    "x",
    "on",
    "✓",
    "✔",
    "☑",
    "ja",
    "j",
    "oui",
    "si",
    "sí",
    "wahr",
    "vrai",
    "present",
    "checked",
)
_NO = (
    "n",
    "no",
    "false",
    "f",
    "0",
    "0.0",
    "0,0",
    "off",
    "☐",
    "nein",
    "nei",
    "nee",
    "non",
    "falsch",
    "faux",
    "absent",
    "none",
    "unchecked",
)
_BARE = ("bare", "uninsulated", "not insulated", "no insulation", "ni", "unlined")
_ALSO_YES = {"heat_traced": ("steam", "electric", "electrical")}

# What a historian or a spreadsheet writes in place of a sample that it does not have
NO_SAMPLE = re.compile(
    r"^\[-?\d+\]|^#[a-z/0]+[!?]?$|^nan$|bad|time ?d? ?out|no (good "
    r")?(data|result|sample|value)|not enough|shutdown|fail"
    r"|resize to|connect|scan off|pt created|configure|out of serv|(over|under) ?range|intf "
    r"shut|arc off|invalid|error",
    re.IGNORECASE,
)

_METHODS = {"process_variables": r"variable|kpv", "probes": r"probe", "coupons": r"coupon"}
# A band in place of a number stands for a value inside it.
_NAMED_NUMBERS = {
    "hardness_hb": {
        "below 200": 199.0,
        "<200": 199.0,
        "< 200": 199.0,
        "between 200 and 237": 237.0,
        "200-237": 237.0,
        "greater than 237": 238.0,
        ">237": 238.0,
        "> 237": 238.0,
    },
    "steel_sulfur_pct": {"low ≤ 0.01%": 0.01, "low <= 0.01%": 0.01, "high > 0.01%": 0.02},
    "design_pressure_mpa": {"atm": 0.0, "atmospheric": 0.0},
    "operating_pressure_mpa": {"atm": 0.0, "atmospheric": 0.0},
}
# The nominal sizes in inches whose DN is not 25 times as much
_NPS_OF_SMALL_DN = {
    6: 0.125,
    8: 0.25,
    10: 0.375,
    15: 0.5,
    20: 0.75,
    32: 1.25,
    40: 1.5,
    65: 2.5,
    80: 3,
    90: 3.5,
}
_DN_PER_NPS = 25
_IMPOSSIBLE_DN = 10_000
_CLOCK = re.compile(
    r"(?:1899-12-3[01] |1900-01-0[01] )?"  # a spreadsheet gives a bare time this date
    r"(?P<hour>\d\d?)[:.h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)? ?"
    r"(?:(?P<half>[ap])\.?m\.?)?"
)


def _plain(text: str) -> str:
    return " ".join(re.sub(HYPHENS, "-", text).lower().split())


def is_unknown(text: str) -> bool:
    """Return whether a text says that nobody knows, which is not to say that there is none."""
    return _plain(text) in _UNKNOWN


def is_missing(text: str) -> bool:
    """Return whether a text stands for no value, as N/A, nil and TBD do."""
    return _plain(text) in _EMPTY + _NO_VALUE + _UNKNOWN


def named_number(column: Column, text: str) -> float | None:
    """Return the number that words stand for in this column, such as DN 50 or <200; or None."""
    plain = _plain(text)
    if column.name == "time_of_day":
        return _share_of_day(plain)
    if column.name == "nps" and (size := re.fullmatch(r"dn ?(\d+)|(\d+) ?(?:mm )?nb", plain)):
        if re.fullmatch(r"(6|8|10) ?nb", plain):  # far more often inches than millimetres
            return None
        return nps_of_dn(float(size[1] or size[2]))
    if column.name == "dn" and (size := re.fullmatch(r"dn ?(\d+)", plain)):
        return float(size[1])
    return _NAMED_NUMBERS.get(column.name, {}).get(plain)


def nps_of_dn(dn: float) -> float | None:
    """Return the nominal pipe size in inches for a DN; None for a number that is no DN."""
    if not dn < _IMPOSSIBLE_DN:  # nor is NaN
        return None
    if int(dn) in _NPS_OF_SMALL_DN:
        return _NPS_OF_SMALL_DN[int(dn)]
    return dn / _DN_PER_NPS if dn > 0 and dn % _DN_PER_NPS == 0 else None


def hour_of_day(hour: int, half: str | None) -> int:
    """Return the hour on a 24-hour clock. `half` is am or pm, in any spelling, or None."""
    if not half:
        return hour
    is_afternoon = half.lower().startswith("p")
    return hour % 12 + 12 if is_afternoon else hour % 12


def _share_of_day(text: str) -> float | None:
    """Return a time such as 6:00 pm as a share of the day, 0.75; None for any other text."""
    clock = _CLOCK.fullmatch(text)
    if not clock or int(clock["hour"]) > 24 or int(clock["minute"]) > 59:
        return None
    hour = hour_of_day(int(clock["hour"]), clock["half"])
    seconds = hour * 3600 + int(clock["minute"]) * 60 + int(clock["second"] or 0)
    return min(seconds, SECONDS_PER_DAY - 1) / SECONDS_PER_DAY


def read_flag(column: Column, text: str) -> bool | None:
    """Return True for a way to write yes, False for one to write no, and else None."""
    plain = _plain(text)
    if column.name == "insulation_detail" and not is_missing(text):
        is_zero = re.fullmatch(r"[0.,]+\s*(mm|in|\W)?", plain)
        return not (is_zero or plain in _NO + _BARE)
    if plain in _YES + _ALSO_YES.get(column.name, ()):
        return True
    return False if plain in _NO else None


@cache
def _choices(column: Column) -> dict[str, str]:
    """Return the column's word for the key of each way to write it."""
    synonyms = SYNONYMS.get(column.name, {})
    if column.name.endswith("_susceptibility"):
        synonyms = CONFIDENCE | {"none": "not susceptible"}
    spelt = {
        key(other): word
        for word, others in synonyms.items()
        for other in others.split(", ")
        if word in column.choices
    }
    return spelt | {key(word): word for word in column.choices}


def read_choice(column: Column, text: str) -> str | None:
    """Return the column's own word for a text, such as "gas" for Vapour; None if it has none."""
    if re.search(r"[<>≤≥≠?]", text):  # "<B" is not B
        return None
    if word := _choices(column).get(key(text.removesuffix(".0"))):
        return word
    if column.name == "sample_quality" and re.match(r"(?i)\W*(good|bad|uncertain)", text):
        return "good" if "good" in text.lower()[:6] else "bad"
    if column.name == "sample_quality" and NO_SAMPLE.search(text):
        return "bad"
    takes_a_list = "+" in column.choices[-1]
    return _read_list(column, text) if takes_a_list else None


def _read_list(column: Column, text: str) -> str | None:
    """Return the methods that a text lists, joined by +. Each part must name one, and not deny."""
    parts = re.split(r"[+,;&|]|\band\b", _plain(text).rpartition(" - ")[2])
    patterns = {
        word: _METHODS.get(word, word.replace("_", ".?").removesuffix("s"))
        for word in column.choices[-1].split("+")
    }
    named = [[word for word, form in patterns.items() if re.search(form, part)] for part in parts]
    if not all(named) or re.search(r"\b(no|not|without)\b", _plain(text)):
        return None
    return "+".join(word for word in patterns if any(word in some for some in named))


def says_absent(column: Column, text: str) -> bool:
    """Return whether a text says that there is none, as `bare` does under insulation_type."""
    optional = column.presence or column.name == "insulation_type"
    return optional and _plain(text) in _NO + _BARE
