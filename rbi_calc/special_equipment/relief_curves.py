"""A relief device's two curves, and what its tests do to them (Part 5, 6.3 and 6.4).

The `open` curve is that of failing to open on a demand. The `leak` curve is that of leaking.
"""

import datetime
import math
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby

from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.special_equipment.ageing import ROUNDING, age_ratio_at, weibull, years
from rbi_calc.special_equipment.checks import given_or_default
from rbi_calc.special_equipment.inputs import DeviceRow, DeviceTestRow

CURVES = ("open", "leak")
STUCK_RATIO = 1.3  # a pop above this multiple of the set pressure is a failure to open

# The initial curves (6.3.4, 6.4)
_WARM_ABOVE_C = 93.33
HOT_ABOVE_C = 260
_NEAR_SET_RATIO = 0.90  # operating pressure over set pressure
_NEAR_SET_RATIO_PILOT = 0.95
_PIPED_DISCHARGE_FACTOR = 0.75  # on eta for opening, of a conventional valve
_SOFT_SEAT_FACTOR = 1.25  # on eta for leaking

# The update by a test (6.3.4 h, 6.3.6)
_LEAST_DAYS_BETWEEN_TESTS = 365
_PASS_WEIGHT_PER_ETA = 0.2
_LARGEST_PASS_WEIGHT = 0.5  # rbi's own
_POP_TEST_GRADES = ("A", "B")
_LONGEST_IN_THE_SHOP_DAYS = 7  # a failure so soon after an overhaul says nothing of an interval


@dataclass(frozen=True, kw_only=True)
class Visit:
    """A test or a shop visit as it was counted, and the characteristic lives after it."""

    device_id: str
    date: datetime.date
    effectiveness: str
    age_years: float
    open_result: str | None
    leak_result: str | None
    eta_open_years: float
    eta_leak_years: float
    work_done: str | None


@dataclass
class Curves:
    """A device's Weibull curves, each under its name in `CURVES`, and its state."""

    beta: dict[str, float]
    initial_eta: dict[str, float]  # years, before its tests
    eta: dict[str, float]  # years, after them
    f_set: float  # the factor on leakage for operating near the set pressure
    age_from: datetime.date  # its last overhaul, or its start of service
    is_stuck: bool = False  # it failed to open, and nothing has been done
    failed_on: datetime.date | None = None  # when it did
    proven_days: int | None = None  # after a failure to open, the longest interval that it may run
    overhauls: int = 0
    visits: list[Visit] = field(default_factory=list)


@cache
def _weibull_parameters() -> dict[tuple[str, str, str], tuple[float, float]]:
    """Return beta and eta in years, by curve, type of device and severity."""
    rows = table("part5/prd_weibull").rows()
    return {(curve, kind, severity): (beta, eta) for curve, kind, severity, beta, eta in rows}


def _severities(device: DeviceRow, found: list[Record]) -> dict[str, str]:
    """Return the severity of service for each curve (Tables 6.4 and 6.13)."""
    if device.disk_upstream:  # the valve does not touch the fluid, so a blank changes no risk
        return {"open": "mild", "leak": device.leak_severity or "moderate"}
    return {
        "open": given_or_default(device, "service_severity", found),
        "leak": given_or_default(device, "leak_severity", found),
    }


def _conditions(device: DeviceRow, temperature_c: float, is_near_set: bool) -> set[str]:
    """Return the conditions of service that shorten the device's life."""
    conditions = set(device.service_conditions.split("+")) if device.service_conditions else set()
    if temperature_c > HOT_ABOVE_C:
        conditions.add("hot")
    elif temperature_c > _WARM_ABOVE_C:
        conditions.add("warm")
    if is_near_set:
        conditions.add("near_set")
    return conditions


def _environment_factor(curve: str, conditions: set[str]) -> float:
    """Return the product of the conditions' factors on eta."""
    if curve == "leak" and "near_set" in conditions:
        conditions = conditions - {"frequent_lifts"}
    factors = mapping("part5/prd_environment", f"{curve}_factor")
    return float(math.prod(factors[condition] for condition in sorted(conditions)))


def initial_curves(
    device: DeviceRow, pressure_mpa: float, temperature_c: float, found: list[Record]
) -> Curves:
    """Return the curves before any test, at this operating state (6.3.4 and 6.4).

    eta = the table's eta x the factors for its conditions, its discharge and its seat
    F_set = min(operating pressure / set pressure, limit) / limit, or 1 for a disk
    """
    kind = given_or_default(device, "device_type", found)
    is_disk = kind == "rupture_disk"
    limit = _NEAR_SET_RATIO_PILOT if kind == "pilot_operated" else _NEAR_SET_RATIO
    ratio = max(pressure_mpa, 0) / device.set_pressure_mpa
    is_near_set = ratio > limit + ROUNDING and not is_disk
    severities = _severities(device, found)
    conditions = _conditions(device, temperature_c, is_near_set)

    beta = {}
    eta = {}
    for curve in CURVES:
        beta[curve], eta[curve] = _weibull_parameters()[curve, kind, severities[curve]]
        eta[curve] *= _environment_factor(curve, conditions)
    if kind == "conventional" and given_or_default(device, "discharge", found) != "atmosphere":
        eta["open"] *= _PIPED_DISCHARGE_FACTOR
    if device.soft_seat and kind in ("conventional", "balanced_bellows"):
        eta["leak"] *= _SOFT_SEAT_FACTOR

    f_set = 1.0 if is_disk else min(ratio, limit) / limit
    return Curves(beta, eta, dict(eta), f_set, age_from=device.service_start_date)


@dataclass(frozen=True)
class _Outcome:
    """A test, and what it showed for each curve: pass, fail, or None if that was not tested."""

    test: DeviceTestRow
    results: dict[str, str | None]

    def turn(self) -> tuple[datetime.date, bool, bool]:
        """Return a sort key: on one day, tests come before work, and failures before passes."""
        has_work = self.test.work_done is not None
        has_no_failure = "fail" not in self.results.values()
        return self.test.date, has_work, has_no_failure


def _outcome(test: DeviceTestRow, set_pressure_mpa: float, found: list[Record]) -> _Outcome:
    """Return what a test showed. The pop pressure outranks the shop's word."""
    opened = test.open_result
    if test.pop_pressure_mpa is not None:
        if test.pop_pressure_mpa > STUCK_RATIO * set_pressure_mpa * (1 + ROUNDING):
            if opened == "pass":
                cell = test.cell("pop_pressure_mpa")
                found.append(catalogue.HIGH_POP_MARKED_AS_PASS.record(**cell))
            opened = "fail"
        elif opened is None:
            opened = "pass"
    if test.piping_plugged:
        opened = "fail"
    return _Outcome(test, {"open": opened, "leak": test.leak_result})


def _confidence(column: str) -> dict[str, float]:
    """Return a column of Tables 6.7 and 6.9, by grade. Only the grades A to C are listed."""
    return mapping("part5/prd_test_confidence", column)


def _updated_eta(age_years: float, beta: float, eta: float, grade: str, result: str) -> float:
    """Return eta in years after one test (6.3.6). A pass cannot lower it, nor a failure raise it.

    prior = F(age)
    conditional = (1 - CF_pass) (1 - prior), plus CF_fail x prior for a failure
    weighted = prior + weight x (conditional - prior)
    eta = age / (-ln(1 - weighted))^(1 / beta)
    """
    prior = weibull(age_years, beta, eta)
    conditional = (1 - _confidence("cf_pass")[grade]) * (1 - prior)
    if result == "fail":
        conditional += _confidence("cf_fail")[grade] * prior
        weight = _confidence("fail_weight")[grade]
    else:
        weight = min(_PASS_WEIGHT_PER_ETA * age_years / eta, _LARGEST_PASS_WEIGHT)
    weighted = prior + weight * (conditional - prior)
    updated = age_years / age_ratio_at(weighted, beta)
    return min(eta, updated) if result == "fail" else max(eta, updated)


def _note_opening(curves: Curves, day: datetime.date, result: str, grade: str) -> None:
    """Cap the interval at the run that ended in a failure, until a longer run is proved.

    This rule is rbi's own.
    """
    ran_days = (day - curves.age_from).days
    if result == "fail":
        if not curves.is_stuck:
            curves.failed_on = day
        if ran_days > _LONGEST_IN_THE_SHOP_DAYS:
            curves.proven_days = min(curves.proven_days or ran_days, ran_days)
        curves.is_stuck = True
        return
    if curves.proven_days and grade == "A" and not curves.is_stuck:
        curves.proven_days = max(curves.proven_days, ran_days)
    if grade in _POP_TEST_GRADES:
        curves.is_stuck = False


def _note_work(curves: Curves, day: datetime.date, work: str | None) -> None:
    """Restart the age at any work. A new device also returns to the initial curves."""
    if work:
        curves.age_from = day
        curves.is_stuck = False
        curves.overhauls += 1
    if work == "replaced":
        curves.eta = dict(curves.initial_eta)


def apply_tests(
    curves: Curves, device: DeviceRow, tests: list[DeviceTestRow], found: list[Record]
) -> None:
    """Update the curves by each test, and restart their age at each overhaul (6.3.6).

    A test within a year of the one before updates nothing (6.3.4 h).
    """
    outcomes = [_outcome(test, device.set_pressure_mpa, found) for test in tests]
    outcomes.sort(key=_Outcome.turn)
    last_tested = curves.age_from
    for day, of_the_day in groupby(outcomes, key=lambda outcome: outcome.test.date):
        is_spaced = (day - last_tested).days >= _LEAST_DAYS_BETWEEN_TESTS
        tested_today: set[str] = set()  # only a day's first result updates a curve
        for outcome in of_the_day:
            test = outcome.test
            grade = test.effectiveness
            if grade == "A" and device.device_type == "rupture_disk":
                grade = "B"  # a disk cannot be popped and put back
            is_effective = grade in _confidence("cf_pass")
            age_years = years(curves.age_from, day)
            can_update = is_effective and is_spaced and age_years != 0

            for curve, result in outcome.results.items():
                before = curves.eta[curve]
                if result and can_update and curve not in tested_today:
                    beta = curves.beta[curve]
                    curves.eta[curve] = _updated_eta(age_years, beta, before, grade, result)
                if result == "fail" and curves.eta[curve] == before:
                    cell = test.cell(f"{curve}_result")
                    found.append(catalogue.FAILURE_WITHOUT_UPDATE.record(**cell))

            opened = outcome.results["open"]
            if opened and (opened == "fail" or "open" not in tested_today):
                _note_opening(curves, day, opened, grade)
            tested_today |= {curve for curve, result in outcome.results.items() if result}
            # A visit with no test does not start the year within which a test is passed over.
            if is_effective and tested_today:
                last_tested = day
            _note_work(curves, day, test.work_done)
            visit = Visit(
                device_id=device.device_id,
                date=day,
                effectiveness=grade,
                age_years=age_years,
                open_result=opened,
                leak_result=outcome.results["leak"],
                eta_open_years=curves.eta["open"],
                eta_leak_years=curves.eta["leak"],
                work_done=test.work_done,
            )
            curves.visits.append(visit)


def inherit_failures(curves: Curves, device: DeviceRow, earlier: list[DeviceTestRow]) -> None:
    """Cap the interval by the failures of the valve that stood here before, from its tests."""
    if not earlier:
        return
    old_valve = replace(curves, eta=dict(curves.eta), age_from=earlier[0].date, visits=[])
    apply_tests(old_valve, device, earlier, found=[])
    curves.proven_days = old_valve.proven_days
