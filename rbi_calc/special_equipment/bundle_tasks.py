"""The work on each bundle: a look first, and a new bundle only for wear that is known."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.options.plan import Plan
from rbi_calc.planning import wording
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS, next_legal_date
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import ID, Action, Basis, Cause, Timing
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.bundle_life import History
from rbi_calc.special_equipment.bundles import allowed_pof
from rbi_calc.special_equipment.records import Row, is_idle, weibull, years
from rbi_calc.special_equipment.repairs import Item

_INSPECT = (
    "Pull the bundle, and inspect its tubes to grade {}, as by IRIS or eddy current. Record their "
    "wall or their remaining life."
)
_FALLS_SHORT = " If they are as worn as predicted, a new bundle follows."
_REPLACE = "Replace or retube the bundle: it is worn out, or no inspection holds its target."
_REVIEW = (
    "Review the bundle's life: no inspection holds its target, but that rests on a data sheet or "
    "on other bundles. Measure its tubes, give a life that its records support, or replace it."
)


def bundle_tasks(bundle: Bundle, result: Row, period: Period, plan: Plan) -> list[Row]:
    """Return rows with the bundle's names and `risk`, and what `tasks.as_tasks` needs."""
    owner = _owner(bundle, result, period.as_of)
    tasks = _Work(bundle, result, period, plan).tasks()
    return [owner | task for task in tasks if task["needed_on"] <= period.last_day]


def _owner(bundle: Bundle, result: Row, as_of: date) -> Row:
    return {
        ID: bundle.row["bundle_id"],
        **{name: bundle.row[name] for name in ("equipment_id", "unit", "description")},
        "mechanism": "bundle",
        "risk": result.get("yearly_risk"),
        "is_idle": is_idle(bundle.row, as_of),
    }


def bundle_item(bundle: Bundle, result: Row, as_of: date) -> Item:
    """Return what a repair or a decision needs to know of a bundle."""
    history = bundle.history
    seen = history.last_inspected
    news = []
    if seen and history.worn_out and history.worn_out <= seen:
        news.append((seen, f"Its tubes were found worn out on {seen}."))
    return Item(_owner(bundle, result, as_of), history.worked_on, news)


@dataclass(frozen=True)
class _Work:
    bundle: Bundle
    result: Row
    period: Period
    plan: Plan

    @cached_property
    def _allowed(self) -> float:
        return allowed_pof(self.result.get("cof_financial"), self.plan)[0]

    @cached_property
    def _basis(self) -> Basis:
        by_risk = allowed_pof(self.result.get("cof_financial"), self.plan)[1]
        return Basis.FINANCIAL_RISK if by_risk else Basis.POF

    def _credit(self, grade: str) -> float:
        """A recorded inspection that predicted no life keeps the credit it was planned for."""
        return max(self.bundle.credit(grade) / self.bundle.credit(self._history.predicted_grade), 1)

    @property
    def _history(self) -> History:
        return self.bundle.history

    def _reached(self, grade: str) -> date:
        return self.bundle.reaches(self._allowed, self._credit(grade)) or date.max

    @cached_property
    def _replaced_by(self) -> date:
        """When its own wear, or the lives of the bundles before it, leave no other way."""
        by_wear = self.bundle.wears_to(self._allowed, self._credit("A"))
        by_lives = self._reached("A") if self.bundle.has_own_lives else None
        return min(filter(None, (self._history.worn_out, by_wear, by_lives, date.max)))

    def tasks(self) -> list[Row]:
        """Return its inspections, and then its end.

        An end that rests on a data sheet is a provisional replacement while a look is still to
        come, and a review once no look can help.
        """
        tasks: list[Row] = []
        grade = self._history.grade
        last = self._history.last_inspected
        while (look := self._next_look(grade, last, len(tasks))) is not None:
            tasks.append(look)
            grade = look["effectiveness"]
            last = look["planned_date"]
        looked = last if tasks else None
        end = min(self._reached("A"), self._replaced_by)
        if looked and looked < end and tasks[-1]["holds_target"]:
            return [*tasks, self._replacement(end, grade, looked)]
        known_on = max(end, self._history.last_inspected or end)
        if not looked and (self._replaced_by - known_on).days > self.plan.gap_days:
            tasks.append(self._review(end))
        return [*tasks, self._replacement(self._replaced_by, grade, looked)]

    def _next_look(self, grade: str, last: date | None, turn: int) -> Row | None:
        """One for the target is worth making only if it earns a better grade."""
        free_from = last + timedelta(self.plan.gap_days) if last else date.min
        by_target = max(self._reached(grade), free_from) if grade != "A" else date.max
        is_condemned = self._replaced_by <= max(by_target, self.period.as_of)
        if is_condemned and (last or self._history.worn_out):
            by_target = date.max
        legal = next_legal_date(self.bundle.row, last) or date.max
        is_legal = legal <= by_target and legal < self._replaced_by
        needed = legal if is_legal else by_target
        if needed > self.period.last_day:
            return None
        due = max(needed, self.period.as_of)
        better = "A" if is_legal else self._least_grade(grade, due)
        earliest = max(free_from, legal - timedelta(LEGAL_WINDOW_DAYS) if is_legal else date.min)
        task = self._in_the_field(needed, earliest, self.bundle.row["inspection_cost"])
        meets_the_law = (legal - task["planned_date"]).days <= LEGAL_WINDOW_DAYS
        holds = self._reached(better) > due
        credits = self._credit(grade), self._credit(better)
        return task | {
            "action": Action.INSPECT,
            "number": self._history.inspections + turn + 1,
            "effectiveness": better,
            "scope": _INSPECT.format(better) + _FALLS_SHORT * (not holds) + task["scope"],
            "deadline": legal if meets_the_law else None,
            "deadline_basis": Basis.LEGAL,
            "legal_date": legal if meets_the_law else None,
            "basis": Basis.LEGAL if is_legal else self._basis,
            "cause": Cause.LEGAL_DATE if is_legal else Cause.TARGET,
            "holds_target": holds,
            "provisional": turn > 0,
            "gain_ends": None if self._replaced_by == date.max else self._replaced_by,
            "risk_removed_per_year": self._in_money(
                [
                    self.bundle.chance_between(*year, credits[0])
                    - self.bundle.chance_between(*year, credits[1])
                    for year in pairwise(self.period.years)
                ]
            ),
        }

    def _least_grade(self, now: str, due: date) -> str:
        """The lowest that is better than it has, and lasts a plan period."""
        until = due + timedelta(self.plan.years * DAYS_PER_YEAR)
        return next((g for g in "CB" if g < now and self._reached(g) > until), "A")

    def _review(self, needed: date) -> Row:
        return {
            "action": Action.ENGINEERING_REVIEW,
            "scope": _REVIEW,
            "needed_on": needed,
            "basis": self._basis,
            "cause": Cause.INSPECTED_IN_VAIN,
        }

    def _replacement(self, needed: date, grade: str, look: date | None) -> Row:
        bundle = self.bundle
        is_worn_out = needed == self._history.worn_out
        earliest = look + timedelta(1) if look else date.min
        task = self._in_the_field(needed, earliest, self.result["replacement_cost"])

        def new_pof(day: date) -> float:
            return weibull(years(task["planned_date"], day), bundle.beta, bundle.eta)

        falls = [
            bundle.chance_between(first, last, self._credit(grade))
            - (new_pof(last) - new_pof(first))
            for first, last in pairwise(self.period.years)
        ]
        return task | {
            "action": Action.REPLACE,
            "scope": _REPLACE + task["scope"] + f" {wording.PROVISIONAL_REPAIR}" * bool(look),
            "basis": Basis.THICKNESS if is_worn_out else self._basis,
            "cause": Cause.RETIREMENT if is_worn_out else Cause.TARGET,
            "provisional": bool(look),
            "risk_removed_per_year": self._in_money(falls),
        }

    def _in_the_field(self, needed: date, earliest: date, price: float | None) -> Row:
        """It is pulled at the last turnaround in time, or else in an outage."""
        row = self.bundle.row
        due = max(needed, self.period.as_of)
        earliest = max(
            earliest, self.period.as_of, due - timedelta(self.plan.years * DAYS_PER_YEAR)
        )
        in_time = [day for day in self.plan.turnarounds_of(row["unit"]) if earliest <= day <= due]
        planned = max(in_time, default=due)
        return {
            "access": "intrusive",
            "scope": "" if in_time else f" {wording.OUTAGE}",
            "needed_on": needed,
            "planned_date": planned,
            "timing": Timing.TURNAROUND if planned < due else None,
            "needs_outage": not in_time,
            "own_cost": None if price is None else price + (row["maintenance_cost"] or 0),
        }

    def _in_money(self, chances: list[float]) -> list[float] | None:
        cost = self.result.get("cof_financial")
        return None if cost is None else [cost * max(chance, 0) for chance in chances]
