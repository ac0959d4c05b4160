"""Bundles, their lives and their inspections. See docs/method/relief-devices-and-bundles.md."""

import math

from columns.effects import (
    Adds,
    Becomes,
    Case,
    Falls,
    FirstTask,
    Result,
    Rises,
    Scales,
    carried,
)
from columns.plants import (
    BUNDLE,
    OTHER,
    PIPE,
    Plant,
    ahead,
)
from rbi_calc import Plan
from support.calc import AS_OF, ago


def bundle(column):
    return Result("bundle_risk", column, bundle_id=BUNDLE)


def bundle_with(**cells):
    return TUBES.changed("bundles", **cells)


TUBES = Plant().plus(
    "bundles",
    service_start_date=ago(8),
    weibull_eta_years=20.0,
    thickness_mm=2.0,
    production_loss_per_day=1e5,
    unplanned_days=5.0,
    replacement_cost=8e4,
)
NO_LIFE = bundle_with(weibull_eta_years=None)
UNPRICED = bundle_with(
    replacement_cost=None, shell_diameter_mm=900.0, tube_length_m=6.0, tube_material="carbon_steel"
)
ONE_LIFE = NO_LIFE.plus("bundle_lives", life_years=10.0, failed=True)
TWO_LIVES = ONE_LIFE.plus("bundle_lives", life_years=10.0, failed=True)
LIKE_A_SHORT_LIVED_ONE = ONE_LIFE.twinned("bundles", bundle_group="group#").plus(
    "bundle_lives", bundle_id=OTHER, life_years=5.0, failed=True
)
# In 4 years it has lost 0.4 mm, of the 1 mm that it can lose.
MEASURED = TUBES.plus("bundle_inspections", date=ago(4), effectiveness="B", thickness_mm=1.6)
NEW_TUBES = bundle_with(service_start_date=AS_OF).planned()
LIFE = bundle("eta_initial_years")
FAILURE_COST = bundle("cof_financial")
NEW_COST = bundle("replacement_cost")
LEGAL_DATE = FirstTask("due_date", basis="legal")

BUNDLES = {
    "bundle_id": carried(Result("bundle_risk", "bundle_id"), TUBES, OTHER, otherwise=BUNDLE),
    "equipment_id": carried(bundle("equipment_id"), TUBES, "exchanger#"),
    "unit": carried(bundle("unit"), TUBES, "crude#"),
    "description": carried(bundle("description"), TUBES),
    "service_start_date": Case(
        ago(4), TUBES, Becomes(bundle("age_years"), 4, was=8), otherwise=ago(8)
    ),
    "bundle_group": Case(
        "group#", LIKE_A_SHORT_LIVED_ONE, Becomes(LIFE, ((10**3 + 5**3) / 2) ** (1 / 3), was=10)
    ),
    "weibull_eta_years": Case(
        16.0, bundle_with(mttf_years=20.0), Becomes(bundle("pof"), 1 - math.exp(-((8 / 16) ** 3)))
    ),
    "mttf_years": Case(6.0, ONE_LIFE, Becomes(LIFE, 6 / math.gamma(1 + 1 / 3), was=10)),
    "weibull_beta": Case(2.0, TUBES, Becomes(bundle("pof"), 1 - math.exp(-((8 / 20) ** 2)))),
    "thickness_mm": Case(2.4, MEASURED, Becomes(bundle("long_term_rate_mm_y"), 0.8 / 4, was=None)),
    "t_min_mm": Case(0.6, MEASURED, Becomes(bundle("remaining_life_years"), 10, was=6)),
    "production_loss_per_day": Case(2e5, TUBES, Becomes(FAILURE_COST, 2e5 * 5 + 8e4, was=None)),
    "rate_reduction_pct": Case(40.0, TUBES, Becomes(FAILURE_COST, 0.4 * 1e5 * 5 + 8e4)),
    "outage_factor": Case(3.0, TUBES, Becomes(FAILURE_COST, 3 * 1e5 * 5 + 8e4)),
    "unplanned_days": Case(7.0, TUBES, Becomes(FAILURE_COST, 1e5 * 7 + 8e4, was=None)),
    "environmental_cost": Case(1e4, TUBES, Adds(FAILURE_COST, 1e4)),
    "maintenance_cost": Case(2e4, TUBES, Adds(FAILURE_COST, 2e4)),
    "replacement_cost": Case(9e4, UNPRICED, Becomes(FAILURE_COST, 1e5 * 5 + 9e4)),
    "carbon_steel_cost": Case(5e4, UNPRICED, Becomes(NEW_COST, 5e4)),
    # A planned change that costs more is put off for longer.
    "planned_days": Case(2.0, TUBES, Rises(bundle("optimal_replacement_years"))),
    "inspection_cost": Case(
        1000.0,
        TUBES.under(plan=Plan(turnarounds=(ahead(2), ahead(6)))).plus(
            "components", **PIPE.tables["components"][0]
        ),
        Becomes(bundle("inspection_pays"), True, was=None),
    ),
    "shell_diameter_mm": Case(
        900.0, UNPRICED, Becomes(NEW_COST, 22_000 * math.pi * 0.9**2 * 6 / (4 * 3.016), was=None)
    ),
    "tube_length_m": Case(
        3.0, UNPRICED, Becomes(NEW_COST, 22_000 * math.pi * 0.9**2 * 3 / (4 * 3.016), was=None)
    ),
    "tube_material": Case("ss316l", UNPRICED, Scales(NEW_COST, 3), otherwise="carbon_steel"),
    "legal_interval_years": Case(4.0, NEW_TUBES, Becomes(LEGAL_DATE, ahead(4), was=None)),
    "legal_due_date": Case(ahead(3), NEW_TUBES, Becomes(LEGAL_DATE, ahead(3), was=None)),
    "service_status": Case("retired", TUBES, Becomes(bundle("pof"), None)),
    "service_status_date": Case(
        ahead(1), bundle_with(service_status="retired"), Becomes(bundle("age_years"), 8, was=None)
    ),
}

# η³ is the sum of the cubes of all lives, divided by the number of failures.
BUNDLE_LIVES = {
    "bundle_id": Case(
        BUNDLE,
        TWO_LIVES.changed("bundle_lives", life_years=5.0).twinned(
            "bundles", weibull_eta_years=20.0
        ),
        Falls(LIFE),
        otherwise=OTHER,
    ),
    "life_years": Case(14.0, ONE_LIFE, Becomes(LIFE, 14, was=10), otherwise=10.0),
    "failed": Case(False, TWO_LIVES, Scales(LIFE, 2 ** (1 / 3)), otherwise=True),
    "degraded": Case(
        True,
        TWO_LIVES.changed("bundle_lives", failed=False),
        Becomes(LIFE, ((12.5**3 + 10**3) / 2) ** (1 / 3)),
    ),
}

BUNDLE_INSPECTIONS = {
    "bundle_id": Case(
        BUNDLE,
        MEASURED.twinned("bundles"),
        Becomes(bundle("last_thickness_mm"), 1.6),
        otherwise=OTHER,
    ),
    "date": Case(
        AS_OF,
        MEASURED,
        Becomes(bundle("long_term_rate_mm_y"), 0.4 / 8, was=0.4 / 4),
        otherwise=ago(4),
    ),
    "effectiveness": Case("A", MEASURED, Becomes(bundle("uncertainty_fraction"), 0.1, was=0.6)),
    "thickness_mm": Case(
        1.6, MEASURED, Becomes(bundle("predicted_life_years"), 10 / 1.9, was=None)
    ),
    "rate_confidence": Case("high", MEASURED, Scales(bundle("predicted_life_years"), 1.9 / 1.3)),
    "remaining_life_years": Case(
        7.0,
        MEASURED.changed("bundle_inspections", thickness_mm=None),
        Becomes(bundle("predicted_life_years"), 4 + 7, was=None),
    ),
    "life_extension": Case("rotate", MEASURED, Becomes(bundle("age_years"), 8 - 4 * 0.5, was=8)),
}
