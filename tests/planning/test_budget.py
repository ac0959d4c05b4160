import ctypes
import itertools
import random
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rbi_calc import Costs, Options, Plan, assess
from rbi_calc.planning.budget.knapsack import best_buy
from support.calc import AS_OF, PIPE, found, frame
from support.site import random_site

TURNAROUNDS = (date(2028, 5, 1), date(2032, 5, 1))
# Each is overdue for one inspection, which then lasts the period.
OVERDUE = [
    PIPE
    | {"component_id": f"C{n}", "thinning_df": 0.0, "ssc_susceptibility": "medium"}
    | {"corrosion_rate_mm_y": 0.0, "cof_financial": 10.0**n}
    for n in range(3, 7)
]
FLAT_PRICE = Costs(grades={"A": 10, "B": 10, "C": 10})


def jobs(seed):
    draw = np.random.default_rng(seed)
    count = draw.integers(5, 14)
    return (
        draw.lognormal(0, 3, count),
        draw.choice([1.0, 2, 4, 14], count),
        float(draw.integers(3, 20)),
    )


@given(st.integers(0, 10**6))
def test_a_years_choice_is_that_of_brute_force(seed):
    value, cost, money = jobs(seed)
    choices = np.array(list(itertools.product([False, True], repeat=len(value))))
    best = (choices @ value)[choices @ cost <= money].max()
    chosen = best_buy(value, cost, money)
    assert cost[chosen].sum() <= money
    assert value[chosen].sum() == pytest.approx(best)


def test_the_solver_prints_nothing(capfd):
    for seed in (253, 268, 296):  # on which it does, if it is let
        best_buy(*jobs(seed))
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr() == ("", "")


def one_a_year(as_of=AS_OF, inspections=(), **plan):
    options = Options(plan=Plan(budget_per_year=10, years=5, **plan), costs=FLAT_PRICE)
    return assess(
        frame(OVERDUE), None, frame(inspections), as_of=as_of, options=options, outlook=True
    )


def days_of(result):
    return dict(result.schedule.filter("funded").select("component_id", "planned_date").rows())


def test_the_most_risk_comes_first_and_the_rest_keep_their_calendar_years():
    later = {f"C{n}": date(2032 - n, 1, 1) for n in (5, 4, 3)}
    assert days_of(one_a_year()) == {"C6": AS_OF} | later
    assert days_of(one_a_year(date(2026, 12, 20))) == {"C6": date(2026, 12, 20)} | later
    assert one_a_year().schedule["budget_year"].to_list() == [2026, 2027, 2028, 2029]


def test_what_waits_on_work_that_is_put_off_stands_still_too():
    def future(as_of):
        rows = one_a_year(as_of, df_target=4).schedule.filter(pl.col("component_id") != "C6")
        return (
            rows.filter("provisional").select("task_id", "due_date", "planned_date").sort("task_id")
        )

    assert future(AS_OF).height >= 3
    assert future(AS_OF).equals(future(date(2026, 12, 9)))


def test_a_years_money_is_spent_once():
    done = {"component_id": "C6", "date": AS_OF, "mechanism": "ssc", "effectiveness": "B"}
    result = one_a_year(date(2026, 12, 2), [done])
    assert days_of(result) == {f"C{n}": date(2032 - n, 1, 1) for n in (5, 4, 3)}
    assert result.budget["spent_this_year"][0] == 10
    assert days_of(one_a_year(date(2027, 1, 1), [done]))["C5"] == date(2027, 1, 1)


def test_the_forecast_shows_the_funded_work_beside_all_of_it():
    """C3 waits until 2029. Its DF is 10 x age^1.1 until then."""
    rows = one_a_year().forecast.filter(component_id="C3")
    assert rows["df_with_funded"][:3].to_list() == pytest.approx(
        [10 * age**1.1 for age in (20, 21, 22)], rel=1e-3
    )
    assert rows["df_with_plan"].max() < 100
    assert rows["df_with_funded"][3:].max() < 100


@pytest.fixture(scope="module")
def funded():
    def with_budget(budget, **plan):
        options = Options(plan=Plan(budget_per_year=budget, turnarounds=TURNAROUNDS, **plan))
        return random_site(random.Random(3), options, components=90, others=False).assess()

    return with_budget


def test_a_budget_is_kept_and_its_curve_falls(funded):
    tight = funded(190)
    ample = funded(1e6)
    none = funded(0)
    spent = (
        tight.schedule.filter("funded").group_by("budget_year").agg(pl.col("cost").sum())["cost"]
    )
    assert spent.max() <= 190 + 1e-9
    assert found(tight, code="budget_exceeded").height == 0
    assert (tight.schedule["planned_date"] > tight.schedule["due_date"]).any()
    assert set(tight.schedule["task_id"]) == set(ample.schedule.filter("funded")["task_id"])
    assert tight.budget["risk_left"].is_sorted(descending=True)
    assert tight.budget.filter("chosen")["gap"][0] < 0.01
    left = [result.budget.filter("chosen")["risk_left"][0] for result in (none, tight)]
    gains = [result.schedule.filter("funded")["risk_removed"].sum() for result in (none, tight)]
    assert left[0] - left[1] == pytest.approx(gains[1] - gains[0], rel=1e-4)
    assert set(none.schedule.filter("funded", action="inspect")["basis"]) == {
        "thickness",
        "interval",
        "legal",
    }
    assert found(none, code="budget_exceeded").height > 0
    assert found(tight, code="work_not_funded").height == 1
    assert found(ample, code="work_not_funded").height == 0
    what = ("task_id", "effectiveness", "planned_date")
    assert set(ample.schedule[what].rows()) == set(funded(None).schedule[what].rows())


def test_thirty_years_are_funded(funded):
    result = funded(100, years=30)
    assert result.schedule.filter("funded")["budget_year"].max() >= 2055
    assert 0 <= result.budget.filter("chosen")["gap"][0] < 0.05
