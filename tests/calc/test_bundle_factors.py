"""The costs of a tube bundle (API RP 581 Part 5, 5.6 and 5.9), against hand calculations."""

import math

import pytest
from pytest import approx

from rbi_calc import Costs, Options, Plan, assess
from support.calc import AS_OF, PIPE, ago, frame

BUNDLE = {
    "service_start_date": ago(8),
    "weibull_eta_years": 20.0,
    "production_loss_per_day": 100_000.0,
    "rate_reduction_pct": 50.0,
    "outage_factor": 1.5,
    "unplanned_days": 6.0,
    "environmental_cost": 10_000.0,
    "maintenance_cost": 15_000.0,
    "replacement_cost": 80_000.0,
}
PLAN = Plan(hurdle_rate=0.25, hurdle_cost=20_000, turnarounds=(ago(-4), ago(-8)))
PRODUCTION_LOSS = 100_000 * 0.5 * 1.5 * 6
FAILURE_COST = PRODUCTION_LOSS + 10_000 + 15_000 + 80_000
DEFERRAL_SHARE = 1 - math.exp((12 / 20) ** 3 - (16 / 20) ** 3)  # between the two turnarounds
# 5.9.2: (work + 15,000) x 1.25 + 20,000 = the risk of waiting
INSPECTION_LIMIT = (FAILURE_COST * DEFERRAL_SHARE - 20_000) / 1.25 - 15_000
# The same, but a dearer bundle also makes a failure dearer.
REPLACEMENT_LIMIT = ((FAILURE_COST - 80_000) * DEFERRAL_SHARE - 20_000 - 15_000 * 1.25) / (
    1.25 - DEFERRAL_SHARE
)
CASES = {
    "plain": {},
    "cheap look": {"inspection_cost": INSPECTION_LIMIT - 1},
    "dear look": {"inspection_cost": INSPECTION_LIMIT + 1},
    "cheap tubes": {"replacement_cost": REPLACEMENT_LIMIT - 1},
    "dear tubes": {"replacement_cost": REPLACEMENT_LIMIT + 1},
}


@pytest.fixture(scope="module")
def bundles():
    rows = [BUNDLE | columns | {"bundle_id": name} for name, columns in CASES.items()]
    result = assess(frame([PIPE]), as_of=AS_OF, options=Options(plan=PLAN), bundles=frame(rows))
    return {row["bundle_id"]: row for row in result.bundle_risk.to_dicts()}


def test_the_cost_of_a_failure_and_the_risk_of_waiting(bundles):
    assert bundles["plain"]["cof_financial"] == approx(FAILURE_COST)
    assert bundles["plain"]["deferral_risk"] == approx(FAILURE_COST * DEFERRAL_SHARE)


def test_an_inspection_pays_only_if_it_clears_both_hurdles(bundles):
    assert bundles["cheap look"]["inspection_pays"] is True
    assert bundles["dear look"]["inspection_pays"] is False
    assert bundles["plain"]["inspection_pays"] is None


def test_a_replacement_pays_only_if_it_clears_both_hurdles(bundles):
    assert bundles["cheap tubes"]["replacement_pays"] is True
    assert bundles["dear tubes"]["replacement_pays"] is False


@pytest.fixture(scope="module")
def schedule():
    short_lived = BUNDLE | {"weibull_eta_years": 5.0, "service_start_date": ago(1)}
    short_lived["inspection_cost"] = 8000.0
    rows = [
        short_lived | {"bundle_id": "pulled"},
        short_lived | {"bundle_id": "in place", "maintenance_cost": None},
    ]
    options = Options(costs=Costs(grades={"A": 3, "B": 2, "C": 1}, access={"intrusive": 0}))
    result = assess(frame([PIPE]), as_of=AS_OF, options=options, outlook=True, bundles=frame(rows))
    return result.schedule


@pytest.mark.parametrize(("name", "maintenance"), [("pulled", 15_000), ("in place", 0)])
def test_work_costs_its_own_price_and_that_of_pulling_the_bundle(schedule, name, maintenance):
    tasks = schedule.filter(component_id=name)
    assert set(tasks.filter(action="inspect")["cost"]) == {8000 + maintenance}
    assert set(tasks.filter(action="replace")["cost"]) == {80_000 + maintenance}
