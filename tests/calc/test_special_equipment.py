"""API RP 581 Part 5. The bundle fit and the last interval are the standard's own examples; the
other figures were worked separately."""

from datetime import date

import pytest

from rbi_calc import Options, Plan, assess
from support.calc import AS_OF, PIPE, frame

VALVE = {
    "device_id": "PSV",
    "service_start_date": date(2012, 12, 1),
    "set_pressure_mpa": 2.0,
    "operating_pressure_mpa": 1.6,
    "operating_temperature_c": 150.0,
}
LEAK_COST = {
    "inlet_nps": 3,
    "capacity_kg_s": 5,
    "fluid_cost_per_kg": 0.6,
    "environmental_cost": 5000,
    "production_loss_per_day": 40_000,
    "shutdown_days": 2,
    "leak_tolerated": True,
}
TESTS = [(2016, "A", "pass", "pass", "overhauled"), (2022, "B", "fail", "pass", "overhauled")]
DEMANDS = [
    {"demand_case": "fire", "damage_class": "minor", "cof_financial": 5e6},
    {
        "demand_case": "blocked_outlet",
        "overpressure_mpa": 3.6,
        "damage_class": "minor",
        "cof_financial": 5e6,
    },
]


def relief(tests=TESTS, demands=DEMANDS, plan=None, component=PIPE, **columns):
    names = ("effectiveness", "open_result", "leak_result", "work_done")
    rows = [
        {"device_id": "PSV", "date": date(year, 12, 1)} | dict(zip(names, rest, strict=True))
        for year, *rest in tests
    ]
    return assess(
        frame([component]),
        as_of=AS_OF,
        options=Options(plan=Plan(**plan or {})),
        outlook=True,
        relief_devices=frame([VALVE | columns]),
        relief_tests=frame(rows),
        relief_demands=frame(
            [{"device_id": "PSV", "design_margin": 4} | demand for demand in demands]
        ),
    )


def holds(rows, **expected):
    row = rows.row(-1, named=True)
    close = {
        n: pytest.approx(v, rel=1e-3) if isinstance(v, float) else v for n, v in expected.items()
    }
    assert {name: row[name] for name in expected} == close


def test_the_curves_and_their_updates():
    holds(
        relief([]).relief_risk,
        eta_open_initial_years=17.925,
        eta_leak_initial_years=12.4,
        f_set=0.8889,
    )
    holds(relief(TESTS[:1]).relief_risk, eta_open_years=17.925, eta_leak_years=12.64)
    holds(
        relief().relief_risk,
        eta_open_years=11.763,
        eta_leak_years=12.78,
        pofod=0.13365,
        p_leak=0.1283,
    )
    pilot = {"device_type": "pilot_operated", "set_pressure_mpa": 1.0, "leak_severity": "mild"}
    pilot |= {"operating_pressure_mpa": 0.97, "operating_temperature_c": 40.0}
    pilot |= {
        "service_start_date": date(2022, 12, 1),
        "service_conditions": "frequent_lifts+vibration",
    }
    holds(
        relief([(2024, "C", "fail", "fail", "overhauled")], [], **pilot).relief_risk,
        eta_open_years=2.907,
        eta_leak_years=3.582,
        pofod=0.3992,
        p_leak=0.3251,
        due_date=date(2026, 12, 2),  # after the 731 days in which it failed
        financial_risk=None,
    )


def test_risk_and_interval():
    target = {"financial_risk_target": 20_000}
    result = relief(plan=target, **LEAK_COST)
    holds(result.relief_demand_risk, f_op=0.2, p_loss=1.0, pof=1.069e-5)
    holds(result.relief_demand_risk.head(1), f_op=0.8519, p_loss=0.09784)
    holds(
        result.relief_risk,
        risk_open=5623.0,
        cof_leak=48_227.0,
        financial_risk=11_812.0,
        due_date=date(2028, 7, 24),
    )
    holds(
        result.schedule.filter(action="overhaul").head(1),
        due_date=date(2028, 7, 24),
        task_id="PSV/relief/3",
    )
    # By their risks these two could run 8.353 and 6.716 years, but it stuck after six.
    parallel = relief(plan=target, **LEAK_COST, orifice_area_mm2=830, total_orifice_area_mm2=1660)
    holds(parallel.relief_risk, f_a=0.7071, risk_open=949.8, interval_years=6.0)
    replaced = relief([TESTS[0], (*TESTS[1][:4], "replaced")], plan=target, **LEAK_COST)
    holds(replaced.relief_risk, pofod=0.06501, interval_years=6.0, target_basis="failed_test")


def test_a_test_alone_does_not_restart_the_age_and_a_stuck_valve_is_due_now():
    tests = [(2021, "A", "pass", "pass", "overhauled"), (2026, "A", "pass", "pass", None)]
    assert (
        relief(tests, plan={"relief_max_interval_years": 7}).relief_risk["due_date"][0].year == 2028
    )
    stuck = relief(
        [tests[0], (2025, "A", "fail", "pass", None)], plan={"relief_max_interval_years": 9}
    )
    holds(stuck.schedule.head(1), component_id="PSV", due_date=AS_OF, basis="ffs")


def test_the_protected_component_gives_its_df_and_its_consequence_at_the_overpressure():
    gas = PIPE | {
        "representative_fluid": "c1_c2",
        "operating_temperature_c": 40.0,
        "thinning_df": 200.0,
    }
    gas |= {"operating_pressure_mpa": 5.0, "component_mass_kg": 500, "inventory_mass_kg": 20_000}
    gas |= {
        "equipment_cost_per_m2": 5000,
        "production_cost_per_day": 1e5,
        "population_per_m2": 0.0005,
        "injury_cost": 2e6,
    }
    demand = {
        "demand_case": "blocked_outlet",
        "component_id": "P-1",
        "overpressure_mpa": 10.0,
        "mawp_mpa": 10 / 1.8,
    }
    holds(
        relief(demands=[demand], component=gas).relief_demand_risk,
        cof_financial=5_948_400.0,
        p_loss=0.09784,
    )


BUNDLE = {
    "bundle_id": "B",
    "service_start_date": date(2018, 12, 1),
    "mttf_years": 20,
    "thickness_mm": 2.11,
    "production_loss_per_day": 100_000,
    "rate_reduction_pct": 50,
    "unplanned_days": 6,
    "environmental_cost": 10_000,
    "maintenance_cost": 15_000,
    "inspection_cost": 8000,
    "shell_diameter_mm": 900,
    "tube_length_m": 6,
    "tube_material": "ss316l",
}
PLAN = Plan(
    financial_risk_target=100_000,
    hurdle_rate=0.1,
    turnarounds=(date(2028, 12, 1), date(2032, 12, 1)),
)


def bundles(rows, lives=(), inspection=None, plan=PLAN):
    return assess(
        frame([PIPE]),
        as_of=AS_OF,
        options=Options(plan=plan),
        outlook=True,
        bundles=frame(rows),
        bundle_lives=frame(
            [
                dict(zip(("bundle_id", "life_years", "failed", "degraded"), life, strict=False))
                for life in lives
            ]
        ),
        bundle_inspections=inspection
        and frame([{"bundle_id": "B", "date": date(2024, 12, 1)} | inspection]),
    )


def test_a_bundles_risk_date_and_economics():
    result = bundles([BUNDLE])
    holds(
        result.bundle_risk,
        eta_initial_years=22.40,
        pof=0.04455,
        replacement_cost=83_529.0,
        cof_financial=408_529.0,
        pof_category=1,
        cof_category="D",
        due_date=date(2033, 8, 1),
        action="inspect",
        effectiveness="C",
        pof_plan_without=0.4050,
        pof_plan_with=0.2334,
        deferral_risk=58_752.0,
        inspection_pays=True,
        replacement_pays=False,
        optimal_replacement_years=12.76,
        optimal_cost_per_day=35.72,
    )
    holds(
        result.schedule.filter(mechanism="bundle"),
        planned_date=date(2032, 12, 1),
        at_turnaround=True,
    )
    measured = {"effectiveness": "B", "thickness_mm": 1.7, "rate_confidence": "high"}
    holds(
        bundles([BUNDLE], inspection=measured).bundle_risk,
        predicted_life_years=11.88,
        eta_modified_years=18.62,
        pof=0.07625,
        due_date=date(2031, 2, 10),
        effectiveness="A",
    )


def test_earlier_lives_and_a_life_extension():
    new = {"bundle_id": "B", "service_start_date": date(2016, 12, 1)}
    lives = [("B", 9, True), ("B", 8, False, True), ("B", 7, False)]
    retubed = {"effectiveness": "C", "remaining_life_years": 3, "life_extension": "partial_retube"}
    holds(
        bundles([new], lives, retubed, Plan()).bundle_risk,
        eta_initial_years=10.12,
        eta_modified_years=10.43,
        age_years=5.999,
        pof=0.1733,
        due_date=date(2028, 4, 25),
        cof_financial=None,
    )
    holds(bundles([new]).bundle_risk, status="rejected", pof=None)


def test_the_fit_of_annex_5a():
    rows = [{"bundle_id": tag, "service_start_date": AS_OF, "bundle_group": "G"} for tag in "ABC"]
    lives = [("B", 18, True), ("B", 22, True), ("B", 16, False)]
    lives += [("C", years, years in (8, 10, 14)) for years in (8, 10, 14, 12, 13, 25)]
    result = bundles(rows, lives).bundle_risk
    holds(result.head(1), weibull_beta=2.568, eta_initial_years=20.45)
    holds(result.head(2), eta_initial_years=22.16)


def test_a_pass_on_the_same_day_does_not_hide_a_failure():
    same_day = [(2025, "A", "pass", "pass", None), (2025, "A", "fail", "pass", None)]
    holds(relief(same_day).relief_risk, failed_to_open=True, due_date=AS_OF)
    split = [TESTS[0], (2022, "B", None, "pass", None), (2022, "B", "fail", None, "overhauled")]
    holds(relief(split).relief_risk, eta_open_years=11.763, eta_leak_years=12.78)


def test_no_budget_takes_a_valve_past_its_longest_interval():
    plan = {"financial_risk_target": 20_000, "budget_per_year": 0}
    overhauls = relief([], plan=plan).schedule.filter(action="overhaul")
    holds(overhauls.head(1), due_date=AS_OF, funded=True)


def test_a_rejected_component_still_gives_its_design_pressure():
    demand = {"demand_case": "blocked_outlet", "overpressure_mpa": 3.0, "component_id": "P-1"}
    spoilt = PIPE | {"design_pressure_mpa": 1.0, "corrosion_rate_mm_y": None}
    result = relief(demands=[demand], component=spoilt)
    assert result.pof["status"][0] == "rejected"
    holds(result.relief_demand_risk, overpressure_ratio=3.0)


def test_a_bundle_that_inspection_cannot_carry_is_then_replaced():
    row = {"bundle_id": "E", "service_start_date": date(2026, 1, 1), "mttf_years": 2.0}
    result = assess(frame([PIPE]), as_of=AS_OF, outlook=True, bundles=frame([row]))
    first, second = result.schedule.filter(mechanism="bundle").sort("due_date").rows(named=True)
    assert first["action"] == "inspect"
    assert second["action"] == "replace"
    # Grade A stretches the curve by (1 - 0.1) / (1 - 0.6), by Eq. 5.76.
    ages = [(task["due_date"] - row["service_start_date"]).days for task in (first, second)]
    assert ages[1] == pytest.approx(ages[0] * 2.25, abs=3)
