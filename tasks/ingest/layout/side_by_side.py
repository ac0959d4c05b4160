"""Recognising surveys, shots and historian tags that stand side by side."""

import re
from dataclasses import dataclass, replace
from itertools import groupby

from rbi_calc.inputs.tables import FLUID_COLUMNS, READINGS
from rbi_schemas.settings import Source
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.meanings import (
    OTHER_QUANTITY,
    VAGUE,
    is_ignored,
    spellings,
    stated_units,
)
from rbi_tasks.ingest.reading import dates
from rbi_tasks.ingest.spelling.headers import Meaning, full_words, is_unit, meaning
from rbi_tasks.ingest.spelling.units import conversions, folded, key

_THICKNESS = READINGS.columns["thickness_mm"]


def _set(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


_WALL_WORDS = _set(
    "thickness reading readings measurement measurements measured ut utm t wall wt actual lowest"
)
_SPOT_WORDS = _set("tml cml point shot spot pt position pos")
_EARLIER = _set("first initial baseline base previous prior earlier old near past")
_LATEST = _set("latest last current present new recent")
_FILLER = _set(
    "survey inspection of the number result results value campaign deg o clock oclock",
    "second third fourth",
)
_DIRECTIONS = _set("n s e w north south east west top bottom left right a b c d")
_AROUND = _DIRECTIONS | _set("0 90 180 270 3 6 9 12 clock oclock o deg")
_NUMBER = re.compile(r"\d+(st|nd|rd|th|o?clock)?")
_DATE_IN_HEADER = re.compile(
    r"\d{4}-\d\d-\d\d|\d{1,4}[-/. ]\w{1,9}[-/., ]+\d{2,4}|[A-Za-z]{3,9}[-. ]+(?:\d\d?, )?\d{4}"
    r"|(?:\d\d?[-/.])?(?<!\d)(?:19|20)\d\d(?:-\d\d)?(?!\d)|(?<!\d)[34]\d{4}(?!\d)"
)
_SHORT_MONTH = re.compile(
    r"(?i)(?<![\w/-])(?<!\d )((?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
    r"(?:-| ?')(\d\d)(?![\w/,-])"
)
_LEFT_WORDS = _set("remaining rem residual")
_SAYS_READ = _set("actual measured ut utm reading") | _LEFT_WORDS
_PLAIN_WALL = _set("wall thickness wt t")
_OF_A_SAMPLE = ("date", "time_of_day", "sample_quality")


@dataclass(frozen=True)
class _Label:
    """What is left of a header once its quantity is taken out."""

    words: frozenset[str]
    when: str | None = None
    unit: str = ""


def _words(text: str) -> list[str]:
    return full_words(re.sub(r"(?<=[A-Za-z])(?=\d)|(?<=\d)(?=mm|in\b)", " ", text))


def _with_full_years(text: str) -> str:
    """Jun-19 over a survey is June 2019, as a spreadsheet shows a month."""

    def spelt_out(found: re.Match[str]) -> str:
        known = dates.read(f"1 {found[1]} {found[2]}")
        return f"{found[1]} {known.day_first.year}" if known and known.day_first else found[0]

    return _SHORT_MONTH.sub(spelt_out, text)


def date_in(text: str) -> str | None:
    """Return the part of a header that is a date or a year."""
    found = (match[0] for match in _DATE_IN_HEADER.finditer(text))
    year = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)
    return next(filter(dates.read, found), year[0] if year else None)


def _is_label(word: str) -> bool:
    return word in _EARLIER | _LATEST | _FILLER or bool(_NUMBER.fullmatch(word))


def _as_thickness(column: Candidate) -> _Label | None:
    text = re.sub(r"[ T]00:00(:00)?", "", _with_full_years(" ".join(column.path)))
    when = date_in(text)
    words = _words(text.replace(when or "", " ") if when else text)
    unit = next((word for word in reversed(words) if word in conversions(_THICKNESS)), "")
    rest = {word for word in words if word != unit}
    if rest & OTHER_QUANTITY and column.name is None:
        return None
    # A sub-header that is only a unit leaves the column what its title says.
    own = next((part for part in reversed(column.path) if len(part) < 2 or not is_unit(part)), "")
    leaf = set(_words(_with_full_years(own).replace(when or "\0", " "))) - {unit}
    leaf -= {"minimum"} if when else set()  # the required minimum has no date
    leaf -= _LEFT_WORDS if rest & _WALL_WORDS else set()  # alone, it may be an allowance or a life
    plain = all(_is_label(w) or w in _WALL_WORDS | _SPOT_WORDS | _DIRECTIONS for w in leaf)
    numbered_spot = rest & _SPOT_WORDS and any(map(_NUMBER.fullmatch, rest))
    around = leaf and leaf <= _AROUND
    measures = bool(rest & _WALL_WORDS or unit or when or numbered_spot or around)
    if column.name == "thickness_mm" or (
        column.name is None and plain and measures and column.has_figures()
    ):
        label = {w for w in rest if (_is_label(w) or w in _DIRECTIONS) and w not in _FILLER}
        return _Label(frozenset(label), when, unit)
    return None


def _as_date(column: Candidate, table: str) -> _Label | None:
    words = _words(" ".join(column.path))
    leaf = _words(column.path[-1]) if column.path else []
    core = " ".join(word for word in leaf if not _is_label(word) and word not in _WALL_WORDS)
    found = meaning(table, core) if column.name is None else column.meaning
    if (
        not found
        or found.column.name != "date"
        or (set(words) & OTHER_QUANTITY and not column.by_user)
    ):
        return None
    return _Label(frozenset(word for word in words if _is_label(word) and word not in _FILLER))


def _pair(
    values: list[Candidate], days: list[Candidate], order: list[Candidate]
) -> list[Candidate] | None:
    """The date of each value by their places: in alternating runs, or in two like blocks."""
    runs = [
        list(run) for _, run in groupby((c for c in order if c in values + days), days.__contains__)
    ]
    if len(runs) == 2 * len(days):
        pairs = zip(runs[0::2], runs[1::2], strict=True)
        dated = [(b, a) if a[0] in days else (a, b) for a, b in pairs]
        return [day[0] for run, day in dated for _ in run]
    return days if len(days) == len(values) else None


def find_surveys(columns: list[Candidate], source: Source) -> None:
    """Mark the thickness columns that each give readings of their own, with their dates."""
    free = [column for column in columns if not is_ignored(source, column.path)]
    walls = {c: label for c in free if (label := _as_thickness(c))}
    days = {c: label for c in free if c not in walls and (label := _as_date(c, "readings"))}
    if any(c.by_user for c in walls):
        walls = {c: label for c, label in walls.items() if c.by_user or c.name is None}
    walls = _without_doubtful(_last_before_current(walls, days))
    if not _are_several(walls, days):
        if not any(column.name == "date" for column in columns):
            for column in (c for c, label in days.items() if not label.words & _EARLIER):
                column.read_as("readings", "date")
        return
    own_day = _own_dates(walls, days, columns)
    has_cml = any(column.name == "cml_id" for column in columns)
    for column, label in walls.items():
        day = own_day.get(column)
        if day is None and not label.when and (label.words & _EARLIER or len(days) > 1):
            column.leave_unread("It looks like a thickness, but nothing gives its date.")
            continue
        column.meaning = _wall_meaning(column, label, source)
        column.own_rows = True
        if day:
            day.read_as("readings", "date")
            column.beside = [day.letter]
        elif label.when:
            column.constants["date"] = label.when
        shares_day = sum(
            (own_day.get(c), other.when) == (day, label.when) for c, other in walls.items()
        )
        if not has_cml and shares_day > 1 and label.words - _EARLIER - _LATEST:
            column.constants["cml_id"] = re.sub(r"\s*[(\[].*", "", column.path[-1])
    surveys = [column for column in walls if column.own_rows]
    for name in ("reading_status", "reading_kind"):
        flags = [column for column in columns if column.name == name]
        paired = _pair(surveys, flags, columns) if len(flags) > 1 else None
        for column, flag in zip(surveys, paired or (), strict=False):
            column.beside.append(flag.letter)
    for day in days.keys() - set(own_day.values()):
        if own_day or all(label.when for label in walls.values()):
            day.leave_unread("It looks like a date, but no thickness goes with it.")


def _last_before_current(
    walls: dict[Candidate, _Label], days: dict[Candidate, _Label]
) -> dict[Candidate, _Label]:
    """Beside a current reading the last one is the previous, and must not share its date."""
    if len(days) > 1 or not any(label.words & {"current", "present"} for label in walls.values()):
        return walls
    return {
        column: replace(label, words=label.words | {"previous"}) if "last" in label.words else label
        for column, label in walls.items()
    }


def _without_doubtful(walls: dict[Candidate, _Label]) -> dict[Candidate, _Label]:
    """Beside a real reading, a minimum is the required one and a bare thickness the nominal."""
    minimums = {
        column
        for column in walls
        if "minimum" in (words := set(_words(column.header)))
        and not walls[column].when
        and words & _WALL_WORDS <= {"thickness"}
    }
    says_measured = any({"actual", "measured"} & set(_words(c.header)) for c in walls)
    bare = {
        column
        for column, label in walls.items()
        if column.meaning
        and (column.meaning.rank == VAGUE or (says_measured and column.header == _THICKNESS.name))
        and not (label.words or label.when)
    }
    says_read = any(_SAYS_READ & set(_words(c.header)) for c in walls)
    has_an_old = any(label.words & _EARLIER for label in walls.values())
    for column, label in walls.items() if says_read else ():
        own = set(_words(column.header)) - {label.unit}
        if not label.when and own and own <= _PLAIN_WALL | (set() if has_an_old else {"new"}):
            bare.add(column)
    for doubtful in (minimums, bare):
        others = {c: label for c, label in walls.items() if c.by_user or c not in doubtful}
        if any(not label.words & _EARLIER for label in others.values()):
            for column in walls.keys() - others.keys():
                column.leave_unread("Another column is taken for the measured thickness.")
            walls = others
    return walls


def _are_several(walls: dict[Candidate, _Label], days: dict[Candidate, _Label]) -> bool:
    """As against one thickness, perhaps given twice in different units."""
    return (
        len({folded(column.header) for column in walls}) < len(walls)
        or any(c.name is None or label.when or label.words for c, label in walls.items())
        or (len(days) > 1 and len(walls) > 1)
    )


def _own_dates(
    walls: dict[Candidate, _Label], days: dict[Candidate, _Label], order: list[Candidate]
) -> dict[Candidate, Candidate]:
    """By a shared group title, else by a shared word such as Previous, else by their places."""
    undated = [column for column, label in walls.items() if not label.when]
    if len(days) == 1:
        ((day, label),) = days.items()
        earlier = bool(label.words & _EARLIER)
        return {c: day for c in undated if bool(walls[c].words & _EARLIER) == earlier}

    def survey(words: frozenset[str]) -> frozenset[str]:
        return words - _DIRECTIONS - (frozenset() if words & _EARLIER else _LATEST)

    for same in (
        lambda wall, day: len(day.path) > 1 and wall.path[0] == day.path[0],
        lambda wall, day: walls[wall].words == days[day].words,
        lambda wall, day: survey(walls[wall].words) == survey(days[day].words),
    ):
        matches = {wall: [day for day in days if same(wall, day)] for wall in walls}
        if all(len(matches[wall]) == 1 for wall in undated) and any(matches.values()):
            return {wall: found[0] for wall, found in matches.items() if len(found) == 1}
    # An original wall is no reading, but where it has a date it counts in the pattern.
    original = [c for c in order if c in walls or {"original", "nominal"} & set(_words(c.header))]
    for some in (list(walls), undated, original):
        if some and days and (paired := _pair(some, list(days), order)):
            return {c: day for c, day in zip(some, paired, strict=True) if c in walls}
    # Dates of different things, such as the inspection and its report: the best named serves all.
    ranks = {day: day.meaning.rank for day in days if day.meaning}
    distinct = len({folded(day.header) for day in days}) == len(days)
    if ranks and distinct and not any(label.words for label in days.values()):
        current = (column for column in undated if not walls[column].words & _EARLIER)
        return dict.fromkeys(current, min(ranks, key=ranks.__getitem__))
    return {}


def _wall_meaning(column: Candidate, label: _Label, source: Source) -> Meaning:
    if column.meaning and (column.meaning.conversion or column.meaning.unit):
        return column.meaning
    known = conversions(_THICKNESS)
    names = {*map(folded, spellings(column.path)), _THICKNESS.stem}
    stated = [unit for unit in stated_units(column.path) if key(unit) in known]
    settings = [unit for name, unit in source.units.items() if folded(name) in names]
    unit = next(filter(None, (label.unit, *stated, *settings)), "")
    found = meaning("readings", f"thickness ({unit})" if unit else "thickness")
    return replace(found, rank=0) if found else Meaning(_THICKNESS, None, 0, unit)


def find_samples(columns: list[Candidate], source: Source) -> None:
    """Mark a historian's tags, and give each series its own times where it has them."""
    free = [c for c in columns if c.path and not is_ignored(source, c.path)]
    value = [
        c for c in free if key(c.path[-1]) in ("value", "val", "pv") or c.name == "sample_value"
    ]
    tag_headers = (
        "tag",
        "tagname",
        "tagid",
        "pitag",
        "parameter",
        "variable",
        "column",
        "point",
        "name",
    )
    tag = next(
        (c for name in tag_headers for c in free if key(c.path[-1]) == name and (not c.by_user)),
        None,
    )
    if len(value) == 1 and (tag or any(c.name == "historian_tag" for c in free)):
        value[0].read_as("process", "sample_value")
        if tag:
            tag.read_as("process", "historian_tag")
        return
    known = set(map(folded, source.tags))
    for column in free:
        if name := next((part for part in column.path if folded(part) in known), None):
            leaf = meaning("process", column.path[-1]) if column.path[-1] != name else None
            if leaf and leaf.column.name in _OF_A_SAMPLE:
                column.meaning = leaf
            else:
                column.read_as("process", "sample_value")
                column.own_rows = True
                column.constants = {"historian_tag": name}
        elif column.name is None and _as_date(column, "process"):
            column.read_as("process", "date")
        elif (
            column.name is None
            and re.fullmatch(
                r"(?i)(.*[ _.])?(time ?stamp|time|date|quality|status)[ _.]?\d*", column.path[-1]
            )
            and known
        ):
            is_quality = re.search(r"(?i)quality|status", column.path[-1])
            column.read_as("process", "sample_quality" if is_quality else "date")


def pair_samples(columns: list[Candidate]) -> None:
    values = [c for c in columns if c.own_rows or c.name in FLUID_COLUMNS]
    for name in _OF_A_SAMPLE:
        others = [column for column in columns if column.name == name]
        alike = len({re.sub(r"[\d_. ]+$", "", folded(c.path[-1])) for c in others}) == 1
        if len(others) < 2 or not values or not (alike or len(others) == len(values)):
            continue
        # An unmapped tag keeps its times too, so it must count in the pattern.
        series = [
            c
            for c in columns
            if c in values or (c.name is None and any(re.match(r"[-+]?\d", t) for t in c.sample()))
        ]
        paired = _pair(series, others, columns)
        series, paired = (series, paired) if paired else (values, _pair(values, others, columns))
        for column, other in zip(series, paired or (), strict=False):
            if column in values:
                column.own_rows = True
                column.beside.append(other.letter)
        for other in others if paired else ():
            if not any(other.letter in column.beside for column in values):
                other.leave_unread("It belongs to a column that is not read.")
