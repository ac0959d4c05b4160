"""The risk of each relief device, and when it is due for overhaul (Part 5, 6.6 to 6.8)."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries, day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.options.study import Options
from rbi_calc.probability.pof import management_factor
from rbi_calc.ranks import Rank
from rbi_calc.special_equipment import relief_demands as demands
from rbi_calc.special_equipment.records import Notes, Row, by_owner, rows_of
from rbi_calc.special_equipment.relief_curves import CURVES, Curves, apply_tests, initial_curves
from rbi_calc.special_equipment.relief_demands import Demand, Losses, Protected

_HOT_C = 261.0
_USUAL_LONGEST_YEARS, _UNTARGETED_YEARS = 10, 5
_LOST_SHARE = {"closed": 0.0, "flare_recovery": 0.5}
_SCOPE = (
    "Pop-test it as received, and record the opening and leak pressures; examine its inlet and "
    "outlet piping; then overhaul it."
)


@dataclass(frozen=True)
class Device:
    row: Row
    curves: Curves
    f_a: float
    cof_leak: float | None
    demands: list[Demand]
    equipment_id: str | None  # if it protects just one


@dataclass(frozen=True)
class Relief:
    devices: list[Row]
    demands: list[Row]
    updates: list[Row]
    tasks: list[Row]


def _repair_cost(row: Row, currency: float) -> float:
    usual = (2000 if (row["inlet_nps"] or 0) >= 6 else 1000) * currency
    return float(usual if row["repair_cost"] is None else row["repair_cost"])


def _leak_cost(row: Row, currency: float, notes: Notes) -> float | None:
    if row["disk_upstream"]:
        return 0.0
    needed = ("inlet_nps", "capacity_kg_s", "fluid_cost_per_kg")
    if lacking := [name for name in needed if row[name] is None]:
        message = (
            f"{lacking[0]} is blank, so a leak has no cost, and the risk is that of failing to "
            "open alone."
        )
        notes.add(
            row,
            "info" if len(lacking) == len(needed) else "warning",
            "not_computed",
            lacking[0],
            message,
        )
        return None
    discharge = notes.or_default(row, "discharge")
    if row["repair_cost"] is None:
        notes.assume(row, "repair_cost", f"{_repair_cost(row, currency):,.0f}")
    per_second = _LOST_SHARE.get(discharge, 1) * row["fluid_cost_per_kg"] * row["capacity_kg_s"]
    harm = 0 if discharge == "closed" else row["environmental_cost"] or 0
    shutdown = _repair_cost(row, currency) + (row["production_loss_per_day"] or 0) * (
        row["shutdown_days"] or 0
    )
    _, *days = next(r for r in table("part5/prd_leak_duration").rows() if row["inlet_nps"] <= r[0])
    mild = (
        0.01 * per_second * 86_400 * days[discharge != "atmosphere"]
        + harm
        + (0 if row["leak_tolerated"] else shutdown)
    )
    return float(0.9 * mild + 0.1 * (0.25 * per_second * 1800 + harm + shutdown))


def _device(
    row: Row,
    tests: list[Row],
    cases: list[Row],
    facts: dict[str, Row],
    options: Options,
    notes: Notes,
) -> Device:
    own = [facts[case["component_id"]] for case in cases if case["component_id"] in facts]

    def condition(name: str, worst: float, in_words: str) -> float:
        known = [component[name] for component in own if component[name] is not None]
        if row[name] is None and not known:
            notes.assume(row, name, in_words)
        return float(max(known, default=worst) if row[name] is None else row[name])

    pressure = condition("operating_pressure_mpa", row["set_pressure_mpa"], "the set pressure")
    highest = max([pressure, *(component["operating_pressure_mpa"] or 0 for component in own)])
    if highest > row["set_pressure_mpa"] * (1 + 1e-9):
        message = (
            f"It is set below the operating pressure of {highest:g} MPa, so it would stand open. "
            "Check both pressures, and their units."
        )
        notes.add(row, "warning", "inconsistent", "set_pressure_mpa", message)
    curves = initial_curves(
        row, pressure, condition("operating_temperature_c", _HOT_C, "over 260 C"), notes
    )
    apply_tests(curves, row, tests, notes)
    f_a = demands.area_factor(row, notes)
    if not cases:
        message = (
            "It has no row in relief_demands, so its risk is not computed. Add its causes of "
            "overpressure."
        )
        notes.add(row, "warning", "not_computed", "device_id", message)
    equipment = {component["equipment_id"] for component in own}
    return Device(
        row,
        curves,
        f_a,
        _leak_cost(row, options.consequence.currency_per_usd, notes),
        [
            demands.demand_of(c, row, facts.get(c["component_id"]), pressure, f_a, notes)
            for c in cases
        ],
        equipment.pop() if len(equipment) == 1 else None,
    )


class _Risks:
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


def _intervals(
    risks: _Risks, now: dict[str, Floats], is_whole: np.ndarray, options: Options
) -> tuple[Floats, np.ndarray, Floats]:
    """In whole days of age; what sets each; and the longest allowed."""
    plan = options.plan
    targets = {
        "financial_risk": plan.financial_risk_target or np.nan,
        "pof_open": plan.pof_target or np.nan,
    }
    has_target = np.any([~np.isnan(now[name] + target) for name, target in targets.items()], axis=0)
    # A risk that lacks a row earns no longer interval.
    usual = np.where(has_target & is_whole, _USUAL_LONGEST_YEARS, _UNTARGETED_YEARS)
    years = np.full(len(usual), plan.relief_max_interval_years or usual)
    above = longest = np.floor(years * DAYS_PER_YEAR)

    def reached(age: Floats) -> list[np.ndarray]:
        then = risks.at(risks.start + age)
        return [then[name] >= target for name, target in targets.items()]

    below = np.zeros(len(above))
    while (above - below > 1).any():
        middle = np.ceil((below + above) / 2)
        is_over = np.any(reached(middle), axis=0) | (middle == above)
        below, above = np.where(is_over, below, middle), np.where(is_over, middle, above)
    basis = np.select(reached(above), ["financial_risk", "pof"], "max_interval")
    is_capped = risks.proven_days < above
    above = np.where(is_capped, risks.proven_days, above)
    basis = np.where(is_capped, "failed_test", basis)
    return np.maximum(above, 1), basis, np.fmin(longest, risks.proven_days)


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def assess_relief(
    tables: dict[str, pl.DataFrame],
    protected: Protected,
    as_of: date,
    options: Options,
    notes: Notes,
) -> Relief:
    register, facts = rows_of(tables, "relief_devices"), protected.facts()
    tests, cases = by_owner(tables, "relief_tests"), by_owner(tables, "relief_demands")
    devices = [
        _device(
            row,
            notes.in_service(row, tests[row["device_id"]], as_of),
            cases[row["device_id"]],
            facts,
            options,
            notes,
        )
        for row in register
        if notes.can_start(row, as_of)
    ]
    every = [demand for device in devices for demand in device.demands]
    for row in (d.row for d in every if d.row["component_id"] and d.key is None):
        known = row["component_id"] in protected.given_consequences
        message = "This component has no DF" if known else "No component has this id"
        notes.add(
            row,
            "warning",
            "no_component",
            "component_id",
            f"{message}, so damage_class stands in for its DF. Correct it.",
        )
    demands.settle_consequences(every, protected, options, notes)
    results: dict[str, Row] = {}
    demand_rows: list[Row] = []
    tasks: list[Row] = []
    if devices:
        today = np.full(len(devices), day_of(as_of))
        losses = Losses(
            [d.demands for d in devices], protected.model, management_factor(options), today[0]
        )
        risks = _Risks(devices, losses)
        now = risks.at(today)
        is_whole = np.array([notes.status(d.row) != "incomplete" for d in devices])
        intervals, bases, longest = _intervals(risks, now, is_whole, options)
        dates = anniversaries(as_of, options.plan.years)
        for n, device in enumerate(devices):
            figures = {name: _number(values[n]) for name, values in now.items()}
            results[device.row["device_id"]] = figures | _summary(
                device, int(intervals[n]), str(bases[n]), dates
            )
        demand_rows = _demand_rows(every, losses, now["pofod"], today)
        tasks = _overhauls(
            devices, list(results.values()), risks, intervals, longest, dates, options
        )
    rows = [
        {
            "device_id": row["device_id"],
            "unit": row["unit"],
            "description": row["description"],
            "status": notes.status(row),
        }
        | (results[row["device_id"]] if notes.status(row) != "rejected" else {})
        for row in register
    ]
    return Relief(
        rows, demand_rows, [u for device in devices for u in device.curves.updates], tasks
    )


def _life_rank(device: Device) -> Rank:
    """Return the rank of the curve for opening."""
    if any(update["open_result"] for update in device.curves.updates):
        return Rank.MEASURED
    stated = device.row["device_type"] and (
        device.row["service_severity"] or device.row["disk_upstream"]
    )
    return Rank.MODELLED if stated else Rank.ASSUMED


def _summary(device: Device, days: int, basis: str, dates: list[date]) -> Row:
    curves = device.curves
    due = dates[0] if curves.is_stuck else max(curves.age_from + timedelta(days), dates[0])
    return {
        **{f"eta_{curve}_initial_years": curves.initial[curve] for curve in CURVES},
        **{f"eta_{curve}_years": curves.eta[curve] for curve in CURVES},
        "f_set": curves.f_set,
        "f_a": device.f_a,
        "cof_leak": device.cof_leak,
        "interval_years": days / DAYS_PER_YEAR,
        "target_basis": basis,
        "due_date": due,
        "action": "overhaul" if due <= dates[-1] else "none",
        "failed_to_open": curves.is_stuck,
        "life_rank": _life_rank(device),
    }


def _demand_rows(every: list[Demand], losses: Losses, pofod: Floats, today: Floats) -> list[Row]:
    p_loss = losses.p_loss(today)
    pof = pofod[losses.device] * losses.exposure * p_loss
    return [
        {name: demand.row[name] for name in ("device_id", "component_id", "demand_case")}
        | {
            "demand_rate_per_year": demand.rate,
            "f_op": demand.f_op,
            "overpressure_ratio": demand.ratio,
            "p_loss": float(p_loss[n]),
            "pof": float(pof[n]),
            "cof_financial": demand.consequence,
            "financial_risk": _number(pof[n] * losses.consequence[n]),
        }
        for n, demand in enumerate(every)
    ]


def _planned(device: Device, due: float, last: float, today: float, options: Options) -> float:
    """At a turnaround, if one comes within the package window before the due day."""
    plan = options.plan
    earliest = max(due - plan.package_window_years * DAYS_PER_YEAR, last + plan.gap_days, today)
    days = map(day_of, plan.turnarounds_of(device.row["unit"]))
    return max((day for day in days if earliest <= day <= due), default=due)


def _overhauls(
    devices: list[Device],
    results: list[Row],
    risks: _Risks,
    intervals: Floats,
    longest: Floats,
    dates: list[date],
    options: Options,
) -> list[Row]:
    """The first on its due date, and the others at the same interval, but no closer than the
    gap."""
    days, tasks = np.array([day_of(when) for when in dates]), []
    since, due = risks.start, np.array([day_of(result["due_date"]) for result in results])
    middles = [np.full(len(due), day) for day in (days[:-1] + days[1:]) / 2]
    for turn in range(len(days) * 12):
        if not (due <= days[-1]).any():
            break
        planned = np.array(
            [
                _planned(d, day, last, days[0], options)
                for d, day, last in zip(devices, due, since, strict=True)
            ]
        )
        share = np.clip((days[1:, None] - due) / np.diff(days)[:, None], 0, 1)
        fall = [
            risks.at(np.maximum(day, due), since)["financial_risk"]
            - risks.at(np.maximum(day, due), due)["financial_risk"]
            for day in middles
        ]
        for n in np.flatnonzero(due <= days[-1]):
            device, result = devices[n], results[n]
            when, reached = (
                dates[0] + timedelta(due[n] - days[0]),
                device.curves.age_from + timedelta(intervals[n]),
            )
            is_stuck = device.curves.is_stuck and not turn
            tasks.append(
                {
                    "component_id": device.row["device_id"],
                    "equipment_id": device.equipment_id,
                    "unit": device.row["unit"],
                    "description": device.row["description"],
                    "action": "overhaul",
                    "mechanism": "relief",
                    "effectiveness": "A",
                    "scope": "It failed to open at its last test. " * is_stuck + _SCOPE,
                    "due_date": when,
                    "planned_date": dates[0] + timedelta(planned[n] - days[0]),
                    "overdue_since": min(reached, when) if when == dates[0] else None,
                    "basis": "ffs"
                    if is_stuck
                    else result["target_basis"]
                    .removeprefix("max_")
                    .replace("failed_test", "interval"),
                    "survey_basis": "interval"
                    if since[n] + longest[n] <= days[-1] and not is_stuck
                    else None,
                    "number": device.curves.overhauls + turn + 1,
                    "provisional": turn > 0,
                    "financial_risk": result["financial_risk"],
                    "risk_years": None
                    if result["financial_risk"] is None
                    else [float(f[n] * s) for f, s in zip(fall, share[:, n], strict=True)],
                    "own_cost": options.costs.actions.get(
                        "overhaul", _repair_cost(device.row, options.consequence.currency_per_usd)
                    ),
                }
            )
        since, due = planned, planned + np.maximum(intervals, max(options.plan.gap_days, 31))
    return tasks
