"""A relief device's two curves, and what its tests do to them (Part 5, 6.3 and 6.4)."""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from itertools import groupby

from rbi_calc.lookup.tables import mapping, table
from rbi_calc.special_equipment.records import Notes, Row, weibull, years

CURVES = ("open", "leak")
STUCK_RATIO = 1.3  # a pop above this share of the set pressure is a failure to open
_WARM_C = 93.33
_HOT_C = 260
_LEAST_DAYS_BETWEEN = 365
_LONGEST_IN_THE_SHOP_DAYS = 7  # a failure so soon after an overhaul says nothing of an interval
_POPPED = ("A", "B")  # the grades of a real test
_NO_UPDATE = (
    "This failure does not shorten the device's life by the method: its grade is D or E, it came "
    "within a year of the test before, or it was expected. Review the interval."
)


@dataclass
class Curves:
    beta: dict[str, float]
    initial: dict[str, float]
    eta: dict[str, float]
    f_set: float
    age_from: date
    is_stuck: bool = False  # it failed to open, and nothing has been done
    failed_on: date | None = None  # when it did
    proven_days: int | None = None  # after a failure to open, the longest interval that it may run
    overhauls: int = 0
    updates: list[Row] = field(default_factory=list)

    def at(self, curve: str, age_years: float) -> float:
        return weibull(age_years, self.beta[curve], self.eta[curve])


@cache
def _weibull_table() -> dict[tuple[str, ...], tuple[float, float]]:
    return {row[:3]: row[3:] for row in table("part5/prd_weibull").rows()}


@cache
def _by_first(name: str) -> dict[str, tuple[float, ...]]:
    return {row[0]: row[1:] for row in table(f"part5/{name}").rows()}


def initial_curves(device: Row, pressure: float, temperature: float, notes: Notes) -> Curves:
    kind = notes.or_default(device, "device_type")
    is_disk = kind == "rupture_disk"
    limit = 0.95 if kind == "pilot_operated" else 0.90
    ratio = max(pressure, 0) / device["set_pressure_mpa"]
    guarded = bool(device["disk_upstream"])
    severities = {
        "open": "mild" if guarded else notes.or_default(device, "service_severity"),
        "leak": (device["leak_severity"] or "moderate")
        if guarded
        else notes.or_default(device, "leak_severity"),
    }
    conditions = set((device["service_conditions"] or "").split("+")) - {""}
    conditions |= {"hot"} if temperature > _HOT_C else {"warm"} if temperature > _WARM_C else set()
    conditions |= {"near_set"} if ratio > limit + 1e-9 and not is_disk else set()
    beta = {}
    eta = {}
    for index, curve in enumerate(CURVES):
        beta[curve], eta[curve] = _weibull_table()[curve, kind, severities[curve]]
        skipped = {"frequent_lifts"} if curve == "leak" and "near_set" in conditions else set()
        eta[curve] *= math.prod(
            _by_first("prd_environment")[c][index] for c in sorted(conditions - skipped)
        )
    if kind == "conventional" and notes.or_default(device, "discharge") != "atmosphere":
        eta["open"] *= 0.75
    if device["soft_seat"] and kind in ("conventional", "balanced_bellows"):
        eta["leak"] *= 1.25
    f_set = 1.0 if is_disk else min(ratio, limit) / limit
    return Curves(beta, eta, dict(eta), f_set, device["service_start_date"])


def _results(test: Row, set_pressure: float, notes: Notes) -> dict[str, str | None]:
    """By curve: pass, fail, or None where it was not tested. The pop outranks the shop's word."""
    opened = test["open_result"]
    pop = test["pop_pressure_mpa"]
    if pop is not None and pop > STUCK_RATIO * set_pressure * (1 + 1e-9):
        if opened == "pass":
            message = (
                "It opened at over 1.3 times its set pressure, which is a failure to open, yet it "
                "is marked as a pass. It is taken as failed. Correct one of the two."
            )
            notes.add(test, "warning", "inconsistent", "pop_pressure_mpa", message)
        opened = "fail"
    elif pop is not None:
        opened = opened or "pass"
    return {"open": "fail" if test["piping_plugged"] else opened, "leak": test["leak_result"]}


def _updated(age: float, beta: float, eta: float, grade: str, result: str) -> float:
    cf_pass, cf_fail, fail_weight = _by_first("prd_test_confidence")[grade]
    prior = weibull(age, beta, eta)
    conditional = (1 - cf_pass) * (1 - prior) + (cf_fail * prior if result == "fail" else 0)
    weight = fail_weight if result == "fail" else min(0.2 * age / eta, 0.5)
    new = float(age / (-math.log1p(-(prior + weight * (conditional - prior)))) ** (1 / beta))
    return min(eta, new) if result == "fail" else max(eta, new)


def _note_opening(curves: Curves, day: date, result: str, grade: str) -> None:
    """A failure caps the interval at the one that it came in, until a longer one is proved."""
    ran_days = (day - curves.age_from).days
    if result == "fail":
        curves.failed_on = curves.failed_on if curves.is_stuck else day
        if ran_days > _LONGEST_IN_THE_SHOP_DAYS:
            curves.proven_days = min(curves.proven_days or ran_days, ran_days)
    elif curves.proven_days and grade == "A" and not curves.is_stuck:
        curves.proven_days = max(curves.proven_days, ran_days)
    curves.is_stuck = result == "fail" or (curves.is_stuck and grade not in _POPPED)


def apply_tests(curves: Curves, device: Row, tests: list[Row], notes: Notes) -> None:
    """Update the curves by each test, and restart their age at each overhaul (6.3.6)."""
    graded = mapping("part5/prd_test_confidence", "cf_pass")
    # Of one day's rows, the test as received comes before the work, and a failure before a pass.
    ordered = sorted(
        ((test, _results(test, device["set_pressure_mpa"], notes)) for test in tests),
        key=lambda t: (t[0]["date"], t[0]["work_done"] is not None, "fail" not in t[1].values()),
    )
    last_tested = device["service_start_date"]
    for day, rows in groupby(ordered, key=lambda pair: pair[0]["date"]):
        is_spaced = (day - last_tested).days >= _LEAST_DAYS_BETWEEN
        tested: set[str] = set()
        for test, results in rows:
            grade = test["effectiveness"]
            grade = "B" if (grade, device["device_type"]) == ("A", "rupture_disk") else grade
            age = years(curves.age_from, day)
            for curve, result in results.items():
                old = curves.eta[curve]
                if result and grade in graded and is_spaced and age and curve not in tested:
                    curves.eta[curve] = _updated(age, curves.beta[curve], old, grade, result)
                if result == "fail" and curves.eta[curve] == old:
                    notes.add(test, "warning", "fail_without_update", f"{curve}_result", _NO_UPDATE)
            if (opened := results["open"]) and (opened == "fail" or "open" not in tested):
                _note_opening(curves, day, opened, grade)
            tested |= {curve for curve, result in results.items() if result}
            # A visit with no test does not start the year within which a test is passed over.
            last_tested = day if grade in graded and tested else last_tested
            _note_work(curves, day, test["work_done"])
            curves.updates.append(
                {"device_id": device["device_id"], "date": day, "effectiveness": grade}
                | {"age_years": age}
                | {f"{curve}_result": results[curve] for curve in CURVES}
                | {f"eta_{curve}_years": curves.eta[curve] for curve in CURVES}
                | {"work_done": test["work_done"]}
            )


def inherit_failures(curves: Curves, device: Row, earlier: list[Row]) -> None:
    """Cap the interval by the failures of the valve that stood here before, from its tests."""
    if not earlier:
        return
    old = replace(curves, eta=dict(curves.eta), age_from=earlier[0]["date"], updates=[])
    apply_tests(old, device | {"service_start_date": old.age_from}, earlier, Notes())
    curves.proven_days = old.proven_days


def _note_work(curves: Curves, day: date, work: str | None) -> None:
    if work:
        curves.age_from = day
        curves.is_stuck = False
        curves.overhauls += 1
    if work == "replaced":
        curves.eta = dict(curves.initial)
