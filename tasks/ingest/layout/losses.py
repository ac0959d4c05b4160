"""A loss or a depth beside a wall, which together give the wall that is left."""

import re

import polars as pl

from rbi_tasks.ingest.layout.by_cells import TAGS
from rbi_tasks.ingest.layout.candidate import Candidate
from rbi_tasks.ingest.layout.meanings import BY_USER, stated_units
from rbi_tasks.ingest.reading.fields import filled_down
from rbi_tasks.ingest.spelling.headers import Meaning, full_words, is_unit, meaning
from rbi_tasks.ingest.spelling.helper_columns import readable_columns
from rbi_tasks.ingest.spelling.units import Conversion, conversions, unit_key

_LOSS = re.compile(
    r"\b(depth|deep|loss|pit|pitting|wastage|penetration|thinning|diminution|d t pct)\b"
)
_A_PIT = re.compile(r"\b(depth|deep|pit|pitting)\b")
_ANOTHER_DEPTH = re.compile(
    r"\b(rate|year|yr|mpy|allow\w*|limit|cover|burial|buried|water|soil|length|width|diameter|"
    r"number|count|density|type|coating|insulation|predicted|previous)\b"
)
_IS_A_MEAN = re.compile(r"\b(average|avg|mean)\b")
_IS_LEFT = re.compile(r"\b(remaining|rem|residual|left|ligament)\b")
_IS_MEASURED = re.compile(r"\b(actual|act|measured|reading|ut|utm|current|found|lowest|minimum)\b")
_A_WALL = re.compile(r"\b(wall|thickness|wt|ligament)\b")
_ROUNDING = 0.02  # of the wall: how far rounded figures may miss their sum
_MOST_ROWS = 0.8  # the share that must add up, so that a few slips do not decide
_SUM_DECIMALS = 6  # so that one loss in two units is a tie
_MAY_BE_OFF = (
    'It may not yet be off "{}". If it is not, read it as loss_mm or loss_pct, which takes it off.'
)
_ONLY_ONE = 'Only one loss is taken off a wall, and that is "{}". If both apply, add them in one.'


def find_loss(columns: list[Candidate]) -> None:
    """Read a loss beside a nominal wall, or a pit's depth beside any wall that it is not yet off.

    The cells say whether it is already off. Where they cannot, the wall's header does.
    """
    chosen = [column for column in columns if column.name in ("loss_mm", "loss_pct")]
    losses = chosen or [column for column in columns if _is_a_loss(column)]
    walls = [c for c in columns if c.name == "thickness_mm"] or _nominal_walls(columns)
    if not losses or len(walls) != 1:
        return
    wall = walls[0]
    if wall.name is None:
        wall.meaning = _as_nominal(wall)
    if chosen:
        return
    is_left_beside = any(map(_is_a_wall_left, columns))
    is_measured = (
        _IS_MEASURED.search(wall.header_words()) or wall.header == "thickness_mm" or wall.by_user
    )
    still_on = []
    for loss in losses:
        if is_left_beside or _is_already_off(loss, wall, columns):
            loss.is_ignored = True
        elif is_measured and not _A_PIT.search(loss.header_words()):
            loss.leave_unread(_MAY_BE_OFF.format(wall.header))
        else:
            still_on.append(loss)
    if still_on:
        _read_the_deepest(still_on, wall)


def loss_named(target: str) -> Meaning | None:
    """Return what a name under `columns` means, if it is such as loss_mm, loss_in or loss_pct."""
    declared = readable_columns("readings")
    if target == "loss_pct":
        return Meaning(declared[target], Conversion(), BY_USER)
    unit = target.removeprefix("loss_")
    conversion = conversions(declared["loss_mm"]).get(unit) if unit != target else None
    return Meaning(declared["loss_mm"], conversion, BY_USER, unit) if conversion else None


def _is_a_loss(column: Candidate) -> bool:
    is_free = column.meaning is None and not column.is_ignored
    says = column.header_words()
    is_named = bool(_LOSS.search(says)) and not _ANOTHER_DEPTH.search(says)
    return is_free and is_named and column.has_figures()


def _is_a_wall_left(column: Candidate) -> bool:
    says = column.header_words()
    is_named = _IS_LEFT.search(says) and _A_WALL.search(says)
    is_a_share = "pct" in says.split()
    return bool(is_named) and not is_a_share and not column.is_ignored and column.has_figures()


def _nominal_walls(columns: list[Candidate]) -> list[Candidate]:
    """Return the columns headed as a nominal wall; none if another may be a measured wall."""
    others = [column for column in columns if not column.name and not _is_a_loss(column)]
    if any(_is_a_wall_left(column) or _is_measured(column) for column in others):
        return []
    free = (c for c in columns if c.meaning is None and c.path and not c.is_ignored)
    return [column for column in free if _as_nominal(column)]


def _is_measured(column: Candidate) -> bool:
    says = column.header_words()
    is_named = _IS_MEASURED.search(says.replace("minimum", "")) and _A_WALL.search(says)
    return bool(is_named) and not column.is_ignored


def _as_nominal(column: Candidate) -> Meaning | None:
    """Return it as a reading, if its header is that of a register's wall."""
    leaf = re.sub(r"(?i)^(nominal|original)(?=\W*(mm|in)?\W*$)", "thickness", column.path[-1])
    found = meaning("components", leaf)
    if found is None or found.column.name != "thickness_mm":
        return None
    return Meaning(readable_columns("readings")["thickness_mm"], found.conversion, 0, found.unit)


def _depths(loss: Candidate, wall: Candidate, whole: pl.Series) -> pl.Series:
    """Return the losses in the wall's unit. A percentage is of `whole`."""
    found = _as_loss(loss)
    if found.column.name == "loss_pct":
        return whole * loss.figures() / 100
    of_wall = wall.meaning.conversion if wall.meaning else None
    scale = found.conversion.scale / of_wall.scale if found.conversion and of_wall else 1.0
    return loss.figures() * scale


def _mostly(holds: pl.Series) -> bool:
    known = holds.drop_nulls()
    return len(known) > 0 and known.sum() >= _MOST_ROWS * len(known)


def _are_close(first: pl.Series, second: pl.Series, walls: pl.Series) -> pl.Series:
    return (first - second).abs() <= _ROUNDING * walls


def _is_already_off(loss: Candidate, wall: Candidate, columns: list[Candidate]) -> bool:
    """Return whether the figures show that the wall is what is left after the loss."""
    return _add_up_to_a_column(loss, wall, columns) or _add_up_to_one_figure(loss, wall, columns)


def _add_up_to_a_column(loss: Candidate, wall: Candidate, columns: list[Candidate]) -> bool:
    """Return whether the wall plus the loss is another column, such as the nominal wall."""
    walls = wall.figures()
    losses = _depths(loss, wall, walls)
    tells = (losses > _ROUNDING * walls).fill_null(False)  # no loss fits either way
    if not tells.any():
        tells = losses.is_not_null()
    wholes = (column.figures() for column in columns if column not in (loss, wall))
    lefts = (whole - _depths(loss, wall, whole) for whole in wholes)
    return any(_mostly(_are_close(left, walls, walls).filter(tells)) for left in lefts)


def _add_up_to_one_figure(loss: Candidate, wall: Candidate, columns: list[Candidate]) -> bool:
    """Return whether an item's walls differ, while each wall plus its loss is the same."""
    walls = wall.figures()
    if _as_loss(loss).column.name == "loss_pct":
        sums = walls / (1 - loss.figures() / 100)
    else:
        sums = walls + _depths(loss, wall, walls)
    tags = {c.letter: filled_down(c.cells).head(len(walls)) for c in columns if c.name in TAGS}
    rows = pl.DataFrame({"wall": walls, "sum": sums, **tags}).drop_nulls(["wall", "sum"])
    spreads = rows.group_by(pl.lit(0), *tags).agg(
        (pl.col("wall", "sum").max() - pl.col("wall", "sum").min()) / pl.col("wall").max()
    )
    return _mostly(spreads.filter(pl.col("wall") > _ROUNDING)["sum"] <= _ROUNDING)


def _read_the_deepest(losses: list[Candidate], wall: Candidate) -> None:
    """Read the loss with the largest sum. Ignore its copies and means, and note the others."""
    walls = wall.figures()
    depths = {loss: _depths(loss, wall, walls) for loss in losses}
    deepest = max(losses, key=lambda loss: round(float(depths[loss].sum()), _SUM_DECIMALS))
    deepest.meaning = _as_loss(deepest)
    for loss in (loss for loss in losses if loss is not deepest):
        in_another_unit = _as_loss(loss) != deepest.meaning
        is_close = _are_close(depths[loss].fill_null(0), depths[deepest].fill_null(0), walls)
        if _IS_A_MEAN.search(loss.header_words()) or (in_another_unit and is_close.all()):
            loss.is_ignored = True
        else:
            loss.leave_unread(_ONLY_ONE.format(deepest.header))


def _as_loss(column: Candidate) -> Meaning:
    """Return its meaning as loss_pct or loss_mm. With no unit stated, a run asks for one."""
    declared = readable_columns("readings")
    says = full_words(column.header)
    if {"pct", "percent"} & set(says) or all(text.endswith("%") for text in column.values()):
        return Meaning(declared["loss_pct"], Conversion())
    known = conversions(declared["loss_mm"])
    units = (unit for unit in (*stated_units(column.path), says[-1]) if is_unit(unit))
    unit = next((unit for unit in units if unit_key(unit) in known), "")
    return Meaning(declared["loss_mm"], known.get(unit_key(unit)), 0, unit)
