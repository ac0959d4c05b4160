"""The risk of each tube bundle, and whether to inspect or replace it (Part 5, 5.6 to 5.9)."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.tables import mapping, table
from rbi_calc.options.study import Options
from rbi_calc.planning.wording import OUTAGE
from rbi_calc.special_equipment import bundle_life
from rbi_calc.special_equipment.bundle_life import History, Life
from rbi_calc.special_equipment.records import Notes, Row, by_owner, rows_of, weibull

_USD_PER_M3 = 22_000 / 3.016  # of shell, for a bundle in carbon steel
_USUAL_POF_TARGET = 0.3
_SCOPES = {
    "inspect": "Pull the bundle, and inspect its tubes to grade {}, as by IRIS or eddy current.",
    "replace": "Replace or retube the bundle: it is worn out, or no inspection holds its target.",
}


@dataclass(frozen=True)
class Bundle:
    row: Row
    history: History
    beta: float
    eta: float
    uncertainties: dict[str, float]

    def age(self, day: date) -> float:
        return bundle_life.age_on(day, self.row, self.history)

    def pof(self, day: date, inspected_to: str | None = None) -> float:
        """Eq. 5.76: a planned inspection is credited by the uncertainty that it would remove."""
        now, then = (
            self.uncertainties[g] for g in (self.history.grade, inspected_to or self.history.grade)
        )
        return weibull(self.age(day), self.beta, self.eta * (1 - then) / (1 - now))


def _replacement_cost(row: Row, currency: float, notes: Notes) -> float | None:
    if row["replacement_cost"] is not None:
        return float(row["replacement_cost"])
    steel, has_size = row["carbon_steel_cost"], row["shell_diameter_mm"] and row["tube_length_m"]
    if not row["tube_material"] or (steel is None and not has_size):
        cure = (
            "Give it; or tube_material, with carbon_steel_cost or the shell's diameter and the "
            "tubes' length."
        )
        notes.not_computed(row, "replacement_cost", "its consequence", cure)
        return None
    if steel is None:
        volume = math.pi / 4 * (row["shell_diameter_mm"] / 1000) ** 2 * row["tube_length_m"]
        steel = _USD_PER_M3 * volume * currency
        notes.assume(row, "carbon_steel_cost", f"{steel:,.0f}, from its size")
    return float(steel * mapping("part5/bundle_material_cost", "cost_factor")[row["tube_material"]])


def _costs(row: Row, replacement: float | None, notes: Notes) -> tuple[float, float] | None:
    """Of a failure, and of a planned change."""
    daily = row["production_loss_per_day"]
    if daily is None:
        notes.not_computed(
            row, "production_loss_per_day", "its consequence", "Give it; it may be 0."
        )
        return None
    if daily:
        factor = 1 if row["outage_factor"] is None else row["outage_factor"]
        daily *= notes.or_default(row, "rate_reduction_pct") / 100 * factor
    if daily and row["unplanned_days"] is None:
        notes.not_computed(row, "unplanned_days", "its consequence")
        return None
    if replacement is None:
        return None
    fixed = replacement + (row["environmental_cost"] or 0) + (row["maintenance_cost"] or 0)
    return daily * (row["unplanned_days"] or 0) + fixed, daily * (row["planned_days"] or 0) + fixed


def _action(bundle: Bundle, cost: float | None, dates: list[date], options: Options) -> Row:
    plan, as_of, end = options.plan, dates[0], dates[-1]
    by_risk = plan.financial_risk_target / cost if plan.financial_risk_target and cost else None
    allowed = min(filter(None, (by_risk, plan.bundle_pof_target)), default=_USUAL_POF_TARGET)
    target_age = bundle.eta * (-math.log1p(-allowed)) ** (1 / bundle.beta) if allowed < 1 else None
    left = min(target_age or math.inf, bundle.history.worn_out) - bundle.age(as_of)
    result = {"target_age_years": target_age, "action": "none", "pof_plan_without": bundle.pof(end)}
    if left * DAYS_PER_YEAR > (end - as_of).days:
        return result
    reached = as_of + timedelta(math.ceil(left * DAYS_PER_YEAR - 1e-9))
    due = max(reached, as_of)
    is_worn_out = bundle.age(due) >= bundle.history.worn_out - 1e-9
    basis = "thickness" if is_worn_out else "financial_risk" if allowed == by_risk else "pof"
    result |= {
        "due_date": due,
        "basis": basis,
        "overdue_since": reached if reached <= as_of else None,
    }
    if is_worn_out or bundle.pof(due, "A") >= allowed * (1 - 1e-9):
        return result | {"action": "replace"}
    grade = next((grade for grade in "CB" if bundle.pof(end, grade) < allowed), "A")
    return result | {
        "action": "inspect",
        "effectiveness": grade,
        "pof_plan_with": bundle.pof(end, grade),
    }


def _actions(bundle: Bundle, result: Row, dates: list[date]) -> list[Row]:
    """An inspection may only buy time; the replacement then follows."""
    if result["action"] != "inspect":
        return [result] if result["action"] == "replace" else []
    now, then = (bundle.uncertainties[g] for g in (bundle.history.grade, result["effectiveness"]))
    by_pof = (result["target_age_years"] or math.inf) * (1 - then) / (1 - now)
    left = (min(by_pof, bundle.history.worn_out) - bundle.age(dates[0])) * DAYS_PER_YEAR
    if left > (dates[-1] - dates[0]).days:
        return [result]
    later = {
        "action": "replace",
        "due_date": dates[0] + timedelta(math.ceil(left - 1e-9)),
        "basis": result["basis"] if by_pof < bundle.history.worn_out else "thickness",
        "provisional": True,
    }
    return [result, result | dict.fromkeys(("effectiveness", "overdue_since")) | later]


def _at_turnaround(
    bundle: Bundle, cost: float, replacement: float, as_of: date, options: Options
) -> Row:
    """5.9.2: whether work at the next turnaround costs less than the risk of waiting for
    another."""
    row, plan = bundle.row, options.plan
    coming = [day for day in plan.turnarounds_of(row["unit"]) if day >= as_of]
    if len(coming) < 2:
        return {}
    first, second = ((bundle.age(day) / bundle.eta) ** bundle.beta for day in coming[:2])
    risk = cost * -math.expm1(first - second)

    def pays(work: float | None) -> bool | None:
        if work is None:
            return None
        return bool(
            (work + (row["maintenance_cost"] or 0)) * (1 + plan.hurdle_rate) + plan.hurdle_cost
            < risk
        )

    return {
        "deferral_risk": risk,
        "inspection_pays": pays(row["inspection_cost"]),
        "replacement_pays": pays(replacement),
    }


def _optimum(bundle: Bundle, failure: float, planned: float) -> Row:
    """5.9.3, in steps of a week. Nothing is returned where it is cheapest to run to failure."""
    ages = np.arange(1, int(2 * bundle.eta * DAYS_PER_YEAR / 7) + 1) * 7 / DAYS_PER_YEAR
    if planned >= failure or not len(ages):
        return {}
    failed = -np.expm1(-((ages / bundle.eta) ** bundle.beta))
    life = np.cumsum(ages * np.diff(failed, prepend=0)) + ages * (1 - failed)
    per_day = (failure * failed + planned * (1 - failed)) / (DAYS_PER_YEAR * life)
    best = int(per_day.argmin())
    if best == len(ages) - 1:
        return {}
    return {
        "optimal_replacement_years": float(ages[best]),
        "optimal_cost_per_day": float(per_day[best]),
    }


def _result(bundle: Bundle, dates: list[date], options: Options, notes: Notes) -> Row:
    currency, as_of = options.consequence.currency_per_usd, dates[0]
    replacement = _replacement_cost(bundle.row, currency, notes)
    costs, pof, limits = (
        _costs(bundle.row, replacement, notes),
        bundle.pof(as_of),
        table("part5/bundle_categories").rows(),
    )
    result = {
        "age_years": bundle.age(as_of),
        "weibull_beta": bundle.beta,
        "predicted_life_years": bundle.history.life,
        "uncertainty_fraction": bundle.uncertainties[bundle.history.grade],
        "eta_modified_years": bundle.eta,
        "pof": pof,
        "replacement_cost": replacement,
        "pof_category": next(number for number, _, most, _ in limits if pof <= most),
    } | _action(bundle, costs and costs[0], dates, options)
    if costs is None or replacement is None:
        return result
    return (
        result
        | {"cof_financial": costs[0], "financial_risk": pof * costs[0]}
        | {
            "cof_category": next(
                letter for _, letter, _, most in limits if costs[0] <= most * currency
            )
        }
        | _at_turnaround(bundle, costs[0], replacement, as_of, options)
        | _optimum(bundle, *costs)
    )


def _tasks(bundle: Bundle, result: Row, dates: list[date], options: Options) -> list[Row]:
    tasks: list[Row] = []
    for action in _actions(bundle, result, dates):
        tasks.append(_task(bundle, action, tasks[0] if tasks else None, dates, options))
    return tasks


def _task(
    bundle: Bundle, result: Row, inspection: Row | None, dates: list[date], options: Options
) -> Row:
    row, due, action, grade = (
        bundle.row,
        result["due_date"],
        result["action"],
        result.get("effectiveness"),
    )
    earliest = inspection["planned_date"] + timedelta(1) if inspection else dates[0]
    in_time = [day for day in options.plan.turnarounds_of(row["unit"]) if earliest <= day <= due]
    planned, cost = max(in_time, default=due), result.get("cof_financial")

    def saved(day: date) -> float:
        """The chance of a leak by `day` that the work takes away."""
        if action == "inspect":
            return bundle.pof(day) - bundle.pof(day, grade)
        return bundle.pof(day, inspection["effectiveness"] if inspection else None) - weibull(
            (day - planned).days / DAYS_PER_YEAR, bundle.beta, bundle.eta
        )

    by_year = [
        max(saved(max(last, planned)) - saved(max(first, planned)), 0)
        for first, last in pairwise(dates)
    ]
    work = row["inspection_cost"] if action == "inspect" else result["replacement_cost"]
    return {
        "component_id": row["bundle_id"],
        **{name: row[name] for name in ("equipment_id", "unit", "description")},
        **{
            name: result.get(name)
            for name in (
                "action",
                "effectiveness",
                "due_date",
                "overdue_since",
                "basis",
                "financial_risk",
                "provisional",
            )
        },
        "mechanism": "bundle",
        "access": "intrusive",
        "scope": _SCOPES[action].format(grade) + ("" if in_time else f" {OUTAGE}"),
        "planned_date": planned,
        "needs_outage": not in_time,
        "number": bundle.history.inspections + 1 if action == "inspect" else None,
        "risk_years": None if cost is None else [cost * share for share in by_year],
        "own_cost": None if work is None else work + (row["maintenance_cost"] or 0),
    }


def assess_bundles(
    tables: dict[str, pl.DataFrame], as_of: date, options: Options, notes: Notes
) -> tuple[list[Row], list[Row]]:
    """Their results, and their tasks."""
    register, dates = rows_of(tables, "bundles"), anniversaries(as_of, options.plan.years)
    inspections = by_owner(tables, "bundle_inspections")
    lives = {
        tag: list(map(bundle_life.life_of, rows))
        for tag, rows in by_owner(tables, "bundle_lives").items()
    }
    groups: dict[str, list[Life]] = defaultdict(list)
    for tag, group in {row["bundle_id"]: row["bundle_group"] for row in register}.items():
        groups[group] += lives.get(tag, [])
    uncertainties = (
        mapping("part5/bundle_uncertainty", "uncertainty_fraction")
        | options.factors.bundle_uncertainty
    )
    rows, tasks = [], []
    for row in register:
        result: Row = {}
        if notes.can_start(row, as_of):
            own = lives.get(row["bundle_id"], [])
            prior = bundle_life.prior_of(
                row, own, groups[row["bundle_group"]] if row["bundle_group"] else own, notes
            )
            history = bundle_life.history_of(
                row, notes.in_service(row, inspections[row["bundle_id"]], as_of), notes
            )
            if eta := bundle_life.modified_eta(prior, history.life):
                bundle = Bundle(row, history, prior.beta, eta, uncertainties)
                result = _result(bundle, dates, options, notes) | {
                    "eta_initial_years": prior.eta,
                    "life_source": prior.source,
                }
                tasks += _tasks(bundle, result, dates, options)
            else:
                message = (
                    "Nothing gives this bundle a life. Give mttf_years, earlier lives, or an "
                    "inspection with a remaining life."
                )
                notes.add(row, "error", "no_life", "mttf_years", message)
        named = {name: row[name] for name in ("bundle_id", "equipment_id", "unit", "description")}
        rows.append(named | {"status": notes.status(row)} | result)
    return rows, tasks
