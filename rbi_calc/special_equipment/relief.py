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
from rbi_calc.special_equipment.relief_curves import (
    CURVES,
    apply_tests,
    inherit_failures,
    initial_curves,
)
from rbi_calc.special_equipment.relief_demands import Demand, Losses, Protected
from rbi_calc.special_equipment.relief_risks import Device, Intervals, Risks

_HOT_C = 261.0
_LOST_SHARE = {"closed": 0.0, "flare_recovery": 0.5}


@dataclass(frozen=True)
class Relief:
    results: list[Row]  # one for each row of the register
    demands: list[Row]
    updates: list[Row]
    assessed: list[Device]
    intervals: Intervals | None  # of those, if there are any


def repair_cost(row: Row, currency: float) -> float:
    """Return the cost of overhauling a device, in the study's currency (6.6)."""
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
        notes.assume(row, "repair_cost", f"{repair_cost(row, currency):,.0f}")
    per_second = _LOST_SHARE.get(discharge, 1) * row["fluid_cost_per_kg"] * row["capacity_kg_s"]
    harm = 0 if discharge == "closed" else row["environmental_cost"] or 0
    shutdown = repair_cost(row, currency) + (row["production_loss_per_day"] or 0) * (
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
    as_of: date,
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
    inherit_failures(curves, row, [t for t in tests if t["date"] <= row["service_start_date"]])
    apply_tests(curves, row, notes.in_service(row, tests, as_of), notes)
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


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def assess_relief(
    tables: dict[str, pl.DataFrame],
    protected: Protected,
    as_of: date,
    options: Options,
    notes: Notes,
) -> Relief:
    register = rows_of(tables, "relief_devices")
    facts = protected.facts()
    tests = by_owner(tables, "relief_tests")
    cases = by_owner(tables, "relief_demands")
    devices = [
        _device(
            row,
            tests[row["device_id"]],
            cases[row["device_id"]],
            facts,
            as_of,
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
    intervals = None
    if devices:
        today = np.full(len(devices), day_of(as_of))
        losses = Losses([d.demands for d in devices], protected.model, management_factor(options))
        risks = Risks(devices, losses)
        now = risks.at(today)
        is_whole = np.array([notes.status(d.row) != "incomplete" for d in devices])
        intervals = Intervals(risks, is_whole, options.plan)
        days, bases = intervals.from_day(risks.start)
        dates = anniversaries(as_of, options.plan.years)
        for n, device in enumerate(devices):
            figures = {name: _number(values[n]) for name, values in now.items()}
            results[device.row["device_id"]] = figures | _summary(
                device, int(days[n]), str(bases[n]), dates
            )
        demand_rows = _demand_rows(every, losses, now["pofod"], today)
    rows = [
        {
            "device_id": row["device_id"],
            "unit": row["unit"],
            "description": row["description"],
            "status": notes.status(row),
        }
        | (results[row["device_id"]] if notes.has_result(row) else {})
        for row in register
    ]
    updates = [update for device in devices for update in device.curves.updates]
    return Relief(rows, demand_rows, updates, devices, intervals)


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
