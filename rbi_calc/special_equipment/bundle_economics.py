"""What a bundle's failure and its replacement cost, and when work pays (Part 5, 5.6 and 5.9).

All costs are in the study's currency.
"""

import math
from datetime import date
from typing import NamedTuple

import numpy as np

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.findings.catalogue.general import BLANK
from rbi_calc.lookup.tables import mapping
from rbi_calc.options.plan import Plan
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.checks import given_or_default
from rbi_calc.special_equipment.inputs import BundleRow

# Of a bundle in carbon steel, by the volume of its shell. The figures are the 3rd edition's.
_USD_PER_M3 = 22_000 / 3.016
_SEARCH_STEP_DAYS = 7  # 5.9.3
_SEARCH_END_IN_ETAS = 2  # rbi's own


class Costs(NamedTuple):
    """The whole cost of changing a bundle (5.6)."""

    failure: float  # after a leak
    planned: float


class Optimum(NamedTuple):
    """The cheapest age at which to change a bundle (5.9.3)."""

    age_years: float
    cost_per_day: float


def replacement_cost(row: BundleRow, currency_per_usd: float, found: list[Record]) -> float | None:
    """Return the price of a new bundle, or None if nothing gives it (5.6).

    Unless it is given, it is the price in carbon steel x a factor for the tubes' material.
    """
    if row.replacement_cost is not None:
        return row.replacement_cost
    in_steel = _carbon_steel_cost(row, currency_per_usd, found) if row.tube_material else None
    if in_steel is None:
        found.append(catalogue.NO_REPLACEMENT_COST.record(**row.cell("replacement_cost")))
        return None
    return float(in_steel * mapping("part5/bundle_material_cost", "cost_factor")[row.tube_material])


def _carbon_steel_cost(
    row: BundleRow, currency_per_usd: float, found: list[Record]
) -> float | None:
    if row.carbon_steel_cost is not None:
        return row.carbon_steel_cost
    if not row.shell_diameter_mm or not row.tube_length_m:
        return None
    volume_m3 = math.pi / 4 * (row.shell_diameter_mm / 1000) ** 2 * row.tube_length_m
    cost = _USD_PER_M3 * volume_m3 * currency_per_usd
    found.append(BLANK.record(**row.cell("carbon_steel_cost"), taken=f"{cost:,.0f}, from its size"))
    return cost


def costs(row: BundleRow, replacement: float | None, found: list[Record]) -> Costs | None:
    """Return the costs of a failure and of a planned change (5.6); None if they are unknown.

    cost = daily loss x days + replacement + environmental cost + maintenance cost
    """
    daily_loss = row.production_loss_per_day
    if daily_loss is None:
        found.append(catalogue.NO_PRODUCTION_LOSS.record(**row.cell("production_loss_per_day")))
        return None
    if daily_loss:
        outage_factor = 1 if row.outage_factor is None else row.outage_factor
        daily_loss *= given_or_default(row, "rate_reduction_pct", found) / 100 * outage_factor
    if daily_loss and row.unplanned_days is None:
        found.append(catalogue.NO_UNPLANNED_DAYS.record(**row.cell("unplanned_days")))
        return None
    if replacement is None:
        return None
    fixed = replacement + (row.environmental_cost or 0) + (row.maintenance_cost or 0)
    return Costs(
        failure=daily_loss * (row.unplanned_days or 0) + fixed,
        planned=daily_loss * (row.planned_days or 0) + fixed,
    )


def deferral_risk(bundle: Bundle, failure_cost: float, as_of: date, plan: Plan) -> float | None:
    """Return the risk of running from the next turnaround to the one after (5.9.2).

    It is None unless two turnarounds are to come.
    """
    coming = [day for day in plan.turnarounds_of(bundle.row.unit) if day >= as_of]
    if len(coming) < 2:
        return None
    return failure_cost * bundle.chance_between(coming[0], coming[1])


def pays(row: BundleRow, price: float | None, risk: float | None, plan: Plan) -> bool | None:
    """Return whether work at this price costs less than the risk of deferring it (5.9.2).

    (price + maintenance cost) x (1 + hurdle rate) + hurdle cost < risk
    """
    cost = row.with_maintenance(price)
    if cost is None or risk is None:
        return None
    return cost * (1 + plan.hurdle_rate) + plan.hurdle_cost < risk


def optimum(bundle: Bundle, costs: Costs) -> Optimum | None:
    """Return the cheapest age for a change, to a week (5.9.3); None to run it to failure.

    cost per day = (C_failure x F + C_planned x (1 - F)) / the expected life in days
    """
    steps = int(_SEARCH_END_IN_ETAS * bundle.eta * DAYS_PER_YEAR / _SEARCH_STEP_DAYS)
    if costs.planned >= costs.failure or steps == 0:
        return None
    ages_years = np.arange(1, steps + 1) * _SEARCH_STEP_DAYS / DAYS_PER_YEAR
    failed = -np.expm1(-((ages_years / bundle.eta) ** bundle.beta))
    failed_in_step = np.diff(failed, prepend=0)
    expected_life_years = np.cumsum(ages_years * failed_in_step) + ages_years * (1 - failed)
    expected_cost = costs.failure * failed + costs.planned * (1 - failed)
    cost_per_day = expected_cost / (DAYS_PER_YEAR * expected_life_years)
    best = int(cost_per_day.argmin())
    if best == steps - 1:  # the cost is still falling where the search ends
        return None
    return Optimum(float(ages_years[best]), float(cost_per_day[best]))
