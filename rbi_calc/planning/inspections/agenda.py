"""The deadlines of some components, as the walk meets them one after another."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.deadlines import DEADLINES, as_deadlines
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import (
    GRADE_A,
    GRADE_B,
    GRADE_C,
    NO_DEADLINE,
    Flags,
    pairs,
)
from rbi_calc.planning.period import DAY_ROUNDING
from rbi_calc.planning.tasks import PRECAUTIONS, Basis, Cause
from rbi_calc.planning.wall_ends import MOOT_DAYS, closest_surveys_days
from rbi_calc.probability.mechanism import Indices

_DAYS = [name for name, dtype in DEADLINES.items() if dtype == pl.Float64]


def search_steps(search: Indices, grade: Indices) -> Floats:
    """Return what visits are worth as searches: 2 at grade A, else 1; and 0 where they are none."""
    steps = np.where(grade == GRADE_A, 2.0, 1.0)
    return np.where(search == NO_DEADLINE, 0.0, steps)


@dataclass(frozen=True)
class _Kinds:
    """What each deadline is for, and how it is treated. None of this changes in the walk."""

    row: Indices
    mechanism: Indices
    wants_best: Flags
    searches: Flags
    is_legal: Flags
    is_by_thickness: Flags
    is_follow_up: Flags
    ignores_gap: Flags
    outlasts_a_repair: Flags
    is_fixed: Flags  # a budget must respect it

    @staticmethod
    def of(deadlines: pl.DataFrame, mechanisms: list[str]) -> "_Kinds":
        """Return those of a table of `DEADLINES`."""
        cause = pl.col("cause")
        is_legal = pl.col("basis") == Basis.LEGAL
        columns = deadlines.select(
            "wants_best",
            "searches",
            row=pl.col(KEY).cast(pl.Int64),
            mechanism=pl.col("mechanism").cast(pl.Enum(mechanisms)).to_physical().cast(pl.Int64),
            is_legal=is_legal,
            is_by_thickness=pl.col("basis") == Basis.THICKNESS,
            is_follow_up=cause == Cause.FOLLOW_UP,
            ignores_gap=is_legal | cause.is_in([Cause.MONITORING, Cause.LEAK_IN_LOOP]),
            outlasts_a_repair=is_legal | (cause == Cause.TANK_FLOOR),
            # These only keep a DF in hand, or are precautions.
            is_fixed=~cause.is_in([Cause.FOLLOW_UP, Cause.NEW_READINGS, *PRECAUTIONS]),
        )
        return _Kinds(**{column.name: column.to_numpy() for column in columns})

    def followed_by(self, other: "_Kinds") -> "_Kinds":
        """Return these, and then the other's."""
        joined = {name: np.append(own, getattr(other, name)) for name, own in vars(self).items()}
        return _Kinds(**joined)


class Agenda:
    """The `deadlines.DEADLINES` of a group, whose `days` move on as visits meet them.

    A deadline is known by its place in `rows`. The methods call such places `own`, and `asked` is
    the place of each one's component among those that the caller named.
    """

    def __init__(self, deadlines: pl.DataFrame, rules: Rules, repair_days: Floats) -> None:
        """Take `repair_days` as [mechanism, component], infinite where there is no repair."""
        self._rules = rules
        self._repair_days = repair_days
        self._resumed = np.zeros(0, dtype=np.intp)
        self.rows = deadlines[DEADLINES.names()]
        self.days = {name: deadlines[name].to_numpy().copy() for name in _DAYS}
        self.kinds = _Kinds.of(deadlines, rules.mechanisms)
        self._index_by_component()

    def _index_by_component(self) -> None:
        self._order = np.argsort(self.kinds.row, kind="stable")
        self._rows_in_order = self.kinds.row[self._order]

    def add(self, row: Indices, mechanism: Indices, day: Floats, cause: Cause) -> None:
        """Add deadlines that come once."""
        if not len(row):
            return
        names = pl.Series(self._rules.mechanisms).gather(mechanism)
        rows = pl.DataFrame({KEY: row, "mechanism": names, "day": day})
        rows = rows.with_columns(wants_best=cause == Cause.FOLLOW_UP)
        new = as_deadlines(rows, Basis.THICKNESS, cause)
        self.rows = self.rows.vstack(new)
        self.days = {name: np.append(self.days[name], new[name].to_numpy()) for name in _DAYS}
        self.kinds = self.kinds.followed_by(_Kinds.of(new, self._rules.mechanisms))
        self._index_by_component()

    def _of_components(self, rows: Indices) -> tuple[Indices, Indices]:
        """Return every deadline of these components, as `asked` and `own`."""
        asked, places = pairs(self._rows_in_order, rows)
        return asked, self._order[places]

    def _of(self, row: Indices, mechanism: Indices) -> tuple[Indices, Indices]:
        """Return every deadline of these mechanisms of these components, as `asked` and `own`."""
        asked, own = self._of_components(row)
        same = self.kinds.mechanism[own] == mechanism[asked]
        return asked[same], own[same]

    def _standing(self, own: Indices, day: Floats) -> Floats:
        """Return each day, or infinity where the deadline has lapsed or a repair makes it moot."""
        repair = self._repair_days[self.kinds.mechanism[own], self.kinds.row[own]]
        is_moot = (day >= repair - MOOT_DAYS) & ~self.kinds.outlasts_a_repair[own]
        return np.where(is_moot | (day >= self.days["lapses"][own]), np.inf, day)

    def is_under_the_law(self, rows: Indices) -> Flags:
        """Return whether a visit counts as a statutory one, as [mechanism, row]."""
        asked, own = self._of_components(rows)
        applies = self.kinds.is_legal[own] & np.isfinite(self.days["day"][own])
        flags = np.zeros((len(self._rules.mechanisms), len(rows)), dtype=bool)
        flags[self.kinds.mechanism[own][applies], asked[applies]] = True
        return flags

    def next_days(self, rows: Indices, free_from: Floats) -> tuple[Floats, Indices]:
        """Return each mechanism's next deadline, as [mechanism, row]: its day and which it is.

        Only the law, an assessment or a leak calls for one before `free_from`, the end of the gap,
        which has that shape.
        """
        asked, own = self._of_components(rows)
        cell = self.kinds.mechanism[own], asked
        stated = np.maximum(self.days["day"][own], self.days["known_from"][own])
        after_the_gap = np.maximum(stated, free_from[cell])
        day = self._standing(own, np.where(self.kinds.ignores_gap[own], stated, after_the_gap))
        days = np.full(free_from.shape, np.inf)
        which = np.full(free_from.shape, NO_DEADLINE)
        # Written last, the soonest stands; of those that are due today, a legal one.
        is_legal_now = self.kinds.is_legal[own] & (day <= self._rules.today)
        order = np.lexsort((own, day, ~is_legal_now))[::-1]
        which[cell[0][order], cell[1][order]] = own[order]
        np.minimum.at(days, cell, day)
        return days, which

    def searches_on(self, rows: Indices, day: Floats) -> tuple[Indices, Indices]:
        """Return what a visit on each component's day would search for, as [mechanism, row].

        First is the soonest such deadline, or `NO_DEADLINE`. Second is the lowest grade that would
        serve: A where two steps are due at once.
        """
        asked, own = self._of_components(rows)
        due = self._standing(own, self.days["day"][own])
        serves = (
            self.kinds.searches[own] & np.isfinite(due) & (self.days["met_from"][own] <= day[asked])
        )
        order = np.flatnonzero(serves)[np.lexsort((own[serves], due[serves]))[::-1]]
        asked = asked[order]
        own = own[order]
        which = np.full((len(self._rules.mechanisms), len(rows)), NO_DEADLINE)
        which[self.kinds.mechanism[own], asked] = own
        second_step = due[order] + self.days["step_days"][own]
        is_double = second_step <= np.minimum(day[asked], self.days["last_step"][own])
        grade = np.where(which == NO_DEADLINE, GRADE_C, GRADE_B)
        grade[self.kinds.mechanism[own][is_double], asked[is_double]] = GRADE_A
        return which, grade

    def met_by(
        self, row: Indices, mechanism: Indices, day: Floats
    ) -> tuple[Floats, Indices, Floats]:
        """Return the day and the row of the first fixed deadline that a visit on each day meets.

        Third comes the day of the first legal one.
        """
        asked, own = self._of(row, mechanism)
        due = self._standing(own, self.days["day"][own])
        meets = (self.days["met_from"][own] <= day[asked]) & self.kinds.is_fixed[own]
        meets &= due <= day[asked] + self._rules.look_ahead_days
        fixed = np.full(len(row), np.inf)
        np.minimum.at(fixed, asked[meets], due[meets])
        which = np.full(len(row), NO_DEADLINE)
        # In reverse, so that of those on one day the first is written last, and stands.
        soonest = np.flatnonzero(meets & (due == fixed[asked]))[::-1]
        which[asked[soonest]] = own[soonest]
        meets &= self.kinds.is_legal[own]
        legal = np.full(len(row), np.inf)
        np.minimum.at(legal, asked[meets], due[meets])
        return fixed, which, legal

    def _next_survey(self, own: Indices, day: Floats) -> Floats:
        """Return the day of the survey by share of life that follows a visit on each day."""
        plan = self._rules.plan
        life_days = self.days["life_ends"][own] - day
        share = np.nan_to_num(self.days["life_share"][own], nan=plan.life_fraction)
        by_life = np.maximum(np.floor(share * life_days + DAY_ROUNDING), closest_surveys_days(plan))
        return np.where(life_days > 0, day + by_life, np.inf)

    def _is_met(self, own: Indices, day: Floats, steps: Floats) -> Flags:
        """Return whether a visit on each day meets the deadline. `steps` is by `search_steps`."""
        return np.where(self.kinds.searches[own], steps > 0, self.days["met_from"][own] <= day)

    def _after(self, own: Indices, day: Floats, steps: Floats) -> Floats:
        """Return the day of each deadline, once a visit is made on `day`."""
        stated = self.days["day"][own]
        stepped = stated + self.days["step_days"][own] * np.maximum(steps, 1)
        stepped[stepped > self.days["last_step"][own]] = np.inf
        again = np.minimum(day + self.days["every_days"][own], self._next_survey(own, day))
        return np.where(self._is_met(own, day, steps), np.minimum(again, stepped), stated)

    def surveys_left(self, row: Indices, mechanism: Indices, day: Floats) -> Floats:
        """Return how many surveys each wall's life still calls for, after a visit on that day."""
        asked, own = self._of(row, mechanism)
        ends_in_sight = self.days["life_ends"][own] < day[asked] + 2 * self._rules.look_ahead_days
        asked = asked[ends_in_sight]
        own = own[ends_in_sight]
        day = day[asked]
        counts = np.zeros(len(row))
        while len(own):
            day = self._next_survey(own, day)
            comes = day < self.days["life_ends"][own] - MOOT_DAYS
            asked = asked[comes]
            own = own[comes]
            day = day[comes]
            counts += np.bincount(asked, minlength=len(row))
        return counts

    def following(self, row: Indices, mechanism: Indices, day: Floats, steps: Floats) -> Floats:
        """Return the day of the next deadline or repair, if a visit is made on each day."""
        asked, own = self._of(row, mechanism)
        days = self._repair_days[mechanism, row].copy()
        np.minimum.at(days, asked, self._standing(own, self._after(own, day[asked], steps[asked])))
        return np.maximum(days, day)

    def meet(self, row: Indices, mechanism: Indices, day: Floats, steps: Floats) -> Flags:
        """Move on each deadline that these visits meet. Return which of them met a follow-up."""
        asked, own = self._of(row, mechanism)
        follows_up = self.kinds.is_follow_up[own] & np.isfinite(self.days["day"][own])
        self.days["day"][own] = self._after(own, day[asked], steps[asked])
        met = own[self._is_met(own, day[asked], steps[asked])]
        self.days["met_from"][met] = -np.inf
        timed = met[np.isfinite(self.days["joins_within_days"][met])]
        self.days["met_from"][timed] = np.ceil(
            self.days["day"][timed] - self.days["joins_within_days"][timed]
        )
        return np.asarray(np.bincount(asked[follows_up], minlength=len(row)) > 0)

    def resume(self, deadlines: Indices) -> Flags:
        """Return which of these are follow-ups that come up for the first time."""
        is_first = self.kinds.is_follow_up[deadlines] & ~np.isin(deadlines, self._resumed)
        self._resumed = np.r_[self._resumed, deadlines[is_first]]
        return is_first

    def forget_surveys(self, row: Indices, mechanism: Indices) -> None:
        """Drop the deadlines that rest on the thickness of these walls."""
        _, own = self._of(row, mechanism)
        by_thickness = self.kinds.is_by_thickness[own]
        by_thickness |= self.kinds.searches[own] & np.isfinite(self.days["life_ends"][own])
        self.days["lapses"][own[by_thickness]] = -np.inf
