"""`[plan]` and `[costs]`: the owner's targets, and what inspection means and costs."""

import math
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Literal

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.inputs import vocabulary as words
from rbi_calc.lookup.tables import table
from rbi_calc.options.checks import require, require_among

DEFAULT_DF_TARGET = 100.0  # rbi's own: the standard leaves targets to the owner
MECHANISM_TYPES = ("thinning", "cracking", "external")
_LEAST_DF = 1.0
_SHORTEST_MAX_INTERVAL_YEARS = 0.05
# Points of effort, which stand in for costs where the owner gives none. They are rbi's own.
_GRADE_POINTS = {"A": 4.0, "B": 2.0, "C": 1.0}
_ACTION_POINTS = {"overhaul": 2.0, "replace": 4.0}
_ENTRY_POINTS = 10.0
_ABOVE_ZERO = (
    "df_target",
    "pof_target",
    "area_risk_target",
    "financial_risk_target",
    "safety_risk_target",
    "cof_area_target",
    "cof_financial_target",
    "relief_max_interval_years",
    "bundle_pof_target",
    "cof_injuries_target",
    "thickness_margin_mm",
)
_NOT_NEGATIVE = ("package_window_years", "budget_per_year", "hurdle_rate", "hurdle_cost")


@dataclass(frozen=True, kw_only=True)
class Scope:
    """One way to earn a grade of inspection effectiveness, as in API RP 581 Annex 2.F.

    Give such rows in `Plan.scopes`. They replace the built-in rows of each `mechanism` they name.

    Attributes:
        mechanism: The table that the row belongs to, such as "thinning_general",
            "thinning_local", "cui" or "ssc".
        access: "intrusive" (from inside, or with the insulation off) or "non_intrusive".
        grade: The effectiveness that it earns: "A", "B", "C" or "D".
        technique: The technique, such as "UT_SPOT", "UT_SCAN", "VT" or "WFMT".
        coverage_pct: The share that must be examined, in %.
        test: ">" if the coverage must exceed `coverage_pct`, or ">=" if it may equal it.
        of: What the coverage is a share of, such as "surface", "welds", "cmls" or "suspect".
        also: Other work that goes with it, for the wording of a task. "UT_SPOT>50" is written
            out as that technique on over 50 %.
        follow_up: What to do about indications, for the wording of a task.

    Raises:
        ValueError: If a word is not known, or the coverage is not from 0 to 100.
    """

    mechanism: str
    access: str
    grade: str
    technique: str
    coverage_pct: float
    test: str = ">"
    of: str = "surface"
    also: str = ""
    follow_up: str = ""

    def __post_init__(self) -> None:
        known = (*words.words_in("annex_2f/grades", "mechanism"), "other_scc")
        require_among("mechanism", [self.mechanism], known)
        require_among("access", [self.access], words.ACCESSES)
        require_among("grade", [self.grade], ("A", "B", "C", "D"))
        require_among("test", [self.test], (">", ">="))
        require(0 <= self.coverage_pct <= 100, "coverage_pct must be from 0 to 100.")


def _is_day_of_every_year(month_and_day: str) -> bool:
    """Return whether a text such as "04-01" is a day of 2001, which was not a leap year."""
    try:
        return date.fromisoformat(f"2001-{month_and_day}").strftime("%m-%d") == month_and_day
    except ValueError:
        return False


@cache
def _built_in_scopes() -> tuple[Scope, ...]:
    """Return the rows of Annex 2.F. Other cracking has no table, and takes that of SSC."""
    rows = table("annex_2f/grades").drop("evidence").fill_null("").to_dicts()
    rows += [row | {"mechanism": "other_scc"} for row in rows if row["mechanism"] == "ssc"]
    return tuple(Scope(**row) for row in rows)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The plan period, the targets that call for action, and the rules for the schedule.

    This is `[plan]` in `rbi.toml`. The strictest target governs. Where no target applies to a
    component, its DF target is 100, which is rbi's own figure. None sets no target or limit,
    unless the attribute says otherwise. Money is in the study's currency.

    Attributes:
        years: Length of the plan period, in years, from 1 to 50.
        df_target: Highest total damage factor (DF).
        pof_target: Highest probability of failure, in failures per year.
        area_risk_target: Highest area risk, in m² per year.
        financial_risk_target: Highest financial risk, in money per year.
        safety_risk_target: Highest safety risk, in injuries per year.
        life_fraction: Share of its remaining life by which a wall must be measured again.
        unseen_damage: Whether to plan scans and CUI inspections for damage that nobody has seen.
            It changes no DF.
        thickness_margin_mm: A wall is measured by the day on which it is this close to its
            required thickness, in mm.
        max_interval: Most years between inspections of each active mechanism, from
            `min_gap_years` to 100. "code" takes the intervals of API 510, 570 and 653, and adds
            their external visual inspections.
        min_df: The least DF that is worth inspecting for. Give one number, or one for each of
            "thinning", "cracking" and "external". A type that is left out has 1.
        cof_area_target: Consequence area above which it must be reduced, in m².
        cof_financial_target: Financial consequence above which it must be reduced, in money.
        cof_injuries_target: Number of injuries above which the consequence must be reduced.
        turnarounds: Dates of the turnarounds, for the whole plant or by the name of the unit.
        max_inspections: Most inspections for one mechanism's DF in the period, from 1 to 6.
        min_gap_years: Fewest years between two inspections for one mechanism. The last recorded
            inspection counts too.
        package_window_years: Years by which a task may come forward to join other tasks.
        prefer_entry: Whether to inspect vessels from inside wherever that earns the grade.
        scopes: The owner's own ways to earn each grade. In `rbi.toml` only, give the name of a
            CSV file of such rows.
        budget_per_year: What may be spent in each budget year, in the unit of `Costs`.
        budget_year_start: Month and day on which each budget year begins, such as "04-01".
        relief_max_interval_years: Most years between overhauls of a relief device. None means
            10; or 5 with no target, or if a row of the device was set aside.
        bundle_pof_target: Highest probability of a tube leak in a bundle. None means 0.3, where
            no risk target applies.
        hurdle_rate: Margin by which work on a bundle must pay, as a fraction of its cost.
        hurdle_cost: Fixed margin by which work on a bundle must pay, in money.
        ffs_period_years: Years after the assessment date for which a thin wall must be fit for
            service, from 0 to 50.

    Raises:
        ValueError: If a number is out of its range, or a word or a day is not known.
    """

    years: int = 10
    df_target: float | None = None
    pof_target: float | None = None
    area_risk_target: float | None = None
    financial_risk_target: float | None = None
    safety_risk_target: float | None = None
    life_fraction: float = 0.5
    unseen_damage: bool = True
    thickness_margin_mm: float | None = None
    max_interval: float | Literal["code"] | None = None
    min_df: float | dict[str, float] = _LEAST_DF
    cof_area_target: float | None = None
    cof_financial_target: float | None = None
    cof_injuries_target: float | None = None
    turnarounds: tuple[date, ...] | dict[str, tuple[date, ...]] = ()
    max_inspections: int = 6  # Table 2.C.1.3 ends at six
    min_gap_years: float = 1.0
    package_window_years: float = 1.0
    prefer_entry: bool = False
    scopes: tuple[Scope, ...] | str = ()
    budget_per_year: float | None = None
    budget_year_start: str = "01-01"
    relief_max_interval_years: float | None = None
    bundle_pof_target: float | None = None
    hurdle_rate: float = 0.0
    hurdle_cost: float = 0.0
    ffs_period_years: float = 2.0

    def __post_init__(self) -> None:
        require(1 <= self.years <= 50, "years must be from 1 to 50.")
        require(0 <= self.ffs_period_years <= 50, "ffs_period_years must be from 0 to 50.")
        require(1 <= self.max_inspections <= 6, "max_inspections must be from 1 to 6.")
        for name in _ABOVE_ZERO:
            value = getattr(self, name)
            require(value is None or 0 < value < math.inf, f"{name} must be above 0.")
        for name in _NOT_NEGATIVE:
            value = getattr(self, name)
            require(value is None or 0 <= value < math.inf, f"{name} must not be negative.")
        if isinstance(self.min_df, dict):
            require_among("min_df", self.min_df, MECHANISM_TYPES)
        require(
            all(0 <= self.least_df(kind) < math.inf for kind in MECHANISM_TYPES),
            "min_df must not be negative.",
        )
        require(
            _is_day_of_every_year(self.budget_year_start),
            'budget_year_start must be a month and a day, such as "04-01", and not "02-29".',
        )
        require(0 < self.life_fraction <= 1, "life_fraction must be above 0, up to 1.")
        require(0 <= self.min_gap_years <= 50, "min_gap_years must be from 0 to 50.")
        require(
            self._max_interval_is_valid(),
            'max_interval must be "code", or years from min_gap_years to 100.',
        )

    def _max_interval_is_valid(self) -> bool:
        if self.max_interval is None or isinstance(self.max_interval, str):
            return self.max_interval in (None, "code")
        return max(self.min_gap_years, _SHORTEST_MAX_INTERVAL_YEARS) <= self.max_interval <= 100

    @property
    def gap_days(self) -> int:
        """`min_gap_years` in whole days, rounded up, and at least 1."""
        return max(1, math.ceil(self.min_gap_years * DAYS_PER_YEAR))

    def least_df(self, kind: str) -> float:
        """Return the least DF that is worth inspecting for.

        Args:
            kind: "thinning", "cracking" or "external".
        """
        return self.min_df.get(kind, _LEAST_DF) if isinstance(self.min_df, dict) else self.min_df

    def budget_year_began(self, day: date) -> date:
        """Return the first day of the budget year in which `day` falls."""
        began = date.fromisoformat(f"{day.year}-{self.budget_year_start}")
        return began if began <= day else began.replace(year=day.year - 1)

    def turnarounds_of(self, unit: str | None) -> list[date]:
        """Return the dates of a process unit's turnarounds, the earliest first."""
        if isinstance(self.turnarounds, dict):
            return sorted(self.turnarounds.get(unit or "", ()))
        return sorted(self.turnarounds)

    def all_scopes(self) -> tuple[Scope, ...]:
        """Return the owner's scopes, and the built-in ones of every other mechanism.

        Raises:
            ValueError: If `scopes` is the name of a file.
        """
        if isinstance(self.scopes, str):
            raise ValueError("scopes must be Scope rows; only rbi.toml takes a file's name.")
        replaced = {scope.mechanism for scope in self.scopes}
        kept = [scope for scope in _built_in_scopes() if scope.mechanism not in replaced]
        return (*self.scopes, *kept)


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The prices of inspections and other work, in the study's currency: `[costs]` in `rbi.toml`.

    With no prices at all, costs are points of effort: 4, 2 and 1 for grades A, B and C, and 10
    for entry. With any price, `grades` is required.

    Attributes:
        grades: Price of one inspection, for each of "A", "B" and "C".
        mechanisms: Prices that replace those of `grades`, by mechanism and then by grade. A price
            is one number, or one for each access: `{"cui": {"A": {"intrusive": 30000}}}`.
        access: Price of "intrusive" and of "non_intrusive" access. It is paid once for each
            package, which is the tasks of one piece of equipment on one day.
        actions: Price of other work: "repair_or_replace", "engineering_review",
            "reduce_consequence", "overhaul" or "replace". Repairs and reviews cost nothing
            unless they are priced here.

    Raises:
        ValueError: If a grade has no price, a word is not known, or a price is negative.
    """

    grades: dict[str, float] = field(default_factory=dict)
    mechanisms: dict[str, dict[str, float | dict[str, float]]] = field(default_factory=dict)
    access: dict[str, float] = field(default_factory=dict)
    actions: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.grades or self.mechanisms or self.access or self.actions:
            require(
                sorted(self.grades) == sorted(_GRADE_POINTS),
                "grades needs a price for each of A, B and C, so that money is not mixed with "
                "points.",
            )
        require_among("access", self.access, words.ACCESSES)
        other_work = tuple(action for action in words.TASK_ACTIONS if action != "inspect")
        require_among("actions", self.actions, other_work)
        require_among(
            "mechanisms", self.mechanisms, (*words.MECHANISM_NAMES, *words.DNV_MECHANISMS, "bundle")
        )
        prices = [*self.grades.values(), *self.access.values(), *self.actions.values()]
        for by_grade in self.mechanisms.values():
            require_among("mechanisms", by_grade, tuple(_GRADE_POINTS))
            for price in by_grade.values():
                if isinstance(price, dict):
                    require_among("mechanisms", price, words.ACCESSES)
                    prices += price.values()
                else:
                    prices.append(price)
        require(all(0 <= price < math.inf for price in prices), "A cost must not be negative.")

    @property
    def unit(self) -> str:
        """The unit of every cost: "currency", or "points" if no prices are given."""
        return "currency" if self.grades else "points"

    def of_task(
        self, action: str, mechanism: str | None, grade: str | None, access: str | None
    ) -> float:
        """Return the price of one task, without the price of access.

        Args:
            action: "inspect", or one of the keys of `actions`.
            mechanism: The mechanism that an inspection looks for.
            grade: The grade of an inspection. One with no grade, as by DNV-RP-G101, costs as a B.
            access: "intrusive" or "non_intrusive", where `mechanisms` prices them apart.

        Returns:
            The price, in `unit`.
        """
        if action != "inspect":
            action_prices = self.actions if self.grades else _ACTION_POINTS
            return action_prices.get(action, 0.0)
        grade = grade if grade in _GRADE_POINTS else "B"
        usual = (self.grades or _GRADE_POINTS)[grade]
        own = self.mechanisms.get(mechanism or "", {}).get(grade, usual)
        return own.get(access or "", usual) if isinstance(own, dict) else own

    def of_access(self, access: str) -> float:
        """Return the price of "intrusive" or "non_intrusive" access for one package, in `unit`."""
        if self.grades:
            return self.access.get(access, 0.0)
        return _ENTRY_POINTS if access == "intrusive" else 0.0
