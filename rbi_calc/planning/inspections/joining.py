"""Bringing work forward to a day on which its equipment is visited anyway."""

from dataclasses import replace

import numpy as np

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.agenda import Agenda
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import Flags, Visits, pairs
from rbi_calc.probability.mechanism import Indices

_MOST_GIVEN_UP = 1 / 3  # of an interval; or joining packages would breed inspections
_DAYS_APART = 1e7  # more than any day number, so that one number orders equipment and day


class Packages:
    """The latest package of each piece of equipment, which later work may still join.

    `others` is the equipment, day and need of entry of the work on relief devices and bundles.
    """

    def __init__(
        self, equipment: Indices, rules: Rules, others: tuple[Indices, Floats, Flags]
    ) -> None:
        self._rules = rules
        self._window_days = np.floor(rules.plan.package_window_years * DAYS_PER_YEAR)
        # With no window nothing joins, and no component need wait for another.
        self.equipment = equipment if self._window_days else np.arange(len(equipment))
        self._day = np.full(self.equipment.max(initial=0) + 1, -np.inf)
        self._has_entry = np.zeros(len(self._day), dtype=bool)
        owner, day, enters = others
        order = np.lexsort((enters, day, owner))
        if not self._window_days:
            order = order[:0]
        self._others = owner[order], day[order], enters[order]

    def note(self, equipment: Indices, day: Floats, enters: Flags) -> None:
        """Take work on these days as planned."""
        before = self._day.copy()
        np.maximum.at(self._day, equipment, day)
        self._has_entry[self._day > before] = False
        self._has_entry[equipment[enters & (day == self._day[equipment])]] = True

    def first_due(self, waiting: Visits) -> Floats:
        """Return, for each visit, the first due day among those of its equipment."""
        equipment = self.equipment[waiting.row]
        first = np.full(len(self._day), np.inf)
        np.minimum.at(first, equipment, waiting.due)
        return first[equipment]

    def brought_forward(self, waiting: Visits, last_day: Floats) -> Visits:
        """Return the visits of each component that can all be made on its package's day.

        Work by entry joins only other such work, and none that has a turnaround moves.
        `last_day` is that of the inspection before each.
        """
        equipment = self.equipment[waiting.row]
        self._note_others(equipment, self.first_due(waiting))
        day = self._day[equipment]
        fits = (day >= waiting.due - self._window_days) & (day < waiting.due)
        fits &= waiting.due - day <= _MOST_GIVEN_UP * (waiting.due - last_day)
        fits &= (day >= waiting.earliest) & (waiting.day == waiting.due)
        at_turnaround = self._rules.is_turnaround(waiting.row, waiting.day)
        fits &= ~waiting.enters | (self._has_entry[equipment] & ~at_turnaround)
        return whole_components(replace(waiting, day=day), fits)

    def _note_others(self, equipment: Indices, until: Floats) -> None:
        """Note the last work on each equipment's relief devices and bundles, up to `until`."""
        owner, day, enters = self._others
        if len(owner):
            last = np.searchsorted(
                owner * _DAYS_APART + day, equipment * _DAYS_APART + until, "right"
            )
            last = last[(last > 0) & (owner[last - 1] == equipment)] - 1
            self.note(owner[last], day[last], enters[last])


def whole_components(visits: Visits, fits: Flags) -> Visits:
    """Return the visits of the components whose every visit fits."""
    return visits[~np.isin(visits.row, visits.row[~fits])]


def costing_no_survey(moved: Visits, agenda: Agenda) -> Visits:
    """Return those that, by coming early, add no survey to the rest of a wall's life."""
    early = agenda.surveys_left(moved.row, moved.mechanism, moved.day)
    on_time = agenda.surveys_left(moved.row, moved.mechanism, moved.due)
    return whole_components(moved, early <= on_time)


def still_holding(moved: Visits, damage: Damage, target: Floats) -> Visits:
    """Return those whose component, with them done early, is under its target when they are due."""
    asked = moved[np.isin(moved.row, moved.row[moved.by_risk])]
    rows, first, place = np.unique(asked.row, return_index=True, return_inverse=True)
    done = damage.take(rows).inspected(place, asked.mechanism, asked.grade, asked.day)
    holds = search.is_under(done.model.total(asked.due[first]), target[rows])
    return moved[~np.isin(moved.row, rows[~holds])]


def spoiling_nothing(
    moved: Visits, rounds: list[Visits], unplanned: Damage, target: Floats
) -> Visits:
    """Return those that, by coming early, make no earlier inspection for the target needless.

    `rounds` holds the visits so far, and `unplanned` the DFs without them.
    """
    rows, first = np.unique(moved.row, return_index=True)
    moved_to = np.full(len(unplanned), np.inf)
    moved_to[rows] = moved.day[first]
    overtakes = np.zeros(len(unplanned), dtype=bool)
    for visits in rounds:
        overtakes[visits.row[visits.by_risk & (visits.due >= moved_to[visits.row])]] = True
    if not overtakes.any():
        return moved

    made = Visits.joined([visits[overtakes[visits.row]] for visits in rounds])
    asked, overtaken = pairs(made.row, rows)
    in_doubt = made.by_risk[overtaken] & (made.due[overtaken] >= moved.day[first][asked])
    asked = asked[in_doubt]
    overtaken = overtaken[in_doubt]

    # Each trial is a copy of a component, with one overtaken visit left out.
    trial, other = pairs(made.row, rows[asked])
    is_kept = other != overtaken[trial]
    kept = made[other[is_kept]]
    damage = unplanned.take(rows[asked])
    damage = damage.inspected(trial[is_kept], kept.mechanism, kept.grade, kept.day)
    trial, own = pairs(moved.row, rows[asked])
    damage = damage.inspected(trial, moved.mechanism[own], moved.grade[own], moved.day[own])
    is_needless = search.is_under(damage.model.total(moved.due[first][asked]), target[rows[asked]])
    return moved[~np.isin(moved.row, rows[asked[is_needless]])]
