"""The risks of all relief devices at any age, and the intervals that they allow (6.7, 6.8)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.special_equipment.records import Row
from rbi_calc.special_equipment.relief_curves import CURVES, Curves
from rbi_calc.special_equipment.relief_demands import Demand, Losses

_USUAL_LONGEST_YEARS = 10
_UNTARGETED_YEARS = 5


@dataclass(frozen=True)
class Device:
    row: Row
    curves: Curves
    f_a: float
    cof_leak: float | None
    demands: list[Demand]
    equipment_id: str | None  # if it protects just one


class Risks:
    """Of all the devices at once, at any age."""

    def __init__(self, devices: list[Device], losses: Losses) -> None:
        self._losses = losses
        self.start = np.array([day_of(d.curves.age_from) for d in devices])
        self.proven_days = np.array([d.curves.proven_days for d in devices], dtype=float)
        self._beta, self._eta = (
            {curve: np.array([getattr(d.curves, name)[curve] for d in devices]) for curve in CURVES}
            for name in ("beta", "eta")
        )
        self._f_set = np.array([d.curves.f_set * (not d.row["disk_upstream"]) for d in devices])
        self._cof_leak = np.array([d.cof_leak for d in devices], dtype=float)

    def at(self, day: Floats, since: Floats | None = None) -> dict[str, Floats]:
        age = np.maximum(day - (self.start if since is None else since), 0) / DAYS_PER_YEAR
        pofod, leaks = (-np.expm1(-((age / self._eta[c]) ** self._beta[c])) for c in CURVES)
        pof, risk = (pofod * values for values in self._losses.per_failure(day))
        risk_leak = leaks * self._f_set * self._cof_leak
        return {
            "age_years": age,
            "pofod": pofod,
            "pof_open": pof,
            "p_leak": leaks * self._f_set,
            "risk_open": risk,
            "risk_leak": risk_leak,
            "financial_risk": risk + np.nan_to_num(risk_leak),
        }


class Intervals:
    """How long each device may run from an overhaul, in whole days."""

    def __init__(self, risks: Risks, is_whole: NDArray[np.bool_], plan: Plan) -> None:
        """`is_whole` marks the devices that lack no row; only they earn the longer interval."""
        self.risks = risks
        self._targets = {
            "financial_risk": plan.financial_risk_target or np.nan,
            "pof_open": plan.pof_target or np.nan,
        }
        when_new = risks.at(risks.start)
        has_target = np.any(
            [~np.isnan(when_new[name] + target) for name, target in self._targets.items()], axis=0
        )
        usual = np.where(has_target & is_whole, _USUAL_LONGEST_YEARS, _UNTARGETED_YEARS)
        years = np.full(len(usual), plan.relief_max_interval_years or usual)
        self._by_the_code = np.floor(years * DAYS_PER_YEAR)
        self.longest: Floats = np.fmin(self._by_the_code, risks.proven_days)

    def from_day(self, since: Floats) -> tuple[Floats, NDArray[np.str_]]:
        """Return each interval that starts on that day, and the `target_basis` that sets it."""

        def reached(age: Floats) -> list[NDArray[np.bool_]]:
            then = self.risks.at(since + age, since)
            return [then[name] >= target for name, target in self._targets.items()]

        below = np.zeros(len(since))
        above = self._by_the_code
        while (above - below > 1).any():
            middle = np.ceil((below + above) / 2)
            is_over = np.any(reached(middle), axis=0) | (middle == above)
            below = np.where(is_over, below, middle)
            above = np.where(is_over, middle, above)
        basis = np.select(reached(above), ["financial_risk", "pof"], "max_interval")
        is_capped = self.risks.proven_days < above
        days = np.where(is_capped, self.risks.proven_days, above)
        return np.maximum(days, 1), np.where(is_capped, "failed_test", basis)
