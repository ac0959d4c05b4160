"""The deadlines of some components, as the walk meets them one after another."""

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.deadlines import DEADLINES, as_deadlines
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import GRADE_A, GRADE_B, GRADE_C, Flags, pairs
from rbi_calc.planning.tasks import PRECAUTIONS, Basis, Cause
from rbi_calc.planning.wall_ends import CLOSEST_SURVEYS_DAYS, MOOT_DAYS
from rbi_calc.probability.mechanism import Indices

_DAYS = [name for name, dtype in DEADLINES.items() if dtype == pl.Float64]


class Agenda:
    """Takes `deadlines.DEADLINES`. A deadline is known by its place in `rows`."""

    def __init__(self, deadlines: pl.DataFrame, rules: Rules, repair_days: Floats) -> None:
        """`repair_days` is as [mechanism, component], and infinite where there is none."""
        self._rules = rules
        self._repair_days = repair_days
        self._resumed = np.zeros(0, dtype=np.intp)
        self._set(
            deadlines[DEADLINES.names()],
            {name: deadlines[name].to_numpy().copy() for name in _DAYS},
        )

    def _set(self, rows: pl.DataFrame, days: dict[str, Floats]) -> None:
        self.rows = rows
        self.days = days
        self._row = rows[KEY].to_numpy().astype(np.intp)
        names = pl.Enum(self._rules.mechanisms)
        self._mechanism = rows["mechanism"].cast(names).to_physical().to_numpy().astype(np.intp)
        self._order = np.argsort(self._row, kind="stable")
        self.is_legal: Flags = (rows["basis"] == Basis.LEGAL).to_numpy()
        self._ignores_gap = (
            self.is_legal | rows["cause"].is_in([Cause.MONITORING, Cause.LEAK_IN_LOOP]).to_numpy()
        )
        self._outlasts_a_repair = self.is_legal | (rows["cause"] == Cause.TANK_FLOOR).to_numpy()
        self.wants_best: Flags = rows["wants_best"].to_numpy()
        self._is_follow_up: Flags = (rows["cause"] == Cause.FOLLOW_UP).to_numpy()
        self._searches: Flags = rows["searches"].to_numpy()
        # What only keeps a DF in hand, or is a precaution, is no date that a budget must respect.
        may_wait = [Cause.FOLLOW_UP, Cause.NEW_READINGS, *PRECAUTIONS]
        self._is_fixed = ~rows["cause"].is_in(may_wait).to_numpy()

    def add(self, row: Indices, mechanism: Indices, day: Floats, cause: Cause) -> None:
        """Add deadlines that come once."""
        if not len(row):
            return
        names = pl.Series(self._rules.mechanisms).gather(mechanism)
        rows = pl.DataFrame({KEY: row, "mechanism": names, "day": day})
        rows = rows.with_columns(wants_best=cause == Cause.FOLLOW_UP)
        new = as_deadlines(rows, Basis.THICKNESS, cause)
        days = {name: np.r_[self.days[name], new[name].to_numpy()] for name in _DAYS}
        self._set(pl.concat([self.rows, new], rechunk=True), days)

    def _of_components(self, rows: Indices) -> tuple[Indices, Indices]:
        asked, places = pairs(self._row[self._order], rows)
        return asked, self._order[places]

    def _of(self, row: Indices, mechanism: Indices) -> tuple[Indices, Indices]:
        asked, own = self._of_components(row)
        same = self._mechanism[own] == mechanism[asked]
        return asked[same], own[same]

    def _standing(self, own: Indices, day: Floats) -> Floats:
        """Infinite where the deadline has lapsed by that day, or a repair makes it moot."""
        repair = self._repair_days[self._mechanism[own], self._row[own]]
        is_moot = (day >= repair - MOOT_DAYS) & ~self._outlasts_a_repair[own]
        return np.where(is_moot | (day >= self.days["lapses"][own]), np.inf, day)

    def is_under_the_law(self, rows: Indices) -> Flags:
        """Return whether a visit counts as a statutory one, as [mechanism, row]."""
        asked, own = self._of_components(rows)
        applies = self.is_legal[own] & np.isfinite(self.days["day"][own])
        flags = np.zeros((len(self._rules.mechanisms), len(rows)), dtype=bool)
        flags[self._mechanism[own][applies], asked[applies]] = True
        return flags

    def next_days(self, rows: Indices, free_from: Floats) -> tuple[Floats, Indices]:
        """Return each mechanism's next deadline, as [mechanism, row]: its day and which it is.

        Only the law, an assessment or a leak calls for one before `free_from`, the end of the gap,
        which has that shape.
        """
        asked, own = self._of_components(rows)
        cell = self._mechanism[own], asked
        stated = np.maximum(self.days["day"][own], self.days["known_from"][own])
        day = self._standing(
            own, np.where(self._ignores_gap[own], stated, np.maximum(stated, free_from[cell]))
        )
        days = np.full(free_from.shape, np.inf)
        which = np.full(free_from.shape, -1)
        # Written last, the soonest stands; of those that are due today, a legal one.
        is_legal_now = self.is_legal[own] & (day <= self._rules.today)
        order = np.lexsort((own, day, ~is_legal_now))[::-1]
        which[cell[0][order], cell[1][order]] = own[order]
        np.minimum.at(days, cell, day)
        return days, which

    def searches_on(self, rows: Indices, day: Floats) -> tuple[Indices, Indices]:
        """Return what a visit on each component's day would search for, as [mechanism, row].

        First is the soonest such deadline, or -1. Second is the lowest grade that would serve: A
        where two steps are due at once.
        """
        asked, own = self._of_components(rows)
        due = self._standing(own, self.days["day"][own])
        serves = self._searches[own] & np.isfinite(due) & (self.days["met_from"][own] <= day[asked])
        order = np.flatnonzero(serves)[np.lexsort((own[serves], due[serves]))[::-1]]
        asked = asked[order]
        own = own[order]
        which = np.full((len(self._rules.mechanisms), len(rows)), -1)
        which[self._mechanism[own], asked] = own
        second_step = due[order] + self.days["step_days"][own]
        is_double = second_step <= np.minimum(day[asked], self.days["last_step"][own])
        grade = np.where(which < 0, GRADE_C, GRADE_B)
        grade[self._mechanism[own][is_double], asked[is_double]] = GRADE_A
        return which, grade

    def met_by(
        self, row: Indices, mechanism: Indices, day: Floats
    ) -> tuple[Floats, Indices, Floats]:
        """Return the day and the row of the first fixed deadline that a visit on each day meets.

        Third comes the day of the first legal one.
        """
        asked, own = self._of(row, mechanism)
        due = self._standing(own, self.days["day"][own])
        meets = (self.days["met_from"][own] <= day[asked]) & self._is_fixed[own]
        meets &= due <= day[asked] + self._rules.look_ahead_days
        fixed, legal = np.full((2, len(row)), np.inf)
        np.minimum.at(fixed, asked[meets], due[meets])
        which = np.full(len(row), -1)
        is_first = (meets & (due == fixed[asked]))[::-1]
        which[asked[::-1][is_first]] = own[::-1][is_first]
        meets &= self.is_legal[own]
        np.minimum.at(legal, asked[meets], due[meets])
        return fixed, which, legal

    def _next_survey(self, own: Indices, day: Floats) -> Floats:
        plan = self._rules.plan
        soonest = max(plan.gap_days, CLOSEST_SURVEYS_DAYS)
        life_days = self.days["life_ends"][own] - day
        share = np.nan_to_num(self.days["life_share"][own], nan=plan.life_fraction)
        by_life = np.maximum(np.floor(share * life_days + 1e-6), soonest)
        return np.where(life_days > 0, day + by_life, np.inf)

    def _is_met(self, own: Indices, day: Floats, steps: Floats) -> Flags:
        """`steps` is what each visit is worth as a search; 0 if it is none."""
        return np.where(self._searches[own], steps > 0, self.days["met_from"][own] <= day)

    def _after(self, own: Indices, day: Floats, steps: Floats) -> Floats:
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
        follows_up = self._is_follow_up[own] & np.isfinite(self.days["day"][own])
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
        is_first = self._is_follow_up[deadlines] & ~np.isin(deadlines, self._resumed)
        self._resumed = np.r_[self._resumed, deadlines[is_first]]
        return is_first

    def forget_surveys(self, row: Indices, mechanism: Indices) -> None:
        """Drop the deadlines that rest on the thickness of these walls."""
        _, own = self._of(row, mechanism)
        by_thickness = (self.rows["basis"].gather(own) == Basis.THICKNESS).to_numpy()
        by_thickness |= self._searches[own] & np.isfinite(self.days["life_ends"][own])
        self.days["lapses"][own[by_thickness]] = -np.inf
