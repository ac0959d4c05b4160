"""The risks of all relief devices at any age, and the intervals that they allow (6.7, 6.8).

Arrays have one value for each device or for each demand. NaN means that it is not computed.
Days are numbers, as `dates.day_of` gives them.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.probability.model import DamageModel
from rbi_calc.special_equipment.inputs import DeviceRow
from rbi_calc.special_equipment.relief_curves import CURVES, Curves
from rbi_calc.special_equipment.relief_demands import Demand

# The longest intervals, which are rbi's own
_LONGEST_YEARS = 10
_LONGEST_UNTARGETED_YEARS = 5  # where no target can be applied, or a row was set aside


@dataclass(frozen=True)
class Device:
    """All that is known of one relief device, whatever its age."""

    row: DeviceRow
    curves: Curves
    f_a: float
    cof_leak: float | None
    demands: list[Demand]
    equipment_id: str | None  # if it protects just one


def none_if_nan(value: float) -> float | None:
    """Return an element of an array as a result: None where it is not computed."""
    return None if np.isnan(value) else float(value)


class Losses:
    """The demands of all devices as arrays, so that one call projects every DF."""

    def __init__(self, devices: list[Device], model: DamageModel | None, f_ms: float) -> None:
        demands = [demand for device in devices for demand in device.demands]
        counts = [len(device.demands) for device in devices]
        self._device_count = len(devices)
        self.device_of_demand = np.repeat(np.arange(len(devices)), counts).astype(np.intp)
        self.exposure = np.array([d.rate_per_year * d.f_op for d in demands], dtype=float)
        self.consequence = np.array([d.consequence for d in demands], dtype=float)
        self._class_df = np.array([d.class_df for d in demands], dtype=float)
        self._loss_per_df = np.array([d.loss_per_df * f_ms for d in demands], dtype=float)

        # An item is one component of one device. A device's demands that name none are one item.
        items = [
            (device, demand.row.component_id or "")
            for device, demand in zip(self.device_of_demand, demands, strict=True)
        ]
        number_of_item = {item: number for number, item in enumerate(dict.fromkeys(items))}
        self._item_of_demand = np.array([number_of_item[item] for item in items], dtype=np.intp)
        self._device_of_item = np.array([device for device, _ in number_of_item], dtype=np.intp)

        self._with_df = np.flatnonzero([demand.key is not None for demand in demands])
        keys = np.array([demands[place].key for place in self._with_df], dtype=np.intp)
        self._model = model.take(keys) if model and len(keys) else None

    def p_loss(self, day: Floats) -> Floats:
        """Return the chance of a loss of containment in each demand, on its device's `day` (6.3).

        p_loss = min(a exp(b R) x F_MS x DF, 1). rbi takes a DF of at least 1.
        """
        df = self._class_df.copy()
        if self._model:
            days = day[self.device_of_demand[self._with_df]]
            df[self._with_df] = np.maximum(self._model.total(days), 1)
        return np.asarray(np.minimum(self._loss_per_df * df, 1))

    def per_failure(self, day: Floats) -> tuple[Floats, Floats]:
        """Return the yearly POF and risk of each device's worst item, if it were sure to fail."""
        pof = self.exposure * self.p_loss(day)
        return self._of_worst_item(pof), self._of_worst_item(pof * self.consequence)

    def _of_worst_item(self, of_demands: Floats) -> Floats:
        """Return each device's largest sum over one item; NaN if it has no demands."""
        of_items = np.bincount(self._item_of_demand, of_demands)
        largest = np.full(self._device_count, -np.inf)
        with np.errstate(invalid="ignore"):
            np.maximum.at(largest, self._device_of_item, of_items)
        has_no_demands = np.isneginf(largest)
        return np.where(has_no_demands, np.nan, largest)


@dataclass(frozen=True)
class RiskFigures:
    """The columns of `relief_risk` that change with age."""

    age_years: Floats
    pofod: Floats
    pof_open: Floats
    p_leak: Floats
    risk_open: Floats
    risk_leak: Floats
    financial_risk: Floats


class Risks:
    """The risks of all the devices at once, at any age."""

    def __init__(self, devices: list[Device], losses: Losses) -> None:
        self._losses = losses
        self.start = np.array([day_of(device.curves.age_from) for device in devices])
        self._beta = {curve: np.array([d.curves.beta[curve] for d in devices]) for curve in CURVES}
        self._eta = {curve: np.array([d.curves.eta[curve] for d in devices]) for curve in CURVES}
        # Behind a disk, a valve has nothing to leak.
        self._f_set = np.array([0.0 if d.row.disk_upstream else d.curves.f_set for d in devices])
        self._cof_leak = np.array([device.cof_leak for device in devices], dtype=float)

    def _weibull(self, curve: str, age_years: Floats) -> Floats:
        return np.asarray(-np.expm1(-((age_years / self._eta[curve]) ** self._beta[curve])))

    def at(self, day: Floats, since: Floats | None = None) -> RiskFigures:
        """Return the risks on `day`, after an overhaul on `since` or else the last one (6.7).

        risk = POFOD x the worst item's risk if it stays shut + F_leak x F_set x cost of a leak
        """
        overhauled = self.start if since is None else since
        age_years = np.maximum(day - overhauled, 0) / DAYS_PER_YEAR
        pofod = self._weibull("open", age_years)
        pof_if_shut, risk_if_shut = self._losses.per_failure(day)
        risk_open = pofod * risk_if_shut
        p_leak = self._weibull("leak", age_years) * self._f_set
        risk_leak = p_leak * self._cof_leak
        return RiskFigures(
            age_years=age_years,
            pofod=pofod,
            pof_open=pofod * pof_if_shut,
            p_leak=p_leak,
            risk_open=risk_open,
            risk_leak=risk_leak,
            financial_risk=risk_open + np.nan_to_num(risk_leak),
        )


class Intervals:
    """How long each device may run from an overhaul, in whole days (6.8)."""

    def __init__(self, devices: list[Device], risks: Risks, plan: Plan) -> None:
        self.risks = risks
        # No value reaches a target of NaN.
        self._risk_target = plan.financial_risk_target or np.nan
        self._pof_target = plan.pof_target or np.nan
        self._proven_days = np.array([d.curves.proven_days for d in devices], dtype=float)

        when_new = risks.at(risks.start)
        has_risk_target = ~np.isnan(when_new.financial_risk) & ~np.isnan(self._risk_target)
        has_pof_target = ~np.isnan(when_new.pof_open) & ~np.isnan(self._pof_target)
        has_all_rows = np.array([not device.row.is_incomplete for device in devices])
        is_targeted = (has_risk_target | has_pof_target) & has_all_rows
        usual_years = np.where(is_targeted, _LONGEST_YEARS, _LONGEST_UNTARGETED_YEARS)
        longest_years = np.full(len(devices), plan.relief_max_interval_years or usual_years)
        self._max_interval_days = np.floor(longest_years * DAYS_PER_YEAR)
        self.longest_days: Floats = np.fmin(self._max_interval_days, self._proven_days)

    def from_day(self, since: Floats) -> tuple[Floats, NDArray[np.str_]]:
        """Return each interval that starts on that day, and the `target_basis` that sets it."""

        def targets_reached(age_days: Floats) -> list[NDArray[np.bool_]]:
            then = self.risks.at(since + age_days, since)
            return [then.financial_risk >= self._risk_target, then.pof_open >= self._pof_target]

        # Bisect for the first day on which a target is reached.
        below = np.zeros(len(since))
        above = self._max_interval_days
        while (above - below > 1).any():
            middle = np.ceil((below + above) / 2)
            is_settled = middle == above
            is_over = np.any(targets_reached(middle), axis=0) | is_settled
            below = np.where(is_over, below, middle)
            above = np.where(is_over, middle, above)
        basis = np.select(targets_reached(above), ["financial_risk", "pof"], "max_interval")

        is_capped = self._proven_days < above
        days = np.where(is_capped, self._proven_days, above)
        return np.maximum(days, 1), np.where(is_capped, "failed_test", basis)
