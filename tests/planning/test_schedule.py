"""Schedules are replayed as inspection records, through the whole calculation."""

import itertools
import random
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rbi_calc import Costs, Options, Plan, Scope, assess
from support.calc import AS_OF, PIPE, ago, found, frame, one, steps

PLAN_DATE = date(2036, 12, 1)
TURNAROUNDS = (date(2028, 5, 1), date(2032, 5, 1))
DAY = timedelta(days=1)
CRACKING = {"thinning_df": 0.0, "ssc_susceptibility": "medium", "service_start_date": ago(4)}


def random_plant(seed, size=30):
    draw, rows, readings = random.Random(seed), [], []
    for number in range(size):
        row = PIPE | {
            "component_id": f"C{number}",
            "equipment_id": f"E{number // 3}",
            "component_type": draw.choice(["PIPE-8", "DRUM"]),
            "service_start_date": ago(draw.uniform(3, 25)),
            "corrosion_rate_mm_y": draw.uniform(0.01, 0.16),
            "driver": draw.choice(["none", "mild", "severe"]),
            "insulated": draw.random() < 0.5,
            "t_min_mm": 3.0,
            "allowable_stress_mpa": 138.0,
            "cof_financial": 10 ** draw.uniform(4, 7),
        }
        for name in ("ssc", "hic_h2s", "clscc"):
            row[f"{name}_susceptibility"] = draw.choice([None, None, None, "low", "medium", "high"])
        if draw.random() < 0.1:
            row |= {"component_type": "TANKBOTTOM", "corrosion_allowance_mm": 1.0}
        if draw.random() < 0.4:
            wall = draw.uniform(3.3, 9)
            readings += [
                {"component_id": row["component_id"], "date": ago(years), "thickness_mm": mm}
                for years, mm in ((2.9, wall + 0.2), (0.5, wall))
            ]
        rows.append(row)
    return frame(rows), frame(readings)


def totals(register, readings, questions):
    """Each question is a component, a day and its inspections; one call answers a whole day."""
    answers = {}
    for day, asked in itertools.groupby(
        sorted(enumerate(questions), key=lambda q: q[1][1]), lambda q: q[1][1]
    ):
        asked = list(asked)
        ids = pl.DataFrame(
            [(tag, str(n)) for n, (tag, _, _) in asked], ["component_id", "copy"], orient="row"
        )

        def copies(rows, ids=ids):
            return (
                ids.join(rows, on="component_id")
                .drop("component_id")
                .rename({"copy": "component_id"})
            )

        records = [
            {
                "component_id": str(n),
                "date": t["planned_date"],
                "mechanism": t["mechanism"],
                "effectiveness": t["effectiveness"],
            }
            for n, (_, _, tasks) in asked
            for t in tasks
        ]
        result = assess(copies(register), None, frame(records), copies(readings), as_of=day)
        answers |= dict(result.pof.select("component_id", "df_total").rows())
    return [answers[str(n)] for n in range(len(questions))]


@pytest.mark.parametrize("seed", [1, 2])
def test_it_holds_can_be_done_is_not_needless_and_ends_honestly(seed):
    register, readings = random_plant(seed)
    options = Options(plan=Plan(turnarounds=TURNAROUNDS))
    result = assess(register, readings=readings, as_of=AS_OF, options=options, outlook=True)
    questions, purposes = [], []
    assert result.schedule["task_id"].is_unique().all()
    for (tag,), rows in result.schedule.sort("planned_date").group_by("component_id"):
        tasks = rows.filter(action="inspect").to_dicts()
        end = rows.filter(pl.col("action") != "inspect")["due_date"].min()
        last = end - DAY if end else PLAN_DATE
        eves = {t["planned_date"] - DAY for t in tasks if AS_OF < t["planned_date"] <= last} | {
            last
        }
        for without in [None, *(t for t in tasks if t["basis"] == "df")]:
            for day in (day for day in eves if day >= AS_OF):
                questions.append((tag, day, [t for t in tasks if t is not without]))
                purposes.append(without and without["task_id"])
        for task in tasks:
            same = [t["planned_date"] for t in tasks if t["mechanism"] == task["mechanism"]]
            assert all((b - a).days >= 365 for a, b in itertools.pairwise(same))
            assert task["effectiveness"] in "ABC"
            if task["access"] == "intrusive":
                assert (task["planned_date"] in TURNAROUNDS) != ("outage" in task["scope"])
            else:
                assert 0 <= (task["due_date"] - task["planned_date"]).days <= 365
    over = pl.DataFrame(
        {"without": purposes, "df": totals(register, readings, questions)},
        schema_overrides={"without": pl.String},
    )
    worst = dict(over.group_by("without").agg(pl.col("df").max()).rows())
    assert worst.pop(None) < 100
    assert len(worst) > 10
    assert [task for task, df in worst.items() if df < 100] == []
    for cml in result.cmls.filter(pl.col("remaining_life_years") < 10).to_dicts():
        retires = cml["last_date"] + timedelta(days=cml["remaining_life_years"] * 365.25)
        ends = result.schedule.filter(
            pl.col("action") != "inspect", component_id=cml["component_id"]
        )
        assert ends["due_date"].min() <= max(retires, AS_OF)


def schedule(plan=None, **how):
    return one(outlook=True, options={"plan": Plan(**plan or {})}, **how).schedule


def test_a_wall_is_read_at_half_its_life_and_replaced_at_its_end():
    # 0.1 mm/y, and 0.6 mm left today
    rows = schedule({"df_target": 1e4}, t_min_mm=8.0, readings=[("7", 4, 9.0), ("7", 0, 8.6)])
    assert rows.select("action", "basis", "due_date").rows() == [
        ("inspect", "thickness", AS_OF + timedelta(1095)),
        ("inspect", "thickness", AS_OF + timedelta(1095 + 548)),
        ("inspect", "thickness", AS_OF + timedelta(1095 + 548 + 366)),
        ("repair_or_replace", "thickness", AS_OF + timedelta(2191)),
    ]
    assert "CMLs, shortest life first: 7." in rows["scope"][0]


def test_the_other_targets():
    quiet = {"corrosion_rate_mm_y": 0.001, "readings": [("1", 4, 9.9)]}
    assert schedule(**quiet).is_empty()
    for interval, first in ((6, ago(4) + timedelta(2191)), ("code", ago(4) + timedelta(1826))):
        assert schedule({"max_interval": interval}, **quiet).select("basis", "due_date").row(0) == (
            "interval",
            first,
        )
    for plan in ({"cof_financial_target": 1e9}, {"financial_risk_target": 1.0}):
        assert schedule(plan, cof_financial=1e9, **quiet)["action"].to_list() == [
            "reduce_consequence"
        ]


def test_urgent_work_comes_first():
    rows = [
        PIPE | CRACKING | {"component_id": "later"},
        *(
            PIPE | {"component_id": tag, "ssc_susceptibility": "medium", "cof_financial": cost}
            for tag, cost in (("cheap", 1e3), ("dear", 1e7))
        ),
        PIPE | {"component_id": "unfit"},
    ]
    cracks = {
        "component_id": "unfit",
        "date": ago(1),
        "mechanism": "ssc",
        "effectiveness": "B",
        "cracks": "unrepaired",
    }
    register = frame(rows).with_columns(pl.col("cof_financial").fill_null(1e4))
    order = assess(register, None, frame([cracks]), as_of=AS_OF, outlook=True).schedule[
        "component_id"
    ]
    assert order.unique(maintain_order=True).to_list() == ["unfit", "dear", "cheap", "later"]


def test_tasks_of_one_vessel_are_packaged_and_share_their_entry():
    parts = [
        PIPE
        | CRACKING
        | {
            "component_id": tag,
            "equipment_id": "V",
            "component_type": "DRUM",
            "service_start_date": ago(age),
        }
        for tag, age in (("shell", 4), ("head", 3.5))
    ]
    costs = Costs(
        grades={"A": 9, "B": 7, "C": 5},
        mechanisms={"ssc": {"C": {"intrusive": 300}}},
        access={"intrusive": 1000},
    )
    options = Options(plan=Plan(prefer_entry=True), costs=costs)
    result = assess(frame(parts), as_of=AS_OF, options=options, outlook=True)
    assert result.packages.select("tasks", "cost", "needs_outage").rows() == [(2, 1600, True)]


@pytest.mark.parametrize(
    ("mechanism", "kind", "technique", "coverage", "grade"),
    [
        ("thinning", "general", "UT_SPOT", 80, "b"),
        ("thinning", "general", "spot UT", 75, "c"),
        ("thinning", "general", "UT_SCAN", 10, "a"),
        ("thinning", "local", "UT_SCAN", 60, "c"),
        ("thinning", None, "UT_SPOT", 100, None),
        ("amine", None, "WFMT", 50, "c"),
        ("amine", None, "RT", 100, "c"),
        ("clscc", None, "UT_SCAN", 100, "b"),
        ("cui", None, "STRIP", 55, "b"),
        ("external_corrosion", None, "VT", 95, "b"),
    ],
)
def test_a_record_is_graded_by_its_technique_and_coverage(
    mechanism, kind, technique, coverage, grade
):
    how = {"technique": technique, "coverage_pct": float(coverage)}
    state = {"driver": "mild", "insulated": mechanism == "cui", "thinning_type": kind}
    state |= {"amine_susceptibility": "low", "clscc_susceptibility": "low"}
    row = steps(one([(1, mechanism, None, how)], **state), mechanism)
    assert [g for g in "abcd" if row[f"inspections_{g}"]] == ([grade] if grade else [])
    assert found(one([(1, mechanism, "A", how)], **state), code="grade_not_supported").height == (
        grade != "a"
    )


def test_the_owner_can_replace_the_table():
    own = (
        Scope(
            mechanism="ssc", access="non_intrusive", grade="B", technique="PAUT", coverage_pct=40
        ),
    )
    assert schedule({"scopes": own}, **CRACKING).select(
        "effectiveness", "technique", "coverage_pct"
    ).rows() == [("B", "PAUT", 45)]


def test_a_budget_is_kept_and_its_curve_falls():
    register, readings = random_plant(3, 90)

    def funded(budget):
        options = Options(plan=Plan(budget_per_year=budget, turnarounds=TURNAROUNDS))
        return assess(register, readings=readings, as_of=AS_OF, options=options, outlook=True)

    tight, ample, none = funded(110), funded(1e6), funded(0)
    spent = tight.schedule.filter("funded").group_by("year").agg(pl.col("cost").sum())["cost"]
    assert (spent.max() <= 110 + 1e-9, found(tight, code="budget_exceeded").height) == (True, 0)
    assert (tight.schedule["planned_date"] > tight.schedule["due_date"]).any()
    assert tight.schedule.height == ample.schedule.height == ample.schedule["funded"].sum()
    assert tight.budget["risk_left"].is_sorted(descending=True)
    assert tight.budget.filter("chosen")["gap"][0] < 0.01
    left = [result.budget.filter("chosen")["risk_left"][0] for result in (none, tight)]
    gains = [result.schedule.filter("funded")["risk_removed"].sum() for result in (none, tight)]
    assert left[0] - left[1] == pytest.approx(gains[1] - gains[0], rel=1e-6)
    assert set(none.schedule.filter("funded", action="inspect")["basis"]) == {"thickness"}
    assert found(none, code="budget_exceeded").height > 0
    assert found(tight, code="work_not_funded").height == 1
    assert found(ample, code="work_not_funded").height == 0


def test_a_wall_with_no_readings_is_surveyed_again_as_its_predicted_life_runs_out():
    """3 mm to lose at 0.4 mm/y: 7.5 years, of which 4 are gone."""
    columns = {"service_start_date": ago(4), "corrosion_rate_mm_y": 0.4, "t_min_mm": 7.0}
    options = {"plan": Plan(df_target=1e4)}
    result = one(options=options, outlook=True, design_pressure_mpa=0.5, **columns)
    days = [(day - AS_OF).days for day in result.schedule.filter(action="inspect")["planned_date"]]
    assert sorted(days)[:2] == pytest.approx([0, 1.75 * 365.25], abs=2)
    assert found(result, code="unmeasured_wall").height == 1


@pytest.mark.parametrize(
    ("walls", "columns"),
    [
        ({8: 9.5, 4: 9.4, 0: 4.5}, {}),
        ({16: 10, 12: 9.9, 8: 9.9, 4: 9.8, 2: 7, 0: 4.2}, {}),
        ({8: 9.8, 3.1: 9.7, 0: 5}, {"service_change_date": ago(3)}),
    ],
)
def test_a_new_hot_spot_is_repaired_no_later_for_the_statistics(walls, columns):
    calm = [(f"N{n}", years, 9.6 + years / 50) for n in range(9) for years in walls]
    readings = [*calm, *(("H", years, mm) for years, mm in walls.items())]
    by_code, by_trend = (
        one(readings=readings, options=options, outlook=True, t_min_mm=3.0, **columns)
        .schedule.filter(action="repair_or_replace")["due_date"]
        .item()
        for options in (
            {"plan": Plan(df_target=1e5)} | more for more in ({}, {"rate_estimator": "statistical"})
        )
    )
    assert by_trend <= by_code < date(2029, 1, 1)
