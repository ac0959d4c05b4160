"""Recognising surveys and shots of thickness that stand side by side."""

import re
from dataclasses import dataclass, replace
from itertools import groupby

from rbi_calc.inputs.tables import READINGS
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


@dataclass(frozen=True)
class Label:
    """What tells a column from its neighbours, such as Previous or North, and its date and unit."""

    words: frozenset[str]
    when: str | None = None
    unit: str = ""


def _words(text: str) -> list[str]:
    return full_words(re.sub(r"(?<=[A-Za-z])(?=\d)|(?<=\d)(?=mm|in\b)", " ", text))


def _with_full_years(text: str) -> str:
    """Return the text with a month such as Jun-19, as a spreadsheet shows it, as Jun 2019."""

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
    """Return whether a word only tells one survey or shot from another, or is padding."""
    return word in _EARLIER | _LATEST | _FILLER or bool(_NUMBER.fullmatch(word))


def _as_wall_label(column: Candidate) -> Label | None:
    """Return the column's label if it may hold measured walls; else None."""
    text = re.sub(r"[ T]00:00(:00)?", "", _with_full_years(" ".join(column.path)))
    when = date_in(text)
    words = _words(text.replace(when, " ") if when else text)
    unit = next((word for word in reversed(words) if word in conversions(_THICKNESS)), "")
    rest = {word for word in words if word != unit}
    if rest & OTHER_QUANTITY and column.name is None:
        return None
    # A sub-header that is only a unit leaves the column what its title says.
    own = next((part for part in reversed(column.path) if len(part) < 2 or not is_unit(part)), "")
    own = _with_full_years(own)
    if when:
        own = own.replace(when, " ")
    leaf = set(_words(own)) - {unit}
    if when:  # a dated minimum is the lowest reading, since the required one has no date
        leaf.discard("minimum")
    if rest & _WALL_WORDS:  # with no such word, what remains may be an allowance or a life
        leaf -= _LEFT_WORDS
    plain = all(_is_label(w) or w in _WALL_WORDS | _SPOT_WORDS | _DIRECTIONS for w in leaf)
    numbered_spot = rest & _SPOT_WORDS and any(map(_NUMBER.fullmatch, rest))
    around = leaf and leaf <= _AROUND
    measures = bool(rest & _WALL_WORDS or unit or when or numbered_spot or around)
    looks_like_walls = column.name is None and plain and measures and column.has_figures()
    if column.name == "thickness_mm" or looks_like_walls:
        label = {w for w in rest if (_is_label(w) or w in _DIRECTIONS) and w not in _FILLER}
        return Label(frozenset(label), when, unit)
    return None


def as_date_label(column: Candidate, table: str) -> Label | None:
    """Return the column's label if it holds dates, as `Previous date` does; else None."""
    words = _words(" ".join(column.path))
    leaf = _words(column.path[-1]) if column.path else []
    core = " ".join(word for word in leaf if not _is_label(word) and word not in _WALL_WORDS)
    found = meaning(table, core) if column.name is None else column.meaning
    if not found or found.column.name != "date":
        return None
    if set(words) & OTHER_QUANTITY and not column.by_user:  # such as Next inspection date
        return None
    return Label(frozenset(word for word in words if _is_label(word) and word not in _FILLER))


def pair_by_place(
    values: list[Candidate], partners: list[Candidate], order: list[Candidate]
) -> list[Candidate] | None:
    """Return the partner of each value, such as its date, by where they stand in `order`.

    Either each partner has a run of values next to it, or there are as many partners as values.
    Return None if neither is so.
    """
    in_order = [column for column in order if column in values or column in partners]
    runs = [list(run) for _, run in groupby(in_order, lambda column: column in partners)]
    if len(runs) != 2 * len(partners):
        return partners if len(partners) == len(values) else None
    paired = []
    for left, right in zip(runs[0::2], runs[1::2], strict=True):
        partner, run = (left[0], right) if left[0] in partners else (right[0], left)
        paired += [partner for _ in run]
    return paired


def find_surveys(columns: list[Candidate], source: Source) -> None:
    """Mark the thickness columns that each give readings of their own, with their dates."""
    free = [column for column in columns if not is_ignored(source, column.path)]
    walls = {c: label for c in free if (label := _as_wall_label(c))}
    days = {c: label for c in free if c not in walls and (label := as_date_label(c, "readings"))}
    if any(c.by_user for c in walls):
        walls = {c: label for c, label in walls.items() if c.by_user or c.name is None}
    walls = _without_doubtful(_last_before_current(walls, days))
    if not _are_several(walls, days):
        if not any(column.name == "date" for column in columns):
            for column, label in days.items():
                if not label.words & _EARLIER:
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
    _pair_flags([column for column in walls if column.own_rows], columns)
    for day in days.keys() - set(own_day.values()):
        if own_day or all(label.when for label in walls.values()):
            day.leave_unread("It looks like a date, but no thickness goes with it.")


def _pair_flags(surveys: list[Candidate], columns: list[Candidate]) -> None:
    """Give each survey its own status and kind, where the sheet has several columns of them."""
    for name in ("reading_status", "reading_kind"):
        flags = [column for column in columns if column.name == name]
        paired = pair_by_place(surveys, flags, columns) if len(flags) > 1 else None
        for column, flag in zip(surveys, paired or (), strict=False):
            column.beside.append(flag.letter)


def _last_before_current(
    walls: dict[Candidate, Label], days: dict[Candidate, Label]
) -> dict[Candidate, Label]:
    """Return the walls with Last labelled as previous, where a Current one stands beside it."""
    if len(days) > 1 or not any(label.words & {"current", "present"} for label in walls.values()):
        return walls
    return {
        column: replace(label, words=label.words | {"previous"}) if "last" in label.words else label
        for column, label in walls.items()
    }


def _without_doubtful(walls: dict[Candidate, Label]) -> dict[Candidate, Label]:
    """Return the walls without those that may be no readings, which are left unread.

    Beside a real reading, a minimum is the required one and a bare thickness is the nominal.
    """
    for doubtful in (_minimums(walls), _bare_walls(walls)):
        others = {c: label for c, label in walls.items() if c.by_user or c not in doubtful}
        if any(not label.words & _EARLIER for label in others.values()):
            for column in walls.keys() - others.keys():
                column.leave_unread("Another column is taken for the measured thickness.")
            walls = others
    return walls


def _minimums(walls: dict[Candidate, Label]) -> set[Candidate]:
    """Return the columns headed as a minimum, with no date and no word such as reading."""
    found = set()
    for column, label in walls.items():
        words = set(_words(column.header))
        if "minimum" in words and not label.when and words & _WALL_WORDS <= {"thickness"}:
            found.add(column)
    return found


def _bare_walls(walls: dict[Candidate, Label]) -> set[Candidate]:
    """Return the columns headed only as a wall, with no date and no word that says measured."""
    all_words = {word for column in walls for word in _words(column.header)}
    says_measured = bool(all_words & {"actual", "measured"})
    says_read = bool(all_words & _SAYS_READ)
    # Beside an old reading, New is the latest one. Otherwise it is the wall when new.
    has_an_old = any(label.words & _EARLIER for label in walls.values())
    plain_words = _PLAIN_WALL if has_an_old else _PLAIN_WALL | {"new"}
    found = set()
    for column, label in walls.items():
        if label.when:
            continue
        if column.meaning and not label.words:
            is_register_wall = says_measured and column.header == _THICKNESS.name
            if column.meaning.rank == VAGUE or is_register_wall:
                found.add(column)
        own = set(_words(column.header)) - {label.unit}
        if says_read and own and own <= plain_words:
            found.add(column)
    return found


def _are_several(walls: dict[Candidate, Label], days: dict[Candidate, Label]) -> bool:
    """Return whether the walls are surveys or shots, and not one thickness in one or two units."""
    return (
        len({folded(column.header) for column in walls}) < len(walls)
        or any(c.name is None or label.when or label.words for c, label in walls.items())
        or (len(days) > 1 and len(walls) > 1)
    )


def _own_dates(
    walls: dict[Candidate, Label], days: dict[Candidate, Label], order: list[Candidate]
) -> dict[Candidate, Candidate]:
    """Return the column that dates each wall.

    They are matched by a shared group title, else by a shared word such as Previous, else by their
    places.
    """
    undated = [column for column, label in walls.items() if not label.when]
    if len(days) == 1:
        ((day, label),) = days.items()
        earlier = bool(label.words & _EARLIER)
        return {c: day for c in undated if bool(walls[c].words & _EARLIER) == earlier}

    def survey(words: frozenset[str]) -> frozenset[str]:
        return words - _DIRECTIONS - (frozenset() if words & _EARLIER else _LATEST)

    def share_a_title(wall: Candidate, day: Candidate) -> bool:
        return len(day.path) > 1 and wall.path[0] == day.path[0]

    def share_all_words(wall: Candidate, day: Candidate) -> bool:
        return walls[wall].words == days[day].words

    def share_a_survey(wall: Candidate, day: Candidate) -> bool:
        return survey(walls[wall].words) == survey(days[day].words)

    for same in (share_a_title, share_all_words, share_a_survey):
        matches = {wall: [day for day in days if same(wall, day)] for wall in walls}
        if all(len(matches[wall]) == 1 for wall in undated) and any(matches.values()):
            return {wall: found[0] for wall, found in matches.items() if len(found) == 1}
    # An original wall is no reading, but where it has a date it counts in the pattern.
    original = [c for c in order if c in walls or {"original", "nominal"} & set(_words(c.header))]
    for some in (list(walls), undated, original):
        if some and days and (paired := pair_by_place(some, list(days), order)):
            return {c: day for c, day in zip(some, paired, strict=True) if c in walls}
    # Dates of different things, such as the inspection and its report: the best named serves all.
    ranks = {day: day.meaning.rank for day in days if day.meaning}
    distinct = len({folded(day.header) for day in days}) == len(days)
    if ranks and distinct and not any(label.words for label in days.values()):
        current = (column for column in undated if not walls[column].words & _EARLIER)
        return dict.fromkeys(current, min(ranks, key=lambda day: ranks[day]))
    return {}


def _wall_meaning(column: Candidate, label: Label, source: Source) -> Meaning:
    """Return a survey's meaning as a thickness, in the unit of its header or else of rbi.toml."""
    if column.meaning and (column.meaning.conversion or column.meaning.unit):
        return column.meaning
    known = conversions(_THICKNESS)
    names = {*map(folded, spellings(column.path)), _THICKNESS.stem}
    stated = [unit for unit in stated_units(column.path) if key(unit) in known]
    settings = [unit for name, unit in source.units.items() if folded(name) in names]
    unit = next(filter(None, (label.unit, *stated, *settings)), "")
    found = meaning("readings", f"thickness ({unit})" if unit else "thickness")
    return replace(found, rank=0) if found else Meaning(_THICKNESS, None, 0, unit)
