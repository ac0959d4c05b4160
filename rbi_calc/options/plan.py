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

DEFAULT_DF_TARGET = 100.0
MECHANISM_TYPES = ("thinning", "cracking", "external")
_LEAST_DF = 1.0
_POINTS = {"A": 4.0, "B": 2.0, "C": 1.0}
_ACTION_POINTS = {"overhaul": 2.0, "replace": 4.0}
_ENTRY_POINTS = 10.0
_ABOVE_ZERO = (
    *("df_target", "pof_target", "area_risk_target", "financial_risk_target"),
    *("safety_risk_target", "cof_area_target", "cof_financial_target"),
    *("relief_max_interval_years", "bundle_pof_target"),
    *("cof_injuries_target", "thickness_margin_mm"),
)
_NOT_NEGATIVE = ("package_window_years", "budget_per_year", "hurdle_rate", "hurdle_cost")


@dataclass(frozen=True, kw_only=True)
class Scope:
    """One way to earn a grade: a row of the table of inspection effectiveness."""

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
        require_among("grade", [self.grade], words.GRADES[:4])
        require_among("test", [self.test], (">", ">="))
        require(0 <= self.coverage_pct <= 100, "coverage_pct must be from 0 to 100.")


def _is_day_of_every_year(month_and_day: str) -> bool:
    try:
        return date.fromisoformat(f"2001-{month_and_day}").strftime("%m-%d") == month_and_day
    except ValueError:
        return False


@cache
def _built_in_scopes() -> tuple[Scope, ...]:
    rows = table("annex_2f/grades").drop("evidence").fill_null("").to_dicts()
    rows += [row | {"mechanism": "other_scc"} for row in rows if row["mechanism"] == "ssc"]
    return tuple(Scope(**row) for row in rows)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The plan period, and the targets whose reaching calls for action. The lowest governs."""

    years: int = 10
    df_target: float | None = None  # 100 where no other target bears on the component
    pof_target: float | None = None
    area_risk_target: float | None = None
    financial_risk_target: float | None = None
    safety_risk_target: float | None = None
    life_fraction: float = 0.5
    unseen_damage: bool = True  # plan scans and CUI inspections for damage that no DF models
    thickness_margin_mm: float | None = None
    max_interval: float | Literal["code"] | None = None
    min_df: float | dict[str, float] = _LEAST_DF  # for all, or by type of mechanism
    cof_area_target: float | None = None
    cof_financial_target: float | None = None
    cof_injuries_target: float | None = None
    turnarounds: tuple[date, ...] | dict[str, tuple[date, ...]] = ()  # for all, or by unit
    max_inspections: int = 6  # of one mechanism for its DF; Table 2.C.1.3 ends at six
    min_gap_years: float = 1.0
    package_window_years: float = 1.0
    prefer_entry: bool = False  # where a grade can be earned from inside or outside
    scopes: tuple[Scope, ...] | str = ()  # the owner's; in rbi.toml, the name of a CSV file
    budget_per_year: float | None = None
    budget_year_start: str = "01-01"  # month and day
    relief_max_interval_years: float | None = None
    bundle_pof_target: float | None = None
    hurdle_rate: float = 0.0
    hurdle_cost: float = 0.0
    ffs_period_years: float = 2.0  # after the assessment date, for which a thin wall must be fit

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
        require_among(
            "min_df", self.min_df if isinstance(self.min_df, dict) else (), MECHANISM_TYPES
        )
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
        interval = self.max_interval
        require(
            interval in (None, "code")
            or (
                not isinstance(interval, str)
                and max(self.min_gap_years, 0.05) <= (interval or 0) <= 100
            ),
            'max_interval must be "code", or years from min_gap_years to 100.',
        )

    @property
    def gap_days(self) -> int:
        return max(1, math.ceil(self.min_gap_years * DAYS_PER_YEAR))

    def least_df(self, kind: str) -> float:
        """Return the least DF that is worth inspecting, for one of `MECHANISM_TYPES`."""
        return self.min_df.get(kind, _LEAST_DF) if isinstance(self.min_df, dict) else self.min_df

    def budget_year_began(self, day: date) -> date:
        """Return the first day of the budget year that holds this day."""
        began = date.fromisoformat(f"{day.year}-{self.budget_year_start}")
        return began if began <= day else began.replace(year=day.year - 1)

    def turnarounds_of(self, unit: str | None) -> list[date]:
        given = self.turnarounds
        return sorted(given.get(unit or "", ()) if isinstance(given, dict) else given)

    def all_scopes(self) -> tuple[Scope, ...]:
        """The owner's rows replace ours for each mechanism that they name."""
        if isinstance(self.scopes, str):
            raise ValueError("scopes must be Scope rows; only rbi.toml takes a file's name.")
        own = {scope.mechanism for scope in self.scopes}
        return (*self.scopes, *(s for s in _built_in_scopes() if s.mechanism not in own))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """In the study's currency. With none given, costs are points of effort."""

    grades: dict[str, float] = field(default_factory=dict)  # of one inspection
    # By mechanism, then grade, and then perhaps by access
    mechanisms: dict[str, dict[str, float | dict[str, float]]] = field(default_factory=dict)
    access: dict[str, float] = field(default_factory=dict)  # once for each package
    actions: dict[str, float] = field(default_factory=dict)  # of work that is no inspection

    def __post_init__(self) -> None:
        require(
            not (self.grades or self.mechanisms or self.access or self.actions)
            or sorted(self.grades) == sorted(_POINTS),
            "grades needs a price for each of A, B and C, so that money is not mixed with points.",
        )
        require_among("access", self.access, words.ACCESSES)
        require_among("actions", self.actions, words.TASK_ACTIONS[1:])
        require_among(
            "mechanisms", self.mechanisms, (*words.MECHANISM_NAMES, *words.DNV_MECHANISMS, "bundle")
        )
        prices = [*self.grades.values(), *self.access.values(), *self.actions.values()]
        for by_grade in self.mechanisms.values():
            require_among("mechanisms", by_grade, tuple(_POINTS))
            for price in by_grade.values():
                require_among(
                    "mechanisms", price if isinstance(price, dict) else (), words.ACCESSES
                )
                prices += price.values() if isinstance(price, dict) else [price]
        require(all(0 <= price < math.inf for price in prices), "A cost must not be negative.")

    @property
    def unit(self) -> str:
        return "currency" if self.grades else "points"

    def of_task(
        self, action: str, mechanism: str | None, grade: str | None, access: str | None
    ) -> float:
        """An inspection with no grade, as by DNV-RP-G101, is priced as a B."""
        if action != "inspect":
            return (self.actions if self.grades else _ACTION_POINTS).get(action, 0.0)
        grade = grade if grade in _POINTS else "B"
        usual = (self.grades or _POINTS)[grade]
        own = self.mechanisms.get(mechanism or "", {}).get(grade, usual)
        return own.get(access or "", usual) if isinstance(own, dict) else own

    def of_access(self, access: str) -> float:
        return (self.access if self.grades else {"intrusive": _ENTRY_POINTS}).get(access, 0.0)
