import math
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from rbi_calc import Options, Plan, Risk, assess
from support.calc import (
    AS_OF,
    CRACKING,
    ago,
    found,
    hoop_ratio,
    one,
    reference_plant,
    total,
    wall_loss_df,
)

PLAN_DATE = date(2036, 12, 1)


def plan(plan_options=None, **columns):
    return one(outlook=True, options={"plan": Plan(**plan_options or {})}, **columns).plan


def test_the_target_date_is_to_the_day_and_the_least_grade_is_chosen():
    row = plan(**CRACKING).row(0, named=True)
    due = ago(4) + timedelta(days=math.ceil(10 ** (1 / 1.1) * 365.25))
    assert row["target_date"] == due
    assert row["mechanism_due_date"] == due
    assert row["action"] == "inspect"
    assert row["mechanism"] == "ssc"
    # One D leaves 8 x 14^1.1 = 146. One C gives 3, and restarts the age.
    assert row["effectiveness"] == "C"
    assert row["inspections"] == 1
    assert row["df_plan_without"] == approx(10 * 14**1.1, rel=1e-3)
    assert row["df_plan_with"] == approx(3 * ((PLAN_DATE - due).days / 365.25) ** 1.1)


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (10, ("target_already_reached", AS_OF, "inspect")),
        (500, ("target_not_reached", None, "none")),
    ],
)
def test_the_other_two_cases(target, expected):
    assert plan({"df_target": target, "years": 4}, **CRACKING).select(
        "reason", "target_date", "action"
    ).rows() == [expected]


@pytest.mark.parametrize(
    ("targets", "df", "basis"),
    [
        ({"pof_target": 3.06e-3, "df_target": 200}, 100, "pof"),
        ({"area_risk_target": 0.0306}, 50, "area_risk"),
        ({"financial_risk_target": 6120, "pof_target": 1}, 200, "financial_risk"),
        ({}, 100, "default_df"),
    ],
)
def test_every_target_reduces_to_a_df(targets, df, basis):
    assert plan(targets, cof_area_m2=20.0, cof_financial=1e6).select(
        "df_target", "target_basis"
    ).row(0) == (approx(df), basis)


def test_a_risk_target_with_no_consequence_falls_back_and_says_so():
    result = one(outlook=True, options={"plan": Plan(area_risk_target=1)})
    assert result.plan["df_target"][0] == 100
    assert found(result, code="no_consequence").height == 1


def test_what_inspection_cannot_lower_goes_to_review():
    row = plan(htha_susceptibility="medium", corrosion_rate_mm_y=0.01).row(0, named=True)
    assert row["action"] == "engineering_review"
    assert row["mechanism"] == "htha"
    assert row["df_plan_with"] == row["df_plan_without"]


def test_a_fixed_df_under_the_target_does_not_stop_the_plan():
    assert plan(**CRACKING | {"ssc_susceptibility": "low"}, fatigue_df=90.0).select(
        "action", "mechanism", "effectiveness"
    ).rows() == [("inspect", "ssc", "C")]


def test_several_mechanisms_are_planned_together():
    rows = plan(thinning_df=0.0, ssc_susceptibility="high", hic_h2s_susceptibility="high")
    assert rows.select("mechanism", "effectiveness", "inspections").rows() == [
        ("ssc", "A", 1),
        ("hic_h2s", "A", 1),
    ]


def test_the_last_turnaround_before_the_due_date_is_named():
    dates = (date(2020, 1, 1), date(2028, 1, 1), date(2030, 6, 1), date(2032, 1, 1))
    assert plan({"turnarounds": dates}, **CRACKING)["turnaround_date"][0] == date(2030, 6, 1)
    assert plan({"turnarounds": {"U": dates[:2], "V": dates}}, **CRACKING, unit="U")[
        "turnaround_date"
    ][0] == date(2028, 1, 1)


def scalar_curve(rate, pressure=5.0):
    return np.array(
        [
            wall_loss_df(rate * (20 + day / 365.25) / 10, hoop_ratio(10) * pressure / 5)
            for day in range((PLAN_DATE - AS_OF).days + 1)
        ]
    )


def test_a_df_that_peaks_and_falls_is_caught_at_its_peak():
    curve = scalar_curve(0.45, pressure=32.0)
    target = (curve.max() + max(curve[0], curve[-1])) / 2
    assert max(curve[0], curve[-1]) < target < curve.max()
    assert plan({"df_target": target}, corrosion_rate_mm_y=0.45, design_pressure_mpa=32.0)[
        "target_date"
    ][0] == AS_OF + timedelta(days=int(np.argmax(curve >= target)))


@given(st.floats(0.03, 0.7), st.floats(0.01, 0.99))
def test_the_search_agrees_with_trying_every_day(rate, share):
    curve = scalar_curve(rate)
    target = curve.min() + share * (curve.max() - curve.min())
    assert plan({"df_target": target}, corrosion_rate_mm_y=rate)["target_date"][
        0
    ] == AS_OF + timedelta(days=int(np.argmax(curve >= target)))


def test_the_forecast_is_what_a_later_assessment_gives():
    tables = reference_plant()
    tables |= {
        name: tables[name].filter(pl.col("date") <= str(AS_OF))
        for name in ("inspections", "readings")
    }
    forecast = assess(
        **tables, as_of=AS_OF, outlook=True, options=Options(plan=Plan(years=3))
    ).forecast
    assert forecast["date"].unique().sort().to_list() == [
        date(year, 12, 1) for year in range(2026, 2030)
    ]
    assert forecast.filter(year=3)["pof"].to_list() == approx(
        assess(**tables, as_of=date(2029, 12, 1)).pof["pof"].to_list()
    )


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"cof_area_m2": 92.9}, ("B", "low")),
        ({"cof_area_m2": 5.0, "cof_financial": 2e7}, ("E", "high")),
        ({"cof_category": "D"}, ("D", "medium_high")),
        ({}, (None, None)),
    ],
)
def test_place_in_the_matrix(columns, expected):
    result = total(one(thinning_df=50.0, **columns))
    category, level = expected
    assert result["cof_category"] == category
    assert result["risk_level"] == level


def test_risk_and_the_owners_matrix():
    risk = Risk(
        category_basis="df",
        df_limits=(2, 20, 100, 1000),
        matrix=(("high",) * 5,) * 3 + (("medium",) * 5, ("low",) * 5),
    )
    result = total(one(thinning_df=15.0, cof_area_m2=100.0, options={"risk": risk}))
    assert result["pof_category"] == 2
    assert result["risk_level"] == "medium"
    assert result["area_risk"] == approx(15 * 3.06e-5 * 100)


@pytest.mark.parametrize(("life", "interval"), [(30, 10), (12, 6), (3, 2), (1.5, 1.5)])
def test_remaining_life_and_the_api_510_interval(life, interval):
    cml = one(
        outlook=True,
        component_type="DRUM",
        t_min_mm=9.2 - 0.1 * life,
        readings=[("1", 8, 9.6), ("1", 4, 9.2)],
    ).cmls.row(0, named=True)
    assert cml["remaining_life_years"] == approx(life)
    assert cml["interval_years"] == approx(interval)
    assert cml["interval_code"] == "API 510"


def test_a_cml_that_speeds_up_is_flagged_and_lives_by_its_short_term_rate():
    result = one(outlook=True, t_min_mm=5.0, readings=[("1", 20, 10), ("1", 4, 9.8), ("1", 0, 8.2)])
    cml = result.cmls.row(0, named=True)
    assert [
        cml[name]
        for name in (
            "long_term_rate_mm_y",
            "short_term_rate_mm_y",
            "remaining_life_years",
            "interval_years",
        )
    ] == approx([0.09, 0.4, 8, 4])
    assert cml["accelerating"]
    assert found(result, code="accelerating").height == 1


def test_piping_keeps_the_api_574_structural_minimum():
    cml = one(
        outlook=True, design_pressure_mpa=1.0, allowable_stress_mpa=138.0, readings=[("1", 4, 2.7)]
    ).cmls.row(0, named=True)
    assert cml["t_required_mm"] == 2.794
    assert cml["t_required_basis"] == "api574"
    assert cml["at_minimum"]


def test_the_cost_of_each_guess():
    rows = one(
        outlook=True, rate_confidence=None, hf_present=True, pwht=True, product_form="seamless"
    ).assumptions
    thinning = [
        wall_loss_df(0.2, hoop_ratio(10), prior) for prior in ((0.5, 0.3, 0.2), (0.8, 0.15, 0.05))
    ]
    assert dict(rows.select("column", "df_favourable").rows()) == {
        "hardness_hb": approx(thinning[0] + 20**1.1),  # soft welds leave only HIC, at Low
        "rate_confidence": approx(thinning[1] + 100 * 20**1.1),
    }
