"""A loss or a depth beside a wall, which together give the wall that is left."""

import re

from rbi_tasks.layout.candidate import Candidate
from rbi_tasks.layout.meanings import stated_units
from rbi_tasks.spelling.headers import Meaning, full_words, is_unit, meaning
from rbi_tasks.spelling.helper_columns import readable_columns
from rbi_tasks.spelling.units import Conversion, conversions, unit_key

_LOSS = re.compile(r"\b(depth|deep|loss|pit|pitting|wastage|penetration)\b")
_A_PIT = re.compile(r"\b(depth|deep|pit|pitting)\b")
_ANOTHER_DEPTH = re.compile(
    r"\b(rate|year|yr|mpy|allow\w*|limit|cover|burial|buried|water|soil|length|width|diameter|"
    r"number|count|density|type|coating|insulation|predicted|previous)\b"
)
_IS_LEFT = re.compile(r"\b(remaining|residual|left|ligament)\b")
_IS_MEASURED = re.compile(r"\b(actual|act|measured|reading|ut|utm|current|found|lowest|minimum)\b")


def find_loss(columns: list[Candidate]) -> None:
    """Read a loss beside a nominal wall, or a pit's depth beside any wall that it is not yet off.

    A loss beside a measured wall was worked out from that wall, and says nothing new.
    """
    losses = [column for column in columns if _is_a_loss(column)]
    walls = [c for c in columns if c.name == "thickness_mm"] or _nominal_walls(columns)
    if len(losses) != 1 or len(walls) != 1:
        return
    loss = losses[0]
    wall = walls[0]
    says = " ".join(full_words(wall.header))
    is_measured = _IS_MEASURED.search(says) or wall.header == "thickness_mm" or wall.by_user
    if _IS_LEFT.search(says) or (is_measured and not _A_PIT.search(_words(loss))):
        loss.is_ignored = True
        return
    if wall.name is None:
        nominal = meaning("components", wall.path[-1]) or meaning("components", wall.header)
        column = readable_columns("readings")["thickness_mm"]
        wall.meaning = nominal and Meaning(column, nominal.conversion, 0, nominal.unit)
    loss.meaning = _as_loss(loss)


def _words(column: Candidate) -> str:
    return " ".join(full_words(column.header))


def _is_a_loss(column: Candidate) -> bool:
    has_figures = any(re.match(r"[.,]?\d", text) for text in column.sample())
    is_free = column.meaning is None and not column.is_ignored
    says = _words(column)
    return is_free and has_figures and bool(_LOSS.search(says)) and not _ANOTHER_DEPTH.search(says)


def _nominal_walls(columns: list[Candidate]) -> list[Candidate]:
    return [
        column
        for column in columns
        if column.meaning is None
        and column.path
        and not column.is_ignored
        and (found := meaning("components", column.path[-1]))
        and found.column.name == "thickness_mm"
    ]


def _as_loss(column: Candidate) -> Meaning:
    """With no unit in its header or its cells, a run asks for one."""
    declared = readable_columns("readings")
    says = full_words(column.header)
    if {"pct", "percent"} & set(says) or all(text.endswith("%") for text in column.values()):
        return Meaning(declared["loss_pct"], Conversion())
    known = conversions(declared["loss_mm"])
    units = (unit for unit in (*stated_units(column.path), says[-1]) if is_unit(unit))
    unit = next((unit for unit in units if unit_key(unit) in known), "")
    return Meaning(declared["loss_mm"], known.get(unit_key(unit)), 0, unit)
