"""The work on each bundle: an inspection first, and a new bundle only for wear that is known.

These rules are rbi's own: see "In the schedule" in docs/method/relief-devices-and-bundles.md.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.options.plan import Plan
from rbi_calc.planning import wording
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import Action, Basis, Cause, Timing
from rbi_calc.special_equipment.ageing import weibull, years
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.bundles import GRADES_BELOW_A, allowed_pof
from rbi_calc.special_equipment.results import BundleResult
from rbi_calc.special_equipment.work import Item, Owner, Task

_NEVER = date.max
_ANY_TIME = date.min
_INSPECT = (
    "Pull the bundle, and inspect its tubes to grade {grade}, as by IRIS or eddy current. Record "
    "their wall or their remaining life."
)
_FALLS_SHORT = "If they are as worn as predicted, a new bundle follows."
_REPLACE = "Replace or retube the bundle: it is worn out, or no inspection holds its target."
_REVIEW = (
    "Review the bundle's life: no inspection holds its target, but that rests on a data sheet or "
    "on other bundles. Measure its tubes, give a life that its records support, or replace it."
)


def bundle_tasks(bundle: Bundle, result: BundleResult, period: Period, plan: Plan) -> list[Task]:
    """Return the bundle's inspections, and then its end, which may be after the plan period."""
    return _BundlePlanner(bundle, result, period, plan).tasks()


def bundle_item(bundle: Bundle, result: BundleResult, as_of: date) -> Item:
    """Return what a repair or a decision needs to know of a bundle."""
    history = bundle.history
    inspected = history.last_inspected
    bad_news = []
    if inspected and history.worn_out and history.worn_out <= inspected:
        bad_news.append((inspected, f"Its tubes were found worn out on {inspected}."))
    return Item(_owner(bundle, result, as_of), history.worked_on, bad_news)


def _owner(bundle: Bundle, result: BundleResult, as_of: date) -> Owner:
    return Owner(
        component_id=bundle.row.bundle_id,
        equipment_id=bundle.row.equipment_id,
        unit=bundle.row.unit,
        description=bundle.row.description,
        mechanism="bundle",
        risk=result.yearly_risk,
        is_idle=bundle.row.is_idle(as_of),
    )


@dataclass(frozen=True)
class _Pull:
    """When a bundle is pulled for some work."""

    day: date
    timing: Timing | None
    needs_outage: bool


class _BundlePlanner:
    """Plans the work on one bundle. Grades compare as letters, so the better is the less."""

    def __init__(self, bundle: Bundle, result: BundleResult, period: Period, plan: Plan) -> None:
        self._bundle = bundle
        self._history = bundle.history
        self._result = result
        self._period = period
        self._plan = plan
        self._owner = _owner(bundle, result, period.as_of)
        self._plan_length = timedelta(plan.years * DAYS_PER_YEAR)
        allowed = allowed_pof(result.cof_financial, plan)
        self._allowed_pof = allowed.pof
        self._basis = Basis.FINANCIAL_RISK if allowed.is_by_risk else Basis.POF
        self._replace_by = self._last_day_by_evidence()

    def tasks(self) -> list[Task]:
        """Return its inspections, and then its end.

        An end that rests on a data sheet is a provisional replacement while an inspection is
        still to come, and a review once no inspection can help.
        """
        tasks: list[Task] = []
        grade = self._history.grade
        inspected = self._history.last_inspected
        while inspection := self._next_inspection(grade, inspected, turn=len(tasks)):
            tasks.append(inspection)
            grade = inspection.effectiveness or grade
            inspected = inspection.planned_date
        last_planned = inspected if tasks else None

        end = min(self._reaches_target("A"), self._replace_by)
        if last_planned and last_planned < end and tasks[-1].holds_target:
            return [*tasks, self._replacement(end, grade, last_planned)]
        known_on = max(end, self._history.last_inspected or end)
        if not last_planned and (self._replace_by - known_on).days > self._plan.gap_days:
            tasks.append(self._review(end))
        return [*tasks, self._replacement(self._replace_by, grade, last_planned)]

    def _credit(self, grade: str) -> float:
        """Return the factor on its life after that grade, which is at least 1.

        It counts from the last inspection that predicted a life, so a recorded inspection that
        predicted none keeps the credit that it was planned for.
        """
        already_counted = self._bundle.credit(self._history.predicted_grade)
        return max(self._bundle.credit(grade) / already_counted, 1)

    def _reaches_target(self, grade: str) -> date:
        """Return the day on which it reaches its allowed POF, after that grade."""
        return self._bundle.reaches(self._allowed_pof, self._credit(grade)) or _NEVER

    def _last_day_by_evidence(self) -> date:
        """Return when its own wear, or the lives of the bundles before it, call for a new one."""
        by_wear = self._bundle.wears_to(self._allowed_pof, self._credit("A")) or _NEVER
        by_lives = self._reaches_target("A") if self._bundle.has_own_lives else _NEVER
        return min(self._history.worn_out or _NEVER, by_wear, by_lives)

    def _next_inspection(self, grade: str, inspected: date | None, turn: int) -> Task | None:
        """Return the inspection that follows one of this grade and day, if the period has one.

        One for the target is worth making only if it earns a better grade.
        """
        as_of = self._period.as_of
        gap_ends = inspected + timedelta(self._plan.gap_days) if inspected else _ANY_TIME
        by_target = _NEVER if grade == "A" else max(self._reaches_target(grade), gap_ends)
        is_replaced_first = self._replace_by <= max(by_target, as_of)
        if is_replaced_first and (inspected or self._history.worn_out):
            by_target = _NEVER
        legal_date = self._bundle.row.next_legal_date(inspected) or _NEVER
        is_for_the_law = legal_date <= by_target and legal_date < self._replace_by
        needed_on = legal_date if is_for_the_law else by_target
        if needed_on > self._period.last_day:
            return None

        due = max(needed_on, as_of)
        if is_for_the_law:
            new_grade = "A"
            earliest = max(gap_ends, legal_date - timedelta(LEGAL_WINDOW_DAYS))
        else:
            new_grade = self._least_better_grade(grade, due)
            earliest = gap_ends
        pull = self._pull(needed_on, earliest)
        meets_the_law = (legal_date - pull.day).days <= LEGAL_WINDOW_DAYS
        holds_target = self._reaches_target(new_grade) > due

        scope = [_INSPECT.format(grade=new_grade)]
        if not holds_target:
            scope.append(_FALLS_SHORT)
        if pull.needs_outage:
            scope.append(wording.OUTAGE)
        chances_removed = [
            self._bundle.chance_between(first, last, self._credit(grade))
            - self._bundle.chance_between(first, last, self._credit(new_grade))
            for first, last in pairwise(self._period.years)
        ]
        return Task(
            owner=self._owner,
            action=Action.INSPECT,
            number=self._history.inspections + turn + 1,
            effectiveness=new_grade,
            access="intrusive",
            scope=" ".join(scope),
            needed_on=needed_on,
            planned_date=pull.day,
            timing=pull.timing,
            needs_outage=pull.needs_outage,
            deadline=legal_date if meets_the_law else None,
            deadline_basis=Basis.LEGAL,
            legal_date=legal_date if meets_the_law else None,
            basis=Basis.LEGAL if is_for_the_law else self._basis,
            cause=Cause.LEGAL_DATE if is_for_the_law else Cause.TARGET,
            holds_target=holds_target,
            provisional=turn > 0,
            risk_removed_per_year=self._in_money(chances_removed),
            gain_ends=None if self._replace_by == _NEVER else self._replace_by,
            own_cost=self._bundle.row.with_maintenance(self._bundle.row.inspection_cost),
        )

    def _least_better_grade(self, grade_now: str, due: date) -> str:
        """Return the lowest grade that is better than it has and lasts a plan period, else A."""
        for grade in GRADES_BELOW_A:
            if grade < grade_now and self._reaches_target(grade) > due + self._plan_length:
                return grade
        return "A"

    def _review(self, needed_on: date) -> Task:
        return Task(
            owner=self._owner,
            action=Action.ENGINEERING_REVIEW,
            scope=_REVIEW,
            needed_on=needed_on,
            basis=self._basis,
            cause=Cause.INSPECTED_IN_VAIN,
        )

    def _replacement(self, needed_on: date, grade: str, last_planned: date | None) -> Task:
        """Return the replacement, which is provisional if a planned inspection comes first."""
        bundle = self._bundle
        is_worn_out = needed_on == self._history.worn_out
        earliest = last_planned + timedelta(days=1) if last_planned else _ANY_TIME
        pull = self._pull(needed_on, earliest)

        def pof_of_new_bundle(day: date) -> float:
            return weibull(years(pull.day, day), bundle.beta, bundle.eta)

        chances_removed = [
            bundle.chance_between(first, last, self._credit(grade))
            - (pof_of_new_bundle(last) - pof_of_new_bundle(first))
            for first, last in pairwise(self._period.years)
        ]
        scope = [_REPLACE]
        if pull.needs_outage:
            scope.append(wording.OUTAGE)
        if last_planned:
            scope.append(wording.PROVISIONAL_REPAIR)
        return Task(
            owner=self._owner,
            action=Action.REPLACE,
            access="intrusive",
            scope=" ".join(scope),
            needed_on=needed_on,
            planned_date=pull.day,
            timing=pull.timing,
            needs_outage=pull.needs_outage,
            basis=Basis.THICKNESS if is_worn_out else self._basis,
            cause=Cause.RETIREMENT if is_worn_out else Cause.TARGET,
            provisional=last_planned is not None,
            risk_removed_per_year=self._in_money(chances_removed),
            own_cost=bundle.row.with_maintenance(self._result.replacement_cost),
        )

    def _pull(self, needed_on: date, earliest: date) -> _Pull:
        """Return the last turnaround in time, or else an outage on the day that it is due."""
        as_of = self._period.as_of
        due = max(needed_on, as_of)
        earliest = max(earliest, as_of, due - self._plan_length)
        turnarounds = self._plan.turnarounds_of(self._bundle.row.unit)
        in_time = [day for day in turnarounds if earliest <= day <= due]
        day = max(in_time, default=due)
        return _Pull(day, Timing.TURNAROUND if day < due else None, needs_outage=not in_time)

    def _in_money(self, chances: list[float]) -> list[float] | None:
        """Return the chances of a leak as risks; None if a leak has no known cost."""
        cost = self._result.cof_financial
        return None if cost is None else [cost * max(chance, 0) for chance in chances]
