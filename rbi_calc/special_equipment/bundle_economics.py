"""What a bundle's failure and its replacement cost, and when work pays (Part 5, 5.6 and 5.9)."""

import math
from datetime import date

import numpy as np

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.study import Options
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.records import Notes, Row

_USD_PER_M3 = 22_000 / 3.016  # of shell, for a bundle in carbon steel


def replacement_cost(row: Row, currency: float, notes: Notes) -> float | None:
    """Return the cost of a new bundle, in the study's currency; None if nothing gives it."""
    if row["replacement_cost"] is not None:
        return float(row["replacement_cost"])
    steel = row["carbon_steel_cost"]
    has_size = row["shell_diameter_mm"] and row["tube_length_m"]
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


def costs(row: Row, replacement: float | None, notes: Notes) -> tuple[float, float] | None:
    """Return the costs of a failure and of a planned change (5.6); None if they are unknown."""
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


def at_turnaround(
    bundle: Bundle, cost: float, replacement: float, as_of: date, options: Options
) -> Row:
    """Return whether work at the next turnaround costs less than the risk of waiting (5.9.2)."""
    row = bundle.row
    plan = options.plan
    coming = [day for day in plan.turnarounds_of(row["unit"]) if day >= as_of]
    if len(coming) < 2:
        return {}
    risk = cost * bundle.chance_between(coming[0], coming[1])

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


def optimum(bundle: Bundle, failure: float, planned: float) -> Row:
    """Return the cheapest age for a change, to a week (5.9.3); nothing to run to failure."""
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
