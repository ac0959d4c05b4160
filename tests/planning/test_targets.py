"""Each target of API RP 581 Part 4, 3.1.1, as the DF at which it is reached, worked by hand."""

import pytest
from pytest import approx

from rbi_calc import Options, Plan, assess
from support.calc import AS_OF, CRACKING, PIPE, frame

GFF = 3.06e-5  # Part 2, Table 3.1
INJURY_AREA_M2 = 474.49  # of GAS_LINE, by a separate scalar implementation
GAS_LINE = {
    "representative_fluid": "c1_c2",
    "operating_temperature_c": 40.0,
    "operating_pressure_mpa": 5.0,
    "component_mass_kg": 500.0,
    "inventory_mass_kg": 20_000.0,
    "population_per_m2": 0.0005,
    "cof_area_m2": 10.0,
    "cof_financial": 1e5,
}
PLAN = Plan(
    pof_target=0.02,
    area_risk_target=3.0,
    financial_risk_target=50_000,
    safety_risk_target=0.01,
    cof_injuries_target=4.0,
)
CASES = {  # by the target that governs: the columns, and the POF at which it is reached
    "pof": ({}, 0.02),
    "area_risk": ({"cof_area_m2": 1000.0}, 3.0 / 1000),
    "financial_risk": ({"cof_financial": 2e7}, 50_000 / 2e7),
    "safety_risk": ({"population_per_m2": 0.01}, 0.01 / (INJURY_AREA_M2 * 0.01)),
}


@pytest.fixture(scope="module")
def result():
    rows = [
        PIPE | CRACKING | GAS_LINE | columns | {"component_id": basis}
        for basis, (columns, _) in CASES.items()
    ]
    return assess(frame(rows), as_of=AS_OF, options=Options(plan=PLAN), outlook=True)


@pytest.mark.parametrize("basis", CASES)
def test_the_strictest_target_sets_the_df(result, basis):
    _, pof = CASES[basis]
    row = result.plan.filter(component_id=basis).row(0, named=True)
    assert row["target_basis"] == basis
    assert row["df_target"] == approx(pof / GFF, rel=5e-4)


def test_the_safety_target_dates_the_inspection(result):
    _, pof = CASES["safety_risk"]
    age_years = (pof / GFF / 10) ** (1 / 1.1)  # the DF is 10 x age^1.1, by Eq. 2.C.2
    tasks = result.schedule.filter(component_id="safety_risk", mechanism="ssc")
    first = tasks.sort("due_date").row(0, named=True)
    assert first["basis"] == "safety_risk"
    age_days = (first["due_date"] - CRACKING["service_start_date"]).days
    assert age_days == approx(age_years * 365.25, abs=2)


def test_only_the_crowded_place_must_reduce_its_consequence(result):
    tasks = result.schedule.filter(action="reduce_consequence")
    assert tasks["component_id"].to_list() == ["safety_risk"]  # 4.7 injuries, against 0.24
    assert tasks["basis"].to_list() == ["safety_risk"]
